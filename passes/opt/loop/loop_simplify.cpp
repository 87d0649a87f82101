//   a: goto loop                       a: goto preheader
//   b: goto loop                 =>    b: goto preheader
//   loop: i = phi(x, y, next)          preheader: start = phi(x, y); goto loop
//                                      loop: i = phi(start, next)
#include "passes/opt/loop/loop_simplify.h"

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

void addPreheader(Function& function, const Loops& loops, LoopId loop, Rewiring& rewiring) {
  const BlockId header = loops[loop].header;
  SmallVector<uint32_t, 4> entries;
  for (uint32_t index = 0; index < function[header].predecessors.size(); ++index)
    if (!loops.contains(loop, function[header].predecessors[index])) entries.push_back(index);

  const BlockId preheader = addJumpBlock(function, header);
  for (uint32_t index : entries) {
    const BlockId from = function[header].predecessors[index];
    function[preheader].predecessors.push_back(from);
    rewiring.redirect(from, header, preheader, from);
  }
  rewiring.inherit(preheader, header, function[header].predecessors[entries[0]]);
  if (entries.size() == 1) return;

  std::vector<NodeId> operands;
  for (NodeId phi : phisOf(function, header)) {
    operands.clear();
    for (uint32_t index : entries) operands.push_back(function.operands(phi)[index]);
    const NodeId merged = Emitter(function, preheader).place(function.add(Op::Phi, function[phi].type, operands));
    function.operands(phi)[entries[0]] = merged;
  }
}

}  // namespace

Changed simplifyLoops(Function& function, const PassContext& context) {
  const Loops& loops = loopsOf(function);
  Rewiring rewiring(function, context.scratch);
  for (LoopId loop : loops.ids())
    if (!hasPreheader(function, loops, loop)) addPreheader(function, loops, loop, rewiring);
  return rewiring.finish();
}

}  // namespace irc

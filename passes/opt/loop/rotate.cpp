//   loop: if i >= n goto done          if i >= n goto done
//         body; i += 1           =>    loop: body; i += 1
//         goto loop                          if i < n goto loop
#include "passes/opt/loop/rotate.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/cloning.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

/// The header is copied, so this bounds the growth of each loop.
constexpr size_t maxHeaderNodes = 24;

bool isWorthRotating(const Function& function, const LoopNest& nest, LoopId loop) {
  const BlockId header = nest.loops()[loop].header, latch = nest.latchOf(loop);
  if (!nest.branchesOut(loop, header)) return false;
  if (latch != BlockId::None && nest.branchesOut(loop, latch)) {
    // A latch that only leaves the loop to fail is a check, and not the loop's test.
    const auto isFailure = [&](BlockId next) {
      const Op op = function[function[next].terminator()].op;
      return op == Op::Trap || op == Op::Unreachable;
    };
    if (latch == header || std::ranges::none_of(function[latch].successors, isFailure)) return false;
  }
  return function[header].nodes.size() - phisOf(function, header).size() <= maxHeaderNodes;
}

}  // namespace

Changed rotate(Function& function, const PassContext& context) {
  if (callsReturnsTwice(function)) return Changed::Nothing;
  const LoopNest nest(function);
  Homes homes(function, context.scratch);
  Rewiring rewiring(function, context.scratch);
  for (LoopId loop : nest.loops().ids()) {
    if (!isWorthRotating(function, nest, loop)) continue;
    const BlockId header = nest.loops()[loop].header, guard = cloneBlock(function, header, homes);
    rewiring.redirect(nest.preheaderOf(loop), header, guard, nest.preheaderOf(loop));
    for (BlockId successor : function[guard].successors) rewiring.inherit(guard, successor, header);
  }
  if (rewiring.finish() == Changed::Nothing) return Changed::Nothing;
  renameTemps(function, homes, context.scratch);
  return Changed::Cfg;
}

}  // namespace irc

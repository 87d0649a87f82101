#include "passes/opt/analysis/loop_nest.h"

namespace irc {

bool mayHaveLoops(const Function& function) {
  for (BlockId block : function.blocks.ids())
    for (BlockId successor : function[block].successors)
      if (successor <= block) return true;
  return false;
}

bool hasPreheader(const Function& function, const Loops& loops, LoopId loop) {
  size_t entries = 0;
  for (BlockId from : function[loops[loop].header].predecessors)
    if (!loops.contains(loop, from) && (++entries > 1 || function[function[from].terminator()].op != Op::Jump))
      return false;
  return true;
}

bool hasPreheaders(const Function& function) {
  const Loops& loops = loopsOf(function);
  for (LoopId loop : loops.ids())
    if (!hasPreheader(function, loops, loop)) return false;
  return true;
}

LoopNest::LoopNest(const Function& function)
    : function_(function), dominators_(dominatorsOf(function)), loops_(loopsOf(function)) {
  IRC_ASSERT(function.form == Form::Ssa && hasPreheaders(function));
}

BlockId LoopNest::latchOf(LoopId loop) const {
  const auto& predecessors = function_[loops_[loop].header].predecessors;
  if (predecessors.size() != 2) return BlockId::None;
  return predecessors[predecessors[0] == preheaderOf(loop) ? 1 : 0];
}

size_t LoopNest::nodeCount(LoopId loop) const {
  size_t count = 0;
  for (BlockId block : loops_.blocks(loop)) count += function_[block].nodes.size();
  return count;
}

bool LoopNest::branchesOut(LoopId loop, BlockId block) const {
  return function_[function_[block].terminator()].op == Op::CJump &&
         std::ranges::any_of(function_[block].successors, [&](BlockId next) { return !loops_.contains(loop, next); });
}

}  // namespace irc

#include "passes/opt/analysis/loop_nest.h"

namespace irc {

bool mayHaveLoops(const Function& function) {
  for (BlockId block : function.blocks.ids())
    for (BlockId successor : function[block].successors)
      if (successor <= block) return true;
  return false;
}

LoopNest::LoopNest(Function& function, Scratch& scratch) : function_(function) {
  analyse();
  if (addPreheaders(scratch)) analyse();
}

void LoopNest::analyse() {
  dominators_.emplace(function_);
  loops_.emplace(function_, *dominators_);
}

bool LoopNest::addPreheaders(Scratch& scratch) {
  Rewiring rewiring(function_, scratch);
  std::vector<NodeId> operands;
  for (LoopId loop : loops_->ids()) {
    const BlockId header = (*loops_)[loop].header;
    SmallVector<uint32_t, 4> entries;
    for (uint32_t index = 0; index < function_[header].predecessors.size(); ++index)
      if (!loops_->contains(loop, function_[header].predecessors[index])) entries.push_back(index);
    const BlockId first = function_[header].predecessors[entries[0]];
    if (entries.size() == 1 && function_[function_[first].terminator()].op == Op::Jump) continue;

    const BlockId preheader = addJumpBlock(function_, header);
    for (uint32_t index : entries) {
      const BlockId from = function_[header].predecessors[index];
      function_[preheader].predecessors.push_back(from);
      rewiring.redirect(from, header, preheader, from);
    }
    rewiring.inherit(preheader, header, first);
    if (entries.size() == 1) continue;
    for (NodeId phi : phisOf(function_, header)) {
      operands.clear();
      for (uint32_t index : entries) operands.push_back(function_.operands(phi)[index]);
      const NodeId merged = Emitter(function_, preheader).place(function_.add(Op::Phi, function_[phi].type, operands));
      function_.operands(phi)[entries[0]] = merged;
    }
  }
  const bool isChanged = rewiring.isChanged();
  rewiring.finish();
  return isChanged;
}

BlockId LoopNest::latchOf(LoopId loop) const {
  const auto& predecessors = function_[(*loops_)[loop].header].predecessors;
  if (predecessors.size() != 2) return BlockId::None;
  return predecessors[predecessors[0] == preheaderOf(loop) ? 1 : 0];
}

size_t LoopNest::nodeCount(LoopId loop) const {
  size_t count = 0;
  for (BlockId block : loops_->blocks(loop)) count += function_[block].nodes.size();
  return count;
}

bool LoopNest::exitsOnlyAtLatch(LoopId loop) const {
  for (BlockId block : loops_->blocks(loop))
    for (BlockId successor : function_[block].successors)
      if (!loops_->contains(loop, successor) && block != latchOf(loop)) return false;
  return true;
}

std::optional<Induction> LoopNest::inductionOf(LoopId loop, NodeId phi, const Placement& placement) const {
  const BlockId header = (*loops_)[loop].header;
  if (function_[phi].op != Op::Phi || placement.get(phi) != header || !function_[phi].type.isInteger()) return {};
  if (latchOf(loop) == BlockId::None) return {};
  const NodeId next = incomingValue(function_, phi, header, latchOf(loop));
  const Node& sum = function_[next];
  if (sum.op != Op::Add || (sum[0] != phi && sum[1] != phi)) return {};
  const NodeId step = sum[sum[0] == phi ? 1 : 0];
  if (!isOutside(loop, step, placement)) return {};
  return Induction{phi, incomingValue(function_, phi, header, preheaderOf(loop)), step, next};
}

std::optional<ExitTest> LoopNest::exitTestOf(LoopId loop, const Placement& placement) const {
  if (latchOf(loop) == BlockId::None) return {};
  const Block& latch = function_[latchOf(loop)];
  const Node& branch = function_[latch.terminator()];
  if (branch.op != Op::CJump || !isComparison(function_[branch[0]].op)) return {};
  const bool repeatsIfTrue = latch.successors[0] == (*loops_)[loop].header;
  const BlockId exit = latch.successors[repeatsIfTrue ? 1 : 0];
  if (loops_->contains(loop, exit)) return {};
  const Node& test = function_[branch[0]];
  for (unsigned side : {0, 1}) {
    const Node& sum = function_[test[side]];
    if (sum.op != Op::Add || function_[sum[1]].op != Op::Const || !isOutside(loop, test[1 - side], placement)) continue;
    const std::optional<Induction> counter = inductionOf(loop, sum[0], placement);
    if (!counter || counter->next != test[side]) continue;
    const Op comparison = repeatsIfTrue ? test.op : negatedComparison(test.op, false);
    return ExitTest{*counter, side == 0 ? comparison : swappedComparison(comparison), test[1 - side], exit};
  }
  return {};
}

}  // namespace irc

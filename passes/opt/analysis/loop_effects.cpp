#include "passes/opt/analysis/loop_effects.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {

LoopEffects::LoopEffects(const Function& function, const LoopNest& nest, const Aliasing& aliasing, Scratch& scratch)
    : function_(function),
      nest_(nest),
      loops_(nest.loops()),
      aliasing_(aliasing),
      sureToRun_(function.nodes.size()),
      first_(function.nodes.size()) {
  SideTable<LoopId, Progress> progress(scratch, loops_.size());
  starts_.reserve(loops_.order().size() + 1);
  for (BlockId block : loops_.order()) {
    starts_.push_back({writers_.size(), accesses_.size()});
    const LoopId loop = loops_.loopOf(block);
    if (loop == LoopId::None) continue;
    // An inner loop may never end.
    if (loops_.isHeader(block) && loops_[loop].parent != LoopId::None) progress[loops_[loop].parent].mayHaveLeft = true;
    survey(block, loop, progress[loop]);
  }
  starts_.push_back({writers_.size(), accesses_.size()});
}

void LoopEffects::survey(BlockId block, LoopId loop, Progress& progress) {
  const BlockId latch = nest_.latchOf(loop);
  const bool isOnEveryPath =
      loops_.isHeader(block) || (latch != BlockId::None && nest_.dominators().dominates(block, latch));
  for (NodeId id : function_[block].nodes) {
    const Node& node = function_[id];
    if (isOnEveryPath && !progress.mayHaveLeft) {
      sureToRun_.insert(id);
      if (!progress.mayHaveWritten) first_.insert(id);
    }
    const bool isWriter = aliasing_.isWriter(node);
    progress.mayHaveLeft |= node.mayTrap() || node.has(Attribute::Volatile) || (node.op == Op::CallStmt && isWriter);
    progress.mayHaveWritten |= isWriter && !isSlotMarker(node.op);
    if (isWriter) writers_.push_back(id);
    if (has(node.op, Property::ReadsMemory | Property::WritesMemory) || node.mayTrap()) accesses_.push_back(id);
  }
  // An edge that leads backwards within the loop may belong to a cycle that never ends.
  progress.mayHaveLeft |= std::ranges::any_of(function_[block].successors, [&](BlockId next) {
    return !loops_.contains(loop, next) || loops_.placeOf(next) <= loops_.placeOf(block);
  });
}

std::span<const NodeId> LoopEffects::stretch(const std::vector<NodeId>& nodes, size_t Start::* field,
                                             LoopId loop) const {
  const size_t first = starts_[loops_[loop].firstBlock].*field;
  const size_t end = starts_[loops_[loop].firstBlock + loops_[loop].blockCount].*field;
  return std::span(nodes).subspan(first, end - first);
}

}  // namespace irc

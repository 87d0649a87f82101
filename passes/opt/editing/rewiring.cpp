#include "passes/opt/editing/rewiring.h"

#include "ir/analysis/cfg.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {

BlockId addJumpBlock(Function& function, BlockId target) {
  const BlockId block = function.addBlock();
  function[block].nodes.push_back(function.add(Op::Jump, Void));
  function[block].successors.push_back(target);
  return block;
}

void setJump(Function& function, BlockId block, BlockId target) {
  Node& terminator = function[function[block].terminator()];
  terminator = {Op::Jump, Void, Attribute::None, terminator.position};
  function[block].successors = {target};
}

BlockId successorFor(const Function& function, BlockId block, int64_t value) {
  const Node& terminator = function[function[block].terminator()];
  if (terminator.op == Op::CJump) return function[block].successors[value != 0 ? 0 : 1];
  const SwitchTable& table = function.switches[terminator.switchTable()];
  const auto found = std::ranges::lower_bound(table.cases, value, {}, &SwitchTable::Case::value);
  return function[block]
      .successors[found != table.cases.end() && found->value == value ? found->target : table.otherwise];
}

void Rewiring::redirect(BlockId from, BlockId oldTarget, BlockId newTarget, BlockId like) {
  auto& successors = function_[from].successors;
  IRC_ASSERT(positionIn(successors, newTarget) == successors.size());
  successors[positionIn(successors, oldTarget)] = newTarget;
  inherit(from, newTarget, like);
}

Changed Rewiring::finish() {
  if (!std::exchange(isChanged_, false)) return Changed::Nothing;
  function_.analyses.invalidate(Changed::Cfg);
  const size_t blockCount = function_.blocks.size();

  const std::vector<BlockId> order = reversePostorder(function_);
  SideLists<BlockId, BlockId> sources(scratch_, blockCount);
  for (auto block = order.rbegin(); block != order.rend(); ++block)
    for (BlockId successor : function_[*block].successors) sources.add(successor, *block);
  SideLists<BlockId, Heir> heirs(scratch_, blockCount);
  for (; !heirs_.empty(); heirs_.pop_back()) heirs.add(heirs_.back().to, heirs_.back());

  SideTable<BlockId, uint32_t> oldIndex(scratch_, blockCount);
  std::vector<NodeId> operands;
  for (BlockId block : order) {
    auto& predecessors = function_[block].predecessors;
    const std::span<const NodeId> phis = phisOf(function_, block);
    if (!phis.empty()) {
      for (uint32_t index = 0; index < predecessors.size(); ++index) oldIndex[predecessors[index]] = index;
      for (const Heir& heir : heirs[block]) oldIndex[heir.from] = oldIndex[heir.like];
    }
    predecessors.clear();
    for (BlockId from : sources[block]) predecessors.push_back(from);
    for (NodeId phi : phis) {
      operands.clear();
      for (BlockId from : predecessors) operands.push_back(function_.operands(phi)[oldIndex[from]]);
      function_.setOperands(phi, operands);
    }
  }
  if (order.size() != blockCount || !std::ranges::is_sorted(order)) reorderBlocks(function_, order);
  return Changed::Cfg;
}

}  // namespace irc

#include "ir/analysis/cfg.h"

#include <functional>
#include <utility>

namespace irc {

void addEdge(Function& function, BlockId from, BlockId to) {
  function[from].successors.push_back(to);
  function[to].predecessors.push_back(from);
}

void removePredecessor(Function& function, BlockId to, BlockId from) {
  Block& block = function[to];
  const size_t index = positionIn(block.predecessors, from);
  block.predecessors[index] = block.predecessors.back();
  block.predecessors.pop_back();
  for (const NodeId phi : block.nodes) {
    if (function[phi].op != Op::Phi) break;
    const std::span<NodeId> operands = function.operands(phi);
    operands[index] = operands.back();
    function.setOperands(phi, operands.first(operands.size() - 1));
  }
}

BlockId splitEdge(Function& function, BlockId from, size_t successorIndex) {
  const BlockId middle = function.addBlock();
  const BlockId to = std::exchange(function[from].successors[successorIndex], middle);
  auto& predecessors = function[to].predecessors;
  predecessors[positionIn(predecessors, from)] = middle;
  function[middle].predecessors = {from};
  function[middle].successors = {to};
  function[middle].nodes = {function.add(Op::Jump, Void)};
  return middle;
}

void keepOnlySuccessor(Function& function, BlockId block, BlockId kept) {
  for (const BlockId successor : function[block].successors)
    if (successor != kept) removePredecessor(function, successor, block);
  function[block].successors = {kept};
  Node& terminator = function[function[block].terminator()];
  terminator = {Op::Jump, Void, Attribute::None, terminator.position};
}

void reorderBlocks(Function& function, std::span<const BlockId> order) {
  IdVector<BlockId, BlockId> renumbered(function.blocks.size(), BlockId::None);
  for (size_t i = 0; i < order.size(); ++i) renumbered[order[i]] = static_cast<BlockId>(i);

  IdVector<BlockId, Block> blocks;
  blocks.reserve(order.size());
  for (const BlockId old : order) {
    Block& block = blocks.emplace_back(std::move(function[old]));
    const auto isKept = [&](BlockId predecessor) { return renumbered[predecessor] != BlockId::None; };
    if (!std::ranges::all_of(block.predecessors, isKept)) {
      for (const NodeId phi : block.nodes) {
        if (function[phi].op != Op::Phi) break;
        const std::span<NodeId> operands = function.operands(phi);
        size_t kept = 0;
        for (size_t i = 0; i < operands.size(); ++i)
          if (isKept(block.predecessors[i])) operands[kept++] = operands[i];
        function.setOperands(phi, operands.first(kept));
      }
      const BlockId* end = std::remove_if(block.predecessors.begin(), block.predecessors.end(), std::not_fn(isKept));
      block.predecessors.truncate(end - block.predecessors.begin());
    }
    for (BlockId& successor : block.successors) successor = renumbered[successor];
    for (BlockId& predecessor : block.predecessors) predecessor = renumbered[predecessor];
  }
  function.blocks = std::move(blocks);
  function.analyses.invalidate(Changed::Cfg);
}

bool removeUnreachableBlocks(Function& function) {
  std::vector<BlockId> order = reversePostorder(function);
  if (order.size() == function.blocks.size()) return false;
  std::ranges::sort(order);
  reorderBlocks(function, order);
  return true;
}

}  // namespace irc

// Walking and editing the control-flow graph of a function in canonical or SSA form.
// The edits keep successors, predecessors, switch tables and the operands of `Phi` nodes in step.
#pragma once

#include "ir/function.h"

namespace irc {

/// The blocks that the entry reaches, each before its successors except along back edges.
/// It serves machine code too.
template <class Graph>
std::vector<BlockId> reversePostorder(const Graph& function) {
  struct Visit {
    BlockId block;
    uint32_t unvisited;
  };
  std::vector<BlockId> order;
  order.reserve(function.blocks.size());
  IdSet<BlockId> seen(function.blocks.size());
  SmallVector<Visit, 32> stack;
  const auto enter = [&](BlockId block) {
    if (seen.insert(block)) stack.push_back({block, static_cast<uint32_t>(function[block].successors.size())});
  };
  enter(entryBlock);
  while (!stack.empty()) {
    Visit& top = stack.back();
    if (top.unvisited == 0) {
      order.push_back(top.block);
      stack.pop_back();
    } else {
      // Visiting the last successor first makes the first come first in the result.
      enter(function[top.block].successors[--top.unvisited]);
    }
  }
  std::ranges::reverse(order);
  return order;
}

/// Appends an edge. The caller then gives each `Phi` of `to` its new operand.
void addEdge(Function& function, BlockId from, BlockId to);

/// Forgets that `from` leads to `to`, on the side of `to` alone.
void removePredecessor(Function& function, BlockId to, BlockId from);

/// Puts a new block, which only jumps, on the edge to a successor, and returns it.
BlockId splitEdge(Function& function, BlockId from, size_t successorIndex);

/// Replaces a block's terminator by a jump to one of its successors, and drops its other edges.
void keepOnlySuccessor(Function& function, BlockId block, BlockId kept);

/// Makes the blocks those of `order`, renumbered in that order. No block in it may lead to one that is left out.
void reorderBlocks(Function& function, std::span<const BlockId> order);

/// Keeps the order of the others. Returns whether there were any.
bool removeUnreachableBlocks(Function& function);

}  // namespace irc

// The dominator tree.
#pragma once

#include "ir/function.h"

namespace irc {

/// Built by Semi-NCA (Georgiadis), which stays near linear on any graph. Needs canonical or SSA form.
class Dominators {
 public:
  explicit Dominators(const Function& function);

  bool isReachable(BlockId block) const { return entries_[block].size != 0; }
  /// `None` for the entry and for unreachable blocks.
  BlockId immediate(BlockId block) const { return entries_[block].immediate; }
  unsigned depth(BlockId block) const { return entries_[block].depth; }
  /// A reachable block dominates itself. Takes constant time.
  bool dominates(BlockId a, BlockId b) const { return entries_[b].place - entries_[a].place < entries_[a].size; }

  /// The reachable blocks, each followed at once by all that it dominates. It is also a reverse postorder in the
  /// sense that, in a reducible graph, only back edges lead backwards.
  const std::vector<BlockId>& preorder() const { return preorder_; }
  /// The stretch of `preorder` that a block dominates, beginning with itself.
  std::span<const BlockId> subtree(BlockId block) const {
    return {preorder_.data() + entries_[block].place, entries_[block].size};
  }
  const std::vector<BlockId>& reversePostorder() const { return reversePostorder_; }

 private:
  struct Entry {
    BlockId immediate = BlockId::None;
    uint32_t depth = 0;
    uint32_t place = ~0U;  ///< In `preorder_`.
    uint32_t size = 0;     ///< Of the subtree.
  };

  void findImmediateDominators(const Function& function);
  void numberTree();

  IdVector<BlockId, Entry> entries_;
  std::vector<BlockId> preorder_;
  std::vector<BlockId> reversePostorder_;
};

}  // namespace irc

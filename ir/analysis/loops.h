// Natural loops and their nesting.
#pragma once

#include "ir/analysis/dominators.h"

namespace irc {

enum class LoopId : uint32_t { None = ~0U };

struct Loop {
  BlockId header;
  LoopId parent = LoopId::None;
  uint32_t depth = 1;
  uint32_t firstBlock = 0;  ///< With `blockCount`, the loop's stretch of `Loops::order`.
  uint32_t blockCount = 0;
  bool isInnermost = true;
};

/// A cycle with several entries is no natural loop: its blocks count as part of the loop around it.
class Loops {
 public:
  Loops(const Function& function, const Dominators& dominators);

  /// An inner loop has a smaller id than the loops around it.
  IdRange<LoopId> ids() const { return loops_.ids(); }
  size_t size() const { return loops_.size(); }
  const Loop& operator[](LoopId loop) const { return loops_[loop]; }

  /// The innermost loop around a block, or `None`.
  LoopId loopOf(BlockId block) const { return innermost_[block]; }
  unsigned depth(BlockId block) const { return loopOf(block) == LoopId::None ? 0 : loops_[loopOf(block)].depth; }
  bool isHeader(BlockId block) const { return loopOf(block) != LoopId::None && loops_[loopOf(block)].header == block; }
  bool contains(LoopId loop, BlockId block) const {
    return places_[block] - loops_[loop].firstBlock < loops_[loop].blockCount;
  }

  /// The reachable blocks in a reverse postorder in which each loop's blocks stand together.
  const std::vector<BlockId>& order() const { return order_; }
  uint32_t placeOf(BlockId block) const { return places_[block]; }
  /// Includes the blocks of inner loops. The header comes first.
  std::span<const BlockId> blocks(LoopId loop) const {
    return {order_.data() + loops_[loop].firstBlock, loops_[loop].blockCount};
  }

 private:
  void findLoops(const Function& function, const Dominators& dominators);
  void orderBlocks(const Dominators& dominators);

  IdVector<LoopId, Loop> loops_;
  IdVector<BlockId, LoopId> innermost_;
  IdVector<BlockId, uint32_t> places_;
  std::vector<BlockId> order_;
};

}  // namespace irc

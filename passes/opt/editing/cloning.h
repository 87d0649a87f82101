// Copying a node, a block or a whole loop.
#pragma once

#include "ir/analysis/loops.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {

/// Adds a copy of a node, with operands, call site and switch table of its own, to no block.
NodeId cloneNode(Function& function, NodeId node);

/// Adds a copy of a block with the same edges, which the caller then changes through a `Rewiring`.
/// `renameTemps` must follow.
BlockId cloneBlock(Function& function, BlockId block, Homes& homes);

/// Adds a copy of a loop's blocks, with the same exits and no way in yet. `renameTemps` must follow.
class LoopCopy {
 public:
  enum class BackEdges : bool { ToOriginal, ToCopy };

  LoopCopy(Function& function, const Loops& loops, LoopId loop, BackEdges backEdges, Homes& homes, Rewiring& rewiring);

  BlockId of(BlockId block) const { return BlockId{offset_ + loops_.placeOf(block)}; }

 private:
  const Loops& loops_;
  uint32_t offset_;
};

}  // namespace irc

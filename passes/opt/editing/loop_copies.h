// Copying of a whole loop, for the passes that peel, unroll and version.
#pragma once

#include "ir/analysis/loops.h"
#include "passes/opt/editing/renaming.h"

namespace irc {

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

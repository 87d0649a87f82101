// Loops in the shape that the loop passes work on.
#pragma once

#include "ir/analysis/loops.h"
#include "passes/pass.h"

namespace irc {

/// A quick test that is false for most functions without a cycle, and for none with one.
bool mayHaveLoops(const Function& function);
/// Whether a loop has a preheader: a block that only leads to the header, and is its one predecessor outside the loop.
bool hasPreheader(const Function& function, const Loops& loops, LoopId loop);
bool hasPreheaders(const Function& function);

/// A view of the cached analyses. Needs SSA form, and a preheader for each loop.
class LoopNest {
 public:
  explicit LoopNest(const Function& function);

  const Dominators& dominators() const { return dominators_; }
  const Loops& loops() const { return loops_; }
  BlockId preheaderOf(LoopId loop) const { return dominators_.immediate(loops_[loop].header); }
  /// The source of the loop's back edge, or `None` if it has several.
  BlockId latchOf(LoopId loop) const;
  /// Whether a block of the loop ends in a `CJump` that may leave it.
  bool branchesOut(LoopId loop, BlockId block) const;
  size_t nodeCount(LoopId loop) const;

 private:
  const Function& function_;
  const Dominators& dominators_;
  const Loops& loops_;
};

}  // namespace irc

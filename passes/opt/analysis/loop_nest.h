// Loops in the shape that the loop passes work on.
#pragma once

#include <optional>

#include "ir/analysis/loops.h"
#include "passes/opt/editing/editing.h"

namespace irc {

/// A quick test that is false for most functions without a cycle, and for none with one.
bool mayHaveLoops(const Function& function);

/// A `Phi` of a loop's header that each round changes by the same amount.
struct Induction {
  NodeId phi;
  NodeId start;
  NodeId step;
  NodeId next;  ///< The `Add` of the step.
};

/// A loop that goes round again while `Induction::next` compares as `comparison` with a value from outside.
struct ExitTest {
  Induction counter;
  Op comparison;
  NodeId bound;
  BlockId exit;
};

/// Gives each loop a preheader: a block that only leads to the header, and is its one predecessor outside the loop.
/// Needs SSA form.
class LoopNest {
 public:
  LoopNest(Function& function, Scratch& scratch);

  const Dominators& dominators() const { return *dominators_; }
  const Loops& loops() const { return *loops_; }
  BlockId preheaderOf(LoopId loop) const { return dominators_->immediate((*loops_)[loop].header); }
  /// The source of the loop's back edge, or `None` if it has several.
  BlockId latchOf(LoopId loop) const;
  bool isOutside(LoopId loop, NodeId node, const Placement& placement) const {
    return !loops_->contains(loop, placement.get(node));
  }
  size_t nodeCount(LoopId loop) const;
  /// Whether only the latch leaves the loop.
  bool exitsOnlyAtLatch(LoopId loop) const;

  std::optional<Induction> inductionOf(LoopId loop, NodeId phi, const Placement& placement) const;
  /// The test at the latch, if it is of a counter with a constant step.
  std::optional<ExitTest> exitTestOf(LoopId loop, const Placement& placement) const;

 private:
  void analyse();
  bool addPreheaders(Scratch& scratch);

  Function& function_;
  std::optional<Dominators> dominators_;
  std::optional<Loops> loops_;
};

}  // namespace irc

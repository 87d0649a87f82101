// What is known of integers at a place in a function: their bits, their ranges, and the branches taken on the way.
#pragma once

#include "passes/opt/editing/side_tables.h"

namespace irc {

/// Of an integer read as signed. Both ends belong to it.
struct Range {
  int64_t low;
  int64_t high;
};

/// The bits that may be set in an integer. It looks a few operators deep.
uint64_t possibleBits(const Function& function, NodeId value);

/// Follows a walk over the blocks in the dominator tree's preorder. Answers are computed on demand.
class KnownValues {
 public:
  KnownValues(const Function& function, const Dominators& dominators, Scratch& scratch);

  /// Moves on to a block, and learns from the branch that leads to it.
  void enter(BlockId block);

  Range rangeOf(NodeId value) { return rangeOf(value, maxDepth, true); }
  /// The outcome of a comparison of integers.
  std::optional<bool> decide(Op comparison, NodeId left, NodeId right);
  /// The same on the way from the current block to one of its successors.
  std::optional<bool> decideOnEdge(BlockId to, Op comparison, NodeId left, NodeId right);
  /// Whether a condition is other than zero.
  std::optional<bool> truthOf(NodeId condition);
  /// Whether the value is below some other, as an unsigned number.
  bool isBelowSomething(NodeId value);

 private:
  static constexpr unsigned maxDepth = 4;

  /// A value compares as `op` with `other` in the blocks that `block` dominates. Without `other` it is a condition, and
  /// `op` is `Neq` or `Eq` as it is true or false.
  struct Fact {
    Op op;
    NodeId other;
    BlockId block;
  };

  void learnFromEdge(BlockId from, BlockId to);
  void learn(NodeId condition, bool truth, unsigned depth);
  void addFact(NodeId value, Op op, NodeId other);
  SmallVector<Fact, 8> factsAbout(NodeId value);
  Range rangeOf(NodeId value, unsigned depth, bool useFacts);
  Range rangeOfOperator(NodeId value, unsigned depth, bool useFacts);
  Range rangeOfPhi(NodeId phi, unsigned depth);
  void narrowByFacts(NodeId value, Range& range, unsigned depth);
  bool isBelow(NodeId left, NodeId right, bool orEqual, unsigned depth);

  const Function& function_;
  const Dominators& dominators_;
  SideLists<NodeId, Fact> facts_;
  BlockId block_ = entryBlock;
  SmallVector<NodeId, 16> learnt_;  ///< The values of which the last branch has told something.
};

}  // namespace irc

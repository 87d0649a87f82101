// Induction variables, trip counts, and values that are affine in a loop. Every loop pass asks this one analysis.
#pragma once

#include <optional>

#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {

/// A basic induction variable: a `Phi` of a loop's header to which each iteration adds the same amount.
struct InductionVariable {
  NodeId phi;
  NodeId start;
  NodeId step;
  NodeId next;       ///< The `Add` of the step.
  Attribute noWrap;  ///< Those of `:nsw` and `:nuw` that the step promises.
  std::optional<int64_t> constantStep;
};

/// The test at a loop's latch, which starts another iteration while `counter.next` compares as `comparison` with an
/// invariant bound. The counter has a constant step.
struct ExitTest {
  InductionVariable counter;
  Op comparison;
  NodeId bound;
  BlockId exit;
};

/// `value * scale`. Unless `factor` is `None`, that is also multiplied by an invariant or shifted left by one.
struct Term {
  NodeId value;
  uint64_t scale = 1;
  NodeId factor = NodeId::None;
  Op factorOp = Op::Mul;

  bool isPlain() const { return factor == NodeId::None; }
  /// The same multiple of another value.
  Term of(NodeId other) const { return {other, scale, factor, factorOp}; }
  bool operator==(const Term&) const = default;
};
using Terms = SmallVector<Term, 4>;

/// An integer in a loop as `invariant + varying + offset`, modulo its width.
struct AffineForm {
  Terms invariant;
  Terms varying;  ///< Of values from inside the loop that could not be taken apart, such as induction variables.
  uint64_t offset = 0;
  bool hasBase = false;  ///< Whether the first invariant term is the base of an address (docs/ir.md, "Memory").
};

/// An address that moves by the same amount in each iteration: its one varying term is of an induction variable.
struct AffineAddress {
  AffineForm form;
  InductionVariable variable;
  std::optional<int64_t> stride;  ///< In bytes, if it is a constant.
};

/// Answers on demand. Needs what `LoopNest` needs. Nodes that are added later count as invariant in every loop.
class InductionAnalysis : public LoopNest {
 public:
  InductionAnalysis(const Function& function, Scratch& scratch)
      : LoopNest(function), function_(function), placement_(function, scratch) {}

  BlockId blockOf(NodeId node) const { return placement_.get(node); }
  void notePlace(NodeId node, BlockId block) { placement_.at(node) = block; }
  bool isInvariant(NodeId node, LoopId loop) const { return !loops().contains(loop, blockOf(node)); }

  std::optional<InductionVariable> variableOf(NodeId phi, LoopId loop) const;
  std::optional<ExitTest> exitTestOf(LoopId loop) const;

  /// The number of iterations, if the loop leaves by this test after a constant number of at most `limit`.
  std::optional<size_t> constantTripCount(const ExitTest& test, size_t limit) const;
  /// Whether the counter steps by one towards its bound, so that the test is sure to fail in the end.
  static bool isFinite(const ExitTest& test);
  /// Whether `emitTripCount` applies: the loop is finite, and its counter does not wrap round past the bound.
  bool hasTripCount(const ExitTest& test) const;
  /// Computes the number of iterations at the counter's type, from values that the preheader has.
  NodeId emitTripCount(const ExitTest& test, Emitter& emitter) const;

  /// With `noWrap` (`:nsw` or `:nuw`) it only takes apart the operators that promise that. The sum is then exact, and
  /// so also holds at a wider type, of terms that are extended in the matching way.
  AffineForm formOf(NodeId value, LoopId loop, Attribute noWrap = Attribute::None) const;
  std::optional<AffineAddress> addressOf(const AffineForm& form, LoopId loop) const;
  std::optional<AffineAddress> addressOf(NodeId address, LoopId loop) const {
    return addressOf(formOf(address, loop), loop);
  }

 private:
  class Decomposer;

  const Function& function_;
  Placement placement_;
};

NodeId emitTerm(const Term& term, Emitter& emitter);
/// Adds terms to `total`, where `None` is the empty sum. With `hasBase`, what comes first is the base of the sum.
NodeId emitSum(NodeId total, const Terms& terms, bool hasBase, Emitter& emitter);
/// The address in the first iteration, without its offset.
NodeId emitFirstAddress(const AffineAddress& address, Emitter& emitter);

}  // namespace irc

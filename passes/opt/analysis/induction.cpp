#include "passes/opt/analysis/induction.h"

#include "ir/bits.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/scalar/evaluate.h"

namespace irc {

std::optional<InductionVariable> InductionAnalysis::variableOf(NodeId phi, LoopId loop) const {
  const BlockId header = loops()[loop].header;
  if (function_[phi].op != Op::Phi || blockOf(phi) != header || !function_[phi].type.isInteger()) return {};
  if (latchOf(loop) == BlockId::None) return {};
  const NodeId next = incomingValue(function_, phi, header, latchOf(loop));
  const Node& sum = function_[next];
  if (sum.op != Op::Add || (sum[0] != phi && sum[1] != phi)) return {};
  const NodeId step = sum[0] == phi ? sum[1] : sum[0];
  if (!isInvariant(step, loop)) return {};
  const NodeId start = incomingValue(function_, phi, header, preheaderOf(loop));
  const Attribute noWrap = sum.attributes & (Attribute::NoSignedWrap | Attribute::NoUnsignedWrap);
  const auto constantStep = function_[step].op == Op::Const ? std::optional(function_[step].value()) : std::nullopt;
  return InductionVariable{phi, start, step, next, noWrap, constantStep};
}

std::optional<ExitTest> InductionAnalysis::exitTestOf(LoopId loop) const {
  if (latchOf(loop) == BlockId::None) return {};
  const Block& latch = function_[latchOf(loop)];
  const Node& branch = function_[latch.terminator()];
  if (branch.op != Op::CJump || !isComparison(function_[branch[0]].op)) return {};
  const bool repeatsIfTrue = latch.successors[0] == loops()[loop].header;
  const BlockId exit = latch.successors[repeatsIfTrue ? 1 : 0];
  if (loops().contains(loop, exit)) return {};
  const Node& test = function_[branch[0]];
  for (unsigned side : {0, 1}) {
    const NodeId stepped = test[side], bound = test[1 - side];
    if (function_[stepped].op != Op::Add || !isInvariant(bound, loop)) continue;
    const std::optional<InductionVariable> counter = variableOf(function_[stepped][0], loop);
    if (!counter || counter->next != stepped || !counter->constantStep) continue;
    const Op comparison = repeatsIfTrue ? test.op : negatedComparison(test.op, false);
    return ExitTest{*counter, side == 0 ? comparison : swappedComparison(comparison), bound, exit};
  }
  return {};
}

std::optional<size_t> InductionAnalysis::constantTripCount(const ExitTest& test, size_t limit) const {
  const Node &start = function_[test.counter.start], &bound = function_[test.bound];
  if (start.op != Op::Const || bound.op != Op::Const) return {};
  int64_t counter = start.value();
  for (size_t count = 1; count <= limit; ++count) {
    counter = *evaluate(Op::Add, start.type, start.type, counter, *test.counter.constantStep);
    if (*evaluate(test.comparison, function_.word, start.type, counter, bound.value()) == 0) return count;
  }
  return {};
}

bool InductionAnalysis::isFinite(const ExitTest& test) {
  const Op op = test.comparison;
  if (test.counter.constantStep == 1) return op == Op::Neq || op == Op::Lt || op == Op::ULt;
  return test.counter.constantStep == -1 && (op == Op::Neq || op == Op::Gt || op == Op::UGt);
}

bool InductionAnalysis::hasTripCount(const ExitTest& test) const {
  if (!isFinite(test)) return false;
  if (test.comparison == Op::Neq) return true;
  // Only the first step can wrap, as each later one starts short of the bound.
  if (test.comparison == Op::UGt) return false;
  if (function_[test.counter.start].isConstant(0)) return true;
  return has(test.counter.noWrap, test.comparison == Op::ULt ? Attribute::NoUnsignedWrap : Attribute::NoSignedWrap);
}

NodeId InductionAnalysis::emitTripCount(const ExitTest& test, Emitter& emitter) const {
  IRC_ASSERT(hasTripCount(test));
  const NodeId start = test.counter.start;
  const NodeId distance = test.counter.constantStep == 1 ? emitter.binary(Op::Sub, test.bound, start)
                                                         : emitter.binary(Op::Sub, start, test.bound);
  if (test.comparison == Op::Neq) return distance;
  // The test comes after the first iteration.
  const NodeId isInOrder = emitter.binary(test.comparison, start, test.bound);
  const Type type = function_[start].type;
  return emitter.emit(Op::Select, type, {isInOrder, distance, emitter.constant(type, 1)});
}

/// Distributes sums and products over the operands of an expression, to a limited depth.
class InductionAnalysis::Decomposer {
 public:
  static constexpr unsigned maxDepth = 5;

  Decomposer(const InductionAnalysis& analysis, LoopId loop, Attribute noWrap, AffineForm& form)
      : analysis_(analysis), function_(analysis.function_), loop_(loop), noWrap_(noWrap), form_(form) {}

  void add(const Term& term, bool isBase, unsigned depth) {
    if (function_[term.value].op == Op::Const && term.isPlain()) {
      form_.offset += constantOf(term.value) * term.scale;
    } else if (isInvariant(term.value)) {
      // A base is always a left operand, so it is met first.
      IRC_ASSERT(!isBase || form_.invariant.empty());
      form_.hasBase |= isBase;
      form_.invariant.push_back(term);
    } else if (depth == 0 || !addOperands(term, isBase, depth - 1)) {
      form_.varying.push_back(term);
    }
  }

 private:
  bool isInvariant(NodeId node) const { return analysis_.isInvariant(node, loop_); }

  uint64_t constantOf(NodeId id) const {
    const Node& node = function_[id];
    return noWrap_ == Attribute::NoUnsignedWrap ? zeroExtend(node.value(), node.type.bits()) : node.value();
  }

  /// Returns false if the term's operator is not linear.
  bool addOperands(const Term& term, bool isBase, unsigned depth) {
    const Node& node = function_[term.value];
    if (infoOf(node.op).arity != 2 || (noWrap_ != Attribute::None && !node.has(noWrap_))) return false;
    const NodeId left = node[0], right = node[1];
    const bool isRightConstant = function_[right].op == Op::Const;
    const auto scaled = [&](NodeId value, uint64_t scale) {
      return Term{value, term.scale * scale, term.factor, term.factorOp};
    };
    if (node.op == Op::Add || node.op == Op::Sub) {
      add(term.of(left), isBase && node.op == Op::Add && (node.has(Attribute::Base) || isRightConstant), depth);
      add(scaled(right, node.op == Op::Add ? 1 : -1), false, depth);
    } else if (node.op == Op::Mul && isRightConstant) {
      add(scaled(left, constantOf(right)), false, depth);
    } else if (node.op == Op::LShift && isRightConstant) {
      add(scaled(left, uint64_t{1} << (constantOf(right) & (node.type.bits() - 1))), false, depth);
    } else if (node.op == Op::Mul && term.isPlain() && isInvariant(left) != isInvariant(right)) {
      const NodeId factor = isInvariant(left) ? left : right, varying = isInvariant(left) ? right : left;
      add({varying, term.scale, factor, Op::Mul}, false, depth);
    } else if (node.op == Op::LShift && term.isPlain() && isInvariant(right) && noWrap_ == Attribute::None) {
      // A count is taken modulo the width, so this would not hold at a wider type.
      add({left, term.scale, right, Op::LShift}, false, depth);
    } else {
      return false;
    }
    return true;
  }

  const InductionAnalysis& analysis_;
  const Function& function_;
  const LoopId loop_;
  const Attribute noWrap_;
  AffineForm& form_;
};

AffineForm InductionAnalysis::formOf(NodeId value, LoopId loop, Attribute noWrap) const {
  IRC_ASSERT(function_[value].type.isInteger());
  AffineForm form;
  Decomposer(*this, loop, noWrap, form).add({value}, function_[value].type == function_.word, Decomposer::maxDepth);
  return form;
}

std::optional<AffineAddress> InductionAnalysis::addressOf(const AffineForm& form, LoopId loop) const {
  if (form.varying.size() != 1) return {};
  const Term& term = form.varying[0];
  const std::optional<InductionVariable> variable = variableOf(term.value, loop);
  if (!variable) return {};
  AffineAddress address{form, *variable, std::nullopt};
  if (term.isPlain() && variable->constantStep)
    address.stride = signExtend(term.scale * *variable->constantStep, function_.word.bits());
  return address;
}

NodeId emitTerm(const Term& term, Emitter& emitter) {
  const NodeId value = term.isPlain() ? term.value : emitter.binary(term.factorOp, term.value, term.factor);
  return term.scale == 1 ? value : emitter.binary(Op::Mul, value, static_cast<int64_t>(term.scale));
}

NodeId emitSum(NodeId total, const Terms& terms, bool hasBase, Emitter& emitter) {
  const auto isNegative = [](const Term& term) { return static_cast<int64_t>(term.scale) < 0; };
  for (const Term& term : terms) {
    if (isNegative(term)) continue;
    const NodeId value = emitTerm(term, emitter);
    const Attribute base = hasBase ? Attribute::Base : Attribute::None;
    total = total == NodeId::None ? value : emitter.binary(Op::Add, total, value, base);
  }
  // These come last, so that they can be subtracted and need no negation.
  for (Term term : terms) {
    if (!isNegative(term)) continue;
    if (total != NodeId::None) term.scale = -term.scale;
    const NodeId value = emitTerm(term, emitter);
    total = total == NodeId::None ? value : emitter.binary(Op::Sub, total, value);
  }
  return total;
}

NodeId emitFirstAddress(const AffineAddress& address, Emitter& emitter) {
  Terms terms = address.form.invariant;
  terms.push_back(address.form.varying[0].of(address.variable.start));
  return emitSum(NodeId::None, terms, address.form.hasBase, emitter);
}

}  // namespace irc

#include "passes/opt/analysis/known_values.h"

#include "ir/bits.h"

namespace irc {
namespace {

constexpr size_t maxPhiOperands = 4;

uint64_t bitsUpTo(uint64_t highest) { return highest == 0 ? 0 : lowMask(std::bit_width(highest)); }
uint64_t bitsFrom(unsigned lowest) { return lowest >= 64 ? 0 : ~uint64_t{0} << lowest; }

uint64_t possibleBits(const Function& function, NodeId value, unsigned depth) {
  const Node& node = function[value];
  const unsigned bits = node.type.bits();
  const uint64_t all = lowMask(bits);
  if (node.op == Op::Const) return node.value() & all;
  if (isTest(node.op)) return 1;
  if (depth == 0) return all;
  const auto of = [&](unsigned index) { return possibleBits(function, node[index], depth - 1); };
  const auto hasConstantCount = [&] { return function[node[1]].op == Op::Const; };
  const auto count = [&] { return function[node[1]].value() & (bits - 1); };
  switch (node.op) {
    case Op::And: return of(0) & of(1);
    case Op::Or:
    case Op::Xor: {
      const uint64_t a = of(0);
      return a == all ? all : a | of(1);
    }
    case Op::Select: return of(1) | of(2);
    case Op::LShift: return hasConstantCount() ? of(0) << count() & all : all;
    case Op::RShift: return hasConstantCount() ? of(0) >> count() : bitsUpTo(of(0));
    case Op::ARShift: return hasConstantCount() ? signExtend(of(0), bits) >> count() & all : all;
    case Op::ZExt: return of(0);
    case Op::SExt: return signExtend(of(0), function[node[0]].type.bits()) & all;
    case Op::Trunc: return of(0) & all;
    case Op::UDiv: return bitsUpTo(of(0));
    case Op::UMod: return bitsUpTo(of(1));
    case Op::Clz:
    case Op::Ctz:
    case Op::Popcnt: return bitsUpTo(bits);
    case Op::Add: {
      const uint64_t a = of(0), b = a == all ? all : of(1);
      return (a > all - b ? all : bitsUpTo(a + b)) & bitsFrom(std::countr_zero(a | b));
    }
    case Op::Mul: {
      const uint64_t a = of(0), b = of(1);
      const bool mayWrap = static_cast<unsigned>(std::bit_width(a) + std::bit_width(b)) > bits;
      return (mayWrap ? all : bitsUpTo(a * b)) & bitsFrom(std::countr_zero(a) + std::countr_zero(b));
    }
    case Op::Phi: {
      if (function.operands(value).size() > maxPhiOperands) return all;
      uint64_t result = 0;
      for (NodeId operand : function.operands(value)) {
        if (operand == NodeId::None || result == all) return all;
        result |= possibleBits(function, operand, depth / 2);
      }
      return result;
    }
    default: return all;
  }
}

/// The five ways in which two integers can be ordered, as signed and as unsigned numbers.
enum Orders : unsigned {
  Equal = 1,
  Less = 2,
  Greater = 4,
  LessButAbove = 8,      ///< Only the left one is negative.
  GreaterButBelow = 16,  ///< Only the right one is negative.
  AnyOrder = 31,
};

unsigned ordersOf(Op comparison) {
  switch (comparison) {
    case Op::Eq: return Equal;
    case Op::Lt: return Less | LessButAbove;
    case Op::Gt: return Greater | GreaterButBelow;
    case Op::ULt: return Less | GreaterButBelow;
    case Op::UGt: return Greater | LessButAbove;
    default: return AnyOrder & ~ordersOf(negatedComparison(comparison, false));
  }
}

unsigned ordersOf(Range a, Range b) {
  unsigned orders = 0;
  if (a.low <= b.high && b.low <= a.high) orders |= Equal;
  if (a.low < 0 && b.high >= 0) orders |= LessButAbove;
  if (a.high >= 0 && b.low < 0) orders |= GreaterButBelow;
  for (Range sign : {Range{INT64_MIN, -1}, Range{0, INT64_MAX}}) {
    const Range left{std::max(a.low, sign.low), std::min(a.high, sign.high)};
    const Range right{std::max(b.low, sign.low), std::min(b.high, sign.high)};
    if (left.low > left.high || right.low > right.high) continue;
    if (left.low < right.high) orders |= Less;
    if (left.high > right.low) orders |= Greater;
  }
  return orders;
}

std::optional<bool> outcome(unsigned possible, Op comparison) {
  if ((possible & ordersOf(comparison)) == 0) return false;
  if ((possible & ~ordersOf(comparison)) == 0) return true;
  return std::nullopt;
}

Range fullRange(unsigned bits) { return {minSigned(bits), maxSigned(bits)}; }
Range hull(Range a, Range b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

/// The range of a sum, difference or product, whose extremes lie at the corners.
Range combine(const Node& node, Range a, Range b) {
  __extension__ using Wide = __int128;
  const Range full = fullRange(node.type.bits());
  Wide low = Wide{a.low} + b.low, high = Wide{a.high} + b.high;
  if (node.op == Op::Sub) {
    low = Wide{a.low} - b.high;
    high = Wide{a.high} - b.low;
  } else if (node.op != Op::Add) {
    const auto corners = {Wide{a.low} * b.low, Wide{a.low} * b.high, Wide{a.high} * b.low, Wide{a.high} * b.high};
    low = std::min(corners);
    high = std::max(corners);
  }
  if ((low < full.low || high > full.high) && !node.has(Attribute::NoSignedWrap)) return full;
  const auto clamped = [&](Wide end) { return static_cast<int64_t>(std::clamp<Wide>(end, full.low, full.high)); };
  return {clamped(low), clamped(high)};
}

/// The constant that `value` adds to `base` without a signed wrap, or 0.
int64_t stepFrom(const Function& function, NodeId base, NodeId value) {
  const Node& node = function[value];
  const bool isStep = node.op == Op::Add && node.has(Attribute::NoSignedWrap) && node[0] == base;
  return isStep && function[node[1]].op == Op::Const ? function[node[1]].value() : 0;
}

}  // namespace

uint64_t possibleBits(const Function& function, NodeId value) { return possibleBits(function, value, 5); }

KnownValues::KnownValues(const Function& function, const Dominators& dominators, Scratch& scratch)
    : function_(function), dominators_(dominators), facts_(scratch, function.nodes.size()) {}

void KnownValues::enter(BlockId block) {
  block_ = block;
  if (function_[block].predecessors.size() == 1) learnFromEdge(function_[block].predecessors[0], block);
}

void KnownValues::learnFromEdge(BlockId from, BlockId to) {
  learnt_.clear();
  const Node& branch = function_[function_[from].terminator()];
  if (branch.op == Op::CJump) learn(branch[0], function_[from].successors[0] == to, 2);
}

void KnownValues::learn(NodeId condition, bool truth, unsigned depth) {
  const Node& test = function_[condition];
  if (!isComparison(test.op) || function_[test[0]].type.isFloat())
    return addFact(condition, truth ? Op::Neq : Op::Eq, NodeId::None);
  const Op op = truth ? test.op : negatedComparison(test.op, false);
  addFact(test[0], op, test[1]);
  addFact(test[1], swappedComparison(op), test[0]);

  const Node& left = function_[test[0]];
  const bool holdsOfBoth = (left.op == Op::And && op == Op::Neq) || (left.op == Op::Or && op == Op::Eq);
  if (depth == 0 || !holdsOfBoth || !function_[test[1]].isConstant(0)) return;
  for (NodeId part : {left[0], left[1]})
    if (isComparison(function_[part].op)) learn(part, op == Op::Neq, depth - 1);
}

void KnownValues::addFact(NodeId value, Op op, NodeId other) {
  if (function_[value].op == Op::Const) return;
  while (!facts_[value].empty() && !dominators_.dominates(facts_[value].front().block, block_)) facts_.dropFront(value);
  facts_.add(value, {op, other, block_});
  learnt_.push_back(value);
}

SmallVector<KnownValues::Fact, 8> KnownValues::factsAbout(NodeId value) {
  SmallVector<Fact, 8> facts;
  for (const Fact& fact : facts_[value]) {
    // The walk never comes back to a part of the tree that it has left.
    if (facts.empty() && !dominators_.dominates(fact.block, block_))
      facts_.dropFront(value);
    else
      facts.push_back(fact);
    if (facts.size() == 8) break;
  }
  return facts;
}

Range KnownValues::rangeOf(NodeId value, unsigned depth, bool useFacts) {
  const Node& node = function_[value];
  if (node.op == Op::Const) return {node.value(), node.value()};
  if (isTest(node.op)) return {0, 1};
  Range range = depth == 0 ? fullRange(node.type.bits()) : rangeOfOperator(value, depth - 1, useFacts);
  if (useFacts && !facts_[value].empty()) narrowByFacts(value, range, depth);
  return range;
}

Range KnownValues::rangeOfOperator(NodeId value, unsigned depth, bool useFacts) {
  const Node& node = function_[value];
  const unsigned bits = node.type.bits();
  const Range full = fullRange(bits);
  const auto of = [&](unsigned index) { return rangeOf(node[index], depth, useFacts); };
  const auto constant = [&] { return function_[node[1]].op == Op::Const ? function_[node[1]].value() : 0; };
  switch (node.op) {
    case Op::Add:
    case Op::Sub:
    case Op::Mul: return combine(node, of(0), of(1));
    case Op::Select: return hull(of(1), of(2));
    case Op::Phi: return rangeOfPhi(value, depth);
    case Op::SExt: return of(0);
    case Op::ZExt: {
      const Range narrow = of(0);
      const unsigned narrowBits = function_[node[0]].type.bits();
      return narrow.low >= 0 || narrowBits == bits ? narrow : Range{0, static_cast<int64_t>(lowMask(narrowBits))};
    }
    case Op::Trunc: {
      const Range wide = of(0);
      return wide.low >= full.low && wide.high <= full.high ? wide : full;
    }
    case Op::LShift:
      if (constant() <= 0 || constant() >= bits - 1) return full;
      return combine(node, of(0), {int64_t{1} << constant(), int64_t{1} << constant()});
    case Op::ARShift: {
      const Range shifted = of(0);
      if (constant() <= 0 || constant() >= bits) return hull(shifted, {0, 0});
      return {shifted.low >> constant(), shifted.high >> constant()};
    }
    case Op::Div: {
      if (constant() <= 0) return full;
      const Range dividend = of(0);
      return {dividend.low / constant(), dividend.high / constant()};
    }
    case Op::Mod: return constant() <= 0 ? full : Range{of(0).low >= 0 ? 0 : 1 - constant(), constant() - 1};
    case Op::UMod: return constant() <= 0 ? full : Range{0, constant() - 1};
    case Op::Mem:
    case Op::Param:
    case Op::Result: return full;
    default: {
      const uint64_t possible = possibleBits(function_, value, depth + 1);
      return possible <= static_cast<uint64_t>(full.high) ? Range{0, static_cast<int64_t>(possible)} : full;
    }
  }
}

Range KnownValues::rangeOfPhi(NodeId phi, unsigned depth) {
  const Range full = fullRange(function_[phi].type.bits());
  if (function_.operands(phi).size() > maxPhiOperands) return full;
  Range range{full.high, full.low};
  for (NodeId operand : function_.operands(phi)) {
    if (operand == NodeId::None) return full;
    const int64_t step = stepFrom(function_, phi, operand);
    if (step > 0)
      range.high = full.high;
    else if (step < 0)
      range.low = full.low;
    // What is known of an operand here may be about a later iteration of a loop.
    else
      range = hull(range, rangeOf(operand, depth / 2, false));
  }
  return range.low <= range.high ? range : full;
}

void KnownValues::narrowByFacts(NodeId value, Range& range, unsigned depth) {
  for (const Fact& fact : factsAbout(value)) {
    if (fact.other == NodeId::None) continue;
    const Range other = rangeOf(fact.other, std::min(depth, 1U), false);
    const bool isStrict = fact.op == Op::Lt || fact.op == Op::Gt || fact.op == Op::ULt || fact.op == Op::UGt;
    const auto capHigh = [&] {
      if (other.high > range.low)
        range.high = std::min(range.high, other.high - isStrict);
      else
        range.high = range.low;
    };
    const auto capLow = [&] {
      if (other.low < range.high)
        range.low = std::max(range.low, other.low + isStrict);
      else
        range.low = range.high;
    };
    switch (fact.op) {
      case Op::Eq:
        capLow();
        capHigh();
        break;
      case Op::Neq:
        if (other.low != other.high || range.low == range.high) break;
        if (range.low == other.low)
          ++range.low;
        else if (range.high == other.low)
          --range.high;
        break;
      case Op::Lt:
      case Op::Leq: capHigh(); break;
      case Op::Gt:
      case Op::Geq: capLow(); break;
      case Op::ULt:
      case Op::ULeq:
        if (other.low < 0 || range.high < 0) break;
        range.low = std::max<int64_t>(range.low, 0);
        capHigh();
        break;
      default:
        if (range.low >= 0 && other.low >= 0) capLow();
    }
  }
}

/// Proves a signed order by a chain of steps, such as `i <= n - 1 < n` for a counter that falls from `n - 1`.
bool KnownValues::isBelow(NodeId left, NodeId right, bool orEqual, unsigned depth) {
  if (left == right) return orEqual;
  if (depth == 0) return false;
  const Node& node = function_[left];
  if (node.op == Op::Add && stepFrom(function_, node[0], left) < 0 && isBelow(node[0], right, true, depth - 1))
    return true;
  if (node.op == Op::Phi && function_.operands(left).size() == 2) {
    const std::span<const NodeId> operands = function_.operands(left);
    for (size_t back : {0, 1}) {
      if (operands[back] == NodeId::None || operands[1 - back] == NodeId::None) break;
      // The start dominates the `Phi`, so it has not changed since.
      if (stepFrom(function_, left, operands[back]) < 0 && isBelow(operands[1 - back], right, orEqual, depth - 1))
        return true;
    }
  }
  if (facts_[left].empty()) return false;
  return std::ranges::any_of(factsAbout(left), [&](const Fact& fact) {
    if (fact.op != Op::Lt && fact.op != Op::Leq) return false;
    return isBelow(fact.other, right, orEqual || fact.op == Op::Lt, depth - 1);
  });
}

std::optional<bool> KnownValues::decide(Op comparison, NodeId left, NodeId right) {
  if (left == right) return outcome(Equal, comparison);
  unsigned possible = ordersOf(rangeOf(left), rangeOf(right));
  for (const Fact& fact : factsAbout(left))
    if (fact.other == right) possible &= ordersOf(fact.op);
  if (const std::optional<bool> known = outcome(possible, comparison)) return known;
  if (function_[right].op == Op::Const) return std::nullopt;
  if (isBelow(left, right, false, 3))
    possible &= ordersOf(Op::Lt);
  else if (isBelow(right, left, false, 3))
    possible &= ordersOf(Op::Gt);
  return outcome(possible, comparison);
}

std::optional<bool> KnownValues::decideOnEdge(BlockId to, Op comparison, NodeId left, NodeId right) {
  learnFromEdge(block_, to);
  const std::optional<bool> truth = decide(comparison, left, right);
  for (NodeId value : learnt_) facts_.dropFront(value);
  return truth;
}

std::optional<bool> KnownValues::truthOf(NodeId condition) {
  const Node& test = function_[condition];
  if (test.op == Op::Const) return test.value() != 0;
  if (isComparison(test.op) && !function_[test[0]].type.isFloat()) return decide(test.op, test[0], test[1]);
  for (const Fact& fact : factsAbout(condition))
    if (fact.other == NodeId::None) return fact.op == Op::Neq;
  return std::nullopt;
}

bool KnownValues::isBelowSomething(NodeId value) {
  return std::ranges::any_of(factsAbout(value), [](const Fact& fact) { return fact.op == Op::ULt; });
}

}  // namespace irc

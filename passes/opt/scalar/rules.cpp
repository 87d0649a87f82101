// What the conditions and results in rules.td may use, and the matcher that is generated from them.
#include "ir/bits.h"
#include "passes/opt/scalar/evaluate.h"
#include "passes/opt/scalar/simplifier.h"

namespace irc {
namespace {

class Rules {
 public:
  Rules(Simplifier& simplifier, NodeId node)
      : simplifier_(simplifier),
        function_(simplifier.function()),
        root(function_[node]),
        operandType(typeOf(root[root.op == Op::Select ? 1 : 0])),
        bits((isTest(root.op) ? operandType : root.type).bits()) {}

  Rewrite apply();

 private:
  const Node& at(NodeId node) const { return function_[node]; }
  Type typeOf(NodeId node) const { return at(node).type; }
  unsigned width(NodeId node) const { return typeOf(node).bits(); }
  NodeId negated(NodeId test) {
    const Node node = at(test);
    return simplifier_.make(negatedComparison(node.op, typeOf(node[0]).isFloat()), node.type, {node[0], node[1]});
  }

  // On constants.
  int64_t min() const { return minSigned(bits); }
  int64_t max() const { return maxSigned(bits); }
  uint64_t asUnsigned(int64_t value) const { return zeroExtend(value, bits); }
  bool isPowerOfTwo(int64_t value) const { return std::has_single_bit(asUnsigned(value)); }
  static int64_t log2(int64_t value) { return std::countr_zero(static_cast<uint64_t>(value)); }
  bool isCount(int64_t value) const { return value > 0 && value < bits; }
  bool holds(Op test, int64_t a, int64_t b) const { return *evaluate(test, I64, operandType, a, b) != 0; }
  bool isFloat(int64_t pattern, double value) const {
    return pattern == *evaluate(Op::FConv, operandType, F64, std::bit_cast<int64_t>(value), 0);
  }
  /// Whether a float is a power of two, and its reciprocal is a normal number.
  bool hasExactReciprocal(int64_t pattern) const {
    const unsigned fraction = bits == 32 ? 23 : 52;
    const uint64_t infinite = lowMask(bits - 1 - fraction), exponent = pattern >> fraction & infinite;
    return zeroExtend(pattern, fraction) == 0 && exponent > 0 && exponent < infinite - 1;
  }
  int64_t floatOne() const { return *evaluate(Op::IToF, operandType, I64, 1, 0); }

  // On any integers.
  uint64_t possible(NodeId value) const { return possibleBits(function_, value); }
  bool isBoolean(NodeId value) const { return possible(value) <= 1; }
  bool isNonNegative(NodeId value) { return simplifier_.known().rangeOf(value).low >= 0; }
  bool isUnsignedOf(NodeId value, unsigned narrow) const { return fitsUnsigned(possible(value), narrow); }
  bool isSignedOf(NodeId value, unsigned narrow) {
    const Range range = simplifier_.known().rangeOf(value);
    return fitsSigned(range.low, narrow) && fitsSigned(range.high, narrow);
  }
  /// Whether truncating the value to the root's type takes no new operator.
  bool truncatesFreely(NodeId value) const {
    const Node& node = at(value);
    return node.op == Op::Const || ((node.op == Op::ZExt || node.op == Op::SExt) && width(node[0]) == bits);
  }

  Simplifier& simplifier_;
  Function& function_;
  const Node root;
  const Type operandType;
  /// The width of the root's operands if it is a test, and else of its value.
  const unsigned bits;
};

#include "opt/rules.inc"

}  // namespace

Rewrite applyRules(Simplifier& simplifier, NodeId node) { return Rules(simplifier, node).apply(); }

}  // namespace irc

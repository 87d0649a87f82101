// The primitives that tablegen/rule.td declares, and the matcher that is generated from rules.td.
#include "passes/opt/scalar/evaluate.h"
#include "passes/opt/scalar/simplifier.h"

namespace irc {
namespace {

/// Every number of the rules' language is a `uint64_t` here. The generated code casts where the sign matters.
class RulePrimitives {
 public:
  RulePrimitives(Simplifier& simplifier, NodeId node)
      : simplifier_(simplifier),
        function_(simplifier.function()),
        rootId_(node),
        root_(function_[node]),
        operandType_(typeOf(root_[root_.op == Op::Select ? 1 : 0])),
        bits_((isTest(root_.op) ? operandType_ : root_.type).bits()) {}

 protected:
  const Node& at(NodeId node) const { return function_[node]; }
  Type typeOf(NodeId node) const { return at(node).type; }
  NodeId negated(NodeId test) {
    const Node node = at(test);
    return simplifier_.make(negatedComparison(node.op, typeOf(node[0]).isFloat()), node.type, {node[0], node[1]});
  }

  uint64_t bits() const { return bits_; }
  uint64_t operandBits() const { return operandType_.bits(); }
  uint64_t wordBits() const { return function_.word.bits(); }
  uint64_t width(NodeId node) const { return typeOf(node).bits(); }
  bool isFloat(NodeId node) const { return typeOf(node).isFloat(); }
  bool isBased(NodeId node) const { return at(node).has(Attribute::Base); }

  static uint64_t asInt(uint64_t number) { return number; }
  static uint64_t asUint(uint64_t number) { return number; }
  static uint64_t bitsOf(uint64_t number) { return number; }
  uint64_t toFloat(uint64_t number) const { return *evaluate(Op::IToF, operandType_, I64, number, 0); }
  static uint64_t trailingZeros(uint64_t number) { return std::countr_zero(number); }

  uint64_t possibleBits(NodeId value) const { return irc::possibleBits(function_, value); }
  uint64_t lowest(NodeId value) { return simplifier_.known().rangeOf(value).low; }
  uint64_t highest(NodeId value) { return simplifier_.known().rangeOf(value).high; }
  bool truncatesFreely(NodeId value) const {
    const Node& node = at(value);
    return node.op == Op::Const || ((node.op == Op::ZExt || node.op == Op::SExt) && width(node[0]) == bits_);
  }

  Simplifier& simplifier_;
  Function& function_;
  const NodeId rootId_;
  const Node root_;
  const Type operandType_;
  const unsigned bits_;
};

#include "opt/rules.inc"

}  // namespace

Rewrite applyRules(Simplifier& simplifier, NodeId node) { return Matcher(simplifier, node).apply(); }

}  // namespace irc

#include "conditions.h"

#include <stdexcept>

namespace irc::prover {
namespace {

using tablegen::Expression;
using tablegen::Sort;
using z3::expr;

[[noreturn]] void noFormula(const std::string& name) { throw std::logic_error("'" + name + "' has no formula"); }

expr binary(const std::string& op, bool isSigned, const expr& a, const expr& b) {
  if (op == "||") return a || b;
  if (op == "&&") return a && b;
  if (op == "==") return a == b;
  if (op == "!=") return a != b;
  if (op == "<") return isSigned ? a < b : ult(a, b);
  if (op == ">") return binary("<", isSigned, b, a);
  if (op == "<=") return !binary("<", isSigned, b, a);
  if (op == ">=") return !binary("<", isSigned, a, b);
  if (op == "|") return a | b;
  if (op == "^") return a ^ b;
  if (op == "&") return a & b;
  if (op == "<<") return shl(a, b & 63);
  if (op == ">>") return isSigned ? ashr(a, b & 63) : lshr(a, b & 63);
  if (op == "+") return a + b;
  if (op == "-") return a - b;
  if (op == "*") return a * b;
  noFormula(op);
}

/// As `Node::value` of the IR holds a constant.
expr extendedTo64(const Value& value) {
  const unsigned extra = 64 - value.type.bits();
  return value.type.isFloat() ? zext(value.bits, extra) : sext(value.bits, extra);
}

}  // namespace

expr Conditions::encode(const Expression& expression, const Arguments& arguments) {
  const auto operand = [&](size_t index) { return encode(expression.operands[index], arguments); };
  const std::string& text = expression.text;
  switch (expression.kind) {
    case Expression::Kind::Number: return integer(expression.number);
    case Expression::Kind::Name:
      return arguments.contains(text) ? arguments.at(text).term : extendedTo64(match_.nodes.at(text).value);
    case Expression::Kind::Call: return call(expression, arguments);
    case Expression::Kind::Unary: return text == "!" ? !operand(0) : text == "-" ? -operand(0) : ~operand(0);
    case Expression::Kind::Conditional: return ite(operand(0), operand(1), operand(2));
    default: return binary(text, expression.isSigned, operand(0), operand(1));
  }
}

Conditions::Argument Conditions::argument(const Expression& expression, const Arguments& arguments) {
  if (expression.sort != Sort::Node && expression.sort != Sort::IntegerNode) return {encode(expression, arguments)};
  return arguments.contains(expression.text) ? arguments.at(expression.text)
                                             : Argument{expr(context_), expression.text};
}

expr Conditions::call(const Expression& expression, const Arguments& arguments) {
  const tablegen::RuleFunction& function = *expression.function;
  Arguments passed;
  for (size_t index = 0; index < expression.operands.size(); ++index)
    passed.emplace(function.parameters[index].name, argument(expression.operands[index], arguments));
  if (function.body) return encode(*function.body, passed);
  if (function.name == "bits") return integer(match_.bits);
  if (function.name == "operandBits") return integer(match_.operandType.bits());
  if (function.name == "wordBits") return integer(match_.word.bits());
  if (passed.size() != 1) noFormula(function.name);
  const Argument& only = passed.begin()->second;
  return only.node.empty() ? primitiveOfNumber(function.name, only.term) : primitiveOfNode(function.name, only.node);
}

expr Conditions::primitiveOfNumber(const std::string& function, const expr& number) {
  if (function == "asInt" || function == "asUint" || function == "bitsOf") return number;
  const auto applied = [&](Op op, Type type) {
    return Operators(context_).apply(op, type, {valueOf(I64, number, context_.bool_val(false))}, {}).value;
  };
  if (function == "trailingZeros") return applied(Op::Ctz, I64).bits;
  if (function != "toFloat") noFormula(function);
  if (!match_.operandType.isFloat()) throw std::logic_error("toFloat needs a rule on floats");
  return extendedTo64(applied(Op::IToF, match_.operandType)).simplify();
}

// An analysis may give any answer that covers the value, so its answer is a variable. It may have relied on a promise,
// and a later rule may change the bits of poison, so the answer says nothing of poison.
expr Conditions::primitiveOfNode(const std::string& function, const std::string& name) {
  const Node& node = match_.nodes.at(name);
  const Value& value = node.value;
  const unsigned width = value.type.bits();
  const std::string question = function + "(" + name + ")";
  if (function == "width") return integer(width);
  if (function == "isFloat") return context_.bool_val(value.type.isFloat());
  if (function == "isBased") return node.isBased;
  if (function == "truncatesFreely") return context_.bool_const(question.c_str());
  const expr answer = context_.bv_const(question.c_str(), width);
  if (function == "possibleBits") {
    facts_.push_back(value.isPoison || (value.bits & answer) == value.bits);
    return zext(answer, 64 - width);
  }
  if (function != "lowest" && function != "highest") noFormula(function);
  facts_.push_back(value.isPoison || (function == "lowest" ? answer <= value.bits : value.bits <= answer));
  return sext(answer, 64 - width);
}

}  // namespace irc::prover

#include "ir/type_advice.h"

#include "ir/unwritten_temps.h"

namespace irc {
namespace {

/// An operator as the text writes it.
std::string spelled(Op op, Type type, const Function& function) {
  const std::string_view stem = infoOf(op).spelling;
  return type.resolved(function.word.bits()) == function.word && type != function.word
             ? std::string(stem)
             : fmt::format("{}.{}", stem, type.name());
}

/// The operators that make the same number at another type.
std::string conversionsBetween(Type from, Type to, const Function& function) {
  const auto one = [&](Op op) { return spelled(op, to, function); };
  const auto either = [&](Op isSigned, Op isUnsigned) { return one(isSigned) + " or " + one(isUnsigned); };
  if (from.isFloat()) return to.isFloat() ? one(Op::FConv) : either(Op::FToI, Op::FToU);
  if (to.isFloat()) return either(Op::IToF, Op::UToF);
  const unsigned wordBits = function.word.bits();
  return from.resolved(wordBits).bits() > to.resolved(wordBits).bits() ? one(Op::Trunc) : either(Op::SExt, Op::ZExt);
}

/// Whether the operator would give that type if its suffix said so.
bool givesOnRequest(const Function& function, const Node& node, Type type) {
  const unsigned wordBits = function.word.bits();
  const auto operandBits = [&] { return function[node[0]].type.resolved(wordBits).bits(); };
  const unsigned bits = type.resolved(wordBits).bits();
  switch (node.op) {
    case Op::Mem:
    case Op::Call: return true;
    case Op::Trunc: return type.isInteger() && bits <= operandBits();
    case Op::SExt:
    case Op::ZExt: return type.isInteger() && bits >= operandBits();
    case Op::FToI:
    case Op::FToU: return type.isInteger();
    case Op::IToF:
    case Op::UToF:
    case Op::FConv: return type.isFloat();
    case Op::Bitcast: return bits == operandBits();
    default: return false;
  }
}

/// Whether the user lacks a suffix, with which all its operands would do.
bool needsOnlySuffix(const Function& function, const Node& user, Type type) {
  const OpInfo& info = infoOf(user.op);
  const bool takesFloats = info.shape == Shape::Arithmetic || info.shape == Shape::Comparison;
  if (user.type != Word || (type.isFloat() && !takesFloats) || type.isUntyped()) return false;
  if (!takesFloats && info.shape != Shape::IntegerArithmetic && info.shape != Shape::OverflowCheck) return false;
  return std::all_of(user.fields, user.fields + info.arity,
                     [&](NodeId each) { return function[each].type == type || function[each].op == Op::Const; });
}

}  // namespace

std::string adviceOnOperand(const Unit& unit, const Function& function, const Node& user, NodeId operand,
                            Type expected) {
  if (function.form != Form::Tree || expected.isUntyped() || expected.isVoid()) return {};
  const Node& node = function[operand];
  if (node.op == Op::Temp && function.temps[node.temp()].name != NameId::None)
    for (const NodeId read : findUnwrittenTemps(function, unit.names))
      if (function[read].temp() == node.temp()) return "; " + describeUnwrittenTemp(unit, function, node.temp());

  if (needsOnlySuffix(function, user, node.type))
    return fmt::format("; without a suffix it works on words, so write {}", spelled(user.op, node.type, function));
  const bool isStored = (user.op == Op::Store && operand == user[1]);
  if (isStored && user.type == Word) return fmt::format("; to store that type, write MEM.{}", node.type.name());
  if (node.op == Op::Const && (expected.isFloat() || !node.type.isFloat()))
    return fmt::format("; write {}", spelled(Op::Const, expected, function));
  if (node.type == Word && givesOnRequest(function, node, expected))
    return fmt::format("; without a suffix {} gives a word, so write {}", infoOf(node.op).spelling,
                       spelled(node.op, expected, function));
  return fmt::format("; {} converts it", conversionsBetween(node.type, expected, function));
}

std::string adviceOnConversion(const Function& function, const Node& conversion, Type from) {
  const Op op = conversion.op;
  const std::string_view stem = infoOf(op).spelling;
  const bool makesFloat = op == Op::IToF || op == Op::UToF || op == Op::FConv;
  const bool takesFloat = op == Op::FToI || op == Op::FToU || op == Op::FConv;
  const Type to = conversion.type;
  const auto suffixes = [&](std::string_view first, std::string_view second) {
    return fmt::format("; its suffix is the type of the result, as in {0}.{1} or {0}.{2}", stem, first, second);
  };
  if (op == Op::Bitcast) {
    if (from.bits() != 32 && from.bits() != 64) return "; it keeps the width";
    return fmt::format("; it keeps the width, and its suffix is the type of the result, as in BITCAST.{}{}",
                       from.isFloat() ? 'i' : 'f', from.bits());
  }
  if (makesFloat && !to.isFloat()) {
    if (from.isFloat() == takesFloat || from.isUntyped()) return suffixes("f64", "f32");
    return fmt::format("; {} converts it", conversionsBetween(from, F64, function));
  }
  if (takesFloat && !makesFloat && from.isFloat()) return suffixes("i64", "i32");
  if (op == Op::Trunc && to == Word && from.isInteger())
    return "; its suffix is the type of the result, as in TRUNC.i8, and SEXT or ZEXT widens to a word";
  if (to.isUntyped() || (!from.isFloat() && !to.isFloat() && from == to.resolved(function.word.bits()))) return {};
  return fmt::format("; {} does that", conversionsBetween(from, to, function));
}

}  // namespace irc

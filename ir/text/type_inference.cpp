#include "ir/text/type_inference.h"

#include "ir/bits.h"
#include "ir/type_advice.h"

namespace irc {
namespace {

bool fitsEitherWay(int64_t value, unsigned bits) {
  return bits >= 64 || fitsSigned(value, bits) || fitsUnsigned(value, bits);
}

/// Gives an unsuffixed constant the type that its place needs.
void fit(Function& function, NodeId id, Type type) {
  Node& node = function[id];
  if (node.op != Op::Const || !node.has(unsuffixed) || !type.isInteger()) return;
  const Type resolved = type.resolved(function.word.bits());
  if (node.has(aboveSignedRange) ? resolved != I64 : !fitsEitherWay(node.value(), resolved.bits()))
    fail(node.position, "this constant {}{}", resolved == I128 ? "needs the suffix ." : "does not fit in ",
         resolved.name());
  node.attributes = Attribute::None;
  node.setValue(signExtend(node.value(), std::min(resolved.bits(), 64U)));
  if (resolved != function.word) node.type = type;
}

void inferTemps(Function& function) {
  for (Node& node : function.nodes) {
    if (node.op == Op::Temp) {
      node.type = function.temps[node.temp()].type;
    } else if (node.op == Op::ESeq) {
      node.type = function[node[1]].type;
    } else if (node.op == Op::Move && function.temps[node.temp()].type.isVoid()) {
      const Node& value = function[node[0]];
      function.temps[node.temp()].type = isTest(value.op) || value.type.isVoid() ? Word : value.type;
    }
  }
  for (Temp& temp : function.temps)
    if (temp.type.isVoid()) temp.type = Word;
}

/// A test keeps no suffix: it has the type of its operands.
void typeTest(const Unit& unit, Function& function, NodeId id) {
  const Node test = function[id];
  for (const unsigned i : {0, 1}) {
    fit(function, test[i], test.type);
    const Node& operand = function[test[i]];
    if (!operand.type.isVoid() && !function.accepts(test.type, operand.type))
      fail(operand.position, "this operand is {}, but its {} compares {}; the suffix names the operands' type{}",
           operand.type.name(), infoOf(test.op).spelling, test.type.name(),
           adviceOnOperand(unit, function, test, test[i], test.type));
  }
  if (test.type.isFloat() && function[test[0]].type.isUntyped() && function[test[1]].type.isUntyped()) {
    const NodeId typed = function.add(Op::Bitcast, test.type, {test[0]}, test.position);
    function[id].fields[0] = typed;
  }
  function[id].type = Word;
}

void fitCases(Function& function, const Node& node) {
  const Type type = function[node[0]].type.resolved(function.word.bits());
  if (type.isVoid() || type == I128) return;
  std::vector<SwitchTable::Case>& cases = function.switches[node.switchTable()].cases;
  for (SwitchTable::Case& each : cases) {
    if (!fitsEitherWay(each.value, type.bits()))
      fail(node.position, "the case {} does not fit in {}", each.value, type.name());
    each.value = signExtend(each.value, type.bits());
  }
  std::ranges::stable_sort(cases, {}, &SwitchTable::Case::value);
}

void fitOperands(Function& function, NodeId id) {
  const Node node = function[id];
  const std::span<const NodeId> operands = function.operands(id);
  const auto fitFrom = [&](size_t first, Type type) {
    for (const NodeId operand : operands.subspan(first)) fit(function, operand, type);
  };
  switch (node.op) {
    case Op::Move: return fitFrom(0, function.temps[node.temp()].type);
    case Op::Store:
    case Op::Select:
    case Op::AtomicAdd:
    case Op::AtomicSwap:
    case Op::AtomicCas: return fitFrom(1, node.type);
    case Op::Phi: return fitFrom(0, node.type);
    case Op::Pair: return fitFrom(0, I64);
    case Op::Fill: return fit(function, node[1], I8);
    case Op::Switch: return fitCases(function, node);
    case Op::Return:
      for (size_t i = 0; i < std::min(operands.size(), function.results.size()); ++i)
        fit(function, operands[i], function.results[i]);
      return;
    default:
      if (const Shape shape = infoOf(node.op).shape; shape == Shape::Arithmetic || shape == Shape::IntegerArithmetic)
        fitFrom(0, node.type);
  }
}

}  // namespace

void inferTypes(const Unit& unit, Function& function) {
  inferTemps(function);
  for (const NodeId id : function.nodes.ids()) {
    Node& node = function[id];
    if (node.op == Op::Temp)
      node.type = function.temps[node.temp()].type;
    else if (node.op == Op::ESeq)
      node.type = function[node[1]].type;
    else if (isTest(node.op))
      typeTest(unit, function, id);
    else if (node.op != Op::Const)
      fitOperands(function, id);
  }
  for (CallSite& site : function.callSites)
    for (const TempId temp : site.resultTemps) site.resultTypes.push_back(function.temps[temp].type);
}

void settleConstants(const Unit& unit, Function& function) {
  // Backwards, so that a call comes before its arguments.
  for (size_t i = function.nodes.size(); i-- > 0;) {
    const auto id = static_cast<NodeId>(i);
    const Op op = function[id].op;
    if (op == Op::Const) fit(function, id, Word);
    if (!isCall(op)) continue;
    const std::span<const NodeId> operands = function.operands(id);
    const Node& name = function[operands[0]];
    const Function* callee = name.op == Op::Name ? unit.functionOf(name.symbol()) : nullptr;
    for (size_t argument = 0; callee && argument < std::min(callee->parameters.size(), operands.size() - 1); ++argument)
      fit(function, operands[argument + 1], callee->typeOf(callee->parameters[argument]));
  }
}

}  // namespace irc

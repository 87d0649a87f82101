#include "ir/builders/misuse.h"

namespace irc {
namespace {

struct CallNames {
  std::string_view inCpp;
  std::string_view inC;
};

/// Nodes do not record their call, so this is the usual one for the operator.
CallNames callThatMakes(const Node& node) {
  switch (node.op) {
    case Op::Const: return {"constant", "irc_constant"};
    case Op::Temp: return {"temp", "irc_read_temp"};
    case Op::Name: return {"name", "irc_symbol_address"};
    case Op::Slot: return {"slot", "irc_slot_address"};
    case Op::Mem: return {"load", "irc_load"};
    case Op::Select: return {"select", "irc_select"};
    case Op::Call: return {"call", "irc_call"};
    case Op::ESeq: return {"endSequence", "irc_end_sequence"};
    case Op::Move: return {"move", "irc_move"};
    case Op::Store: return {"store", "irc_store"};
    case Op::Exp: return {"evaluate", "irc_statement"};
    case Op::CallStmt: return {"callStatement", "irc_call_statement"};
    case Op::Label: return {"label", "irc_place_label"};
    case Op::Jump: return {"jump", "irc_jump"};
    case Op::ComputedJump: return {"computedJump", "irc_statement"};
    case Op::CJump: return {node.trueLabel() == BlockId::None ? "guard" : "branch", "irc_branch"};
    case Op::Switch: return {"switchOn", "irc_switch"};
    case Op::Return: return {"ret", "irc_return"};
    default: break;
  }
  const auto& info = infoOf(node.op);
  if (has(node.op, Property::Statement)) return {"statement", "irc_statement"};
  if (info.shape == Shape::Conversion) return {"convert", "irc_convert"};
  if (info.shape == Shape::Special || info.arity > 2) return {"expression", "irc_expression"};
  return info.arity == 1 ? CallNames{"unary", "irc_unary"} : CallNames{"binary", "irc_binary"};
}

/// The top of a tree, with every type spelled out.
std::string sketch(const Unit& unit, const Function& function, NodeId id, unsigned depth) {
  constexpr size_t maxOperands = 6;
  const Node& node = function[id];
  std::string text = fmt::format("({}", infoOf(node.op).spelling);
  if (!node.type.isVoid() && node.op != Op::Name) text += '.' + node.type.name();
  NameId name = NameId::None;
  if (node.op == Op::Temp || node.op == Op::Move) name = function.temps[node.temp()].name;
  if (node.op == Op::Name) name = unit.symbols[node.symbol()].name;
  if (node.op == Op::Slot) name = function.slots[node.slot()].name;
  if (node.op == Op::Label || node.op == Op::Jump) name = function[node.label()].name;
  if (name != NameId::None) text += fmt::format(" {}", unit.names[name]);
  if (node.op == Op::Const && node.type.isInteger()) text += fmt::format(" {}", node.value());
  if (node.op == Op::Const && node.type == F64) text += fmt::format(" {}", std::bit_cast<double>(node.value()));
  if (node.op == Op::Const && node.type == F32)
    text += fmt::format(" {}", std::bit_cast<float>(static_cast<uint32_t>(node.value())));

  const std::span<const NodeId> operands = function.operands(id);
  const size_t shown = depth == 0 ? 0 : std::min(operands.size(), maxOperands);
  for (const NodeId operand : operands.first(shown)) text += ' ' + sketch(unit, function, operand, depth - 1);
  return text + (shown < operands.size() ? " ...)" : ")");
}

/// Counts from 1, and is that of the last statement to use the node, since a second use may be the fault.
size_t statementNumberOf(const Function& function, NodeId id) {
  // A builder makes the operands before their user.
  IdSet<NodeId> holdsNode(function.nodes.size());
  holdsNode.insert(id);
  const auto holds = [&](NodeId each) { return holdsNode.contains(each); };
  for (const NodeId each : function.nodes.ids())
    if (std::ranges::any_of(function.operands(each), holds)) holdsNode.insert(each);
  const std::span<const NodeId> statements = function.operands(function.body);
  size_t number = statements.size();
  while (number > 0 && !holds(statements[number - 1])) --number;
  return number;
}

}  // namespace

void remember(Unit& unit, InputError error, SymbolId definition, size_t statement) {
  unit.isVerified = false;
  if (unit.misuse) return;
  if (unit.clientCall)
    error.message = fmt::format("{}{}: {}", unit.clientCall,
                                statement == 0 ? "" : fmt::format(", at statement {}", statement), error.message);
  if (definition != SymbolId::None)
    error.message = fmt::format("in building '{}': {}", unit.nameOf(definition), error.message);
  unit.misuse = std::move(error);
}

std::string describeForeignId(std::string_view what, std::string_view owner, uint32_t id) {
  if (id == ~0U) return fmt::format("{} is needed, but none is given", what);
  return fmt::format("{} belongs to another {}, or is another kind of id", what, owner);
}

SymbolId acceptSymbol(const Unit& unit, SymbolId id) {
  const uint32_t index = unit.symbolIds.indexOf(indexOf(id), unit.symbols.size());
  if (index == ClientIds::foreign) fail(Position::None, "{}", describeForeignId("a symbol", "module", indexOf(id)));
  return SymbolId{index};
}

SymbolId acceptNamedSymbol(const Unit& unit, SymbolId id) {
  const SymbolId symbol = acceptSymbol(unit, id);
  if (unit.symbols[symbol].kind == SymbolKind::Label) fail(Position::None, "a label's symbol cannot stand here");
  return symbol;
}

std::string describeBuiltNode(const Unit& unit, const Function& function, NodeId id) {
  const CallNames call = callThatMakes(function[id]);
  return fmt::format("the call of {} for {}, in statement {}", unit.isBuiltFromC ? call.inC : call.inCpp,
                     sketch(unit, function, id, 2), statementNumberOf(function, id));
}

}  // namespace irc

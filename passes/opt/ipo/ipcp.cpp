//   static f(x, n): ... n ...    =>    static f(x, n): ... 8 ...
//   f(a, 8); f(b, 8)
#include "passes/opt/ipo/ipcp.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/replacements.h"
#include "passes/pass_manager.h"

namespace irc {
namespace {

/// What all calls so far have passed for one parameter.
struct Argument {
  enum { Unseen, Constant, Varying } level = Unseen;
  Node leaf;

  void meet(const Node& other) {
    const bool isConstant = other.op == Op::Const || other.op == Op::Name;
    level = isConstant && (level == Unseen || (level == Constant && isSameLeaf(leaf, other))) ? Constant : Varying;
    leaf = other;
  }
};

void noteArguments(const Unit& unit, const Function& function, NodeId id,
                   IdVector<SymbolId, std::vector<Argument>>& all) {
  const std::span<const NodeId> operands = function.operands(id);
  for (size_t place = 0; place < operands.size(); ++place) {
    const Node& name = function[operands[place]];
    if (name.op != Op::Name || all[name.symbol()].empty()) continue;
    const Function& callee = *unit.functionOf(name.symbol());
    std::vector<Argument>& arguments = all[name.symbol()];
    if (function[id].op != Op::CallStmt || place != 0 || !matchesSignature(function, id, callee)) arguments.clear();
    for (size_t index = 0; index < arguments.size(); ++index) {
      const Node& value = function[operands[1 + index]];
      const bool isHandedOn = &callee == &function && value.op == Op::Param && value.payload() == index;
      const bool isLabel = value.op == Op::Name && unit.symbols[value.symbol()].kind == SymbolKind::Label;
      if (isLabel || callee.parameters[index].transfer != Transfer{})
        arguments[index].level = Argument::Varying;
      else if (!isHandedOn)
        arguments[index].meet(value);
    }
  }
}

}  // namespace

Changed ipcp(Unit& unit, PassManager& manager) {
  // A function whose list is empty may have callers that cannot be seen.
  IdVector<SymbolId, std::vector<Argument>> arguments(unit.symbols.size());
  for (const Function& function : unit.functions)
    if (unit.symbols[function.symbol].has(SymbolAttribute::Local) && !isHelper(function.symbol))
      arguments[function.symbol].resize(function.parameters.size());
  for (const Data& data : unit.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address) arguments[piece.symbol].clear();
  for (const auto& entries : {unit.constructors, unit.destructors})
    for (SymbolId symbol : entries) arguments[symbol].clear();
  for (const Function& function : unit.functions)
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes) noteArguments(unit, function, node, arguments);

  Changed changed = Changed::Nothing;
  for (Function& function : unit.functions) {
    if (arguments[function.symbol].empty()) continue;
    Replacements replacements(function, manager.context().scratch);
    for (NodeId node : function[entryBlock].nodes) {
      if (function[node].op != Op::Param) break;
      const Argument& argument = arguments[function.symbol][function[node].payload()];
      if (argument.level == Argument::Constant) replacements.replace(node, function.nodes.add(argument.leaf));
    }
    if (replacements.empty()) continue;
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes) replacements.updateOperands(function, node);
    changed = Changed::Values;
  }
  return changed;
}

}  // namespace irc

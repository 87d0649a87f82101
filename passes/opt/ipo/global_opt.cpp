// What the uses of a local symbol throughout the unit show.
#include "passes/opt/analysis/alias.h"
#include "passes/opt/transforms.h"
#include "passes/pipeline.h"

namespace irc {
namespace {

/// Lowering may yet call a helper that the unit defines.
constexpr auto helperCount = static_cast<uint32_t>(Helper::Count);

struct DataUses {
  bool mayChange = false;
  bool mayBePointedTo = false;
};

void noteDataUses(const Function& function, NodeId id, IdVector<SymbolId, DataUses>& uses) {
  const Node& node = function[id];
  const std::span<const NodeId> operands = function.operands(id);
  for (size_t index = 0; index < operands.size(); ++index) {
    const Object object = objectOf(function, operands[index]);
    if (object.kind != Object::Symbol) continue;
    const bool isAddress = index == 0 && (isPlainLoad(node) || isPlainStore(node));
    const bool isSum = node.op == Op::Add && objectOf(function, id) == object;
    DataUses& entry = uses[SymbolId{object.id}];
    entry.mayChange |= !isPlainLoad(node) && !isSum;
    // Strength reduction may make a pointer of an indexed address.
    entry.mayBePointedTo |= !isAddress && !(isSum && function[splitAddress(function, id).base].op == Op::Name);
  }
}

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

void removeDeadSymbols(Unit& unit, Pipeline&) {
  IdSet<SymbolId> needed(unit.symbols.size());
  std::vector<SymbolId> work;
  const auto need = [&](SymbolId symbol) {
    if (needed.insert(symbol)) work.push_back(symbol);
  };

  for (SymbolId symbol : unit.symbols.ids()) {
    const Symbol& entry = unit.symbols[symbol];
    const bool isHelper = indexOf(symbol) < helperCount;
    if (entry.kind != SymbolKind::Label && (isHelper || !entry.has(SymbolAttribute::Local))) need(symbol);
  }
  std::ranges::for_each(unit.constructors, need);
  std::ranges::for_each(unit.destructors, need);
  while (!work.empty()) {
    const SymbolId symbol = work.back();
    work.pop_back();
    if (unit.symbols[symbol].kind == SymbolKind::Label) {
      need(SymbolId{unit.symbols[symbol].definition});
    } else if (const Function* function = unit.functionOf(symbol)) {
      forEachSymbolUse(*function, need);
    } else if (const Data* data = unit.dataOf(symbol)) {
      for (const Data::Piece& piece : data->pieces)
        if (piece.kind == Data::Piece::Address) need(piece.symbol);
    }
  }
  for (SymbolId symbol : unit.symbols.ids()) {
    Symbol& entry = unit.symbols[symbol];
    const SymbolId owner = entry.kind == SymbolKind::Label ? SymbolId{entry.definition} : symbol;
    if (entry.isDefined() && !needed.contains(owner)) entry.kind = SymbolKind::Removed;
  }
  unit.eraseRemovedDefinitions();
}

void classifyData(Unit& unit, Pipeline&) {
  IdVector<SymbolId, DataUses> uses(unit.symbols.size());
  for (const Data& data : unit.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address) uses[piece.symbol] = {true, true};
  for (const Function& function : unit.functions)
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes) noteDataUses(function, node, uses);
  for (const Data& data : unit.data) {
    Symbol& symbol = unit.symbols[data.symbol];
    if (!symbol.has(SymbolAttribute::Local)) continue;
    symbol.isOnlyNamed = !uses[data.symbol].mayBePointedTo;
    // Zeros take no room in a file only while they are writable.
    const bool isLargeAndBlank = data.size > 64 && data.isAllZero();
    if (!uses[data.symbol].mayChange && !symbol.has(SymbolAttribute::ThreadLocal) && !isLargeAndBlank)
      symbol.attributes |= SymbolAttribute::ReadOnly;
  }
}

void propagateArguments(Unit& unit, Pipeline& pipeline) {
  // A function whose list is empty may have callers that cannot be seen.
  IdVector<SymbolId, std::vector<Argument>> arguments(unit.symbols.size());
  for (const Function& function : unit.functions)
    if (unit.symbols[function.symbol].has(SymbolAttribute::Local) && indexOf(function.symbol) >= helperCount)
      arguments[function.symbol].resize(function.parameters.size());
  for (const Data& data : unit.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address) arguments[piece.symbol].clear();
  for (const auto& entries : {unit.constructors, unit.destructors})
    for (SymbolId symbol : entries) arguments[symbol].clear();
  for (const Function& function : unit.functions)
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes) noteArguments(unit, function, node, arguments);

  for (Function& function : unit.functions) {
    if (arguments[function.symbol].empty()) continue;
    Replacements replacements(function, pipeline.context().scratch);
    for (NodeId node : function[entryBlock].nodes) {
      if (function[node].op != Op::Param) break;
      const Argument& argument = arguments[function.symbol][function[node].payload()];
      if (argument.level == Argument::Constant) replacements.replace(node, function.nodes.add(argument.leaf));
    }
    if (replacements.empty()) continue;
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes) replacements.updateOperands(function, node);
  }
}

}  // namespace irc

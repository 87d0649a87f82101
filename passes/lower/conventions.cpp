#include "passes/lower/conventions.h"

#include "passes/pass_manager.h"

namespace irc {

Changed chooseConventions(Unit& unit, PassManager& manager) {
  const std::string_view name = manager.context().target.localConvention();
  if (name.empty() || manager.context().options.level == 0) return Changed::Nothing;
  IdSet<SymbolId> pinned(unit.symbols.size());
  for (const Data& data : unit.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address) pinned.insert(piece.symbol);
  for (const auto& entries : {unit.constructors, unit.destructors})
    for (const SymbolId symbol : entries) pinned.insert(symbol);

  std::vector<std::pair<SymbolId, CallSite*>> calls;
  for (Function& function : unit.functions) {
    const Symbol& symbol = unit.symbols[function.symbol];
    if (!symbol.has(SymbolAttribute::Local) || symbol.has(SymbolAttribute::Variadic) ||
        function.convention != NameId::None || indexOf(function.symbol) < indexOf(Helper::Count))
      pinned.insert(function.symbol);
    for (const NodeId id : function.nodes.ids()) {
      // The two ends of a guaranteed tail call must agree in their conventions and stack arguments.
      const Node& node = function[id];
      if (node.has(Attribute::Tail)) pinned.insert(function.symbol);
      const bool isCall = (node.op == Op::Call || node.op == Op::CallStmt) && !node.has(Attribute::Tail);
      const std::span<const NodeId> operands = function.operands(id);
      for (size_t i = 0; i < operands.size(); ++i) {
        if (function[operands[i]].op != Op::Name) continue;
        if (isCall && i == 0)
          calls.emplace_back(function[operands[i]].symbol(), &function.callSites[node.callSite()]);
        else
          pinned.insert(function[operands[i]].symbol());
      }
    }
  }

  const NameId convention = unit.names.intern(name);
  for (Function& function : unit.functions)
    if (!pinned.contains(function.symbol)) function.convention = convention;
  for (const auto& [callee, site] : calls)
    if (unit.functionOf(callee) && !pinned.contains(callee)) site->convention = convention;
  return Changed::Values;
}

}  // namespace irc

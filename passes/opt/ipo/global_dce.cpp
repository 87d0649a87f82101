//   static f(): g()     =>    main(): return
//   static g(): f()
//   main(): return
#include "passes/opt/ipo/global_dce.h"

#include "passes/opt/analysis/effects.h"

namespace irc {

Changed globalDce(Unit& unit, PassManager&) {
  IdSet<SymbolId> needed(unit.symbols.size());
  std::vector<SymbolId> work;
  const auto need = [&](SymbolId symbol) {
    if (needed.insert(symbol)) work.push_back(symbol);
  };

  for (SymbolId symbol : unit.symbols.ids()) {
    const Symbol& entry = unit.symbols[symbol];
    if (entry.kind != SymbolKind::Label && (isHelper(symbol) || !entry.has(SymbolAttribute::Local))) need(symbol);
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
  const size_t oldCount = unit.functions.size() + unit.data.size();
  unit.eraseRemovedDefinitions();
  return changedIf(unit.functions.size() + unit.data.size() != oldCount, Changed::Values);
}

}  // namespace irc

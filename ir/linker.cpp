#include "ir/linker.h"

#include "ir/text/classic.h"

namespace irc {
namespace {

class Linker {
 public:
  Linker(Unit& into, Unit& from) : into_(into), from_(from), ids_(into, from) {}

  void run() {
    if (into_.target != from_.target)
      fail(Position::None, "cannot link '{}', for {}, with '{}', for {}", into_.name, into_.target, from_.name,
           from_.target);
    into_.namesTarget |= from_.namesTarget;
    into_.isVerified = false;
    if (!into_.misuse && from_.misuse) into_.misuse = {ids_.positions(from_.misuse->position), from_.misuse->message};
    for (const InputError& warning : from_.warnings)
      into_.warnings.push_back({ids_.positions(warning.position), warning.message});
    mapDeclarations();
    mapSymbols();
    const auto moveAll = [&](auto& definitions) {
      for (auto& each : definitions)
        if (const Symbol& symbol = from_.symbols[each.symbol]; symbol.isDefined()) ids_.move(each, symbol, into_);
    };
    moveAll(from_.functions);
    moveAll(from_.data);
    for (const SymbolId symbol : from_.constructors) into_.constructors.push_back(ids_.symbols[symbol]);
    for (const SymbolId symbol : from_.destructors) into_.destructors.push_back(ids_.symbols[symbol]);
    fitClassicCalls(into_);
  }

 private:
  void mapDeclarations() {
    for (Aggregate aggregate : from_.aggregates) {
      const std::string name(from_.names[aggregate.name]);
      // An aggregate's name is private to its file.
      for (unsigned repeat = 0;; ++repeat) {
        aggregate.name = into_.names.intern(repeat == 0 ? name : fmt::format("{}.{}", name, repeat));
        if (const auto earlier = into_.findAggregate(aggregate.name);
            !earlier || into_.aggregates[*earlier] == aggregate)
          break;
      }
      ids_.aggregates.push_back(into_.addAggregate(aggregate, Position::None));
    }
    ids_.aliasClasses.push_back(AliasClassId::Any);
    for (const AliasClass& aliasClass : std::span(from_.aliasClasses).subspan(1)) {
      const AliasClassId parent = ids_.aliasClasses[aliasClass.parent];
      const AliasClassId id = ids_.aliasClasses.emplace_back(into_.aliasClassFor(ids_.names[aliasClass.name], parent));
      if (into_.aliasClasses[id].parent != parent)
        fail(Position::None, "the alias class '{}' has two different parents", from_.names[aliasClass.name]);
    }
  }

  void mapSymbols() {
    ids_.symbols.assign(from_.symbols.size(), SymbolId::None);
    for (const SymbolId id : from_.symbols.ids()) {
      Symbol& symbol = from_.symbols[id];
      symbol.position = ids_.positions(symbol.position);
      if (symbol.kind != SymbolKind::Label && symbol.kind != SymbolKind::Removed) ids_.symbols[id] = mapSymbol(symbol);
    }
    for (const SymbolId id : from_.symbols.ids()) {
      const Symbol& symbol = from_.symbols[id];
      if (symbol.kind == SymbolKind::Label)
        ids_.symbols[id] = into_.addLabelSymbol(ids_.symbols[SymbolId{symbol.definition}], symbol.position);
    }
  }

  /// Marks a definition that loses to one in `into_` as external.
  SymbolId mapSymbol(Symbol& symbol) {
    const NameId name = ids_.names[symbol.name];
    SymbolId id = into_.findSymbol(into_.names[name]);
    const bool isNew = id == SymbolId::None;
    if (!isNew && symbol.has(SymbolAttribute::Local)) {
      id = into_.symbols.add({name});
      into_.renameApart(id);
      return id;
    }
    // A helper that nothing uses is no reason to rename.
    const bool isUsed =
        symbol.isDefined() || symbol.position != Position::None || indexOf(id) >= static_cast<uint32_t>(Helper::Count);
    if (!isNew && isUsed && into_.symbols[id].has(SymbolAttribute::Local)) into_.renameApart(id);
    id = into_.symbolFor(name, symbol.position);

    Symbol& known = into_.symbols[id];
    if (!known.isDefined()) {
      const bool isWeak = symbol.has(SymbolAttribute::Weak) && (isNew || known.has(SymbolAttribute::Weak));
      known.attributes =
          without(known.attributes | symbol.attributes, isWeak ? SymbolAttribute::None : SymbolAttribute::Weak);
    } else if (symbol.has(SymbolAttribute::Weak)) {
      symbol.kind = SymbolKind::External;
    } else if (symbol.isDefined() && known.has(SymbolAttribute::Weak)) {
      known.kind = SymbolKind::Removed;
      into_.eraseRemovedDefinitions();
    }
    return id;
  }

  Unit& into_;
  Unit& from_;
  Renumbering ids_;
};

}  // namespace

Renumbering::Renumbering(Unit& into, const Unit& from) : positions(into.sources.append(from.sources)) {
  for (uint32_t name = 0; name < from.names.size(); ++name)
    names.push_back(into.names.intern(from.names[NameId{name}]));
}

void Renumbering::move(Function& function, const Symbol& symbol, Unit& into) const {
  const auto renumber = [&](Transfer& transfer) {
    if (transfer.passing != Passing::Value) transfer.aggregate = aggregates[transfer.aggregate];
  };
  function.symbol = symbols[function.symbol];
  function.position = positions(function.position);
  function.convention = names[function.convention];
  for (Parameter& parameter : function.parameters) renumber(parameter.transfer);
  for (Temp& temp : function.temps) temp.name = names[temp.name];
  for (Slot& slot : function.slots) slot.name = names[slot.name];
  for (Block& block : function.blocks) {
    block.name = names[block.name];
    if (block.address != SymbolId::None) block.address = symbols[block.address];
  }
  for (CallSite& site : function.callSites) {
    site.convention = names[site.convention];
    for (Transfer& transfer : site.transfers) renumber(transfer);
  }
  for (Node& node : function.nodes) {
    node.position = positions(node.position);
    if (node.op == Op::Name)
      node.setPayload(symbols[node.symbol()]);
    else if (node.op == Op::Loc)
      node.setPayload(positions(Position{node.payload()}));
    else if (node.op == Op::Mem || node.op == Op::Store)
      node.setPayload(aliasClasses[node.aliasClass()]);
  }
  Function& place = into.defineFunction(function.symbol, symbol.attributes, symbol.position);
  place = std::move(function);
}

void Renumbering::move(Data& data, const Symbol& symbol, Unit& into) const {
  data.symbol = symbols[data.symbol];
  for (Data::Piece& piece : data.pieces)
    if (piece.kind == Data::Piece::Address) piece.symbol = symbols[piece.symbol];
  Data& place = into.defineData(data.symbol, symbol.attributes, symbol.position);
  place = std::move(data);
}

void link(Unit& into, Unit&& from) { Linker(into, from).run(); }

void linkNeeded(Unit& into, Unit&& library) {
  IdSet<SymbolId> needed(library.symbols.size());
  std::vector<SymbolId> pending;
  const auto need = [&](SymbolId symbol) {
    if (needed.insert(symbol)) pending.push_back(symbol);
  };
  // The module's own definition serves the library too.
  IdSet<SymbolId> overridden(library.symbols.size());
  for (const SymbolId id : library.symbols.ids()) {
    if (!library.symbols[id].isDefined() || library.symbols[id].has(SymbolAttribute::Local)) continue;
    const SymbolId known = into.findSymbol(library.nameOf(id));
    if (known == SymbolId::None) continue;
    if (into.symbols[known].isDefined())
      overridden.insert(id);
    else
      need(id);
  }
  while (!pending.empty()) {
    const SymbolId symbol = pending.back();
    pending.pop_back();
    if (overridden.contains(symbol)) {
      library.symbols[symbol].attributes |= SymbolAttribute::Weak;
    } else if (const Function* function = library.functionOf(symbol)) {
      for (const Node& node : function->nodes)
        if (node.op == Op::Name) need(node.symbol());
    } else if (const Data* data = library.dataOf(symbol)) {
      for (const Data::Piece& piece : data->pieces)
        if (piece.kind == Data::Piece::Address) need(piece.symbol);
    }
  }
  for (const SymbolId id : library.symbols.ids())
    if (!needed.contains(id) && library.symbols[id].kind != SymbolKind::Label)
      library.symbols[id].kind = SymbolKind::Removed;
  library.eraseRemovedDefinitions();
  link(into, std::move(library));
}

}  // namespace irc

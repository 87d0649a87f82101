// The members of `Module` that need no target. Creating and reading one are in runtime/api.
#include "ir/builders/misuse.h"
#include "ir/guard.h"
#include "ir/linker.h"
#include "ir/text/printer.h"
#include "ir/verifier.h"

namespace irc {

Module::Module(std::unique_ptr<Unit> unit) : unit_(std::move(unit)) {}
Module::Module(Module&&) noexcept = default;
Module& Module::operator=(Module&&) noexcept = default;
Module::~Module() = default;

const std::shared_ptr<Unit>& Module::share() const {
  if (!unit_) {
    unit_ = std::make_shared<Unit>("", "", 64);
    unit_->misuse = {Position::None, "the module is used after it was compiled, linked into another or moved"};
  }
  return unit_;
}

Module Module::clone() const {
  auto copy = std::make_unique<Unit>(unit());
  copy->symbolIds.branchOff(copy->symbols.size());
  copy->aggregateIds.branchOff(copy->aggregates.size());
  copy->aliasClassIds.branchOff(copy->aliasClasses.size());
  copy->clientCall = nullptr;
  return Module(std::move(copy));
}

Status Module::link(Module other) {
  // A link that fails half way leaves a module that must not be compiled.
  const auto linkFinished = [&] {
    if (other.unit().target.empty()) throw *other.unit().misuse;
    for (const Function& function : other.unit().functions)
      if (function.form == Form::Tree && function.body == NodeId::None)
        fail(Position::None, "the builder of '{}' is not finished", other.unit().nameOf(function.symbol));
    irc::link(unit(), std::move(other.unit()));
  };
  if (remembering(unit(), linkFinished)) return {};
  return unit().sources.describe(*unit().misuse);
}

Status Module::verify() const {
  return guarded(unit(), [&] { irc::verify(unit()); });
}

std::vector<Error> Module::warnings() const {
  std::vector<Error> described;
  for (const InputError& warning : unit().warnings)
    described.emplace_back(unit().sources.describe(warning)).isWarning = true;
  return described;
}

std::string Module::print() const { return irc::print(unit()); }

unsigned Module::wordBits() const { return unit().word.bits(); }

SymbolId Module::symbol(std::string_view name) {
  Unit& own = unit();
  if (name.empty() || name.find('\0') != std::string_view::npos) {
    const ClientCall call(own);
    remember(own, {Position::None, "a symbol's name cannot be empty or hold a zero byte"});
  }
  return SymbolId{own.symbolIds.idOf(indexOf(own.symbolFor(own.names.intern(name))))};
}

void Module::declare(SymbolId symbol, SymbolAttribute attributes) {
  const ClientCall call(unit());
  remembering(unit(), [&] {
    Symbol& declared = unit().symbols[acceptNamedSymbol(unit(), symbol)];
    if (!declared.isDefined()) declared.attributes |= attributes;
  });
}

bool Module::defines(std::string_view name) const {
  const SymbolId symbol = unit().findSymbol(name);
  return symbol != SymbolId::None && unit().symbols[symbol].isDefined();
}

AggregateId Module::aggregate(std::string_view name, uint32_t size, uint32_t alignment, std::span<const Field> fields) {
  Unit& own = unit();
  const ClientCall call(own);
  AggregateId id = AggregateId::None;
  remembering(own, [&] {
    if (name.empty()) fail(Position::None, "an aggregate needs a name");
    const AggregateId added =
        own.addAggregate({own.names.intern(name), size, alignment, {fields.begin(), fields.end()}}, Position::None);
    id = AggregateId{own.aggregateIds.idOf(indexOf(added))};
  });
  return id;
}

AliasClassId Module::aliasClass(std::string_view name, AliasClassId parent) {
  Unit& own = unit();
  const ClientCall call(own);
  AliasClassId id = AliasClassId::Any;
  remembering(own, [&] {
    const uint32_t parentIndex = own.aliasClassIds.indexOf(indexOf(parent), own.aliasClasses.size());
    if (parentIndex == ClientIds::foreign)
      fail(Position::None, "{}", describeForeignId("an alias class", "module", indexOf(parent)));
    const AliasClassId added = own.aliasClassFor(own.names.intern(name), AliasClassId{parentIndex});
    if (added != AliasClassId::Any) id = AliasClassId{own.aliasClassIds.idOf(indexOf(added))};
  });
  return id;
}

void Module::addConstructor(SymbolId function) {
  const ClientCall call(unit());
  remembering(unit(), [&] { unit().constructors.push_back(acceptNamedSymbol(unit(), function)); });
}

void Module::addDestructor(SymbolId function) {
  const ClientCall call(unit());
  remembering(unit(), [&] { unit().destructors.push_back(acceptNamedSymbol(unit(), function)); });
}

}  // namespace irc

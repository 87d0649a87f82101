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

Module Module::clone() const { return Module(std::make_unique<Unit>(unit())); }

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

std::string Module::print() const { return irc::print(unit()); }

unsigned Module::wordBits() const { return unit().word.bits(); }

SymbolId Module::symbol(std::string_view name) {
  if (name.empty() || name.find('\0') != std::string_view::npos)
    remembering(unit(), [] { fail(Position::None, "a symbol's name cannot be empty or hold a zero byte"); });
  return unit().symbolFor(unit().names.intern(name));
}

void Module::declare(SymbolId symbol, SymbolAttribute attributes) {
  remembering(unit(), [&] {
    checkNamedSymbol(unit(), symbol);
    if (!unit().symbols[symbol].isDefined()) unit().symbols[symbol].attributes |= attributes;
  });
}

bool Module::defines(std::string_view name) const {
  const SymbolId symbol = unit().findSymbol(name);
  return symbol != SymbolId::None && unit().symbols[symbol].isDefined();
}

AggregateId Module::aggregate(std::string_view name, uint32_t size, uint32_t alignment, std::span<const Field> fields) {
  AggregateId id = AggregateId::None;
  remembering(unit(), [&] {
    if (name.empty()) fail(Position::None, "an aggregate needs a name");
    id = unit().addAggregate({unit().names.intern(name), size, alignment, {fields.begin(), fields.end()}},
                             Position::None);
  });
  return id;
}

AliasClassId Module::aliasClass(std::string_view name, AliasClassId parent) {
  AliasClassId id = AliasClassId::Any;
  remembering(unit(), [&] {
    if (indexOf(parent) >= unit().aliasClasses.size()) fail(Position::None, "an alias class is not one of this module");
    id = unit().aliasClassFor(unit().names.intern(name), parent);
  });
  return id;
}

void Module::addConstructor(SymbolId function) {
  if (remembering(unit(), [&] { checkNamedSymbol(unit(), function); })) unit().constructors.push_back(function);
}

void Module::addDestructor(SymbolId function) {
  if (remembering(unit(), [&] { checkNamedSymbol(unit(), function); })) unit().destructors.push_back(function);
}

}  // namespace irc

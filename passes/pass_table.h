// Every pass, with its names and with what the pass manager must provide for it.
#pragma once

#include <variant>

#include "passes/pass.h"

namespace irc {

/// What a pass needs. Each level from `Canonical` on includes the one before it, but for the form.
enum class Needs : uint8_t {
  AnyForm,
  Canonical,
  Ssa,         ///< With no unreachable block.
  LegalTypes,  ///< As `legalize` leaves them. A function with other types is left alone.
  Loops,       ///< Each with a preheader. A function without any is left alone.
};

struct Pass {
  std::string_view name;
  std::variant<FunctionPass*, UnitPass*, MachinePass*> run;
  Needs needs;
  std::string_view summary;
  std::string_view alias = {};  ///< An older name, which flags still accept.

  bool isNamed(std::string_view wanted) const { return wanted == name || (!alias.empty() && wanted == alias); }
  bool isOnUnit() const { return std::holds_alternative<UnitPass*>(run); }
  bool isOnMachineCode() const { return std::holds_alternative<MachinePass*>(run); }
};

/// In the order of `--list-passes`.
std::span<const Pass> allPasses();
/// Fails if there is none.
const Pass& passNamed(std::string_view name);
/// The row of a pass's function, which must have one.
const Pass& passFor(decltype(Pass::run) function);

}  // namespace irc

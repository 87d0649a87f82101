#include "runtime/languages/xi/support.h"

#include <charconv>

#include "ir/guard.h"
#include "ir/linker.h"

namespace irc {
namespace {

constexpr std::string_view libraryText =
#include "xi_support.inc"
    ;

bool mayBeInLibrary(std::string_view name) {
  return name.starts_with("_I") || name.starts_with("_xi_") || name.starts_with("_eta_");
}

}  // namespace

std::optional<unsigned> resultCountOfXiName(std::string_view name) {
  if (!mayBeInLibrary(name)) return std::nullopt;
  if (name.ends_with("_out_of_bounds")) return 0;
  if (!name.starts_with("_I")) return 1;
  // After the last underscore comes the result: `p` for none, `t` and a count for several, or a type.
  const std::string_view types = name.substr(name.rfind('_') + 1);
  unsigned count = types.starts_with('p') ? 0 : 1;
  if (types.starts_with('t')) std::from_chars(types.data() + 1, types.data() + types.size(), count);
  return count;
}

Status linkXiSupport(Module& module) {
  const Unit& unit = module.unit();
  const bool needsMain = !module.defines("main") && module.defines("_Imain_paai");
  const auto isWanted = [&](const Symbol& symbol) {
    return symbol.kind == SymbolKind::External && mayBeInLibrary(unit.names[symbol.name]);
  };
  if (!needsMain && std::ranges::none_of(unit.symbols, isWanted)) return {};

  if (needsMain) module.symbol("main");
  Result<Module> library = Module::parse(std::string(libraryText), "<Xi support library>", {unit.target});
  if (!library) return library.error();
  return guarded(unit, [&] { linkNeeded(module.unit(), std::move(library->unit())); });
}

}  // namespace irc

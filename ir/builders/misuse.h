// Wrong calls of the building functions, which are remembered and reported by the verifier.
#pragma once

#include "ir/unit.h"

namespace irc {

/// Runs `step`, and returns whether it did not fail.
template <class Step>
bool remembering(Unit& unit, Step step) {
  unit.isVerified = false;
  try {
    step();
    return true;
  } catch (const InputError& error) {
    if (!unit.misuse) unit.misuse = error;
    return false;
  }
}

inline void checkNamedSymbol(const Unit& unit, SymbolId symbol) {
  if (indexOf(symbol) >= unit.symbols.size() || unit.symbols[symbol].kind == SymbolKind::Label)
    fail(Position::None, "a symbol is not a named one of this module");
}

}  // namespace irc

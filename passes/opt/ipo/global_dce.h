// Global dead code elimination.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Removes the local functions and data that no exported symbol, constructor or destructor leads to.
Changed globalDce(Unit& unit, PassManager& manager);

}  // namespace irc

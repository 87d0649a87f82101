// Faster calling conventions for local functions.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Gives the target's convention for local functions, if it has one, to those that are only ever called directly.
Changed chooseConventions(Unit& unit, PassManager& manager);

}  // namespace irc

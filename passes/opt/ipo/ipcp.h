// IPCP: interprocedural constant propagation.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Replaces a parameter of a local function by the constant that all its callers pass.
Changed ipcp(Unit& unit, PassManager& manager);

}  // namespace irc

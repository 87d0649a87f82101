// The type flow graph's front end for irc's own IR.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Logs each function's graph after propagation, with the casts that are left. Takes any form, and changes nothing.
Changed showTypeFlow(Unit& unit, PassManager& manager);
/// The same for Graphviz.
Changed drawTypeFlow(Unit& unit, PassManager& manager);

}  // namespace irc

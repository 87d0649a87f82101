// The inliner.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Inlines from the leaves of the call graph up, and cleans each function before its callers see it. Marks calls with
/// what it learns of their callees.
Changed inlineCalls(Unit& unit, PassManager& manager);

}  // namespace irc

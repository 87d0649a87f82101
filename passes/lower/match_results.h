// Calls that take fewer results than their callee has.
#pragma once

#include "passes/pass.h"

namespace irc {

/// A call may take fewer results than its callee has, but must still provide the memory for those that come back
/// there. This gives such direct calls all the results. Needs any form but SSA.
Changed matchResults(Unit& unit, PassManager& manager);

}  // namespace irc

// What the uses of local data and slots throughout the unit show.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes local data that is never written read-only, and marks the data that no pointer can reach. Uses read-only data
/// in place of a slot that only holds a copy of it.
Changed globalOpt(Unit& unit, PassManager& manager);

}  // namespace irc

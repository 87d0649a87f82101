// What the uses of local data throughout the unit show.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes local data that is never written read-only, and marks the data that no pointer can reach.
Changed globalOpt(Unit& unit, PassManager& manager);

}  // namespace irc

// From allocated code to the target's own moves, loads and stores.
#pragma once

#include "passes/machine/target.h"

namespace irc {

/// Turns copies into moves, loads and stores, folds spill slots into memory operands, and gives each two-address
/// instruction the move that it needs. Afterwards every register is physical.
/// Spill slots that are never live together share their memory if `sharesSlots` is set.
void applyAllocation(MachineFunction& function, const Target& target, bool sharesSlots, Scratch& scratch);

}  // namespace irc

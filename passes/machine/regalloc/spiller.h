// Spilling everywhere, for the registers that colouring leaves without a colour.
#pragma once

#include "passes/machine/machine_function.h"

namespace irc {

/// Each use of these registers is reloaded, rematerialized or folded, and each definition is stored. The registers that
/// this adds live for one instruction.
void spillEverywhere(MachineFunction& function, std::span<const Reg> spilled);

}  // namespace irc

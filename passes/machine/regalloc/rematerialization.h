// The values that are cheaper to compute again than to spill: constants and addresses.
#pragma once

#include "passes/machine/machine_function.h"

namespace irc {

/// For each virtual register, the instruction that can recompute it anywhere, or null. It points into the function's
/// code.
using Rematerializations = IdVector<Reg, const Instruction*>;

/// Only a register with a single definition has one.
Rematerializations findRematerializations(const MachineFunction& function);

}  // namespace irc

// Registers for spill code, without another round of colouring.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

/// Completes `colours`, in which only registers that live for a few instructions of one block have `None`. Each gets a
/// register that is free there, or else borrows one, which is saved and restored around it. `liveness` need only be
/// right for the registers that have a colour. Returns false, with the function as it was, if one can get none.
bool scavengeRegisters(MachineFunction& function, const Liveness& liveness, IdVector<Reg, Reg>& colours);

}  // namespace irc

// Register allocation. docs/register-allocation.md has the design and a worked example.
#pragma once

#include "passes/machine/machine_function.h"
#include "passes/pass.h"

namespace irc {

// After either allocator, each register of an instruction is physical or a spill slot. Only a copy or an operand with
// a memory form is in a slot. Copies that have become useless are still there, for the checker.

/// By iterated register coalescing. Returns the number of rounds, or 0 if the function is so large that colouring
/// would take more than linear time. It is then fit for `allocateLocally`.
/// `knowsLiveness` says that the `Liveness` in `scratch` is the function's already.
unsigned allocateByColouring(MachineFunction& function, Scratch& scratch, bool knowsLiveness = false,
                             Observer* observer = nullptr);

/// In one pass over each block. A value that lives across blocks has its home in a slot.
void allocateLocally(MachineFunction& function, Scratch& scratch);

/// The most work that an analysis of this function is allowed, in members of sets or in edges.
size_t budgetFor(const MachineFunction& function);

}  // namespace irc

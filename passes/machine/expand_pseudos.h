// Expansion of pseudo-instructions.
#pragma once

#include "passes/machine/target.h"

namespace irc {

/// Replaces each pseudo-instruction by the real ones that its record lists.
/// Needs jumps to be placed: no later step may copy a label, or put code into a sequence that must stay whole.
void expandPseudos(MachineFunction& function, const Target& target);

}  // namespace irc

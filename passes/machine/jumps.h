// The final order of blocks, and the jumps between them.
#pragma once

#include "passes/machine/target.h"

namespace irc {

/// Completes the layout, bypasses empty blocks, adds the jumps that do not fall through, and aligns hot loops. It also
/// makes the call frame information right at the start of each block. Needs the frame to be built.
void placeJumps(MachineFunction& function, const Target& target);

}  // namespace irc

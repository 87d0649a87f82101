// Shrink wrapping (Chow): the prologue moves off the paths that need no frame.
#pragma once

#include "passes/machine/target.h"

namespace irc {

/// Puts the prologue on the edges into the blocks in `needsFrame` and all that follow them, and sets each block's
/// `hasFrame`. Returns false, and changes nothing, if that is impossible or would not pay.
/// Needs code without epilogues.
bool shrinkWrap(MachineFunction& function, const Frame& frame, const Code& prologue, const IdSet<BlockId>& needsFrame);

}  // namespace irc

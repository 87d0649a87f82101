// Frame layout, and the insertion of the prologue and the epilogues.
#pragma once

#include "passes/machine/target.h"

namespace irc {

/// Lays out the frame, turns addresses in it into offsets from the stack or frame pointer, and adds the prologue and
/// the epilogues. Needs physical registers. With `shrinkWraps`, paths that need no frame get none.
void buildFrame(MachineFunction& function, const Target& target, bool shrinkWraps);

}  // namespace irc

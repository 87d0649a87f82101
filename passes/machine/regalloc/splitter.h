// Live-range splitting: spilling before colouring. docs/register-allocation.md follows an example through it.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

enum class Splitting : uint8_t {
  Done,
  NotNeeded,  ///< The function is as it was, and `liveness` is its own.
  TooLarge,   ///< Its live sets are beyond the budget, for the later steps too.
};

/// Moves values to memory and back so that at no point are more in registers than there are registers (Braun and Hack,
/// 2009). Needs a function without spill slots. Afterwards each stretch that a value spends in a register is a virtual
/// register of its own.
Splitting splitLiveRanges(MachineFunction& function, Liveness& liveness);

}  // namespace irc

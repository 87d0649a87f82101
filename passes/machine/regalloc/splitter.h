// Spilling before colouring.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

enum class Splitting : uint8_t {
  Done,
  NotNeeded,  ///< The function is as it was, and `liveness` is its own.
  TooLarge,   ///< Its live sets are beyond the budget, for the later steps too.
};

/// Moves values to memory and back so that at no point are more in registers than there are registers, by Belady's rule
/// carried over a control-flow graph (Braun and Hack, 2009). A value is stored where it is evicted or where it is
/// defined, whichever is colder. Each stretch that it then spends in a register becomes a virtual register of its own.
Splitting splitLiveRanges(MachineFunction& function, Liveness& liveness);

/// Gives a new register to each web of definitions and uses of the registers in `chosen`, and drops a rematerialisable
/// definition that has no use.
void renameWebs(MachineFunction& function, const IdSet<Reg>& chosen, Liveness& liveness);

}  // namespace irc

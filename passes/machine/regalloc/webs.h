// A web is the definitions and uses of a register that reach one another.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

/// Gives a new register to each web of the registers in `chosen`, and drops a rematerializable definition that has no
/// use. `liveness` is working memory, and is out of date afterwards.
void renameWebs(MachineFunction& function, const IdSet<Reg>& chosen, Liveness& liveness);

}  // namespace irc

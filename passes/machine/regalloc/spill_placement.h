// Where the stores and reloads go: the second half of the splitter.
#pragma once

#include "passes/machine/regalloc/eviction.h"

namespace irc {

/// Writes the plans into the function. An edge whose ends disagree on the residents gets stores and reloads, in a new
/// block if it is critical. A value is stored at its evictions or at its definitions, whichever run less often.
void placeSpillCode(MachineFunction& function, std::span<const BlockId> order, IdVector<BlockId, BlockPlan> plans,
                    const Liveness& liveness, const Pressure& pressure, SpillCode& spillCode);

}  // namespace irc

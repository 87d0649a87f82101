// Which values are in registers at each point: the first half of the splitter.
#pragma once

#include "passes/machine/regalloc/pressure.h"
#include "passes/machine/regalloc/spill_code.h"

namespace irc {

/// A value in a register. It is dirty if its slot may be out of date.
struct Resident {
  Reg reg;
  bool isDirty;
};
using Residents = SmallVector<Resident, 14>;

/// Null if the value is not among them.
inline const Resident* findResident(const Residents& residents, Reg reg) {
  const Resident* found = std::ranges::find(residents, reg, &Resident::reg);
  return found == residents.end() ? nullptr : found;
}

/// A block that never has more residents than there are registers. Its neighbours may expect other residents.
struct BlockPlan {
  Residents onEntry;
  Residents onExit;
  Code code;  ///< With reloads, slots as operands, and a store at each eviction of a dirty value.
};

/// Simulates the registers through the blocks of `order`, a reverse postorder. When one is needed, it evicts the value
/// whose next use is farthest: Belady's rule, carried over a control-flow graph (Braun and Hack, 2009).
IdVector<BlockId, BlockPlan> planEvictions(const MachineFunction& function, std::span<const BlockId> order,
                                           const Liveness& liveness, const Pressure& pressure, SpillCode& spillCode);

}  // namespace irc

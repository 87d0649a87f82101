// With no callee-saved register left for v0:
//
//   v0 = ADD v1 v2            v3 = ADD v1 v2
//                             spill0 = Copy v3
//   CALL g              =>    CALL g
//                             v4 = Copy spill0
//   STORE [v0]                STORE [v4]
#include "passes/machine/regalloc/splitter.h"

#include "ir/analysis/cfg.h"
#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/spill_placement.h"
#include "passes/machine/regalloc/webs.h"

namespace irc {

Splitting splitLiveRanges(MachineFunction& function, Liveness& liveness) {
  IRC_ASSERT(std::ranges::none_of(function.registers, &VirtualRegister::isInMemory));
  if (!liveness.compute(function, budgetFor(function))) return Splitting::TooLarge;
  const Rematerializations rematerializations = findRematerializations(function);
  const Pressure pressure = measurePressure(function, liveness, rematerializations);
  if (!pressure.isExcessive) return Splitting::NotNeeded;

  const std::vector<BlockId> order = reversePostorder(function);
  SpillCode spillCode(function, rematerializations);
  IdVector<BlockId, BlockPlan> plans = planEvictions(function, order, liveness, pressure, spillCode);
  placeSpillCode(function, order, std::move(plans), liveness, pressure, spillCode);
  renameWebs(function, spillCode.splitValues(), liveness);
  return Splitting::Done;
}

}  // namespace irc

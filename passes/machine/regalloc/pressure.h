// Register pressure: whether a function needs spills, and which values get the callee-saved registers.
#pragma once

#include "passes/machine/regalloc/liveness.h"
#include "passes/machine/regalloc/rematerialization.h"

namespace irc {

struct Pressure {
  /// Frequencies count how often something runs for each call of the function.
  struct Value {
    float useFrequency = 0;
    float definitionFrequency = 0;
    uint32_t definitions = 0;
    /// It may stay in a register across calls. All other values are in memory at each call.
    bool survivesCalls = false;
  };

  IdVector<Reg, Value> values;
  /// Whether some value may have to leave its register somewhere.
  bool isExcessive = false;
};

/// Gives the callee-saved registers to the values that gain most by them, so that no more such values are ever live at
/// once than there are registers: priority-based allocation (Chow and Hennessy). Colouring picks the actual registers.
Pressure measurePressure(const MachineFunction& function, const Liveness& liveness,
                         const Rematerializations& rematerializations);

}  // namespace irc

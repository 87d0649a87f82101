// Checks machine instructions against their records.
#pragma once

#include "passes/machine/machine_function.h"

namespace irc {

/// Reports an internal error that names the first instruction with a field for which its record has no operand, with a
/// register of the wrong bank, with an immediate that is too wide, or without the operands of its call. A checked build
/// runs it after tiling and on the final code.
void verifyOperands(const MachineFunction& function);

}  // namespace irc

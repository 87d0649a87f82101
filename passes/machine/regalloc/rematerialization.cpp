#include "passes/machine/regalloc/rematerialization.h"

namespace irc {

Rematerializations findRematerializations(const MachineFunction& function) {
  Rematerializations rematerializations(function.registers.size());
  IdSet<Reg> defined(function.registers.size());
  for (const MachineBlock& block : function.blocks) {
    for (const Instruction& instruction : block.code) {
      const Reg reg = function.definitionOf(instruction);
      if (!isVirtual(reg)) continue;
      const bool isFirst = defined.insert(reg);
      rematerializations[reg] = isFirst && function.isRematerializable(instruction) ? &instruction : nullptr;
    }
  }
  return rematerializations;
}

}  // namespace irc

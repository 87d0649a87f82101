// The stores and reloads that the splitter inserts.
#pragma once

#include "passes/machine/regalloc/rematerialization.h"

namespace irc {

/// Each value has a spill slot of its own, which holds nothing else. That is what keeps a value for the second return
/// of a call such as `setjmp`, even if it is dead on the way there.
class SpillCode {
 public:
  SpillCode(MachineFunction& function, const Rematerializations& rematerializations)
      : function_(function),
        rematerializations_(rematerializations),
        slots_(function.registers.size(), Reg::None),
        split_(function.registers.size()) {}

  bool isRematerializable(Reg reg) const { return rematerializations_[reg] != nullptr; }

  Reg slotOf(Reg reg) {
    IRC_ASSERT(!isRematerializable(reg));
    if (slots_[reg] == Reg::None) slots_[reg] = function_.addSpillSlot(function_.registers[reg].registerClass);
    split_.insert(reg);
    return slots_[reg];
  }
  Instruction store(Reg reg) { return makeCopy(slotOf(reg), reg, function_.classOf(reg).bytes); }
  /// Or the value's rematerialization, if it has one.
  Instruction reload(Reg reg) {
    if (!isRematerializable(reg)) return makeCopy(reg, slotOf(reg), function_.classOf(reg).bytes);
    split_.insert(reg);
    Instruction instruction = *rematerializations_[reg];
    instruction.position = Position::None;
    return instruction;
  }

  bool isStore(const Instruction& instruction) const {
    return instruction.isCopy() && function_.isInMemory(instruction.regs[0]);
  }
  /// Whether it loads a value from that value's own slot.
  bool isReload(const Instruction& instruction) const {
    return instruction.isCopy() && function_.needsRegister(instruction.regs[0]) &&
           instruction.regs[1] == slots_[instruction.regs[0]];
  }

  /// The values that leave their register somewhere.
  const IdSet<Reg>& splitValues() const { return split_; }

 private:
  MachineFunction& function_;
  const Rematerializations& rematerializations_;
  IdVector<Reg, Reg> slots_;
  IdSet<Reg> split_;
};

}  // namespace irc

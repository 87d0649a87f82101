// An independent proof of a register allocation, in the manner of regalloc2's checker.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

/// A forward dataflow tracks which of the original registers each physical register and slot holds. Every use must
/// find its value where the allocated code looks for it.
///
/// A call such as `setjmp` may return again from anywhere, and then a value that has not been assigned meanwhile must
/// still be there. So after such a call a slot counts as holding a value only if no instruction puts anything else in
/// it.
class AllocationChecker {
 public:
  /// Before allocation: numbers the instructions and remembers them.
  explicit AllocationChecker(MachineFunction& function);

  /// After allocation. Throws an `InputError` that names the instruction.
  void check(const MachineFunction& function) const;

 private:
  class State;
  class Proof;

  void checkOrder(const MachineFunction& function) const;
  void checkConstraints(const MachineFunction& function, const Instruction& instruction) const;
  bool isRematerializable(const Instruction& instruction) const;
  [[noreturn]] void reject(const MachineFunction& function, const Instruction& instruction,
                           std::string_view reason) const;

  MachineFunction original_;
  std::vector<Instruction> instructions_;  ///< The original ones, by `Instruction::origin`.
  IdSet<Reg> rematerializable_;            ///< The registers whose only definition is.
  Liveness liveness_;
};

}  // namespace irc

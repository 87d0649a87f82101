// An `Instruction` record, with its operands resolved.
#pragma once

#include "emitter.h"

namespace irc::tablegen {

// As in passes/machine/description.h.
inline constexpr int placeCount = 5;
inline constexpr int foldablePlaceCount = 3;

/// `Kind` and `Role` are `OperandKind` and `OperandRole` of passes/machine/description.h.
struct Operand {
  enum Kind { Register, ShiftedRegister, Address, Target, Immediate, SmallImmediate, Condition };
  enum Role { Use, TiedUse, Definition, EarlyClobber };

  std::string name;
  size_t number = 0;  ///< Among the outputs and then the inputs.
  Kind kind = Register;
  Role role = Use;
  std::string view;
  const Record* record = nullptr;
  const Record* fixed = nullptr;
  int place = -1;  ///< Among the instruction's registers, unless it is fixed.

  bool isOutput() const { return role == Definition || role == EarlyClobber; }
  /// Null if a register of any class will do.
  const Record* registerClass() const;
  const char* kindName() const;
  const char* roleName() const;

  /// The C++ type of its value.
  const char* valueType() const;
  /// The C++ for its value in an instruction.
  std::string read(const std::string& instruction) const;
  /// The C++ statement that sets it, unless it is fixed.
  std::string write(const std::string& instruction, const std::string& value) const;
};

struct Instruction {
  /// Rejects a record whose operands would not fit in an instruction.
  explicit Instruction(const Record* record);

  /// Null if there is none.
  const Operand* findOperand(llvm::StringRef name) const;
  const Operand& operandNamed(llvm::StringRef name) const;
  const Operand* output() const { return !operands.empty() && operands[0].isOutput() ? operands.data() : nullptr; }
  /// Whether a tile may make it.
  bool isSelectable() const;
  int64_t accessBytes() const;
  /// Replaces each `$name` in a text by what `render` makes of the operand.
  std::string substitute(llvm::StringRef text, const std::function<std::string(const Operand&)>& render) const;

  const Record* record;
  std::vector<Operand> operands;
};

}  // namespace irc::tablegen

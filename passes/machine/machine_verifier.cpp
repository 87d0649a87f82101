#include "passes/machine/machine_verifier.h"

#include "ir/bits.h"

namespace irc {
namespace {

bool fits(int64_t value, const OperandInfo& operand) {
  return operand.isSigned ? fitsSigned(value, operand.bits) : fitsUnsigned(value, operand.bits);
}

/// A tile that does not limit its types also matches floats, and this is how that shows.
bool isOfWrongBank(const MachineFunction& function, const Instruction& instruction, const OperandInfo& operand) {
  const bool takesAnyRegister = instruction.isCopy() || function.infoOf(instruction).has(Effect::DescribesFrame);
  if (takesAnyRegister || !operand.hasPlace() || instruction.regs[operand.place] == Reg::None) return false;
  const Reg reg = instruction.regs[operand.place];
  const Bank bank = isPhysical(reg) ? function.target[reg].bank : function.classOf(reg).bank;
  return bank != function.target[function.infoOf(instruction).classes[operand.place]].bank;
}

/// Empty if there is none.
std::string_view faultOf(const MachineFunction& function, const Instruction& instruction) {
  const InstructionInfo& info = function.infoOf(instruction);
  const bool isCallOrReturn = info.has(Effect::Calls | Effect::LeavesFunction);
  if (isCallOrReturn && instruction.call == CallId::None) return "lacks the operands of a call";

  // Copy the operands that the record lists. Nothing may be left behind.
  Instruction listed{.opcode = instruction.opcode,
                     .position = instruction.position,
                     .call = isCallOrReturn ? instruction.call : CallId::None,
                     .origin = instruction.origin};
  for (const OperandInfo& operand : info.operands) {
    if (isOfWrongBank(function, instruction, operand)) return "has a register of the wrong bank";
    switch (operand.kind) {
      case OperandKind::Register:
        if (operand.hasPlace()) listed.regs[operand.place] = instruction.regs[operand.place];
        break;
      case OperandKind::ShiftedRegister:
        listed.setShiftedAt(operand.place, instruction.shiftedAt(operand.place));
        break;
      case OperandKind::Address: listed.setAddress(instruction.address()); break;
      case OperandKind::Target: listed.setTarget(instruction.target()); break;
      case OperandKind::Immediate:
        if (!fits(instruction.immediate, operand)) return "has an immediate that is too wide";
        listed.immediate = instruction.immediate;
        break;
      case OperandKind::SmallImmediate:
        if (!fits(instruction.smallImmediate, operand)) return "has an immediate that is too wide";
        listed.smallImmediate = instruction.smallImmediate;
        break;
      case OperandKind::Condition: listed.condition = instruction.condition; break;
    }
  }
  return listed == instruction ? "" : "has an operand that its record lacks";
}

}  // namespace

void verifyOperands(const MachineFunction& function) {
  for (const MachineBlock& block : function.blocks)
    for (const Instruction& instruction : block.code)
      if (const std::string_view fault = faultOf(function, instruction); !fault.empty())
        internalError(fmt::format("'{}' {}", print(function, instruction), fault));
}

}  // namespace irc

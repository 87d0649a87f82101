#include "passes/machine/machine_function.h"

namespace irc {

bool MachineFunction::clobbersUse(const Instruction& instruction, unsigned place) const {
  const InstructionInfo& info = infoOf(instruction);
  if (info.has(Effect::EarlyClobber)) return true;
  if (!info.has(Effect::Tied) || instruction.regs[place] == instruction.regs[1]) return false;
  // The tied input is copied into the result's register first, unless the second input can take its part.
  return place != 2 || !info.has(Effect::Commutes);
}

bool MachineFunction::canFold(const Instruction& instruction, unsigned place) const {
  // An instruction has one address.
  for (unsigned other = 0; other < foldablePlaceCount; ++other)
    if (isInMemory(instruction.regs[other])) return false;
  if (instruction.isCopy()) return true;
  const InstructionInfo& info = infoOf(instruction);
  if (!info.hasMemoryForm(place)) return false;

  const unsigned slotBytes = classOf(instruction.regs[place]).bytes;
  const unsigned operandBytes = target[info.classes[place]].bytes;
  const bool updatesSlot = place == 1 && info.has(Effect::Tied);
  if (!updatesSlot) return operandBytes <= slotBytes;
  return instruction.regs[0] == instruction.regs[1] && instruction.regs[2] != instruction.regs[1] &&
         operandBytes == slotBytes;
}

bool MachineFunction::isRematerializable(const Instruction& instruction) const {
  // The dynamic area moves with each `ALLOCA`.
  if (!infoOf(instruction).has(Effect::Rematerializable) || instruction.anchor.kind == Anchor::DynamicArea)
    return false;
  return std::all_of(instruction.regs + 1, std::end(instruction.regs), [](Reg reg) { return reg == Reg::None; });
}

namespace {

std::string nameOf(const MachineFunction& function, Reg reg) {
  if (reg == Reg::None) return "none";
  if (isPhysical(reg)) return std::string(function.target[reg].name);
  return fmt::format("{}{}", function.isInMemory(reg) ? "spill" : "v", indexOf(reg) - physicalLimit);
}

std::string textOf(const MachineFunction& function, ShiftedRegister operand) {
  const std::string name = nameOf(function, operand.reg);
  if (operand.shift == Shift()) return name;
  return fmt::format("({} {} {})", name, nameOf(operand.shift.kind), operand.shift.amount);
}

std::string textOf(const MachineFunction& function, const Address& address) {
  constexpr std::string_view kinds[] = {"",    "slot", "incoming", "outgoing", "dynamic", "symbol",
                                        "got", "tls",  "constant", "table",    "block",   "label"};
  constexpr std::string_view writebacks[] = {"", " pre-index", " post-index"};
  std::string sum;
  if (address.anchor.kind != Anchor::None)
    sum += fmt::format("{}{} + ", kinds[address.anchor.kind], +address.anchor.index);
  if (address.base != Reg::None) sum += nameOf(function, address.base) + " + ";
  if (address.index != Reg::None) {
    const ShiftedRegister unscaled{address.index, {address.shift.kind}};
    sum += fmt::format("{}*{} + ", textOf(function, unscaled), address.scale());
  }
  return fmt::format("[{}{}]{}", sum, address.displacement, writebacks[indexOf(address.writeback)]);
}

/// Empty for an operand that would tell the reader nothing.
std::string textOf(const MachineFunction& function, const Instruction& instruction, const OperandInfo& operand) {
  switch (operand.kind) {
    case OperandKind::Register: return operand.hasPlace() ? nameOf(function, instruction.regs[operand.place]) : "";
    case OperandKind::ShiftedRegister: return textOf(function, instruction.shiftedAt(operand.place));
    case OperandKind::Address: return textOf(function, instruction.address());
    case OperandKind::Target:
      // Until jumps are placed, a branch has no target of its own.
      if (instruction.anchor == Anchor{Anchor::Block, indexOf(entryBlock)}) return "";
      return textOf(function, instruction.target());
    case OperandKind::Immediate: return instruction.isCopy() ? "" : std::to_string(instruction.immediate);
    case OperandKind::SmallImmediate: return std::to_string(instruction.smallImmediate);
    case OperandKind::Condition: return fmt::format("if {}", instruction.condition);
  }
  return "";
}

}  // namespace

std::string print(const MachineFunction& function, const Instruction& instruction) {
  const InstructionInfo& info = function.infoOf(instruction);
  std::string outputs;
  std::string inputs;
  for (const OperandInfo& operand : info.operands) {
    const std::string text = textOf(function, instruction, operand);
    if (text.empty()) continue;
    if (operand.isDefinition())
      outputs += text + ' ';
    else
      inputs += ' ' + text;
  }
  if (instruction.call != CallId::None && !function.calls[instruction.call].uses.empty()) {
    inputs += " uses";
    forEachRegister(function.calls[instruction.call].uses, [&](Reg reg) { inputs += ' ' + nameOf(function, reg); });
  }
  return (outputs.empty() ? "" : outputs + "= ") + info.name + inputs;
}

std::string print(const MachineFunction& function) {
  std::string text;
  for (const BlockId id : function.blocks.ids()) {
    const MachineBlock& block = function[id];
    text += fmt::format("block{}: frequency {:.3g}", indexOf(id), block.frequency);
    for (const BlockId successor : block.successors) text += fmt::format(", to block{}", indexOf(successor));
    for (const Instruction& instruction : block.code) text += "\n  " + print(function, instruction);
    text += '\n';
  }
  return text;
}

}  // namespace irc

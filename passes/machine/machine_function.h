// Machine code: a target's instructions in basic blocks, before and after register allocation.
#pragma once

#include "ir/function.h"
#include "passes/machine/instruction.h"

namespace irc {

/// Until jumps are placed, a block with one successor has no instruction for the jump, and a conditional branch goes to
/// the first successor or else the second. Flags and physical registers are never live from one block to the next.
struct MachineBlock {
  Code code;
  SmallVector<BlockId, 2> successors;
  SmallVector<float, 2> probabilities;
  SmallVector<BlockId, 2> predecessors;
  float frequency = 1;
  uint32_t loopDepth = 0;
  SymbolId address = SymbolId::None;
  bool isCold = false;
  bool isAligned = false;
  bool hasFrame = true;  ///< On entry.
};

struct VirtualRegister {
  RegisterClassId registerClass;
  bool isInMemory = false;  ///< It is a spill slot.
};

class MachineFunction {
 public:
  MachineFunction(const Description& target, SymbolId symbol)
      : target(target), symbol(symbol), registers(physicalLimit) {}

  const Description& target;
  SymbolId symbol;
  Position position = Position::None;
  const Convention* convention = nullptr;

  IdVector<BlockId, MachineBlock> blocks;
  std::vector<BlockId> layout;
  IdVector<Reg, VirtualRegister> registers;
  IdVector<SlotId, Slot> slots;
  std::vector<uint64_t> constants;
  /// Indices into the successors of the block that jumps, until jumps are placed, and then blocks.
  struct JumpTable {
    BlockId block;
    std::vector<uint32_t> targets;
  };
  std::vector<JumpTable> jumpTables;
  IdVector<CallId, CallOperands> calls;
  uint32_t labelCount = 0;
  /// The call frame information that holds once the prologue has run: each `SAVED_AT`, and then one `DEFINE_CFA`.
  /// Empty if there is no prologue.
  Code frameDescription;

  uint32_t outgoingBytes = 0;
  bool hasDynamicFrame = false;  ///< It needs the frame pointer.
  bool callsReturnsTwice = false;

  MachineBlock& operator[](BlockId id) { return blocks[id]; }
  const MachineBlock& operator[](BlockId id) const { return blocks[id]; }
  const InstructionInfo& infoOf(const Instruction& instruction) const { return target[instruction.opcode]; }

  Reg addRegister(RegisterClassId registerClass) { return registers.add({registerClass}); }
  Reg addSpillSlot(RegisterClassId registerClass) { return registers.add({registerClass, true}); }
  /// The target of a new `LABEL`, and of the branches to it.
  Address addLabel() { return {.anchor = {Anchor::Label, labelCount++}}; }

  const RegisterClass& classOf(Reg reg) const {
    IRC_ASSERT(isVirtual(reg));
    return target[registers[reg].registerClass];
  }
  bool isInMemory(Reg reg) const { return isVirtual(reg) && registers[reg].isInMemory; }
  /// Whether it is virtual and still needs a physical register.
  bool needsRegister(Reg reg) const { return isVirtual(reg) && !registers[reg].isInMemory; }
  RegisterSet allowedFor(Reg reg) const { return withoutReserved(classOf(reg).members); }
  /// All that some class of each bank allows.
  std::array<RegisterSet, bankCount> allocatable() const {
    std::array<RegisterSet, bankCount> sets;
    for (const RegisterClass& each : target.classes) sets[indexOf(each.bank)] |= withoutReserved(each.members);
    return sets;
  }

  /// `visit` gets a reference to each register that is used, and its place.
  template <class InstructionType, class Visit>
  void forEachUse(InstructionType& instruction, Visit visit) const {
    for (unsigned places = infoOf(instruction).uses; places != 0; places &= places - 1) {
      const unsigned place = std::countr_zero(places);
      if (instruction.regs[place] != Reg::None) visit(instruction.regs[place], place);
    }
  }
  Reg definitionOf(const Instruction& instruction) const {
    return infoOf(instruction).defines ? instruction.regs[0] : Reg::None;
  }

  /// All physical registers that an instruction reads, whether or not they are among its operands.
  RegisterSet physicalUses(const Instruction& instruction) const {
    RegisterSet used = infoOf(instruction).fixedUses;
    if (instruction.call != CallId::None) used |= calls[instruction.call].uses;
    for (unsigned places = infoOf(instruction).uses; places != 0; places &= places - 1)
      if (const Reg reg = instruction.regs[std::countr_zero(places)]; isPhysical(reg)) used.insert(reg);
    return used;
  }
  /// All that it writes, and all that its callee may destroy entirely.
  RegisterSet physicalDefinitions(const Instruction& instruction) const {
    const InstructionInfo& info = infoOf(instruction);
    RegisterSet written = info.fixedDefinitions;
    if (info.defines && isPhysical(instruction.regs[0])) written.insert(instruction.regs[0]);
    if (instruction.call != CallId::None) written |= calls[instruction.call].clobbers;
    return written;
  }
  /// The registers of which a call preserves only the lowest bytes. Empty for any other instruction.
  RegisterSet partialClobbers(const Instruction& instruction) const {
    return infoOf(instruction).has(Effect::Calls) ? calls[instruction.call].convention->partlySaved : RegisterSet();
  }
  /// Those of the `partialClobbers` of a call in which it would damage a virtual register.
  RegisterSet partialClobbersFor(const Instruction& call, Reg reg) const {
    const Convention& convention = *calls[call.call].convention;
    return convention.partlySaved - convention.calleeSavedFor(registers[reg].registerClass);
  }

  /// Whether the definition must not share a register with the use at a place.
  bool clobbersUse(const Instruction& instruction, unsigned place) const;
  /// Whether the use at a place may be a spill slot as it stands. A tied one then is the definition too.
  bool canFold(const Instruction& instruction, unsigned place) const;
  /// Whether an instruction may be repeated anywhere to get its result again.
  bool isRematerializable(const Instruction& instruction) const;

 private:
  RegisterSet withoutReserved(RegisterSet set) const {
    if (hasDynamicFrame) set.erase(target.framePointer);
    return set;
  }
};

/// For dumps: one instruction to a line, with virtual registers.
std::string print(const MachineFunction& function);
std::string print(const MachineFunction& function, const Instruction& instruction);

}  // namespace irc

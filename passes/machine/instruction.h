// A machine instruction and its operands.
#pragma once

#include "ir/source.h"
#include "irc/ids.h"
#include "passes/machine/description.h"

namespace irc {

/// The part of an address that is not known until the frame is laid out or the program is linked.
struct Anchor {
  enum Kind : uint8_t {
    None,
    Slot,
    IncomingArguments,
    OutgoingArguments,
    DynamicArea,  ///< Where the memory of the latest `ALLOCA` begins.
    Symbol,
    SymbolAddress,  ///< The entry that holds a symbol's address, in the global offset table.
    ThreadOffset,   ///< The entry that holds a symbol's offset from the thread pointer.
    Constant,
    JumpTable,
    Block,
    Label,  ///< A place within a block, which the instruction `LABEL` marks.
  };

  Kind kind : 4 = None;
  uint32_t index : 28 = 0;

  bool isInFrame() const { return kind >= Slot && kind <= DynamicArea; }
  bool isSymbol() const { return kind >= Symbol && kind <= ThreadOffset; }
  SymbolId symbol() const {
    IRC_ASSERT(isSymbol());
    return SymbolId{index};
  }
  bool operator==(const Anchor&) const = default;
};

/// A logical shift left or right, an arithmetic one, or a rotation. The rest extend an unsigned or a signed byte,
/// halfword or word of 32 bits, and then shift it left.
enum class ShiftKind : uint8_t { Lsl, Lsr, Asr, Ror, Uxtb, Uxth, Uxtw, Sxtb, Sxth, Sxtw };

constexpr std::string_view nameOf(ShiftKind kind) {
  constexpr std::string_view names[] = {"lsl", "lsr", "asr", "ror", "uxtb", "uxth", "uxtw", "sxtb", "sxth", "sxtw"};
  return names[indexOf(kind)];
}

/// What an instruction does to a register's value on the way in.
struct Shift {
  ShiftKind kind = ShiftKind::Lsl;
  uint8_t amount = 0;

  static Shift scaling(uint64_t factor) {
    IRC_ASSERT(std::has_single_bit(factor));
    return {ShiftKind::Lsl, static_cast<uint8_t>(std::countr_zero(factor))};
  }
  bool extends() const { return kind >= ShiftKind::Uxtb; }
  bool operator==(const Shift&) const = default;
};

struct ShiftedRegister {
  Reg reg = Reg::None;
  Shift shift;
};

/// Whether an access adds the displacement to its base register, and if so before or after it uses the base.
enum class Writeback : uint8_t { None, PreIndex, PostIndex };

/// The sum of an anchor, a base, a shifted index and a displacement. A target takes only some combinations.
struct Address {
  Reg base = Reg::None;
  Reg index = Reg::None;
  Shift shift;
  Writeback writeback = Writeback::None;  ///< Only after allocation, which does not know that the base is written.
  bool isVolatile = false;                ///< The access must not be merged with another.
  int32_t displacement = 0;
  Anchor anchor;

  int scale() const { return 1 << shift.amount; }
  Address operator+(int64_t offset) const {
    Address sum = *this;
    sum.displacement = static_cast<int32_t>(displacement + offset);
    return sum;
  }
};

/// One of the target's conditions on its flags.
using ConditionCode = uint8_t;

/// The operands of a call or a return, which are too many to stand in the instruction.
struct CallOperands {
  RegisterSet uses;                        ///< The arguments or the results.
  RegisterSet clobbers;                    ///< No part of these survives.
  const Convention* convention = nullptr;  ///< The callee's, if the instruction `Calls`.
  bool returnsTwice = false;
};
enum class CallId : uint32_t { None = ~0U };

/// The opcode's record lists the operands, with their kinds and roles (`InstructionInfo::operands`). Each kind has its
/// own fields here. A field that the record does not call for keeps its default, which a checked build verifies.
struct Instruction {
  static constexpr unsigned basePlace = 3;
  static constexpr unsigned indexPlace = 4;
  static constexpr uint32_t inserted = ~0U;

  Opcode opcode = Opcode::Copy;
  ConditionCode condition = 0;
  uint8_t smallImmediate = 0;  ///< A second immediate, such as the number of a bit.
  Position position = Position::None;
  /// The definition, if any, then the uses. The base and the index of an address take the last two places.
  Reg regs[placeCount] = {Reg::None, Reg::None, Reg::None, Reg::None, Reg::None};
  Shift shift;  ///< Of the last register: an address's index, or a shifted operand.
  Writeback writeback = Writeback::None;
  bool isVolatile = false;
  int32_t displacement = 0;
  Anchor anchor;
  CallId call = CallId::None;  ///< In `MachineFunction::calls`.
  uint32_t origin = inserted;  ///< For the allocation checker: its number before allocation.
  int64_t immediate = 0;

  bool isCopy() const { return opcode == Opcode::Copy; }
  unsigned copiedBytes() const {
    IRC_ASSERT(isCopy());
    return static_cast<unsigned>(immediate);
  }
  Reg registerOf(const OperandInfo& operand) const { return operand.hasPlace() ? regs[operand.place] : operand.fixed; }

  Address address() const {
    return {regs[basePlace], regs[indexPlace], shift, writeback, isVolatile, displacement, anchor};
  }
  void setAddress(const Address& address) {
    regs[basePlace] = address.base;
    regs[indexPlace] = address.index;
    shift = address.shift;
    writeback = address.writeback;
    isVolatile = address.isVolatile;
    setTarget({.displacement = address.displacement, .anchor = address.anchor});
  }

  Address target() const { return {.displacement = displacement, .anchor = anchor}; }
  void setTarget(const Address& target) {
    IRC_ASSERT(target.base == Reg::None && target.index == Reg::None);
    displacement = target.displacement;
    anchor = target.anchor;
  }

  ShiftedRegister shiftedAt(unsigned place) const { return {regs[place], shift}; }
  void setShiftedAt(unsigned place, ShiftedRegister operand) {
    regs[place] = operand.reg;
    shift = operand.shift;
  }

  bool operator==(const Instruction&) const = default;
};
// Every pass on machine code copies every instruction. What few of them need belongs out of line, as `CallOperands` is.
static_assert(sizeof(Instruction) == 56);

using Code = std::vector<Instruction>;

/// `regs` are those of the first places.
inline Instruction make(Opcode opcode, std::initializer_list<Reg> regs, int64_t immediate = 0) {
  IRC_ASSERT(regs.size() <= placeCount);
  Instruction instruction{.opcode = opcode, .immediate = immediate};
  std::ranges::copy(regs, instruction.regs);
  return instruction;
}

inline Instruction make(Opcode opcode, Reg reg, const Address& address) {
  Instruction instruction = make(opcode, {reg});
  instruction.setAddress(address);
  return instruction;
}

inline Instruction makeCopy(Reg to, Reg from, unsigned bytes, Position position = Position::None) {
  return {.position = position, .regs = {to, from, Reg::None, Reg::None, Reg::None}, .immediate = bytes};
}

// Call frame information. The canonical frame address (CFA) is the caller's stack pointer.
inline Instruction defineCfa(Reg base, int64_t offset) { return make(Opcode::DefineCfa, {base}, offset); }
inline Instruction adjustCfa(int64_t bytes) { return make(Opcode::AdjustCfa, {}, bytes); }
inline Instruction savedAt(Reg reg, int64_t offsetFromCfa) { return make(Opcode::SavedAt, {reg}, offsetFromCfa); }
inline Instruction restored(Reg reg) { return make(Opcode::Restored, {reg}); }

}  // namespace irc

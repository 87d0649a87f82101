// What x86-64 and i386 share.
#pragma once

#include "targets/backend.h"

namespace irc::x86 {

/// In the order of their encodings. Changing the lowest bit inverts one.
enum Condition : ConditionCode {
  Overflow,
  NoOverflow,
  Below,
  AboveOrEqual,
  Equal,
  NotEqual,
  BelowOrEqual,
  Above,
  Sign,
  NoSign,
  Parity,
  NoParity,
  Less,
  GreaterOrEqual,
  LessOrEqual,
  Greater,
};

constexpr ConditionCode inverted(ConditionCode condition) { return condition ^ 1; }

// The actions that make addresses.
inline Address based(Reg base) { return {base}; }
inline Address scaled(Reg index, int64_t scale, int64_t offset) {
  return Address{.index = index, .shift = Shift::scaling(scale)} + offset * scale;
}
inline Address displaced(const Address& address, int64_t offset) { return address + offset; }
inline Address sum(Address base, const Address& index) {
  IRC_ASSERT(base.index == Reg::None && index.base == Reg::None && index.anchor.kind == Anchor::None);
  base.index = index.index;
  base.shift = index.shift;
  return base + index.displacement;
}

/// Each mode numbers its instructions itself. This names those that the shared code makes or looks for.
struct Mode {
  struct Width {
    Opcode move, moveUnsigned, add, addConstant, subtractConstant, shiftLeft, loadAddress, test;
  };

  const Description& description;
  Width narrow;  ///< 32 bits.
  Width word;
  Opcode loads[bankCount][5];  ///< By the logarithm of their bytes.
  Opcode stores[bankCount][5];
  Opcode moveFloat, zero, jump, push, pop, lowerStack;
  Reg scratch;  ///< For the prologue of a large frame.
};

FeatureSet featuresOf(std::string_view march);

/// Improvements that depend on the registers chosen, or on whether the flags are live.
void peephole(const Mode& mode, Code& code);

/// Moves, frames and assembly text.
class X86Backend : public Backend {
 public:
  X86Backend(const Mode& mode, FeatureSet features, Destination destination)
      : Backend(mode.description, features, destination), mode_(mode) {}

  bool isLegalAddress(Type, int64_t scale, int64_t offset) const final;

  Instruction move(Bank bank, unsigned bytes, Reg to, Reg from) const final;
  Instruction load(Bank bank, unsigned bytes, Reg to, const Address& from) const final;
  Instruction store(Bank bank, unsigned bytes, const Address& to, Reg from) const final;
  Instruction jump(BlockId to) const final { return {.opcode = mode_.jump, .anchor = {Anchor::Block, indexOf(to)}}; }
  void invertCondition(Instruction& instruction) const final {
    instruction.condition = inverted(instruction.condition);
  }

  uint32_t savedBytes(RegisterSet saved) const final { return wordBytes() * (1 + saved.size()); }
  uint32_t framePointerOffset() const final { return 2 * wordBytes(); }
  void prologue(const Frame& frame, Code& code) const final;
  void epilogue(const Frame& frame, Code& code) const final;

  std::string_view syntaxDirective(Syntax syntax) const final;
  void print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names,
             Syntax syntax) const final;

 private:
  uint32_t wordBytes() const { return description.word.bytes(); }
  SmallVector<Reg, 8> pushOrder(const Frame& frame) const;
  void lowerStackByPages(const Frame& frame, Code& code) const;

  const Mode& mode_;
};

}  // namespace irc::x86

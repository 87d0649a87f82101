// What the parts of the AArch64 target share.
#pragma once

#include "targets/backend.h"

namespace irc::aarch64 {

#include "aarch64/names.inc"

/// In the order of their encodings. Changing the lowest bit inverts one.
// clang-format off
enum Condition : ConditionCode {
  Equal, NotEqual, HigherOrSame, Lower, Minus, Plus, Overflow, NoOverflow,
  Higher, LowerOrSame, GreaterOrEqual, Less, Greater, LessOrEqual,
};
// clang-format on

constexpr ConditionCode inverted(ConditionCode condition) { return condition ^ 1; }

using enum ShiftKind;

// The actions that make shifted registers and addresses. An address has an index or an offset, but never both.
inline ShiftedRegister modified(Reg reg, ShiftKind kind, int64_t amount) {
  return {reg, {kind, static_cast<uint8_t>(amount)}};
}
inline ShiftedRegister shiftedBy(ShiftedRegister operand, int64_t amount) {
  IRC_ASSERT(operand.shift.amount == 0);
  return modified(operand.reg, operand.shift.kind, amount);
}
inline Address based(Reg base) { return {base}; }
inline Address displaced(const Address& address, int64_t offset) { return address + offset; }
inline Address indexed(Reg base, ShiftedRegister index) { return {base, index.reg, index.shift}; }
/// Of a target, given the page that ADRP found for it.
inline Address inPage(Reg page, Address target) {
  target.base = page;
  return target;
}

/// Whether it loads or stores one register, which with the address is all its operands.
inline bool isSingleAccess(const InstructionInfo& info) { return info.accessBytes != 0 && info.operands.size() == 2; }

/// How many bytes a variadic function takes to save one argument register.
constexpr int savedBytesOf(Bank bank) { return bank == Bank::Float ? 16 : 8; }

const Description& description();
std::unique_ptr<Backend> makeBackend(std::string_view march, Destination destination);

bool hasTile(Op op, Type type, FeatureSet features);
void tile(const Target& target, Function& function, MachineFunction& machine, const PassContext& context);
/// Makes pairs of neighbouring loads or stores, and pre- or post-indexed ones of those whose base is then stepped.
void optimizeLoadsAndStores(Code& code);
/// Makes each conditional branch that may not reach its block into the opposite one over a B.
void relaxBranches(MachineFunction& function);
void print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names);

}  // namespace irc::aarch64

#include "targets/aarch64/immediates.h"

#include <utility>

#include "targets/aarch64/aarch64.h"

namespace irc::aarch64 {
namespace {

constexpr unsigned halfwordBits = 16;

constexpr uint64_t halfwordMask(unsigned shift) { return lowMask(halfwordBits) << shift; }

/// Starts from all zeros or all ones, whichever more halfwords are, and sets the others one by one.
void appendConstant(Code& code, Reg to, uint64_t value, unsigned bits) {
  int zeros = 0;
  int ones = 0;
  for (unsigned shift = 0; shift < bits; shift += halfwordBits) {
    zeros += (value & halfwordMask(shift)) == 0;
    ones += (~value & halfwordMask(shift)) == 0;
  }
  uint64_t first = value;
  for (unsigned shift = bits - halfwordBits; !isMoveImmediate(first, bits); shift -= halfwordBits)
    first = zeros >= ones ? first & ~halfwordMask(shift) : first | halfwordMask(shift);
  code.push_back(make(bits == 32 ? MOV32i : MOV64i, {to}, signExtend(first, bits)));
  for (unsigned shift = 0; shift < bits; shift += halfwordBits) {
    if (((first ^ value) & halfwordMask(shift)) == 0) continue;
    code.push_back(make(bits == 32 ? MOVK32 : MOVK64, {to, to}, static_cast<uint16_t>(value >> shift)));
    code.back().smallImmediate = shift;
  }
}

void appendSum(Code& code, Reg to, Reg from, int64_t offset) {
  const int64_t distance = std::abs(offset);
  if (distance == 0) {
    code.push_back(make(MOV64r, {to, from}));
  } else if (fitsUnsigned(distance, 24)) {
    for (const int64_t part : {distance & ~0xFFF, distance & 0xFFF}) {
      if (part == 0) continue;
      code.push_back(make(offset < 0 ? SUB64i : ADD64i, {to, from}, part));
      from = to;
    }
  } else {
    IRC_ASSERT(from != X16);
    appendConstant(code, X16, offset, 64);
    code.push_back(make(ADD64r, {to, from, X16}));
  }
}

bool hasFarOffset(const Instruction& instruction) {
  const InstructionInfo& info = description()[instruction.opcode];
  // A pair is made only where it fits, and the linker supplies a symbol's place in its page.
  return isSingleAccess(info) && instruction.anchor.kind == Anchor::None &&
         !isOffset(instruction.displacement, info.accessBytes);
}

/// The access keeps the lowest twelve bits of the offset if it can, which may spare an addition.
void appendFarAccess(Code& code, Instruction access) {
  const Address address = access.address();
  IRC_ASSERT(address.index == Reg::None && address.writeback == Writeback::None);
  const int32_t low = address.displacement & 0xFFF;
  const int32_t kept = isOffset(low, description()[access.opcode].accessBytes) ? low : 0;
  appendSum(code, X16, address.base, address.displacement - kept);
  access.regs[Instruction::basePlace] = X16;
  access.displacement = kept;
  code.push_back(access);
}

}  // namespace

bool isLogicalImmediate(uint64_t value, unsigned bits) {
  if (bits < 64) value = zeroExtend(value, 32) * 0x100000001;
  int period = 2;
  while (period < 64 && std::rotr(value, period) != value) period *= 2;
  // One run of ones has two edges in each period.
  return std::popcount(value ^ std::rotr(value, 1)) == 2 * 64 / period;
}

bool isMoveImmediate(uint64_t value, unsigned bits) {
  for (unsigned shift = 0; shift < bits; shift += halfwordBits) {
    const uint64_t others = lowMask(bits) & ~halfwordMask(shift);
    if ((value & others) == 0 || (~value & others) == 0) return true;
  }
  return isLogicalImmediate(value, bits);
}

void legalizeImmediates(Code& code) {
  const Code original = std::exchange(code, {});
  code.reserve(original.size());
  for (const Instruction& instruction : original) {
    const size_t start = code.size();
    if (instruction.opcode == CONST32 || instruction.opcode == CONST64)
      appendConstant(code, instruction.regs[0], instruction.immediate, instruction.opcode == CONST32 ? 32 : 64);
    else if (instruction.opcode == ADDRESS)
      appendSum(code, instruction.regs[0], instruction.address().base, instruction.displacement);
    else if (hasFarOffset(instruction))
      appendFarAccess(code, instruction);
    else
      code.push_back(instruction);
    for (Instruction& each : std::span(code).subspan(start)) each.position = instruction.position;
  }
}

}  // namespace irc::aarch64

// Which constants fit in an instruction, and what becomes of those that do not.
#pragma once

#include "ir/bits.h"
#include "passes/machine/instruction.h"

namespace irc::aarch64 {

/// Twelve bits, which may be shifted by twelve.
constexpr bool isArithmeticImmediate(uint64_t value) { return fitsUnsigned(value, 12) || (value & ~0xFFF000ULL) == 0; }
/// A rotated run of ones, repeated to fill a register of 64 bits, or else one of 32.
bool isLogicalImmediate(uint64_t value, unsigned bits);
/// Whether one MOV gives a value.
bool isMoveImmediate(uint64_t value, unsigned bits);
/// Of the bits of a double: four bits of fraction, and an exponent from -3 to 4.
constexpr bool isFloatImmediate(uint64_t bits) {
  const int exponent = static_cast<int>(zeroExtend(bits >> 52, 11)) - 1023;
  return zeroExtend(bits, 52 - 4) == 0 && exponent >= -3 && exponent <= 4;
}
/// Nine bits with a sign, or twelve that are scaled by the size of the access.
constexpr bool isOffset(int64_t offset, int64_t bytes) {
  return fitsSigned(offset, 9) || (offset % bytes == 0 && fitsUnsigned(offset / bytes, 12));
}
/// Seven bits with a sign, scaled by the size of one of the two registers.
constexpr bool isPairOffset(int64_t offset, int64_t bytes) {
  return offset % bytes == 0 && fitsSigned(offset / bytes, 7);
}

/// Replaces the pseudo-instructions CONST32, CONST64 and ADDRESS, and rewrites each access whose offset does not fit.
/// Needs the frame to be laid out. It uses x16.
void legalizeImmediates(Code& code);

}  // namespace irc::aarch64

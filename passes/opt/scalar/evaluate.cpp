#include "passes/opt/scalar/evaluate.h"

#include <cmath>

#include "ir/bits.h"

namespace irc {
namespace {

__extension__ using Wide = __int128;
__extension__ using UnsignedWide = unsigned __int128;

template <class Float>
int64_t bitsOf(Float value) {
  if constexpr (sizeof(Float) == 4)
    return std::bit_cast<uint32_t>(value);
  else
    return std::bit_cast<int64_t>(value);
}

template <class Number>
int64_t roundedTo(Type type, Number value) {
  return type == F32 ? bitsOf(static_cast<float>(value)) : bitsOf(static_cast<double>(value));
}

int64_t saturated(double value, unsigned bits, bool isSigned) {
  if (std::isnan(value)) return 0;
  const double limit = std::ldexp(1, static_cast<int>(isSigned ? bits - 1 : bits));
  if (!isSigned) return value <= 0 ? 0 : value >= limit ? -1 : static_cast<int64_t>(static_cast<uint64_t>(value));
  return value <= -limit ? minSigned(bits) : value >= limit ? maxSigned(bits) : static_cast<int64_t>(value);
}

/// The comparisons that mean the same for floats and for signed integers.
template <class Number>
std::optional<int64_t> compare(Op op, Number a, Number b) {
  switch (op) {
    case Op::Eq: return a == b;
    case Op::Neq: return a != b;
    case Op::Lt: return a < b;
    case Op::Gt: return a > b;
    case Op::Leq: return a <= b;
    case Op::Geq: return a >= b;
    default: return std::nullopt;
  }
}

template <class Float>
std::optional<int64_t> evaluateFloats(Op op, Type type, Float a, Float b) {
  switch (op) {
    case Op::Add: return bitsOf(a + b);
    case Op::Sub: return bitsOf(a - b);
    case Op::Mul: return bitsOf(a * b);
    case Op::Div: return bitsOf(a / b);
    case Op::Neg: return bitsOf(-a);
    case Op::Abs: return bitsOf(std::fabs(a));
    case Op::Sqrt: return bitsOf(std::sqrt(a));
    case Op::ULt: return !(a >= b);
    case Op::UGt: return !(a <= b);
    case Op::ULeq: return !(a > b);
    case Op::UGeq: return !(a < b);
    case Op::FConv: return roundedTo(type, a);
    case Op::FToI:
    case Op::FToU: return saturated(a, type.bits(), op == Op::FToI);
    default: return compare(op, a, b);
  }
}

std::optional<int64_t> evaluateIntegers(Op op, Type type, unsigned bits, int64_t a, int64_t b) {
  const uint64_t ua = zeroExtend(a, bits), ub = zeroExtend(b, bits);
  const unsigned count = ub % bits;
  const auto overflows = [&](Wide exact) { return exact < minSigned(bits) || exact > maxSigned(bits); };
  if (has(op, Property::MayTrap) && b == 0) return std::nullopt;
  switch (op) {
    case Op::Add: return ua + ub;
    case Op::Sub: return ua - ub;
    case Op::Mul: return ua * ub;
    case Op::Div: return b == -1 ? -ua : a / b;
    case Op::Mod: return b == -1 ? 0 : a % b;
    case Op::UDiv: return ua / ub;
    case Op::UMod: return ua % ub;
    case Op::HMul: return static_cast<int64_t>(Wide{a} * b >> bits);
    case Op::UHMul: return static_cast<int64_t>(UnsignedWide{ua} * ub >> bits);
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::LShift: return ua << count;
    case Op::RShift: return ua >> count;
    case Op::ARShift: return a >> count;
    case Op::RotL: return ua << count | ua >> (bits - count) % bits;
    case Op::RotR: return ua >> count | ua << (bits - count) % bits;
    case Op::Neg: return -ua;
    case Op::Not: return ~a;
    case Op::Clz: return bits - std::bit_width(ua);
    case Op::Ctz: return ua == 0 ? bits : std::countr_zero(ua);
    case Op::Popcnt: return std::popcount(ua);
    case Op::Bswap: return __builtin_bswap64(ua) >> (64 - bits);
    case Op::ULt: return ua < ub;
    case Op::UGt: return ua > ub;
    case Op::ULeq: return ua <= ub;
    case Op::UGeq: return ua >= ub;
    case Op::AddOverflows: return overflows(Wide{a} + b);
    case Op::SubOverflows: return overflows(Wide{a} - b);
    case Op::MulOverflows: return overflows(Wide{a} * b);
    case Op::UAddOverflows: return UnsignedWide{ua} + ub > lowMask(bits);
    case Op::UMulOverflows: return UnsignedWide{ua} * ub > lowMask(bits);
    case Op::SExt:
    case Op::Trunc: return a;
    case Op::ZExt: return ua;
    case Op::IToF: return roundedTo(type, a);
    case Op::UToF: return roundedTo(type, ua);
    default: return compare(op, a, b);
  }
}

}  // namespace

std::optional<int64_t> evaluate(Op op, Type type, Type operandType, int64_t left, int64_t right) {
  std::optional<int64_t> result;
  if (op == Op::Bitcast || op == Op::Freeze) {
    result = left;
  } else if (operandType == F64) {
    result = evaluateFloats(op, type, std::bit_cast<double>(left), std::bit_cast<double>(right));
  } else if (operandType == F32) {
    result = evaluateFloats(op, type, std::bit_cast<float>(static_cast<uint32_t>(left)),
                            std::bit_cast<float>(static_cast<uint32_t>(right)));
  } else {
    result = evaluateIntegers(op, type, operandType.bits(), left, right);
  }
  if (!result) return result;
  return type.isFloat() ? zeroExtend(*result, type.bits()) : signExtend(*result, type.bits());
}

}  // namespace irc

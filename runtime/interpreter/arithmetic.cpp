#include "runtime/interpreter/arithmetic.h"

#include <cmath>
#include <csignal>
#include <utility>

#include "runtime/interpreter/thread.h"

namespace irc::interpreter {
namespace {

/// Integers of one width, held zero-extended in `Bits`: `uint64_t` up to 64 bits, and `Wide` for 128.
template <class Bits>
struct Integers {
  static constexpr bool isWide = sizeof(Bits) == 16;
  using Signed = std::conditional_t<isWide, __int128, int64_t>;

  unsigned width;

  unsigned spare() const { return isWide ? 0 : 64 - width; }
  Bits wrap(Bits x) const { return x << spare() >> spare(); }
  Signed signedValue(Bits x) const { return static_cast<Signed>(x << spare()) >> spare(); }
  Bits signBit() const { return Bits{1} << (width - 1); }
  unsigned count(Bits x) const { return static_cast<unsigned>(x < width ? x : x % width); }

  static Bits read(const Value& value) { return static_cast<Bits>(Wide{value.high} << 64 | value.low); }
  static void write(Value& value, Bits x, const Instruction* poison) {
    value.low = static_cast<uint64_t>(x);
    value.high = static_cast<uint64_t>(Wide{x} >> 64);
    value.poison = poison;
  }

  /// Whether the exact sum, difference or product of signed or of unsigned numbers is out of range.
  template <Op op, class Number>
  bool overflows(Number a, Number b) const {
    Number exact;
    const bool beyondBits = op == Op::Add   ? __builtin_add_overflow(a, b, &exact)
                            : op == Op::Sub ? __builtin_sub_overflow(a, b, &exact)
                                            : __builtin_mul_overflow(a, b, &exact);
    return beyondBits || (std::is_same_v<Number, Signed> ? Bits(signedValue(exact)) : wrap(exact)) != Bits(exact);
  }

  Bits unsignedHighProduct(Bits a, Bits b) const {
    if constexpr (isWide) {
      const auto low = [](Wide x) { return Wide{static_cast<uint64_t>(x)}; };
      const Wide first = (a >> 64) * low(b) + (low(a) * low(b) >> 64);
      const Wide second = low(a) * (b >> 64) + low(first);
      return (a >> 64) * (b >> 64) + (first >> 64) + (second >> 64);
    } else {
      return static_cast<Bits>(Wide{a} * b >> width);
    }
  }

  Bits rotateLeft(Bits x, unsigned places) const {
    return places % width == 0 ? x : x << places | x >> (width - places);
  }

  Bits swapBytes(Bits x) const {
    Bits swapped = 0;
    for (unsigned bit = 0; bit < width; bit += 8) swapped = swapped << 8 | (x >> bit & 0xff);
    return swapped;
  }

  static unsigned significantBits(Wide x) {
    return x >> 64 != 0 ? 64 + std::bit_width(static_cast<uint64_t>(x >> 64))
                        : std::bit_width(static_cast<uint64_t>(x));
  }
  static unsigned ones(Wide x) {
    return std::popcount(static_cast<uint64_t>(x)) + std::popcount(static_cast<uint64_t>(x >> 64));
  }
};

/// The result before it is wrapped. A divisor is not zero.
template <class Bits>
[[gnu::always_inline]] inline Bits integerResult(Op op, Integers<Bits> type, Bits a, Bits b) {
  const auto signedA = type.signedValue(a);
  const auto signedB = type.signedValue(b);
  switch (op) {
    case Op::Add: return a + b;
    case Op::Sub: return a - b;
    case Op::Mul: return a * b;
    case Op::Div: return signedB == -1 ? -a : signedA / signedB;
    case Op::UDiv: return a / b;
    case Op::Mod: return signedB == -1 ? 0 : signedA % signedB;
    case Op::UMod: return a % b;
    case Op::HMul: return type.unsignedHighProduct(a, b) - (signedA < 0 ? b : 0) - (signedB < 0 ? a : 0);
    case Op::UHMul: return type.unsignedHighProduct(a, b);
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::LShift: return a << type.count(b);
    case Op::RShift: return a >> type.count(b);
    case Op::ARShift: return signedA >> type.count(b);
    case Op::RotL: return type.rotateLeft(a, type.count(b));
    case Op::RotR: return type.rotateLeft(a, type.width - type.count(b));
    case Op::Neg: return -a;
    case Op::Not: return ~a;
    case Op::Clz: return type.width - type.significantBits(a);
    case Op::Ctz: return a == 0 ? type.width : type.significantBits(a & -a) - 1;
    case Op::Popcnt: return type.ones(a);
    case Op::Bswap: return type.swapBytes(a);
    case Op::Eq: return a == b;
    case Op::Neq: return a != b;
    case Op::Lt: return signedA < signedB;
    case Op::Gt: return signedA > signedB;
    case Op::Leq: return signedA <= signedB;
    case Op::Geq: return signedA >= signedB;
    case Op::ULt: return a < b;
    case Op::UGt: return a > b;
    case Op::ULeq: return a <= b;
    case Op::UGeq: return a >= b;
    case Op::AddOverflows: return type.template overflows<Op::Add>(signedA, signedB);
    case Op::UAddOverflows: return type.template overflows<Op::Add>(a, b);
    case Op::SubOverflows: return type.template overflows<Op::Sub>(signedA, signedB);
    case Op::MulOverflows: return type.template overflows<Op::Mul>(signedA, signedB);
    case Op::UMulOverflows: return type.template overflows<Op::Mul>(a, b);
    default: return 0;
  }
}

/// Whether the result is poison.
template <Op op, class Bits>
bool breaksPromise(const Instruction& at, Integers<Bits> type, Bits a, Bits b, Bits result) {
  const auto signedA = type.signedValue(a);
  const auto signedB = type.signedValue(b);
  switch (op) {
    case Op::Add:
    case Op::Sub:
    case Op::Mul:
      return (at.has(Attribute::NoSignedWrap) && type.template overflows<op>(signedA, signedB)) ||
             (at.has(Attribute::NoUnsignedWrap) && type.template overflows<op>(a, b));
    case Op::LShift:
      return (at.has(Attribute::NoSignedWrap) && type.signedValue(result) >> type.count(b) != signedA) ||
             (at.has(Attribute::NoUnsignedWrap) && result >> type.count(b) != a);
    case Op::Neg: return a == type.signBit();
    case Op::Div:
    case Op::UDiv: return at.has(Attribute::Exact) && type.wrap(result * b) != a;
    case Op::RShift:
    case Op::ARShift: return type.wrap(result << type.count(b)) != a;
    case Op::Clz:
    case Op::Ctz: return a == 0;
    default: return false;
  }
}

template <class Bits>
void checkDivision(const Instruction& at, Thread& thread, Integers<Bits> type, Bits dividend, Bits divisor) {
  thread.trusted(at.operands[1], "is a divisor");
  if (divisor == 0) {
    if (!at.has(Attribute::Safe)) thread.offerTrap(SIGFPE);
    thread.fail("division by zero");
  }
  const bool isSigned = at.op == Op::Div || at.op == Op::Mod;
  if (isSigned && at.has(Attribute::Safe) && dividend == type.signBit() && type.signedValue(divisor) == -1)
    thread.fail("this {} breaks its promise ':safe': it divides the least integer by -1", infoOf(at.op).spelling);
}

// An operator with one operand has it as its second too.
template <Op op, class Bits>
const Instruction* integerStep(const Instruction& at, Thread& thread) {
  const Integers<Bits> type{at.operandWidth};
  const Value& left = thread[at.operands[0]];
  const Value& right = thread[at.operands[1]];
  const Bits a = type.read(left);
  const Bits b = type.read(right);
  if constexpr (has(op, Property::MayTrap)) checkDivision(at, thread, type, a, b);
  const Bits result = type.wrap(integerResult(op, type, a, b));
  const Instruction* poison = std::max(left.poison, right.poison);
  if (poison == nullptr && at.attributes != Attribute::None && breaksPromise<op>(at, type, a, b, result)) poison = &at;
  type.write(thread[at.result], result, poison);
  return &at + 1;
}

template <class Float>
using FloatBits = std::conditional_t<sizeof(Float) == 4, uint32_t, uint64_t>;

template <class Float>
Float floatOf(uint64_t bits) {
  return std::bit_cast<Float>(static_cast<FloatBits<Float>>(bits));
}

template <class Float>
uint64_t bitsOf(Float x) {
  return std::bit_cast<FloatBits<Float>>(x);
}

template <class Float>
[[gnu::always_inline]] inline uint64_t floatResult(Op op, Float a, Float b) {
  switch (op) {
    case Op::Add: return bitsOf(a + b);
    case Op::Sub: return bitsOf(a - b);
    case Op::Mul: return bitsOf(a * b);
    case Op::Div: return bitsOf(a / b);
    case Op::Neg: return bitsOf(-a);
    case Op::Abs: return bitsOf(std::abs(a));
    // The C library would set errno.
    case Op::Sqrt: return bitsOf(a < 0 ? std::numeric_limits<Float>::quiet_NaN() : std::sqrt(a));
    case Op::Eq: return a == b;
    case Op::Neq: return a != b;
    case Op::Lt: return a < b;
    case Op::Gt: return a > b;
    case Op::Leq: return a <= b;
    case Op::Geq: return a >= b;
    case Op::ULt: return !(a >= b);
    case Op::UGt: return !(a <= b);
    case Op::ULeq: return !(a > b);
    case Op::UGeq: return !(a < b);
    default: return 0;
  }
}

template <Op op, class Float>
const Instruction* floatStep(const Instruction& at, Thread& thread) {
  const Value& left = thread[at.operands[0]];
  const Value& right = thread[at.operands[1]];
  thread[at.result] = {floatResult(op, floatOf<Float>(left.low), floatOf<Float>(right.low)), 0,
                       std::max(left.poison, right.poison)};
  return &at + 1;
}

/// The steps of one operator: on integers up to 64 bits, on `i128`, on `f32` and on `f64`.
template <Op op>
constexpr std::array<Step, 4> stepsOf() {
  constexpr Shape shape = infoOf(op).shape;
  std::array<Step, 4> steps{};
  if constexpr (shape == Shape::IntegerArithmetic || shape == Shape::Arithmetic || isTest(op)) {
    steps[0] = integerStep<op, uint64_t>;
    steps[1] = integerStep<op, Wide>;
  }
  if constexpr (shape == Shape::FloatArithmetic || shape == Shape::Arithmetic || isComparison(op)) {
    steps[2] = floatStep<op, float>;
    steps[3] = floatStep<op, double>;
  }
  return steps;
}

constexpr auto stepTable = []<size_t... ops>(std::index_sequence<ops...>) {
  return std::array{stepsOf<static_cast<Op>(ops)>()...};
}(std::make_index_sequence<std::size(opTable)>());

/// `SEXT`, `ZEXT`, `TRUNC` and `BITCAST`.
template <class From, class To>
const Instruction* resizeStep(const Instruction& at, Thread& thread) {
  const Integers<From> from{at.operandWidth};
  const Integers<To> to{at.width};
  const Value& operand = thread[at.operands[0]];
  const From x = from.read(operand);
  to.write(thread[at.result], to.wrap(at.op == Op::SExt ? To(from.signedValue(x)) : To(x)), operand.poison);
  return &at + 1;
}

template <class From, class To>
const Instruction* integerToFloatStep(const Instruction& at, Thread& thread) {
  const Integers<From> from{at.operandWidth};
  const Value& operand = thread[at.operands[0]];
  const From x = from.read(operand);
  thread[at.result] = {bitsOf(at.op == Op::IToF ? To(from.signedValue(x)) : To(x)), 0, operand.poison};
  return &at + 1;
}

template <class From, class To>
const Instruction* floatToIntegerStep(const Instruction& at, Thread& thread) {
  const Integers<To> to{at.width};
  const Value& operand = thread[at.operands[0]];
  const double x = std::trunc(static_cast<double>(floatOf<From>(operand.low)));
  const bool isSigned = at.op == Op::FToI;
  const double end = static_cast<double>(to.signBit()) * (isSigned ? 1 : 2);
  const To least = isSigned ? to.signBit() : 0;
  const bool fits = x >= (isSigned ? -end : 0) && x < end;
  To result = 0;
  if (fits)
    result = isSigned ? To(static_cast<typename Integers<To>::Signed>(x)) : static_cast<To>(x);
  else if (!std::isnan(x))
    result = x < 0 ? least : least - 1;
  const bool isBroken = !fits && at.has(Attribute::Safe) && operand.poison == nullptr;
  to.write(thread[at.result], to.wrap(result), isBroken ? &at : operand.poison);
  return &at + 1;
}

template <class From, class To>
const Instruction* floatToFloatStep(const Instruction& at, Thread& thread) {
  const Value& operand = thread[at.operands[0]];
  thread[at.result] = {bitsOf(static_cast<To>(floatOf<From>(operand.low))), 0, operand.poison};
  return &at + 1;
}

/// Untyped bits count as what the operator needs, so only the widths matter.
Step conversionStep(Op op, Type from, Type to) {
  static constexpr Step resize[2][2] = {{resizeStep<uint64_t, uint64_t>, resizeStep<uint64_t, Wide>},
                                        {resizeStep<Wide, uint64_t>, resizeStep<Wide, Wide>}};
  static constexpr Step toFloat[2][2] = {{integerToFloatStep<uint64_t, float>, integerToFloatStep<uint64_t, double>},
                                         {integerToFloatStep<Wide, float>, integerToFloatStep<Wide, double>}};
  static constexpr Step toInteger[2][2] = {{floatToIntegerStep<float, uint64_t>, floatToIntegerStep<float, Wide>},
                                           {floatToIntegerStep<double, uint64_t>, floatToIntegerStep<double, Wide>}};
  static constexpr Step betweenFloats[2][2] = {{floatToFloatStep<float, float>, floatToFloatStep<float, double>},
                                               {floatToFloatStep<double, float>, floatToFloatStep<double, double>}};
  switch (op) {
    case Op::IToF:
    case Op::UToF: return toFloat[from == I128][to.bits() == 64];
    case Op::FToI:
    case Op::FToU: return toInteger[from.bits() == 64][to == I128];
    case Op::FConv: return betweenFloats[from.bits() == 64][to.bits() == 64];
    default: return resize[from == I128][to == I128];
  }
}

}  // namespace

const Instruction* basedSumStep(const Instruction& at, Thread& thread) {
  const Base base = thread[at.operands[0]].base();
  integerStep<Op::Add, uint64_t>(at, thread);
  thread[at.result].high = base.bits();
  return &at + 1;
}

Step arithmeticStep(Op op, Type operand, Type result) {
  const Shape shape = infoOf(op).shape;
  if (shape == Shape::Conversion) return conversionStep(op, operand, result);
  const Type type = isTest(op) ? operand : result;
  const bool onFloats =
      shape == Shape::FloatArithmetic || (type.isFloat() && (shape == Shape::Arithmetic || shape == Shape::Comparison));
  return stepTable[indexOf(op)][onFloats ? 2 + (type.bits() == 64) : type == I128];
}

}  // namespace irc::interpreter

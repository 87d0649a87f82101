#include "operators.h"

#include <cmath>
#include <stdexcept>

#include "ir/bits.h"

namespace irc::prover {
namespace {

using z3::expr;

unsigned widthOf(const expr& bits) { return bits.get_sort().bv_size(); }
expr constantLike(const expr& bits, uint64_t value) { return bits.ctx().bv_val(value, widthOf(bits)); }
expr signBitLike(const expr& bits) { return constantLike(bits, uint64_t{1} << (widthOf(bits) - 1)); }
expr bitAt(const expr& bits, unsigned index) { return bits.extract(index, index); }
z3::sort floatSort(z3::context& context, Type type) {
  return type == F32 ? context.fpa_sort<32>() : context.fpa_sort<64>();
}

expr numberOf(const expr& truth, Type type) {
  return ite(truth, truth.ctx().bv_val(1, type.bits()), truth.ctx().bv_val(0, type.bits()));
}

expr promised(const Promises& promises, Attribute attribute, const expr& broken) {
  const auto found = promises.find(attribute);
  return found == promises.end() ? broken.ctx().bool_val(false) : found->second && broken;
}

[[noreturn]] void noFormula(Op op) { throw std::logic_error(std::string(infoOf(op).spelling) + " has no formula"); }

expr widened(const expr& bits, unsigned extra, bool isSigned) {
  return isSigned ? sext(bits, extra) : zext(bits, extra);
}

expr ringOperation(Op op, const expr& a, const expr& b) {
  return op == Op::Add ? a + b : op == Op::Sub ? a - b : a * b;
}

expr overflows(Op op, const expr& a, const expr& b, bool isSigned) {
  const auto wide = [&](const expr& bits) { return widened(bits, op == Op::Mul ? widthOf(a) : 1, isSigned); };
  return ringOperation(op, wide(a), wide(b)) != wide(ringOperation(op, a, b));
}

expr countOf(const expr& bits) { return bits & constantLike(bits, widthOf(bits) - 1); }
expr magnitude(const expr& bits) { return ite(bits < 0, -bits, bits); }

expr countBits(Op op, const expr& a) {
  const unsigned width = widthOf(a);
  expr count = constantLike(a, op == Op::Popcnt ? 0 : width);
  for (unsigned index = 0; index < width; ++index) {
    const unsigned mirrored = width - 1 - index;
    if (op == Op::Popcnt)
      count = count + zext(bitAt(a, index), width - 1);
    else
      count = ite(bitAt(a, op == Op::Clz ? index : mirrored) == 1, constantLike(a, mirrored), count);
  }
  return count;
}

expr swapBytes(const expr& a) {
  return widthOf(a) == 8 ? a : concat(a.extract(7, 0), swapBytes(a.extract(widthOf(a) - 1, 8)));
}

expr integerTest(Op op, const expr& a, const expr& b) {
  switch (op) {
    case Op::Eq: return a == b;
    case Op::Neq: return a != b;
    case Op::Lt: return a < b;
    case Op::Gt: return a > b;
    case Op::Leq: return a <= b;
    case Op::Geq: return a >= b;
    case Op::ULt: return ult(a, b);
    case Op::UGt: return ugt(a, b);
    case Op::ULeq: return ule(a, b);
    case Op::UGeq: return uge(a, b);
    case Op::AddOverflows: return overflows(Op::Add, a, b, true);
    case Op::UAddOverflows: return overflows(Op::Add, a, b, false);
    case Op::SubOverflows: return overflows(Op::Sub, a, b, true);
    case Op::MulOverflows: return overflows(Op::Mul, a, b, true);
    case Op::UMulOverflows: return overflows(Op::Mul, a, b, false);
    default: noFormula(op);
  }
}

expr integerResult(Op op, Type type, const expr& a, const expr& b) {
  if (isTest(op)) return numberOf(integerTest(op, a, b), type);
  const unsigned width = widthOf(a);
  switch (op) {
    case Op::Add:
    case Op::Sub:
    case Op::Mul: return ringOperation(op, a, b);
    // Z3 turns an unsigned division by a power of two into a shift, and not a signed one.
    case Op::Div: {
      const expr quotient = udiv(magnitude(a), magnitude(b));
      return ite((a < 0) == (b < 0), quotient, -quotient);
    }
    case Op::Mod: {
      const expr remainder = urem(magnitude(a), magnitude(b));
      return ite(a < 0, -remainder, remainder);
    }
    case Op::UDiv: return udiv(a, b);
    case Op::UMod: return urem(a, b);
    case Op::HMul: return (sext(a, width) * sext(b, width)).extract(2 * width - 1, width);
    case Op::UHMul: return (zext(a, width) * zext(b, width)).extract(2 * width - 1, width);
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::LShift: return shl(a, countOf(b));
    case Op::RShift: return lshr(a, countOf(b));
    case Op::ARShift: return ashr(a, countOf(b));
    case Op::RotL: return shl(a, countOf(b)) | lshr(a, countOf(-b));
    case Op::RotR: return lshr(a, countOf(b)) | shl(a, countOf(-b));
    case Op::Neg: return -a;
    case Op::Not: return ~a;
    case Op::Clz:
    case Op::Ctz:
    case Op::Popcnt: return countBits(op, a);
    case Op::Bswap: return swapBytes(a);
    case Op::SExt:
    case Op::ZExt: return widened(a, type.bits() - width, op == Op::SExt);
    case Op::Trunc: return a.extract(type.bits() - 1, 0);
    default: noFormula(op);
  }
}

expr makesPoison(Op op, const expr& a, const expr& b, const expr& result, const Promises& promises) {
  using enum Attribute;
  switch (op) {
    case Op::Add:
    case Op::Sub:
    case Op::Mul:
      return promised(promises, NoSignedWrap, overflows(op, a, b, true)) ||
             promised(promises, NoUnsignedWrap, overflows(op, a, b, false));
    case Op::LShift:
      return promised(promises, NoSignedWrap, ashr(result, countOf(b)) != a) ||
             promised(promises, NoUnsignedWrap, lshr(result, countOf(b)) != a);
    case Op::Neg: return promised(promises, NoSignedWrap, a == signBitLike(a));
    case Op::Div:
    case Op::UDiv: return promised(promises, Exact, result * b != a);
    case Op::RShift:
    case Op::ARShift: return promised(promises, Exact, shl(result, countOf(b)) != a);
    case Op::Clz:
    case Op::Ctz: return promised(promises, Safe, a == 0);
    default: return a.ctx().bool_val(false);
  }
}

expr floatTest(Op op, const expr& a, const expr& b) {
  const auto atLeast = [](const expr& x, const expr& y) { return y <= x; };
  switch (op) {
    case Op::Eq: return fp_eq(a, b);
    case Op::Neq: return !fp_eq(a, b);
    case Op::Lt: return a < b;
    case Op::Gt: return b < a;
    case Op::Leq: return a <= b;
    case Op::Geq: return atLeast(a, b);
    case Op::ULt: return !atLeast(a, b);
    case Op::UGt: return !(a <= b);
    case Op::ULeq: return !(b < a);
    case Op::UGeq: return !(a < b);
    default: noFormula(op);
  }
}

Value truncatedFloat(bool isSigned, Type type, const Value& operand, const Promises& promises) {
  z3::context& context = operand.bits.ctx();
  const expr& x = operand.number;
  const expr towardZero = to_expr(context, Z3_mk_fpa_rtz(context));
  const expr whole = to_expr(context, Z3_mk_fpa_round_to_integral(context, towardZero, x));
  const auto literal = [&](double value) {
    return to_expr(context, Z3_mk_fpa_numeral_double(context, value, x.get_sort()));
  };
  const unsigned width = type.bits();
  const double limit = std::ldexp(1, static_cast<int>(isSigned ? width - 1 : width));
  const expr isBelow = whole < literal(isSigned ? -limit : 0), isAbove = literal(limit) <= whole;
  const expr least = context.bv_val(isSigned ? minSigned(width) : 0, width);
  const expr inRange =
      to_expr(context, (isSigned ? Z3_mk_fpa_to_sbv : Z3_mk_fpa_to_ubv)(context, towardZero, x, width));
  const expr bits = ite(x.mk_is_nan(), constantLike(least, 0), ite(isBelow, least, ite(isAbove, ~least, inRange)));
  return valueOf(type, bits,
                 operand.isPoison || promised(promises, Attribute::Safe, x.mk_is_nan() || isBelow || isAbove));
}

Outcome divide(Op op, const Value& quotient, const Value& left, const Value& right, const Promises& promises) {
  const expr isByZero = right.bits == 0;
  expr faults = isByZero;
  // The bits of poison may be any.
  if (op == Op::Div || op == Op::Mod)
    faults = faults || (~right.bits == 0 && (left.isPoison || left.bits == signBitLike(left.bits)));
  return {quotient, isByZero, right.isPoison || promised(promises, Attribute::Safe, faults)};
}

}  // namespace

bool isWellTyped(Op op, Type type, Type operandType, Type word) {
  const bool areIntegers = type.isInteger() && operandType.isInteger();
  switch (op) {
    case Op::SExt:
    case Op::ZExt: return areIntegers && type.bits() >= operandType.bits();
    case Op::Trunc: return areIntegers && type.bits() <= operandType.bits();
    case Op::IToF:
    case Op::UToF: return type.isFloat() && operandType.isInteger();
    case Op::FToI:
    case Op::FToU: return type.isInteger() && operandType.isFloat();
    case Op::FConv: return type.isFloat() && operandType.isFloat();
    case Op::Bitcast: return type.bits() == operandType.bits();
    default: break;
  }
  switch (infoOf(op).shape) {
    case Shape::Comparison: return type == word;
    case Shape::OverflowCheck: return type == word && areIntegers;
    case Shape::IntegerArithmetic: return type == operandType && areIntegers;
    case Shape::FloatArithmetic: return type == operandType && type.isFloat();
    default: return type == operandType;
  }
}

bool makesAnyNan(Op op) {
  return op == Op::Add || op == Op::Sub || op == Op::Mul || op == Op::Div || op == Op::Sqrt || op == Op::FConv;
}

Value valueOf(Type type, const expr& bits, const expr& isPoison) {
  return {type, bits, type.isFloat() ? bits.mk_from_ieee_bv(floatSort(bits.ctx(), type)) : bits, isPoison};
}

expr Operators::anyBits(unsigned width) {
  return context_.constant(context_.int_symbol(choiceCount_++), context_.bv_sort(width));
}

Value Operators::floatValue(Type type, const expr& number, const expr& isPoison) {
  const expr choice = anyBits(type.bits());
  const expr isNan = valueOf(type, choice, isPoison).number.mk_is_nan();
  const expr nan = ite(isNan, choice, ~constantLike(choice, 0));
  return {type, ite(number.mk_is_nan(), nan, number.mk_to_ieee_bv()), number, isPoison};
}

Value Operators::applyToFloats(Op op, Type type, const Value& left, const Value& right, const Promises& promises) {
  const expr &a = left.number, &b = right.number;
  const expr isPoison = left.isPoison || right.isPoison;
  switch (op) {
    case Op::Add:
    case Op::Sub:
    case Op::Mul: return floatValue(type, ringOperation(op, a, b), isPoison);
    case Op::Div: return floatValue(type, a / b, isPoison);
    case Op::Sqrt: return floatValue(type, sqrt(a, context_.fpa_rounding_mode()), isPoison);
    case Op::Neg: return {type, left.bits ^ signBitLike(left.bits), -a, isPoison};
    case Op::Abs:
      return {type, left.bits & ~signBitLike(left.bits), to_expr(context_, Z3_mk_fpa_abs(context_, a)), isPoison};
    case Op::FConv: return floatValue(type, type == left.type ? a : fpa_to_fpa(a, floatSort(context_, type)), isPoison);
    case Op::IToF: return floatValue(type, sbv_to_fpa(a, floatSort(context_, type)), isPoison);
    case Op::UToF: return floatValue(type, ubv_to_fpa(a, floatSort(context_, type)), isPoison);
    case Op::FToI:
    case Op::FToU: return truncatedFloat(op == Op::FToI, type, left, promises);
    default: return valueOf(type, numberOf(floatTest(op, a, b), type), isPoison);
  }
}

Outcome Operators::apply(Op op, Type type, const std::vector<Value>& operands, const Promises& promises) {
  const expr never = context_.bool_val(false);
  const auto total = [&](const Value& value) { return Outcome{value, never, never}; };
  const Value &left = operands.front(), &right = operands.back();
  if (op == Op::Bitcast) return total(valueOf(type, left.bits, left.isPoison));
  if (op == Op::Freeze) return total(valueOf(type, ite(left.isPoison, anyBits(type.bits()), left.bits), never));
  if (op == Op::Select) {
    const expr holds = left.bits != 0;
    const Value &yes = operands[1], &no = operands[2];
    return total({type, ite(holds, yes.bits, no.bits), ite(holds, yes.number, no.number),
                  left.isPoison || ite(holds, yes.isPoison, no.isPoison)});
  }
  if (type.isFloat() || left.type.isFloat()) return total(applyToFloats(op, type, left, right, promises));
  const expr bits = integerResult(op, type, left.bits, right.bits);
  const Value value =
      valueOf(type, bits, left.isPoison || right.isPoison || makesPoison(op, left.bits, right.bits, bits, promises));
  return has(op, Property::MayTrap) ? divide(op, value, left, right, promises) : total(value);
}

}  // namespace irc::prover

// The intrinsics on floats. libm serves only where its function means exactly what the intrinsic does.
#include <llvm/IR/Operator.h>

#include "function_translator.h"

namespace llvm2tir {
namespace {

namespace Id = llvm::Intrinsic;

/// Intrinsics that libm has under the same name and with the same types.
constexpr Id::ID libmIntrinsics[] = {Id::floor,     Id::ceil, Id::trunc, Id::round, Id::roundeven, Id::rint,
                                     Id::nearbyint, Id::fma,  Id::pow,   Id::exp,   Id::exp2,      Id::exp10,
                                     Id::log,       Id::log2, Id::log10, Id::sin,   Id::cos,       Id::tan,
                                     Id::asin,      Id::acos, Id::atan,  Id::sinh,  Id::cosh,      Id::tanh};

Type bitsOfFloat(Type type) { return Type::integer(type.bits()); }

}  // namespace

bool FunctionTranslator::translateFloatIntrinsic(const llvm::IntrinsicInst& call) {
  if (call.getIntrinsicID() == Id::frexp) {
    const Expr value = values_.take(call.getArgOperand(0));
    const Expr exponent = builder_.slot(builder_.addSlot(4, 4, "exponent"));
    const Expr fraction = callLibm("frexp", builder_.typeOf(value), {value, exponent}, Attribute::None);
    values_.defineParts(
        {fraction, values_.resize(builder_.load(I32, exponent), layout_.partsOf(call.getType())[1].type, true)});
    return true;
  }
  const Expr result = Layout::scalarOf(call.getType()).isVoid() ? Expr::None : floatIntrinsic(call);
  if (result != Expr::None) defineExact(result);
  return result != Expr::None;
}

/// `None` for any other intrinsic.
Expr FunctionTranslator::floatIntrinsic(const llvm::IntrinsicInst& call) {
  const Type type = Layout::scalarOf(call.getType());
  const auto argument = [&](unsigned i) { return values_.take(call.getArgOperand(i)); };
  const auto leaf = [&](unsigned i) { return values_.takeLeaf(call.getArgOperand(i)); };
  const Id::ID id = call.getIntrinsicID();
  if (llvm::is_contained(libmIntrinsics, id)) {
    std::vector<Argument> arguments;
    for (const llvm::Use& each : call.args()) arguments.emplace_back(values_.take(each));
    return callLibm(Id::getBaseName(id).drop_front(sizeof "llvm"), type, arguments);
  }
  switch (id) {
    case Id::minnum:
    case Id::maxnum:
    case Id::minimum:
    case Id::maximum: {
      const Expr left = leaf(0);
      return floatExtreme(id, left, leaf(1), call.getFastMathFlags());
    }
    case Id::lrint:
    case Id::llrint: return roundToInteger("rint", argument(0), type);
    case Id::lround:
    case Id::llround: return roundToInteger("round", argument(0), type);
    case Id::fptosi_sat: return builder_.convert(Op::FToI, type, argument(0));
    case Id::fptoui_sat: return builder_.convert(Op::FToU, type, argument(0));
    case Id::canonicalize: {
      const Expr value = leaf(0);
      const int64_t quietBit = int64_t{1} << (type == F32 ? 22 : 51);
      const Expr quiet = reinterpret(apply(Op::Or, reinterpret(value, bitsOfFloat(type)), quietBit), type);
      return builder_.select(apply(Op::Neq, value, value), quiet, value);
    }
    case Id::fmuladd: {
      const std::array operands{argument(0), argument(1), argument(2)};
      return apply(Op::Add, apply(Op::Mul, operands[0], operands[1]), operands[2]);
    }
    case Id::powi: return integerPower(leaf(0), call.getArgOperand(1));
    case Id::ldexp: {
      const Expr value = leaf(0);
      return callLibm("ldexp", type, {value, clampedToInt(takeExact(call.getArgOperand(1), true))});
    }
    case Id::copysign: {
      const std::array operands{argument(0), argument(1)};
      const int64_t magnitude = llvm::maxIntN(type.bits());
      const Expr size = apply(Op::And, reinterpret(operands[0], bitsOfFloat(type)), magnitude);
      const Expr sign = apply(Op::And, reinterpret(operands[1], bitsOfFloat(type)), ~magnitude);
      return reinterpret(apply(Op::Or, size, sign), type);
    }
    case Id::is_fpclass:
      return testFloatClass(argument(0), llvm::cast<llvm::ConstantInt>(call.getArgOperand(1))->getZExtValue());
    default: return Expr::None;
  }
}

/// `minnum` and `maxnum` pass over any NaN, where libm's functions keep a signalling one, and `minimum` and `maximum`
/// keep any. For all four, -0 is less than 0.
Expr FunctionTranslator::floatExtreme(Id::ID id, Expr left, Expr right, llvm::FastMathFlags flags) {
  const bool isMax = id == Id::maxnum || id == Id::maximum;
  const Type type = builder_.typeOf(left);
  Expr chosen = chooseBy(isMax ? Op::Gt : Op::Lt, right, left);
  if (!flags.noSignedZeros()) {
    // Equal numbers differ at most in their signs.
    const Type bits = bitsOfFloat(type);
    const Expr joined = apply(isMax ? Op::And : Op::Or, reinterpret(left, bits), reinterpret(right, bits));
    chosen = builder_.select(apply(Op::Eq, left, right), reinterpret(joined, type), chosen);
  }
  if (flags.noNaNs()) return chosen;
  if (id == Id::minnum || id == Id::maxnum) return builder_.select(apply(Op::Neq, left, left), right, chosen);
  const Expr isUnordered = apply(Op::Or, apply(Op::Neq, left, left), apply(Op::Neq, right, right));
  return builder_.select(isUnordered, apply(Op::Add, left, right), chosen);
}

/// The intrinsics give any width, but C's `long` is a word.
Expr FunctionTranslator::roundToInteger(llvm::StringRef stem, Expr value, Type type) {
  const bool fitsLong = layout_.bitsOf(type) <= layout_.bitsOf(Word);
  const Expr rounded = callLibm((fitsLong ? "l" : "ll") + stem.str(), fitsLong ? Word : I64, {value});
  return values_.resize(rounded, type, /*isSigned=*/true);
}

Expr FunctionTranslator::clampedToInt(Expr value) {
  if (builder_.typeOf(value).bits() > 32) {
    value = values_.keep(chooseBy(Op::Lt, values_.keep(value), values_.like(value, INT32_MAX)));
    value = chooseBy(Op::Gt, value, values_.like(value, INT32_MIN));
  }
  return values_.resize(value, I32, /*isSigned=*/true);
}

/// Squares and multiplies, in the order that gives the bits of libgcc's `__powidf2`. `pow` would take the exponent as a
/// float, which may not even keep whether it is odd.
Expr FunctionTranslator::integerPower(Expr base, const llvm::Value* exponent) {
  const Type type = builder_.typeOf(base);
  const Expr one = builder_.constant(type, type == F32 ? llvm::bit_cast<int32_t>(1.0F) : llvm::bit_cast<int64_t>(1.0));
  if (const auto* known = llvm::dyn_cast<llvm::ConstantInt>(exponent)) {
    Expr product = one;
    for (llvm::APInt left = known->getValue().abs(); !left.isZero(); left.lshrInPlace(1)) {
      if (left[0]) product = product == one ? base : apply(Op::Mul, product, base);
      if (!left.isOne()) base = values_.keep(apply(Op::Mul, base, base));
    }
    return known->isNegative() ? apply(Op::Div, one, product) : product;
  }

  const Expr count = values_.keep(takeExact(exponent, true));
  const TempId product = builder_.addTemp(type, "power");
  const TempId square = builder_.addTemp(type, "square");
  const TempId left = builder_.addTemp(builder_.typeOf(count), "exponent");
  const BlockId again = builder_.addLabel("powi.next");
  const BlockId done = builder_.addLabel("powi.done");
  const auto read = [&](TempId temp) { return builder_.temp(temp); };
  values_.assign(product, one);
  values_.assign(square, base);
  values_.assign(left, builder_.select(apply(Op::Lt, count, 0), builder_.unary(Op::Neg, count), count));
  values_.label(again);
  const Expr factor = builder_.select(apply(Op::And, read(left), 1), read(square), one);
  values_.assign(product, apply(Op::Mul, read(product), factor));
  values_.emit().branch(apply(Op::ULeq, read(left), 1), done, BlockId::None);
  values_.assign(square, apply(Op::Mul, read(square), read(square)));
  values_.assign(left, apply(Op::RShift, read(left), 1));
  values_.emit().jump(again);
  values_.label(done);
  return builder_.select(apply(Op::Lt, count, 0), apply(Op::Div, one, read(product)), read(product));
}

/// Each class is a range of the bits, and neighbouring classes are tested together.
Expr FunctionTranslator::testFloatClass(Expr value, unsigned classes) {
  const Type type = builder_.typeOf(value);
  const uint64_t sign = uint64_t{1} << (type.bits() - 1);
  const uint64_t normal = uint64_t{1} << (type == F32 ? 23 : 52);
  const uint64_t infinity = sign - normal;
  const std::array<uint64_t, 7> starts{0, 1, normal, infinity, infinity + 1, infinity + normal / 2, sign};
  const std::array<unsigned, 6> positive{llvm::fcPosZero, llvm::fcPosSubnormal, llvm::fcPosNormal,
                                         llvm::fcPosInf,  llvm::fcSNan,         llvm::fcQNan};
  const std::array<unsigned, 6> negative{llvm::fcNegZero, llvm::fcNegSubnormal, llvm::fcNegNormal,
                                         llvm::fcNegInf,  llvm::fcSNan,         llvm::fcQNan};
  const bool ignoresSign = llvm::fneg(llvm::FPClassTest(classes)) == classes;
  Expr bits = reinterpret(value, bitsOfFloat(type));
  bits = values_.keep(ignoresSign ? apply(Op::And, bits, sign - 1) : bits);

  Expr result = Expr::None;
  const auto testRanges = [&](const std::array<unsigned, 6>& order, uint64_t base) {
    for (size_t first = 0, end = 0; first < order.size(); first = ++end) {
      while (end < order.size() && (classes & order[end]) != 0) ++end;
      if (end == first) continue;
      const Expr isInside = apply(Op::ULt, apply(Op::Sub, bits, base + starts[first]), starts[end] - starts[first]);
      result = result == Expr::None ? isInside : apply(Op::Or, result, isInside);
    }
  };
  testRanges(positive, 0);
  if (!ignoresSign) testRanges(negative, sign);
  return result == Expr::None ? builder_.constant(Word, 0) : result;
}

}  // namespace llvm2tir

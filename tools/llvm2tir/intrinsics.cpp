// The intrinsics that clang and LLVM's optimiser make of C, but for those on floats.
#include <fmt/core.h>
#include <llvm/IR/GlobalVariable.h>

#include "function_translator.h"

namespace llvm2tir {
namespace {

namespace Id = llvm::Intrinsic;

bool isSet(const llvm::Value* flag) { return !llvm::cast<llvm::Constant>(flag)->isNullValue(); }

/// Whether the argument of `llvm.expect` is likely not to be zero.
Attribute hintOf(const llvm::IntrinsicInst& expectation) {
  const auto* expected = llvm::dyn_cast<llvm::ConstantInt>(expectation.getArgOperand(1));
  if (!expected) return Attribute::None;
  if (expectation.arg_size() == 3) {
    const double chance = llvm::cast<llvm::ConstantFP>(expectation.getArgOperand(2))->getValueAPF().convertToDouble();
    if (chance < 0.1) return expected->isZero() ? Attribute::Likely : Attribute::Unlikely;
    if (chance < 0.9) return Attribute::None;
  }
  return expected->isZero() ? Attribute::Unlikely : Attribute::Likely;
}

}  // namespace

void FunctionTranslator::translateIntrinsic(const llvm::IntrinsicInst& call) {
  if (const auto* operation = llvm::dyn_cast<llvm::MemIntrinsic>(&call)) {
    const bool isInline = llvm::isa<llvm::MemCpyInlineInst, llvm::MemSetInlineInst>(call);
    return isInline ? translateInlineBlockOperation(*operation) : translateBlockOperation(*operation);
  }
  if (const auto* checked = llvm::dyn_cast<llvm::BinaryOpIntrinsic>(&call)) return translateCheckedArithmetic(*checked);
  const auto argument = [&](unsigned i) { return values_.take(call.getArgOperand(i)); };
  const auto statement = [&](Op op, std::initializer_list<Expr> operands) {
    values_.willHaveEffect();
    values_.emit().statement(op, operands);
  };
  const Type type = held(Layout::scalarOf(call.getType()));
  switch (call.getIntrinsicID()) {
    case Id::assume:
    case Id::donothing:
    case Id::experimental_noalias_scope_decl:
    case Id::invariant_start:
    case Id::invariant_end:
    case Id::vaend:
    case Id::var_annotation: return;
    case Id::sideeffect: values_.willHaveEffect(); return expose(builder_.constant(I8, 0));
    case Id::annotation:
    case Id::arithmetic_fence:
    case Id::launder_invariant_group:
    case Id::ptr_annotation:
    case Id::strip_invariant_group:
    case Id::threadlocal_address: return values_.define(values_.tree(call.getArgOperand(0)));
    case Id::expect:
    case Id::expect_with_probability: {
      Tree value = values_.tree(call.getArgOperand(0));
      value.hint = hintOf(call);
      return values_.define(value);
    }
    case Id::is_constant:
      return values_.define(builder_.constant(type, llvm::isa<llvm::ConstantData>(call.getArgOperand(0))));
    case Id::objectsize: return values_.define(builder_.constant(type, isSet(call.getArgOperand(1)) ? 0 : -1));
    case Id::lifetime_start:
    case Id::lifetime_end: return translateLifetime(call);
    case Id::trap:
    case Id::debugtrap:
    case Id::ubsantrap: return translateTrap(call);
    case Id::vastart: return statement(Op::VaStart, {argument(0)});
    case Id::vacopy:
      return statement(Op::Copy, {argument(0), argument(1), builder_.constant(Word, globals_.vaListSize())});
    case Id::prefetch: return statement(Op::Prefetch, {argument(0)});
    case Id::stackrestore: return statement(Op::StackRestore, {argument(0)});
    case Id::stacksave:
      values_.willHaveEffect();
      return values_.defineNow(builder_.expression(Op::StackSave, Word, {}));
    case Id::fabs: return translateUnary(Op::Abs, call.getArgOperand(0));
    case Id::sqrt: return translateUnary(Op::Sqrt, call.getArgOperand(0));
    case Id::ptrmask: return values_.define(builder_.expression(Op::And, Word, {argument(0), argument(1)}));
    case Id::load_relative: {
      const auto* table = llvm::dyn_cast<llvm::GlobalVariable>(call.getArgOperand(0));
      if (!table || !isRelativeTable(*table)) break;
      const Expr offset = apply(Op::Mul, values_.resize(argument(1), Word, true), layout_.bitsOf(Word) / 32);
      return values_.define(builder_.load(Ptr, apply(Op::Add, argument(0), offset)));
    }
    default:
      if (translateIntegerIntrinsic(call) || translateFloatIntrinsic(call)) return;
  }
  refuse(fmt::format("the intrinsic {}", call.getCalledFunction()->getName().str()));
}

/// A program goes on after `llvm.debugtrap` if a handler or a debugger lets it, so that is no `TRAP`.
void FunctionTranslator::translateTrap(const llvm::IntrinsicInst& call) {
  constexpr int sigtrap = 5;  // The same on every target.
  const bool isBreakpoint = call.getIntrinsicID() == Id::debugtrap;
  const auto callFunction = [&](llvm::StringRef name, const std::vector<Argument>& arguments) {
    // The module's own declaration may have another signature, which only an indirect call allows.
    const Expr callee = values_.keep(builder_.name(globals_.module.symbol(name)));
    values_.emit().callStatement({}, callee, arguments, {Attribute::Unlikely});
  };
  std::vector<Argument> arguments;
  for (const llvm::Use& kind : call.args()) arguments.emplace_back(values_.resize(values_.take(kind), I32));
  values_.willHaveEffect();
  if (const llvm::StringRef handler = call.getFnAttr("trap-func-name").getValueAsString(); !handler.empty())
    callFunction(handler, arguments);
  else if (isBreakpoint)
    callFunction(breakpointFunction, {builder_.constant(I32, sigtrap)});
  if (!isBreakpoint) values_.emit().statement(Op::Trap);
}

bool FunctionTranslator::translateIntegerIntrinsic(const llvm::IntrinsicInst& call) {
  const auto exact = [&](unsigned i) {
    return Layout::isWide(call.getType()) ? values_.take(call.getArgOperand(i))
                                          : takeExact(call.getArgOperand(i), false);
  };
  const auto leaf = [&](unsigned i) {
    return call.getArgOperand(i)->getType()->isIntegerTy(1) ? values_.keep(exact(i))
                                                            : values_.takeLeaf(call.getArgOperand(i));
  };
  const auto choose = [&](Op test) {
    const Expr left = leaf(0);
    return chooseBy(test, left, leaf(1));
  };
  const auto compare = [&](Op less, Op greater) {
    const Expr left = leaf(0);
    const Expr right = leaf(1);
    const Expr order = apply(Op::Sub, apply(greater, left, right), apply(less, left, right));
    if (Layout::isWide(call.getType())) refuse(fmt::format("a comparison that gives an {}", spell(call.getType())));
    return values_.resize(order, Layout::scalarOf(call.getType()), /*isSigned=*/true);
  };
  const auto count = [&](Op op) {
    return builder_.unary(op, exact(0), isSet(call.getArgOperand(1)) ? Attribute::Safe : Attribute::None);
  };
  const auto evaluate = [&]() {
    switch (call.getIntrinsicID()) {
      case Id::smax: return choose(Op::Gt);
      case Id::smin: return choose(Op::Lt);
      case Id::umax: return choose(Op::UGt);
      case Id::umin: return choose(Op::ULt);
      case Id::scmp: return compare(Op::Lt, Op::Gt);
      case Id::ucmp: return compare(Op::ULt, Op::UGt);
      case Id::ctlz: return count(Op::Clz);
      case Id::cttz: return count(Op::Ctz);
      case Id::ctpop: return builder_.unary(Op::Popcnt, exact(0));
      case Id::bswap: return builder_.unary(Op::Bswap, exact(0));
      case Id::bitreverse: return reverseBits(leaf(0));
      case Id::fshl:
      case Id::fshr: return funnelShift(call);
      case Id::sshl_sat:
      case Id::ushl_sat: {
        const Expr value = leaf(0);
        return saturatingShift(value, leaf(1), call.getIntrinsicID() == Id::sshl_sat);
      }
      case Id::abs: {
        const Expr value = leaf(0);
        return builder_.select(apply(Op::Lt, value, 0), builder_.unary(Op::Neg, value), value);
      }
      default: return Expr::None;
    }
  };
  const Expr result = evaluate();
  if (result != Expr::None) defineExact(result);
  return result != Expr::None;
}

/// Arithmetic that reports an overflow, or saturates.
void FunctionTranslator::translateCheckedArithmetic(const llvm::BinaryOpIntrinsic& call) {
  const bool isSigned = call.isSigned();
  const Expr left = values_.keep(takeExact(call.getLHS(), isSigned));
  const Expr right = values_.keep(takeExact(call.getRHS(), isSigned));
  const Op op = call.getBinaryOp() == llvm::Instruction::Add   ? Op::Add
                : call.getBinaryOp() == llvm::Instruction::Sub ? Op::Sub
                                                               : Op::Mul;
  const auto test = [&]() {
    if (op == Op::Add) return isSigned ? Op::AddOverflows : Op::UAddOverflows;
    if (op == Op::Sub) return isSigned ? Op::SubOverflows : Op::ULt;
    return isSigned ? Op::MulOverflows : Op::UMulOverflows;
  };
  Expr result = apply(op, left, right);
  Expr overflows = apply(test(), left, right);
  const unsigned bits = call.getLHS()->getType()->getIntegerBitWidth();
  const bool isWide = Layout::isWide(call.getLHS()->getType());
  if (llvm::isa<llvm::SaturatingInst>(call)) {
    if (isWide) refuse(fmt::format("saturating arithmetic on the type {}", spell(call.getType())));
    const Expr extreme = isSigned ? signedLimit(left) : values_.like(left, op == Op::Add ? -1 : 0);
    return defineExact(builder_.select(overflows, extreme, result));
  }
  if (!isWide) return values_.defineParts({values_.resize(result, held(builder_.typeOf(left))), overflows});

  // Operands of mixed signs give such widths as 65. The result must also survive narrowing from 128 bits.
  result = values_.keep(result);
  const Expr narrowed = apply(isSigned ? Op::ARShift : Op::RShift, apply(Op::LShift, result, 128 - bits), 128 - bits);
  overflows = apply(Op::Or, overflows, apply(Op::Neq, narrowed, result));
  const Type top = Type::integer(bits - 64);
  const Expr high = values_.resize(values_.resize(apply(Op::RShift, result, 64), top), held(top));
  values_.defineParts({values_.resize(result, I64), high, overflows});
}

/// The least number of a leaf's type if the leaf is negative, and otherwise the greatest.
Expr FunctionTranslator::signedLimit(Expr value) {
  const Type type = builder_.typeOf(value);
  const auto limit = [&](const llvm::APInt& number) { return values_.resize(values_.integer(number), type); };
  return builder_.select(apply(Op::Lt, value, 0), limit(llvm::APInt::getSignedMinValue(type.bits())),
                         limit(llvm::APInt::getSignedMaxValue(type.bits())));
}

Expr FunctionTranslator::saturatingShift(Expr value, Expr count, bool isSigned) {
  const Expr shifted = values_.keep(apply(Op::LShift, value, count));
  const Expr fits = apply(Op::Eq, apply(isSigned ? Op::ARShift : Op::RShift, shifted, count), value);
  return builder_.select(fits, shifted, isSigned ? signedLimit(value) : values_.like(value, -1));
}

Expr FunctionTranslator::chooseBy(Op test, Expr left, Expr right) {
  return builder_.select(apply(test, left, right), left, right);
}

Expr FunctionTranslator::funnelShift(const llvm::IntrinsicInst& call) {
  const bool isLeft = call.getIntrinsicID() == Id::fshl;
  const auto exact = [&](Expr value) { return values_.resize(value, Layout::scalarOf(call.getType())); };
  const Expr high = values_.takeLeaf(call.getArgOperand(0));
  const Expr low = values_.takeLeaf(call.getArgOperand(1));
  const Expr amount = values_.take(call.getArgOperand(2));
  if (call.getArgOperand(0) == call.getArgOperand(1))
    return apply(isLeft ? Op::RotL : Op::RotR, exact(high), exact(amount));
  const int64_t bits = call.getType()->getIntegerBitWidth();
  if (bits == 1) return exact(isLeft ? high : low);
  // The other half is shifted in two steps, as one shift by the whole width would be a shift by nothing.
  const Expr count = values_.keep(builder_.binary(Op::UMod, amount, values_.like(amount, bits), Attribute::Safe));
  const Expr rest = apply(Op::Sub, values_.like(count, bits - 1), count);
  if (isLeft) return apply(Op::Or, apply(Op::LShift, high, count), apply(Op::RShift, apply(Op::RShift, low, 1), rest));
  return apply(Op::Or, apply(Op::RShift, low, count), apply(Op::LShift, apply(Op::LShift, high, 1), rest));
}

/// Reverses the bytes, and then exchanges ever smaller groups of bits inside them.
Expr FunctionTranslator::reverseBits(Expr value) {
  const Type type = builder_.typeOf(value);
  const unsigned bits = std::max<unsigned>(llvm::PowerOf2Ceil(type.bits()), 8);
  value = values_.resize(value, Type::integer(bits));
  if (bits > 8) value = builder_.unary(Op::Bswap, value);
  for (const auto& [distance, pattern] : {std::pair{4, 0x0f}, {2, 0x33}, {1, 0x55}}) {
    const auto mask = [&, pattern = pattern]() {
      return values_.integer(llvm::APInt::getSplat(bits, llvm::APInt(8, pattern)));
    };
    value = values_.keep(value);
    value = apply(Op::Or, apply(Op::LShift, apply(Op::And, value, mask()), distance),
                  apply(Op::And, apply(Op::RShift, value, distance), mask()));
  }
  return values_.resize(bits == type.bits() ? value : apply(Op::RShift, value, bits - type.bits()), type);
}

}  // namespace llvm2tir

// Arithmetic, tests, conversions, and the members of aggregates and vectors.
#include <fmt/core.h>
#include <llvm/IR/Operator.h>

#include "function_translator.h"

namespace llvm2tir {
namespace {

using llvm::dyn_cast;
using llvm::Instruction;
using llvm::isa;

Op opOf(const llvm::BinaryOperator& operation) {
  switch (operation.getOpcode()) {
    case Instruction::Add:
    case Instruction::FAdd: return Op::Add;
    case Instruction::Sub:
    case Instruction::FSub: return Op::Sub;
    case Instruction::Mul:
    case Instruction::FMul: return Op::Mul;
    case Instruction::SDiv:
    case Instruction::FDiv: return Op::Div;
    case Instruction::UDiv: return Op::UDiv;
    case Instruction::SRem: return Op::Mod;
    case Instruction::URem: return Op::UMod;
    case Instruction::Shl: return Op::LShift;
    case Instruction::LShr: return Op::RShift;
    case Instruction::AShr: return Op::ARShift;
    case Instruction::And: return Op::And;
    case Instruction::Or: return Op::Or;
    default: return Op::Xor;
  }
}

Attribute promisesOf(const llvm::BinaryOperator& operation) {
  Attribute promises = operation.isIntDivRem() ? Attribute::Safe : Attribute::None;
  if (isa<llvm::PossiblyExactOperator>(operation) && operation.isExact()) promises |= Attribute::Exact;
  // A wide integer is computed in 128 bits, where the promises about wrapping do not hold.
  if (!isa<llvm::OverflowingBinaryOperator>(operation) || Layout::isWide(operation.getType())) return promises;
  if (operation.hasNoSignedWrap()) promises |= Attribute::NoSignedWrap;
  if (operation.hasNoUnsignedWrap()) promises |= Attribute::NoUnsignedWrap;
  return promises;
}

/// On floats, the IR's unsigned comparisons are the unordered ones.
Op opOf(llvm::CmpInst::Predicate predicate) {
  using P = llvm::CmpInst;
  struct Row {
    P::Predicate onIntegers, onFloats;
    Op op;
  };
  static constexpr Row rows[] = {{P::ICMP_EQ, P::FCMP_OEQ, Op::Eq},    {P::ICMP_NE, P::FCMP_UNE, Op::Neq},
                                 {P::ICMP_SLT, P::FCMP_OLT, Op::Lt},   {P::ICMP_SGT, P::FCMP_OGT, Op::Gt},
                                 {P::ICMP_SLE, P::FCMP_OLE, Op::Leq},  {P::ICMP_SGE, P::FCMP_OGE, Op::Geq},
                                 {P::ICMP_ULT, P::FCMP_ULT, Op::ULt},  {P::ICMP_UGT, P::FCMP_UGT, Op::UGt},
                                 {P::ICMP_ULE, P::FCMP_ULE, Op::ULeq}, {P::ICMP_UGE, P::FCMP_UGE, Op::UGeq}};
  return llvm::find_if(rows, [&](const Row& row) { return row.onIntegers == predicate || row.onFloats == predicate; })
      ->op;
}

bool isZero(const llvm::Value* value) {
  return isa<llvm::Constant>(value) && llvm::cast<llvm::Constant>(value)->isNullValue();
}

/// Whether an integer is known to be 0 or 1, as a `bool` that is read from memory is.
bool isBoolean(const llvm::Value* value) {
  const auto* load = dyn_cast<llvm::LoadInst>(value);
  const llvm::MDNode* range = load ? load->getMetadata(llvm::LLVMContext::MD_range) : nullptr;
  const auto bound = [&](unsigned i) { return llvm::mdconst::extract<llvm::ConstantInt>(range->getOperand(i)); };
  return range && range->getNumOperands() == 2 && bound(0)->isZero() && bound(1)->equalsInt(2);
}

size_t limbCount(const llvm::Type* type) { return (type->getIntegerBitWidth() + 63) / 64; }

/// Whether a pointer's tree may be a `NAME`, a `SLOT` or a sum that is based on one.
bool mayBeNamedAddress(const llvm::Value* pointer) {
  const llvm::Value* object = underlyingPointer(pointer);
  const bool isPlainCall = llvm::isa<llvm::CallInst>(object) && !llvm::isa<llvm::IntrinsicInst>(object);
  return !isPlainCall && !llvm::isa<llvm::LoadInst, llvm::Argument, llvm::PHINode>(object);
}

}  // namespace

void FunctionTranslator::translateInstruction(const Instruction& instruction) {
  using llvm::cast;
  if (const auto* operation = dyn_cast<llvm::BinaryOperator>(&instruction)) return translateBinary(*operation);
  if (const auto* conversion = dyn_cast<llvm::CastInst>(&instruction)) return translateCast(*conversion);
  switch (instruction.getOpcode()) {
    case Instruction::Load: return translateLoad(cast<llvm::LoadInst>(instruction));
    case Instruction::Store: return translateStore(cast<llvm::StoreInst>(instruction));
    case Instruction::GetElementPtr:
      return values_.define(values_.elementAddress(cast<llvm::GEPOperator>(instruction)));
    case Instruction::Call: return translateCall(cast<llvm::CallInst>(instruction));
    case Instruction::ICmp: return translateIntegerTest(cast<llvm::ICmpInst>(instruction));
    case Instruction::FCmp: return translateFloatTest(cast<llvm::FCmpInst>(instruction));
    case Instruction::Select: return translateSelect(cast<llvm::SelectInst>(instruction));
    case Instruction::Alloca: return translateAlloca(cast<llvm::AllocaInst>(instruction));
    case Instruction::AtomicRMW: return translateAtomicUpdate(cast<llvm::AtomicRMWInst>(instruction));
    case Instruction::AtomicCmpXchg: return translateCompareExchange(cast<llvm::AtomicCmpXchgInst>(instruction));
    case Instruction::Freeze:
      return values_.defineParts(frozen(values_.takeParts(instruction.getOperand(0)), instruction.getType()));
    case Instruction::ExtractValue:
    case Instruction::InsertValue:
    case Instruction::ExtractElement:
    case Instruction::InsertElement:
    case Instruction::ShuffleVector: return translateMemberAccess(instruction);
    case Instruction::Fence: values_.willHaveEffect(); return values_.emit().statement(Op::Fence);
    case Instruction::FNeg: return translateUnary(Op::Neg, instruction.getOperand(0));
    case Instruction::VAArg: {
      const Type type = Layout::scalarOf(instruction.getType());
      if (type != I32 && type != I64 && type != I128 && type != Ptr && type != F64)
        refuse(fmt::format("'va_arg' of the type {}", spell(instruction.getType())));
      const Expr list = values_.take(instruction.getOperand(0));
      values_.willHaveEffect();
      return values_.define(builder_.expression(Op::VaArg, type, {list}));
    }
    default:
      refuse(fmt::format(fmt::runtime(instruction.isEHPad() ? "C++ exceptions ('{}')" : "'{}'"),
                         instruction.getOpcodeName()));
  }
}

void FunctionTranslator::translateUnary(Op op, const llvm::Value* operand) {
  Exprs lanes = values_.takeParts(operand);
  for (Expr& lane : lanes) lane = builder_.unary(op, lane);
  values_.defineParts(lanes);
}

void FunctionTranslator::translateBinary(const llvm::BinaryOperator& operation) {
  const llvm::Value* left = operation.getOperand(0);
  const llvm::Value* right = operation.getOperand(1);
  llvm::Type* type = operation.getType();
  if (type->isVectorTy() && type->isIntOrIntVectorTy(1) && !operation.isBitwiseLogicOp())
    refuse(fmt::format("arithmetic on the type {}", spell(type)));
  const auto* number = type->isIntegerTy() ? dyn_cast<llvm::ConstantInt>(right) : nullptr;
  const bool isComplement = operation.getOpcode() == Instruction::Xor && number && number->isMinusOne();
  if (isComplement && type->isIntegerTy(1)) return values_.define(values_.takeCondition(left).negated());

  if (Layout::isWide(type) && operation.isShift() && number)
    return translateWideShift(operation, number->getLimitedValue());
  if ((Layout::isWide(type) || type->isIntegerTy(1)) && !operation.isBitwiseLogicOp()) {
    const Op op = opOf(operation);
    const bool isSigned = op == Op::Div || op == Op::Mod || op == Op::ARShift;
    const Expr first = takeExact(left, isSigned);
    return defineExact(arithmetic(operation, first, takeExact(right, isSigned)));
  }
  if (!Layout::scalarOf(type).isVoid()) {
    if (isComplement) return values_.define(builder_.unary(Op::Not, values_.take(left)));
    if (operation.getOpcode() == Instruction::Sub && isZero(left))
      return values_.define(
          builder_.unary(Op::Neg, values_.take(right), promisesOf(operation) & Attribute::NoSignedWrap));
  }
  Exprs parts = values_.takeParts(left);
  for (const auto [part, other] : llvm::zip(parts, values_.takeParts(right))) part = arithmetic(operation, part, other);
  values_.defineParts(parts);
}

Expr FunctionTranslator::arithmetic(const llvm::BinaryOperator& operation, Expr left, Expr right) {
  // A division must not overtake a call that would have ended the program.
  if (operation.isIntDivRem() && !isa<llvm::ConstantInt>(operation.getOperand(1))) values_.willReadMemory();
  if (operation.getOpcode() != Instruction::FRem)
    return builder_.binary(opOf(operation), left, right, promisesOf(operation));
  return callLibm("fmod", builder_.typeOf(left), {left, right});
}

void FunctionTranslator::translateIntegerTest(const llvm::ICmpInst& test) {
  const llvm::Value* left = test.getOperand(0);
  const llvm::Value* right = test.getOperand(1);
  const Type type = Layout::scalarOf(left->getType());
  if (left->getType()->isVectorTy() && !left->getType()->isIntOrIntVectorTy(1)) {
    Exprs lanes = values_.takeParts(left);
    for (const auto [lane, other] : llvm::zip(lanes, values_.takeParts(right)))
      lane = apply(opOf(test.getPredicate()), lane, other);
    return values_.defineParts(lanes);
  }
  if (test.isEquality() && isZero(right) && !type.isVoid() && type != I128) {
    Tree truth = values_.tree(left);
    if (truth.offset != 0) truth = {values_.finish(truth, type)};
    if (truth.kind == Tree::Plain) truth.kind = Tree::Truth;
    return values_.define(test.getPredicate() == llvm::CmpInst::ICMP_EQ ? truth.negated() : truth);
  }
  if (test.isEquality() && Layout::isWide(left->getType())) {
    const size_t count = limbCount(left->getType());
    const Exprs first = takeLimbs(left, false, count);
    Expr differences = builder_.constant(I64, 0);
    for (const auto [a, b] : llvm::zip(first, takeLimbs(right, false, count)))
      differences = apply(Op::Or, differences, apply(Op::Xor, a, b));
    return values_.define({apply(opOf(test.getPredicate()), differences, 0), Tree::Boolean});
  }
  const Expr first = takeExact(left, test.isSigned());
  values_.define({apply(opOf(test.getPredicate()), first, takeExact(right, test.isSigned())), Tree::Boolean});
}

void FunctionTranslator::translateFloatTest(const llvm::FCmpInst& test) {
  Exprs lanes = values_.takeParts(test.getOperand(0));
  const Exprs others = values_.takeParts(test.getOperand(1));
  if (lanes.size() == 1) return values_.define(compareFloats(test.getPredicate(), lanes[0], others[0]));
  for (const auto [lane, other] : llvm::zip(lanes, others))
    lane = values_.finish(compareFloats(test.getPredicate(), lane, other), Word);
  values_.defineParts(lanes);
}

Tree FunctionTranslator::compareFloats(llvm::CmpInst::Predicate predicate, Expr left, Expr right) {
  using P = llvm::CmpInst;
  if (predicate == P::FCMP_UEQ || predicate == P::FCMP_UNO || predicate == P::FCMP_TRUE)
    return compareFloats(P::getInversePredicate(predicate), left, right).negated();
  if (predicate != P::FCMP_ONE && predicate != P::FCMP_ORD && predicate != P::FCMP_FALSE)
    return {apply(opOf(predicate), left, right), Tree::Boolean};
  left = values_.keep(left);
  right = values_.keep(right);
  if (predicate == P::FCMP_FALSE) return {builder_.constant(Word, 0), Tree::Boolean};
  if (predicate == P::FCMP_ONE)
    return {apply(Op::Or, apply(Op::Lt, left, right), apply(Op::Gt, left, right)), Tree::Boolean};
  return {apply(Op::And, apply(Op::Eq, left, left), apply(Op::Eq, right, right)), Tree::Boolean};
}

Exprs FunctionTranslator::frozen(Exprs parts, llvm::Type* type) {
  for (const auto [part, value] : llvm::zip(layout_.partsOf(type), parts)) {
    value = builder_.unary(Op::Freeze, value);
    // An `i1` is held in a word, of which a frozen value may have any bits set.
    if (part.type == I1) value = builder_.binary(Op::And, value, values_.like(value, 1));
  }
  return parts;
}

void FunctionTranslator::translateCast(const llvm::CastInst& cast) {
  const llvm::Value* operand = cast.getOperand(0);
  llvm::Type* from = cast.getSrcTy();
  llvm::Type* to = cast.getDestTy();
  const Parts parts = layout_.partsOf(to);
  const bool isSigned = cast.getOpcode() == Instruction::SExt || cast.getOpcode() == Instruction::SIToFP;
  if (from->isVectorTy() || to->isVectorTy()) {
    Exprs lanes = values_.takeParts(operand);
    if (!to->isVectorTy()) return values_.define(joinLanes(lanes[0], lanes[1], parts[0].type));
    if (!from->isVectorTy()) return values_.defineParts(splitLanes(lanes[0], parts[0].type));
    for (Expr& lane : lanes) {
      const Expr exact = values_.resize(lane, Layout::scalarOf(from->getScalarType()));
      lane = values_.resize(convert(cast, exact, parts[0].type), held(parts[0].type));
    }
    return values_.defineParts(lanes);
  }
  if (from->isFloatingPointTy() || to->isFloatingPointTy()) {
    if (Layout::isWide(to) && to->getIntegerBitWidth() > 128) refuse(fmt::format("a conversion to {}", spell(to)));
    return defineExact(convert(cast, takeExact(operand, isSigned), Layout::isWide(to) ? I128 : parts[0].type));
  }
  if (Layout::isWide(from) || Layout::isWide(to))
    return defineLimbs(takeLimbs(operand, isSigned, to->isPointerTy() ? 1 : limbCount(to)));

  const Type source = Layout::scalarOf(from);
  const Type target = parts[0].type;
  Tree value = source == I1 ? values_.takeCondition(operand) : values_.tree(operand);
  if (cast.getOpcode() == Instruction::PtrToInt && value.kind == Tree::Plain && mayBeNamedAddress(operand))
    value = values_.asNumber(value);
  if (source == I1 && isSigned) return values_.define(builder_.unary(Op::Neg, values_.finish(value, target)));
  if (value.kind != Tree::Plain || layout_.isSame(source, target)) return values_.define(value);
  if (target != I1) return values_.define(values_.resize(values_.finish(value, source), target, isSigned));
  if (!isBoolean(operand)) value = {apply(Op::And, values_.finish(value, source), 1)};
  value.kind = Tree::Boolean;
  values_.define(value);
}

Expr FunctionTranslator::convert(const llvm::CastInst& cast, Expr value, Type to) {
  switch (cast.getOpcode()) {
    case Instruction::FPToSI: return builder_.convert(Op::FToI, to, value, Attribute::Safe);
    case Instruction::FPToUI: return builder_.convert(Op::FToU, to, value, Attribute::Safe);
    case Instruction::SIToFP: return builder_.convert(Op::IToF, to, value);
    case Instruction::UIToFP: return builder_.convert(Op::UToF, to, value);
    case Instruction::FPTrunc:
    case Instruction::FPExt: return builder_.convert(Op::FConv, to, value);
    case Instruction::BitCast: return reinterpret(value, to);
    default: return values_.resize(value, to, cast.getOpcode() == Instruction::SExt);
  }
}

void FunctionTranslator::translateSelect(const llvm::SelectInst& select) {
  Exprs ifTrue = values_.takeParts(select.getTrueValue());
  Exprs ifFalse = values_.takeParts(select.getFalseValue());
  if (select.getCondition()->getType()->isVectorTy()) {
    const Exprs lanes = values_.takeParts(select.getCondition());
    return values_.defineParts(
        {builder_.select(lanes[0], ifTrue[0], ifFalse[0]), builder_.select(lanes[1], ifTrue[1], ifFalse[1])});
  }
  Tree condition = values_.takeCondition(select.getCondition());
  if (condition.isNegated) std::swap(ifTrue, ifFalse);
  if (ifTrue.size() != 1 && !condition.isLeaf) condition.expr = values_.keep(condition.expr);
  for (const auto [part, other] : llvm::zip(ifTrue, ifFalse)) part = builder_.select(condition.expr, part, other);
  values_.defineParts(ifTrue);
}

void FunctionTranslator::translateMemberAccess(const Instruction& access) {
  const size_t count = layout_.partsOf(access.getType()).size();
  Exprs parts = values_.takeParts(access.getOperand(0));
  if (const auto* extract = dyn_cast<llvm::ExtractValueInst>(&access)) {
    const size_t first = layout_.firstPartOf(access.getOperand(0)->getType(), extract->getIndices());
    if (Layout::scalarOf(access.getType()).isVoid())
      return values_.defineParts(llvm::ArrayRef(parts).slice(first, count));
    return values_.define({.expr = parts[first], .isLeaf = true});
  }
  if (const auto* insert = dyn_cast<llvm::InsertValueInst>(&access)) {
    const size_t first = layout_.firstPartOf(access.getType(), insert->getIndices());
    llvm::copy(values_.takeParts(insert->getInsertedValueOperand()), parts.begin() + first);
    return values_.defineParts(parts);
  }
  if (const auto* shuffle = dyn_cast<llvm::ShuffleVectorInst>(&access)) {
    parts.append(values_.takeParts(access.getOperand(1)));
    return values_.defineParts(
        {parts[std::max(shuffle->getMaskValue(0), 0)], parts[std::max(shuffle->getMaskValue(1), 0)]});
  }
  const llvm::Value* index = access.getOperand(access.getNumOperands() - 1);
  const Expr isSecond = values_.takeLeaf(index);
  const auto pick = [&](Expr first, Expr second) {
    if (isa<llvm::ConstantInt>(index)) return isZero(index) ? first : second;
    return builder_.select(isSecond, second, first);
  };
  if (isa<llvm::ExtractElementInst>(access)) return values_.define(pick(parts[0], parts[1]));
  const Expr lane = values_.takeLeaf(access.getOperand(1));
  values_.defineParts({pick(lane, parts[0]), pick(parts[1], lane)});
}

/// An operand at a type on which every operator works: a true `i1`, or an `i128` for the widths between 64 and 128.
Expr FunctionTranslator::takeExact(const llvm::Value* value, bool isSigned) {
  if (value->getType()->isIntegerTy(1)) return values_.resize(values_.take(value), I1);
  if (!Layout::isWide(value->getType())) return values_.take(value);
  if (limbCount(value->getType()) > 2) refuse(fmt::format("arithmetic on the type {}", spell(value->getType())));
  const Exprs limbs = takeLimbs(value, isSigned, 2);
  return builder_.expression(Op::Pair, I128, {limbs[0], limbs[1]});
}

void FunctionTranslator::defineExact(Expr value) {
  if (builder_.typeOf(value) == I1) return values_.define({value, Tree::Boolean});
  if (!Layout::isWide(values_.resultType())) return values_.define(value);
  value = values_.keep(value);
  defineLimbs({values_.resize(value, I64), values_.resize(apply(Op::RShift, value, 64), I64)});
}

/// An integer of any width, extended or truncated to `count` leaves of 64 bits, lowest first.
Exprs FunctionTranslator::takeLimbs(const llvm::Value* value, bool isSigned, size_t count) {
  const Parts parts = layout_.partsOf(value->getType());
  Exprs limbs = values_.takeParts(value);
  if (parts[0].type == I128) {
    const Expr whole = values_.keep(limbs[0]);
    limbs = {values_.resize(whole, I64), apply(Op::RShift, whole, 64)};
    limbs[0] = values_.keep(limbs[0]);
  }
  if (parts.back().type == I1) limbs.back() = values_.resize(limbs.back(), I1);
  limbs.back() = values_.keep(values_.resize(limbs.back(), I64, isSigned));
  const bool hasSignLimbs = isSigned && count > limbs.size();
  limbs.resize(count, hasSignLimbs ? values_.keep(apply(Op::ARShift, limbs.back(), 63)) : builder_.constant(I64, 0));
  return limbs;
}

void FunctionTranslator::defineLimbs(llvm::ArrayRef<Expr> limbs) {
  const Parts parts = layout_.partsOf(values_.resultType());
  if (parts[0].type == I128) return values_.define(builder_.expression(Op::Pair, I128, {limbs[0], limbs[1]}));
  Exprs result(limbs);
  result.back() = values_.resize(values_.resize(result.back(), parts.back().type), held(parts.back().type));
  values_.defineParts(result);
}

/// Bit-fields of packed structs are read and written by such shifts, at any width.
void FunctionTranslator::translateWideShift(const llvm::BinaryOperator& shift, uint64_t count) {
  const size_t size = limbCount(shift.getType());
  count %= shift.getType()->getIntegerBitWidth();
  // The result is a window on the operand, with as many zeros below it and as much extension above.
  Exprs padded(size, builder_.constant(I64, 0));
  padded.append(takeLimbs(shift.getOperand(0), shift.getOpcode() == Instruction::AShr, 2 * size));
  const uint64_t start = shift.getOpcode() == Instruction::Shl ? size * 64 - count : size * 64 + count;
  const auto bits = static_cast<int64_t>(start % 64);
  Exprs limbs;
  for (size_t i = start / 64; limbs.size() < size; ++i) {
    if (bits == 0)
      limbs.push_back(padded[i]);
    else
      limbs.push_back(apply(Op::Or, apply(Op::RShift, padded[i], bits), apply(Op::LShift, padded[i + 1], 64 - bits)));
  }
  defineLimbs(limbs);
}

Expr FunctionTranslator::reinterpret(Expr value, Type to) {
  return layout_.isSame(builder_.typeOf(value), to) ? value : builder_.convert(Op::Bitcast, to, value);
}

Expr FunctionTranslator::joinLanes(Expr low, Expr high, Type to) {
  const unsigned bits = layout_.bitsOf(to);
  const auto widen = [&](Expr lane) {
    return values_.resize(builder_.typeOf(lane).isFloat() ? reinterpret(lane, I32) : lane, Type::integer(bits));
  };
  return reinterpret(apply(Op::Or, widen(low), apply(Op::LShift, widen(high), bits / 2)), to);
}

Exprs FunctionTranslator::splitLanes(Expr value, Type lane) {
  const unsigned bits = layout_.bitsOf(lane);
  const Expr whole = values_.keep(reinterpret(value, Type::integer(2 * bits)));
  const auto narrow = [&](Expr half) {
    return values_.resize(reinterpret(values_.resize(half, Type::integer(bits)), lane), held(lane));
  };
  return {narrow(whole), narrow(apply(Op::RShift, whole, bits))};
}

}  // namespace llvm2tir

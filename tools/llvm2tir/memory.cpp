// Local variables, slots, loads and stores, block operations and atomics.
#include <fmt/core.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Operator.h>

#include "function_translator.h"

namespace llvm2tir {
namespace {

using llvm::dyn_cast;
using llvm::isa;

/// What `ALLOCA` guarantees.
constexpr uint64_t stackAlignment = 16;

/// For a copy that is really one scalar of unknown type, such as a union or a `memcpy` of a double, that type.
Type scalarCopiedBy(const llvm::Instruction& instruction) {
  const auto* copy = dyn_cast<llvm::MemTransferInst>(&instruction);
  const auto* size = copy ? dyn_cast<llvm::ConstantInt>(copy->getLength()) : nullptr;
  if (!size || copy->isVolatile()) return Void;
  // A struct of several members is better copied as a block, which the optimiser can split by member.
  const llvm::MDNode* members = copy->getMetadata(llvm::LLVMContext::MD_tbaa_struct);
  if (members && members->getNumOperands() > 3) return Void;
  switch (size->getLimitedValue()) {
    case 1: return I8;
    case 2: return I16;
    case 4: return B32;
    case 8: return B64;
    default: return Void;
  }
}

/// The type at which a use of an address reads or writes, or `Void` if it does anything else.
Type accessedBy(const llvm::Use& use) {
  const auto* user = llvm::cast<llvm::Instruction>(use.getUser());
  if (user->isVolatile() || user->isAtomic()) return Void;
  if (isa<llvm::LoadInst>(user)) return Layout::scalarOf(user->getType());
  if (isa<llvm::StoreInst>(user))
    return use.getOperandNo() == 1 ? Layout::scalarOf(user->getOperand(0)->getType()) : Void;
  return scalarCopiedBy(*user);
}

/// An `i1` has a byte to itself.
Type inMemory(Type type) { return type == I1 ? I8 : type; }

/// The type of a variable that is accessed at both types, or `Void` if there is none.
Type reconcile(Type a, Type b, const Layout& layout) {
  if (layout.isSame(a, b)) return a;
  if (layout.bitsOf(a) != layout.bitsOf(b)) return Void;
  return layout.bitsOf(a) == 32 ? B32 : B64;
}

Attribute attributesOf(const llvm::Instruction& access) {
  if (access.isAtomic()) return Attribute::Atomic;
  if (access.isVolatile()) return Attribute::Volatile;
  return access.hasMetadata(llvm::LLVMContext::MD_invariant_load) ? Attribute::Invariant : Attribute::None;
}

}  // namespace

void FunctionTranslator::findVariables() {
  // After a longjmp, programs expect variables to be as they were last set.
  if (function_.callsFunctionThatReturnsTwice()) return;
  for (const llvm::Instruction& instruction : function_.getEntryBlock()) {
    const auto* alloca = dyn_cast<llvm::AllocaInst>(&instruction);
    if (!alloca || alloca->isArrayAllocation()) continue;
    Variable variable;
    bool isWhole = true;
    llvm::SmallVector<const llvm::Value*, 4> addresses{alloca};
    for (size_t i = 0; i < addresses.size() && isWhole; ++i) {
      for (const llvm::Use& use : addresses[i]->uses()) {
        const auto* user = llvm::cast<llvm::Instruction>(use.getUser());
        if (user->isLifetimeStartOrEnd()) continue;
        if (const auto* element = dyn_cast<llvm::GetElementPtrInst>(user); element && element->hasAllZeroIndices()) {
          addresses.push_back(element);
          continue;
        }
        const Type type = inMemory(accessedBy(use));
        variable.type = variable.type.isVoid() ? type : reconcile(variable.type, type, layout_);
        variable.isRead |= isa<llvm::LoadInst>(user) || (isa<llvm::CallInst>(user) && use.getOperandNo() == 1);
        isWhole &= !variable.type.isVoid();
      }
    }
    if (!isWhole) continue;
    for (const llvm::Value* address : addresses) variableIndices_[address] = variables_.size();
    variables_.push_back(variable);
  }
}

FunctionTranslator::Variable* FunctionTranslator::variableAt(const llvm::Value* address) {
  const auto found = variableIndices_.find(address);
  return found == variableIndices_.end() ? nullptr : &variables_[found->second];
}

/// Makes a parameter the temp of a variable, if all that happens to it is that it gives the variable its first value.
bool FunctionTranslator::adoptsParameter(const llvm::Argument& argument, TempId temp) {
  const auto* store = argument.hasOneUse() ? dyn_cast<llvm::StoreInst>(argument.user_back()) : nullptr;
  Variable* variable = store ? variableAt(store->getPointerOperand()) : nullptr;
  if (!variable || !store->getParent()->isEntryBlock() || variable->temp != TempId::None) return false;
  if (!layout_.isSame(variable->type, Layout::scalarOf(argument.getType()))) return false;
  const auto comesLater = [&](const llvm::User* user) {
    const auto* access = llvm::cast<llvm::Instruction>(user);
    return !isa<llvm::GetElementPtrInst>(access) &&
           (access->getParent() != store->getParent() || !access->comesBefore(store));
  };
  if (!isa<llvm::AllocaInst>(store->getPointerOperand()) ||
      !llvm::all_of(store->getPointerOperand()->users(), comesLater))
    return false;
  variable->temp = temp;
  adoptedStores_.insert(store);
  return true;
}

void FunctionTranslator::declareLocals() {
  for (const llvm::Instruction& instruction : llvm::instructions(function_)) {
    // A marker that cannot be traced to its slot would leave that slot's other markers incomplete.
    if (instruction.isLifetimeStartOrEnd()) {
      const llvm::Value* address = llvm::cast<llvm::CallInst>(instruction).getArgOperand(1);
      keepsLifetimes_ &= isa<llvm::AllocaInst>(address) || isa<llvm::UndefValue>(address);
    }
    const auto* alloca = dyn_cast<llvm::AllocaInst>(&instruction);
    if (!alloca || !alloca->isStaticAlloca()) continue;
    if (Variable* variable = variableAt(alloca)) {
      if (variable->isRead && variable->temp == TempId::None)
        variable->temp = builder_.addTemp(variable->type, alloca->getName());
      continue;
    }
    const uint64_t count = llvm::cast<llvm::ConstantInt>(alloca->getArraySize())->getLimitedValue();
    const uint64_t size = llvm::SaturatingMultiply(layout_.sizeOf(alloca->getAllocatedType()), count);
    const uint64_t alignment = std::min<uint64_t>(alloca->getAlign().value(), 1U << 31);
    values_.bind(alloca, builder_.addSlot(std::max<uint64_t>(size, 1), alignment, alloca->getName()));
  }
}

bool FunctionTranslator::isWithoutCode(const llvm::Instruction& instruction) const {
  if (const auto* store = dyn_cast<llvm::StoreInst>(&instruction)) {
    const auto variable = variableIndices_.find(store->getPointerOperand());
    if (variable == variableIndices_.end()) return false;
    return adoptedStores_.contains(store) ||
           (!variables_[variable->second].isRead && isa<llvm::Constant>(store->getOperand(0)));
  }
  if (instruction.isLifetimeStartOrEnd())
    return !keepsLifetimes_ || values_.slotOf(llvm::cast<llvm::CallInst>(instruction).getArgOperand(1)) == SlotId::None;
  return instruction.isDebugOrPseudoInst() || variableIndices_.contains(&instruction) ||
         values_.slotOf(&instruction) != SlotId::None;
}

void FunctionTranslator::translateLifetime(const llvm::IntrinsicInst& marker) {
  const SlotId slot = values_.slotOf(marker.getArgOperand(1));
  values_.willHaveEffect();
  if (marker.getIntrinsicID() == llvm::Intrinsic::lifetime_start)
    builder_.beginSlot(slot);
  else
    builder_.endSlot(slot);
}

Tree FunctionTranslator::read(const llvm::Value* address, Type type, Attribute attributes, AliasClassId alias) {
  if (const Variable* variable = variableAt(address)) {
    const Tree value = values_.readVariable(variable->temp);
    return variable->type.isUntyped() && !type.isUntyped() ? Tree{builder_.convert(Op::Bitcast, type, value.expr)}
                                                           : value;
  }
  const Expr from = values_.take(address);
  if (has(attributes, Attribute::Volatile | Attribute::Atomic))
    values_.willHaveEffect();
  else
    values_.willReadMemory();
  return {builder_.load(type, from, attributes, alias)};
}

void FunctionTranslator::write(const llvm::Value* address, Expr value, Attribute attributes, AliasClassId alias) {
  if (const Variable* variable = variableAt(address)) {
    if (variable->isRead)
      values_.assignVariable(variable->temp, value);
    else if (values_.takeFootprint().hasEffect)
      values_.emit().evaluate(value);
    return;
  }
  const Expr to = values_.take(address);
  values_.willHaveEffect();
  values_.emit().store(to, value, attributes, alias);
}

void FunctionTranslator::translateLoad(const llvm::LoadInst& load) {
  const AliasClassId alias = globals_.aliasClasses.classOf(load.getMetadata(llvm::LLVMContext::MD_tbaa));
  const Attribute attributes = attributesOf(load);
  if (const Type type = Layout::scalarOf(load.getType()); !type.isVoid()) {
    const Type loaded = load.isAtomic() ? atomicTypeOf(load.getType(), load.getAlign()) : inMemory(type);
    Tree value = read(load.getPointerOperand(), loaded, attributes, alias);
    if (type == I1)
      value.kind = Tree::Boolean;
    else if (loaded != type)
      value = {reinterpret(value.expr, type)};
    return values_.define(value);
  }
  if (load.isAtomic()) atomicTypeOf(load.getType(), load.getAlign());
  const Expr address = values_.takeLeaf(load.getPointerOperand());
  values_.willHaveEffect();
  Exprs parts;
  for (const Part& part : layout_.storedPartsOf(load.getType())) {
    const Expr loaded = builder_.load(inMemory(part.type), values_.offset(address, part.offset), attributes, alias);
    parts.push_back(values_.resize(loaded, held(part.type)));
  }
  values_.defineParts(parts);
}

void FunctionTranslator::translateStore(const llvm::StoreInst& store) {
  const AliasClassId alias = globals_.aliasClasses.classOf(store.getMetadata(llvm::LLVMContext::MD_tbaa));
  const llvm::Value* value = store.getValueOperand();
  const Type atomic = store.isAtomic() ? atomicTypeOf(value->getType(), store.getAlign()) : Void;
  if (const Type type = Layout::scalarOf(value->getType()); !type.isVoid()) {
    const Expr stored = values_.resize(values_.finish(values_.tree(value), inMemory(type)), inMemory(type));
    return write(store.getPointerOperand(), store.isAtomic() ? reinterpret(stored, atomic) : stored,
                 attributesOf(store), alias);
  }
  const Expr address = values_.takeLeaf(store.getPointerOperand());
  const Exprs parts = values_.takeParts(value);
  values_.willHaveEffect();
  for (const auto [part, stored] : llvm::zip(layout_.storedPartsOf(value->getType()), parts))
    values_.emit().store(values_.offset(address, part.offset), values_.resize(stored, inMemory(part.type)),
                         attributesOf(store), alias);
}

void FunctionTranslator::translateAlloca(const llvm::AllocaInst& alloca) {
  const auto alignment = static_cast<int64_t>(alloca.getAlign().value());
  const bool isOverAligned = alloca.getAlign().value() > stackAlignment;
  Expr size = values_.resize(values_.take(alloca.getArraySize()), Word);
  if (const uint64_t each = layout_.sizeOf(alloca.getAllocatedType()); each != 1) size = apply(Op::Mul, size, each);
  values_.willHaveEffect();
  const Expr address = builder_.expression(Op::Alloca, Word, {isOverAligned ? apply(Op::Add, size, alignment) : size});
  values_.defineNow(isOverAligned ? apply(Op::And, values_.offset(address, alignment - 1), -alignment) : address);
}

void FunctionTranslator::translateBlockOperation(const llvm::MemIntrinsic& operation) {
  const llvm::Value* source = operation.getArgOperand(1);
  if (const Type type = scalarCopiedBy(operation); !type.isVoid()) {
    // The address may hold a call, which must come before the load.
    if (variableAt(operation.getRawDest()))
      return write(operation.getRawDest(), read(source, type, Attribute::None, AliasClassId::Any).expr, Attribute::None,
                   AliasClassId::Any);
    const Expr to = values_.take(operation.getRawDest());
    const Expr value = read(source, type, Attribute::None, AliasClassId::Any).expr;
    values_.willHaveEffect();
    return values_.emit().store(to, value);
  }
  const Expr to = values_.take(operation.getRawDest());
  const Expr from = values_.take(source);
  const Expr size = values_.resize(values_.take(operation.getLength()), Word);
  Attribute attributes = operation.isVolatile() ? Attribute::Volatile : Attribute::None;
  if (isa<llvm::MemMoveInst>(operation)) attributes |= Attribute::Overlap;
  values_.willHaveEffect();
  values_.emit().statement(isa<llvm::MemTransferInst>(operation) ? Op::Copy : Op::Fill, {to, from, size}, attributes);
}

/// The integer as which a value is accessed atomically.
Type FunctionTranslator::atomicTypeOf(llvm::Type* type, llvm::Align alignment) const {
  const Type scalar = Layout::scalarOf(type);
  const unsigned bits = layout_.bitsOf(scalar);
  if (bits < 8 || bits > layout_.bitsOf(Word)) refuse(fmt::format("an atomic access of the type {}", spell(type)));
  if (alignment.value() * 8 < bits) refuse("a misaligned atomic access");
  return scalar.isFloat() ? Type::integer(bits) : scalar;
}

void FunctionTranslator::translateAtomicUpdate(const llvm::AtomicRMWInst& update) {
  using Kind = llvm::AtomicRMWInst;
  const Type bits = atomicTypeOf(update.getType(), update.getAlign());
  const Type type = Layout::scalarOf(update.getType());
  const Expr address = values_.takeLeaf(update.getPointerOperand());
  const Expr operand = values_.takeLeaf(update.getValOperand());
  values_.willHaveEffect();
  const auto atOnce = [&](Op op, Expr value) {
    values_.defineNow(reinterpret(builder_.expression(op, bits, {address, value}), type));
  };
  if (update.getOperation() == Kind::Xchg) return atOnce(Op::AtomicSwap, reinterpret(operand, bits));
  if (update.getOperation() == Kind::Add) return atOnce(Op::AtomicAdd, operand);
  if (update.getOperation() == Kind::Sub) return atOnce(Op::AtomicAdd, builder_.unary(Op::Neg, operand));

  const BlockId retry = builder_.addLabel("retry");
  const BlockId done = builder_.addLabel("updated");
  values_.label(retry);
  const Expr oldBits = values_.keep(builder_.load(bits, address, Attribute::Atomic));
  const Expr old = values_.keep(reinterpret(oldBits, type));
  const auto updated = [&]() {
    switch (update.getOperation()) {
      case Kind::And: return apply(Op::And, old, operand);
      case Kind::Nand: return builder_.unary(Op::Not, apply(Op::And, old, operand));
      case Kind::Or: return apply(Op::Or, old, operand);
      case Kind::Xor: return apply(Op::Xor, old, operand);
      case Kind::Max: return chooseBy(Op::Gt, old, operand);
      case Kind::Min: return chooseBy(Op::Lt, old, operand);
      case Kind::UMax: return chooseBy(Op::UGt, old, operand);
      case Kind::UMin: return chooseBy(Op::ULt, old, operand);
      case Kind::FAdd: return apply(Op::Add, old, operand);
      case Kind::FSub: return apply(Op::Sub, old, operand);
      case Kind::FMax: return floatExtreme(llvm::Intrinsic::maxnum, old, operand);
      case Kind::FMin: return floatExtreme(llvm::Intrinsic::minnum, old, operand);
      default: refuse(fmt::format("'atomicrmw {}'", Kind::getOperationName(update.getOperation()).str()));
    }
  };
  const Expr seen = builder_.expression(Op::AtomicCas, bits, {address, oldBits, reinterpret(updated(), bits)});
  builder_.branch(apply(Op::Eq, seen, oldBits), done, retry, Attribute::Likely);
  values_.label(done);
  values_.defineNow(old);
}

void FunctionTranslator::translateCompareExchange(const llvm::AtomicCmpXchgInst& exchange) {
  const Type type = atomicTypeOf(exchange.getCompareOperand()->getType(), exchange.getAlign());
  const Expr address = values_.take(exchange.getPointerOperand());
  const Expr expected = values_.takeLeaf(exchange.getCompareOperand());
  const Expr replacement = values_.take(exchange.getNewValOperand());
  values_.willHaveEffect();
  const Expr old = values_.keep(builder_.expression(Op::AtomicCas, type, {address, expected, replacement}));
  values_.defineParts({old, apply(Op::Eq, old, expected)});
}

}  // namespace llvm2tir

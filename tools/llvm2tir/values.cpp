#include "values.h"

#include <fmt/core.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Operator.h>

namespace llvm2tir {
namespace {

using llvm::dyn_cast;
using llvm::isa;

/// Deeper trees are hard to read.
constexpr unsigned maxDepth = 24;
/// Keeps the search of the waiting expressions short.
constexpr size_t maxWaiting = 48;

}  // namespace

const llvm::Value* underlyingPointer(const llvm::Value* pointer) {
  // In unreachable code an instruction may be its own operand. A longer chain is cut by a temp in any case.
  for (unsigned depth = 0; depth <= maxDepth; ++depth) {
    const auto* element = dyn_cast<llvm::GEPOperator>(pointer->stripPointerCasts());
    if (!element) break;
    pointer = element->getPointerOperand();
  }
  return pointer->stripPointerCasts();
}

Tree Tree::negated() const {
  Tree result = *this;
  result.isNegated = !isNegated;
  if (hint != Attribute::None) result.hint = hint == Attribute::Likely ? Attribute::Unlikely : Attribute::Likely;
  return result;
}

void Values::begin(const llvm::Instruction& instruction) {
  // A leaf stays after it is taken, for its other users.
  llvm::erase_if(waiting_, [&](const Waiting& waiting) {
    return waiting.tree.isLeaf && waiting.lastUser->comesBefore(&instruction);
  });
  instruction_ = &instruction;
  footprint_ = {};
  if (waiting_.size() > maxWaiting) {
    settle(waiting_.front());
    waiting_.erase(waiting_.begin());
  }
}

void Values::endBlock() {
  settleIf([](const Footprint& footprint) { return footprint.hasEffect; });
  waiting_.clear();
}

Tree Values::tree(const llvm::Value* value) {
  if (Layout::scalarOf(value->getType()).isVoid()) {
    layout_.partsOf(value->getType());
    refuse(fmt::format("'{}' on the type {}", instruction_->getOpcodeName(), spell(value->getType())));
  }
  if (const auto* known = dyn_cast<llvm::Constant>(value)) return constant(known);
  if (const SlotId slot = slotOf(value); slot != SlotId::None) return {.expr = builder_.slot(slot), .isLeaf = true};

  const auto found = llvm::find_if(waiting_, [&](const Waiting& waiting) { return waiting.instruction == value; });
  if (found == waiting_.end()) {
    const TempId temp = tempsOf(value)[0];
    if (isa<llvm::PHINode>(value)) footprint_.temps |= Footprint::reading(temp).temps;
    const Tree::Kind kind = value->getType()->isIntegerTy(1) ? Tree::Boolean : Tree::Plain;
    return {.expr = builder_.temp(temp), .kind = kind, .isLeaf = true};
  }
  const Waiting waiting = *found;
  if (!waiting.tree.isLeaf) waiting_.erase(found);
  footprint_.temps |= waiting.footprint.temps;
  footprint_.readsMemory |= waiting.footprint.readsMemory;
  footprint_.hasEffect |= waiting.footprint.hasEffect;
  footprint_.depth = std::max(footprint_.depth, waiting.footprint.depth + 1);
  return waiting.tree;
}

Expr Values::take(const llvm::Value* value) { return finish(tree(value), held(Layout::scalarOf(value->getType()))); }

Expr Values::takeLeaf(const llvm::Value* value) {
  const Tree taken = tree(value);
  const Expr finished = finish(taken, held(Layout::scalarOf(value->getType())));
  return taken.isLeaf && finished == taken.expr ? finished : keep(finished);
}

Exprs Values::takeParts(const llvm::Value* value) {
  if (!Layout::scalarOf(value->getType()).isVoid()) return {take(value)};
  Exprs parts;
  if (const auto* known = dyn_cast<llvm::Constant>(value)) {
    appendConstantParts(known, parts);
    return parts;
  }
  for (const TempId temp : tempsOf(value)) {
    if (isa<llvm::PHINode>(value)) footprint_.temps |= Footprint::reading(temp).temps;
    parts.push_back(builder_.temp(temp));
  }
  return parts;
}

Tree Values::takeCondition(const llvm::Value* value) {
  Tree condition = tree(value);
  if (condition.kind == Tree::Plain) condition.kind = Tree::Boolean;
  return condition;
}

Tree Values::readVariable(TempId temp) {
  footprint_.temps |= Footprint::reading(temp).temps;
  return {.expr = builder_.temp(temp), .isLeaf = true};
}

Tree Values::constant(const llvm::Constant* known) {
  const Type type = Layout::scalarOf(known->getType());
  const auto leaf = [](Expr expr) { return Tree{.expr = expr, .isLeaf = true}; };
  if (known->isNullValue() || isa<llvm::UndefValue>(known)) return leaf(builder_.constant(held(type), 0));
  if (const auto* number = dyn_cast<llvm::ConstantInt>(known))
    return {.expr = integer(number->getValue()), .isLeaf = number->getValue().isSignedIntN(64)};
  if (const auto* real = dyn_cast<llvm::ConstantFP>(known))
    return leaf(builder_.constant(type, real->getValueAPF().bitcastToAPInt().getZExtValue()));
  if (const std::optional<Address> address = type.isFloat() ? std::nullopt : globals_.addressOf(known)) {
    if (address->symbol == SymbolId::None) return leaf(builder_.constant(type, address->offset));
    const Tree name{.expr = builder_.name(address->symbol), .isLeaf = true, .offset = address->offset};
    return known->getType()->isPointerTy() ? name : asNumber(name);
  }
  const auto* expression = dyn_cast<llvm::ConstantExpr>(known);
  if (!expression) refuse("this kind of constant");
  if (const auto* element = dyn_cast<llvm::GEPOperator>(expression)) return elementAddress(*element);
  const Expr first = take(expression->getOperand(0));
  if (type.isFloat() || builder_.typeOf(first).isFloat()) return {builder_.convert(Op::Bitcast, type, first)};
  const auto wrapped = [&](Expr value) { return Tree{resize(resize(value, type), held(type))}; };
  const auto apply = [&](Op op) { return wrapped(builder_.binary(op, first, take(expression->getOperand(1)))); };
  if (expression->getOpcode() == llvm::Instruction::PtrToInt) return wrapped(asNumber({first}).expr);
  if (expression->isCast()) return wrapped(first);
  switch (expression->getOpcode()) {
    case llvm::Instruction::Add: return apply(Op::Add);
    case llvm::Instruction::Sub: return apply(Op::Sub);
    case llvm::Instruction::Mul: return apply(Op::Mul);
    case llvm::Instruction::Xor: return apply(Op::Xor);
    default: refuse(fmt::format("the constant expression '{}'", expression->getOpcodeName()));
  }
}

void Values::appendConstantParts(const llvm::Constant* known, Exprs& parts) {
  const Parts layout = layout_.partsOf(known->getType());
  if (known->isNullValue() || isa<llvm::UndefValue>(known) || layout.empty()) {
    for (const Part& part : layout) parts.push_back(builder_.constant(held(part.type), 0));
  } else if (!Layout::scalarOf(known->getType()).isVoid()) {
    parts.push_back(takeLeaf(known));
  } else if (isa<llvm::ConstantExpr>(known)) {
    refuse(fmt::format("a constant expression of the type {}", spell(known->getType())));
  } else if (const auto* number = dyn_cast<llvm::ConstantInt>(known); number && known->getType()->isIntegerTy()) {
    for (const Part& part : layout)
      parts.push_back(integer(number->getValue().extractBits(part.type.bits(), part.offset * 8)));
  } else {
    for (unsigned i = 0; const llvm::Constant* member = known->getAggregateElement(i); ++i)
      appendConstantParts(member, parts);
  }
}

// The constant part is added last, where an address mode can hold it.
Tree Values::elementAddress(const llvm::GEPOperator& element) {
  if (element.getType()->isVectorTy()) layout_.partsOf(element.getType());
  Tree address = tree(element.getPointerOperand());
  if (address.kind != Tree::Plain) address = {finish(address, Ptr)};
  address.hint = Attribute::None;
  // A pointer that was made from a number may lead to any object whose address is known.
  const bool isNumber = llvm::Operator::getOpcode(underlyingPointer(&element)) == llvm::Instruction::IntToPtr;
  const Attribute base = isNumber ? Attribute::None : Attribute::Base;
  auto offset = static_cast<uint64_t>(address.offset);
  for (auto step = llvm::gep_type_begin(element); step != llvm::gep_type_end(element); ++step) {
    const auto* number = dyn_cast<llvm::ConstantInt>(step.getOperand());
    if (llvm::StructType* record = step.getStructTypeOrNull()) {
      offset += layout_.data().getStructLayout(record)->getElementOffset(number->getZExtValue());
      continue;
    }
    const uint64_t stride = layout_.sizeOf(step.getIndexedType());
    if (number) {
      offset += number->getValue().sextOrTrunc(64).getZExtValue() * stride;
      continue;
    }
    Expr index = resize(take(step.getOperand()), Word, /*isSigned=*/true);
    if (step.getOperand()->getType()->isIntegerTy(1)) index = builder_.unary(Op::Neg, index);
    const Attribute promise = element.isInBounds() ? Attribute::NoSignedWrap : Attribute::None;
    if (stride != 1) index = builder_.binary(Op::Mul, index, builder_.constant(Word, stride), promise);
    address = {builder_.expression(Op::Add, Word, {address.expr, index}, base)};
  }
  address.offset = static_cast<int64_t>(offset);
  return address;
}

Tree Values::asNumber(const Tree& address) {
  return {.expr = builder_.unary(Op::Freeze, address.expr), .offset = address.offset};
}

void Values::willReadMemory() {
  settleIf([](const Footprint& footprint) { return footprint.hasEffect; });
  footprint_.readsMemory = true;
}

void Values::willHaveEffect() {
  settleIf([](const Footprint& footprint) { return footprint.hasEffect || footprint.readsMemory; });
  footprint_.hasEffect = true;
}

/// Null if the value is used in another block. A phi uses it at the jump, if that has no other way to go.
const llvm::Instruction* Values::lastUserInBlock() const {
  const llvm::BasicBlock* block = instruction_->getParent();
  const llvm::Instruction* last = instruction_;
  for (const llvm::Use& use : instruction_->uses()) {
    const auto* user = llvm::cast<llvm::Instruction>(use.getUser());
    if (const auto* phi = dyn_cast<llvm::PHINode>(user)) {
      const auto* jump = dyn_cast<llvm::BranchInst>(phi->getIncomingBlock(use)->getTerminator());
      if (!jump || jump->isConditional()) return nullptr;
      user = jump;
    }
    if (user->getParent() != block) return nullptr;
    if (last->comesBefore(user)) last = user;
  }
  return last;
}

llvm::Type* Values::resultType() const { return instruction_->getType(); }

void Values::define(Tree tree) {
  if (instruction_->use_empty()) {
    if (footprint_.hasEffect) emit().evaluate(tree.expr);
    return;
  }
  const bool mayWait = tree.isLeaf || (instruction_->hasOneUse() && footprint_.depth < maxDepth);
  const Waiting waiting{instruction_, mayWait ? lastUserInBlock() : nullptr, tree, footprint_};
  if (waiting.lastUser)
    waiting_.push_back(waiting);
  else
    settle(waiting);
}

void Values::defineNow(Expr value) { assign(tempsOf(instruction_)[0], value); }

void Values::defineParts(llvm::ArrayRef<Expr> parts) {
  if (!Layout::scalarOf(instruction_->getType()).isVoid()) return define(parts[0]);
  for (const auto [temp, part] : llvm::zip(tempsOf(instruction_), parts)) assign(temp, part);
}

Temps Values::tempsOf(const llvm::Value* value) {
  const auto [entry, isNew] = temps_.try_emplace(value);
  if (isNew)
    for (const Part& part : layout_.partsOf(value->getType()))
      entry->second.push_back(builder_.addTemp(held(part.type), value->getName()));
  return entry->second;
}

void Values::settle(const Waiting& waiting) {
  const Expr value = finish(waiting.tree, held(Layout::scalarOf(waiting.instruction->getType())));
  locate(waiting.instruction);
  builder_.move(tempsOf(waiting.instruction)[0], value);
}

template <class Predicate>
void Values::settleIf(Predicate conflicts) {
  llvm::erase_if(waiting_, [&](const Waiting& waiting) {
    if (!conflicts(waiting.footprint)) return false;
    // The current instruction has taken its operands.
    if (!waiting.tree.isLeaf || waiting.lastUser != instruction_) settle(waiting);
    return true;
  });
}

void Values::locate(const llvm::Instruction* instruction) {
  const llvm::DILocation* place = instruction ? instruction->getDebugLoc().get() : nullptr;
  if (!place || place->getLine() == 0) return;
  if (location_ && location_->getLine() == place->getLine() && location_->getFile() == place->getFile()) return;
  builder_.setLocation(place->getFilename(), place->getLine(), place->getColumn());
  location_ = place;
}

FunctionBuilder& Values::emit() {
  locate(instruction_);
  return builder_;
}

void Values::assignVariable(TempId temp, Expr value) {
  // A call that is still waiting could end in a longjmp, after which the variable must be as it was.
  const uint64_t written = Footprint::reading(temp).temps;
  settleIf([&](const Footprint& footprint) { return footprint.hasEffect || (footprint.temps & written) != 0; });
  assign(temp, value);
}

Expr Values::keep(Expr value) {
  const TempId temp = builder_.addTemp(builder_.typeOf(value));
  assign(temp, value);
  return builder_.temp(temp);
}

void Values::label(BlockId label) {
  builder_.label(label);
  location_ = nullptr;
}

Expr Values::finish(const Tree& tree, Type type) {
  if (tree.kind == Tree::Plain) return offset(tree.expr, tree.offset);
  if (tree.kind == Tree::Boolean && !tree.isNegated) return resize(tree.expr, type);
  return resize(builder_.binary(tree.isNegated ? Op::Eq : Op::Neq, tree.expr, like(tree.expr, 0)), type);
}

Expr Values::resize(Expr value, Type to, bool isSigned) {
  const unsigned from = layout_.bitsOf(builder_.typeOf(value));
  if (from == layout_.bitsOf(to)) return value;
  return builder_.convert(from > layout_.bitsOf(to) ? Op::Trunc : isSigned ? Op::SExt : Op::ZExt, to, value);
}

Expr Values::offset(Expr address, int64_t bytes) {
  return bytes == 0 ? address : builder_.expression(Op::Add, Word, {address, builder_.constant(Word, bytes)});
}

Expr Values::integer(const llvm::APInt& value) {
  if (value.getBitWidth() == 1) return builder_.constant(Word, value.getZExtValue());
  if (value.isSignedIntN(64)) return builder_.constant(Type::integer(value.getBitWidth()), value.getSExtValue());
  return builder_.expression(Op::Pair, I128, {integer(value.trunc(64)), integer(value.extractBits(64, 64))});
}

}  // namespace llvm2tir

// Inline assembly without instructions, which programs write to hide things from the optimiser. Its operands pass
// through volatile accesses of a slot, and where it may touch memory it is a `FENCE`.
#include <fmt/core.h>
#include <llvm/IR/InlineAsm.h>

#include "function_translator.h"

namespace llvm2tir {
namespace {

using Constraint = llvm::InlineAsm::ConstraintInfo;

/// Of a constraint with several alternatives, the first will do.
llvm::ArrayRef<std::string> codesOf(const Constraint& constraint) {
  return constraint.isMultipleAlternative ? constraint.multipleAlternatives[0].Codes : constraint.Codes;
}

/// The index of the output that shares an input's place.
std::optional<size_t> outputTiedTo(const Constraint& input) {
  size_t index = 0;
  for (const llvm::StringRef code : codesOf(input))
    if (!code.getAsInteger(10, index)) return index;
  return std::nullopt;
}

struct Operand {
  Expr value = Expr::None;  ///< A leaf: an input, or the address of an operand in memory.
  Expr tied = Expr::None;   ///< The input that an output starts as.
  bool isNumber = false;    ///< A constant that is no address, which tells nothing to anyone.
};

}  // namespace

void FunctionTranslator::expose(Expr value) {
  if (exposed_ == SlotId::None) exposed_ = builder_.addSlot(I128.bytes(), 8, "exposed");
  values_.emit().store(builder_.slot(exposed_), value, Attribute::Volatile);
}

Expr FunctionTranslator::conceal(Expr value) {
  const Type type = builder_.typeOf(value);
  expose(value);
  const Expr loaded = builder_.load(type, builder_.slot(exposed_), Attribute::Volatile);
  // For all that the compiler may assume, an address now points into another object.
  return values_.keep(layout_.isSame(type, Word) ? builder_.unary(Op::Freeze, loaded) : loaded);
}

void FunctionTranslator::translateEmptyAssembly(const llvm::CallInst& call) {
  const auto* assembly = llvm::cast<llvm::InlineAsm>(call.getCalledOperand());
  if (!llvm::StringRef(assembly->getAsmString()).trim().empty()) refuse("inline assembly");
  const Parts parts = layout_.partsOf(call.getType());
  if (parts.size() != (call.getType()->isStructTy() ? call.getType()->getStructNumElements() : !parts.empty()))
    refuse(fmt::format("inline assembly that gives a {}", spell(call.getType())));

  const llvm::InlineAsm::ConstraintInfoVector constraints = assembly->ParseConstraints();
  std::vector<Operand> operands(constraints.size());
  const llvm::Use* argument = call.arg_begin();
  for (const auto [constraint, operand] : llvm::zip(constraints, operands)) {
    if (!constraint.hasArg()) continue;
    operand.isNumber = llvm::isa<llvm::ConstantData>(*argument);
    operand.value = values_.takeLeaf(*argument++);
    if (const std::optional<size_t> output = outputTiedTo(constraint); output && !constraint.isIndirect)
      operands.at(*output).tied = operand.value;
  }
  values_.willHaveEffect();

  Exprs results;
  bool touchesMemory = false;
  bool hasEffect = false;
  for (const auto [constraint, operand] : llvm::zip(constraints, operands)) {
    touchesMemory |= llvm::is_contained(codesOf(constraint), "{memory}");
    hasEffect |= operand.tied != Expr::None;
    if (constraint.Type == llvm::InlineAsm::isOutput && !constraint.isIndirect) {
      const Type type = held(parts[results.size()].type);
      if (operand.tied != Expr::None && builder_.typeOf(operand.tied).isFloat() != type.isFloat())
        refuse("inline assembly that ties a float to an integer");
      results.push_back(operand.tied == Expr::None ? builder_.constant(type, 0)
                                                   : conceal(values_.resize(operand.tied, type)));
    } else if (operand.tied != Expr::None) {
      const Expr value = conceal(operand.tied);
      values_.emit().store(operand.value, value);
      expose(operand.value);
    } else if (operand.value != Expr::None) {
      touchesMemory |= constraint.isIndirect;
      if (operand.isNumber || (outputTiedTo(constraint) && !constraint.isIndirect)) continue;
      expose(operand.value);
      hasEffect = true;
    }
  }
  if (touchesMemory)
    values_.emit().statement(Op::Fence);
  else if (!hasEffect && assembly->hasSideEffects())
    expose(builder_.constant(I8, 0));  // It keeps the loop that it stands in.
  if (!results.empty()) values_.defineParts(results);
}

}  // namespace llvm2tir

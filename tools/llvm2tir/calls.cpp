// Parameters, calls and returns. clang has already lowered C's types to the platform's convention, and what is left is
// to widen small integers and to put the two lanes of a vector in one register.
#include <fmt/core.h>
#include <llvm/IR/DataLayout.h>
#include <llvm/IR/GlobalAlias.h>

#include "function_translator.h"

namespace llvm2tir {
namespace {

using llvm::dyn_cast;
using Kind = llvm::Attribute;

void checkCallingConvention(llvm::CallingConv::ID convention) {
  using namespace llvm::CallingConv;
  if (convention != C && convention != Fast && convention != Cold && convention != Tail && convention != X86_64_SysV)
    refuse(fmt::format("the calling convention cc{}", convention));
}

/// Whether all calls of a function are direct ones in this module, so that no platform's convention binds them.
bool isPrivate(const llvm::Function* function) {
  if (!function || !function->hasLocalLinkage() || function->isVarArg()) return false;
  const auto hasLanes = [](const llvm::Type* type) { return type->isVectorTy() || type->isStructTy(); };
  if (llvm::none_of(function->getFunctionType()->subtypes(), hasLanes) || function->hasAddressTaken()) return false;
  const auto isTailCall = [](const llvm::User* user) {
    return llvm::isa<llvm::CallInst>(user) && llvm::cast<llvm::CallInst>(user)->isMustTailCall();
  };
  return llvm::none_of(function->users(), isTailCall) &&
         llvm::none_of(*function, [](const llvm::BasicBlock& block) { return block.getTerminatingMustTailCall(); });
}

Type widened(Type type, bool isZeroExtended) {
  const unsigned bits = type.bits();
  if (!type.isInteger() || bits == 0 || bits >= 64) return type;
  if ((bits == 8 || bits == 16) && !isZeroExtended) return type;
  return bits <= 32 ? I32 : I64;
}

/// Whether an argument is an array that may find too few of AArch64's eight registers of its bank.
bool mayBeSplit(Globals& globals, llvm::Type* type, llvm::ArrayRef<llvm::Type*> arguments) {
  if (!type->isArrayTy() || !globals.passesArraysWhole()) return false;
  const Parts own = globals.layout.partsOf(type);
  if (own.size() < 2 || own.size() > (own[0].type.isFloat() ? 4 : 2)) return false;
  unsigned registers = 0;
  for (llvm::Type* argument : arguments)
    for (const Part& part : globals.layout.partsOf(argument))
      if (part.type.isFloat() == own[0].type.isFloat()) registers += part.type == I128 ? 3 : 1;
  return registers > 8;
}

/// `callee` is null if it is not known. `arguments` are the types of all the call's arguments, if this is one of them.
Convention conventionOf(Globals& globals, llvm::Type* type, llvm::AttributeSet attributes, const llvm::Function* callee,
                        llvm::ArrayRef<llvm::Type*> arguments = {}) {
  for (const Kind::AttrKind kind :
       {Kind::InReg, Kind::InAlloca, Kind::Preallocated, Kind::Nest, Kind::SwiftSelf, Kind::SwiftError})
    if (attributes.hasAttribute(kind)) refuse(fmt::format("the attribute '{}'", Kind::getNameFromAttrKind(kind).str()));

  Convention convention{globals.layout.storedPartsOf(type), attributes.hasAttribute(Kind::SExt),
                        attributes.hasAttribute(Kind::ZExt)};
  const bool isByValue = attributes.hasAttribute(Kind::ByVal);
  if (llvm::Type* record = isByValue ? attributes.getByValType() : attributes.getStructRetType()) {
    const llvm::Align natural = globals.layout.data().getABITypeAlign(record);
    const uint64_t alignment = std::min<uint64_t>(attributes.getAlignment().value_or(natural).value(), 1U << 31);
    // The caller would have to realign its stack for the call.
    if (isByValue && alignment > 16) refuse("an argument aligned above 16 bytes");
    const uint64_t size = std::min<uint64_t>(globals.layout.sizeOf(record), UINT32_MAX);
    const AggregateId aggregate =
        globals.module.aggregate(fmt::format("memory.{}.{}", size, alignment), size, alignment, {});
    convention.scalars.push_back({Ptr, isByValue ? Passing::ByValue : Passing::ResultAt, aggregate});
    return convention;
  }
  if (mayBeSplit(globals, type, arguments)) {
    std::vector<Field> fields;
    for (const Part& part : convention.parts) fields.push_back({part.type, static_cast<uint32_t>(part.offset)});
    const uint64_t size = globals.layout.sizeOf(type);
    const uint64_t alignment = std::clamp<uint64_t>(attributes.getStackAlignment().valueOrOne().value(),
                                                    std::min<uint64_t>(size / fields.size(), 16), 16);
    const std::string name = fmt::format("block.{}.{}.{}", fields.size(), fields[0].type.name(), alignment);
    convention.scalars.push_back({Ptr, Passing::ByValue, globals.module.aggregate(name, size, alignment, fields)});
    convention.isBlock = true;
    return convention;
  }
  for (size_t i = 0; i < convention.parts.size(); ++i) {
    const bool isJoined = convention.parts[i].isFirstLane && !isPrivate(callee);
    convention.scalars.push_back({isJoined ? F64 : widened(convention.parts[i].type, convention.isExtended)});
    if (isJoined) ++i;
  }
  return convention;
}

Convention conventionOf(Globals& globals, const llvm::Argument& argument) {
  const llvm::Function* function = argument.getParent();
  return conventionOf(globals, argument.getType(), function->getAttributes().getParamAttrs(argument.getArgNo()),
                      function, function->getFunctionType()->params());
}

Convention resultConventionOf(Globals& globals, const llvm::Function& function) {
  return conventionOf(globals, function.getReturnType(), function.getAttributes().getRetAttrs(), &function);
}

bool isSame(llvm::ArrayRef<Passed> a, llvm::ArrayRef<Passed> b, const Layout& layout) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](const Passed& x, const Passed& y) {
    return layout.isSame(x.type, y.type) && x.passing == y.passing && x.aggregate == y.aggregate;
  });
}

/// Whether a call passes what a function expects. Old C, without prototypes, often does not.
bool matches(Globals& globals, const llvm::Function& callee, llvm::ArrayRef<Passed> fixed, const Convention& result) {
  llvm::SmallVector<Passed, 8> expected;
  for (const llvm::Argument& argument : callee.args()) expected.append(conventionOf(globals, argument).scalars);
  return isSame(expected, fixed, globals.layout) &&
         (result.scalars.empty() ||
          isSame(resultConventionOf(globals, callee).scalars, result.scalars, globals.layout));
}

Attribute promisesOf(const llvm::CallInst& call) {
  if (call.isMustTailCall()) return Attribute::Tail;
  if (call.hasFnAttr(Kind::ReturnsTwice)) return Attribute::ReturnsTwice;
  const Attribute hint = call.hasFnAttr(Kind::Cold) ? Attribute::Unlikely : Attribute::None;
  if (call.doesNotReturn()) return hint | Attribute::NoReturn;
  // Such a call may be dropped, so it must also be known to come back.
  if (!call.hasFnAttr(Kind::WillReturn) || call.hasStructRetAttr() || !call.onlyReadsMemory()) return hint;
  return hint | (call.doesNotAccessMemory() && !call.hasByValArgument() ? Attribute::Pure : Attribute::ReadOnly);
}

bool isSquareRoot(const llvm::CallInst& call) {
  const llvm::Function* callee = call.getCalledFunction();
  if (!callee || !callee->isDeclaration() || call.isMustTailCall()) return false;
  if (call.arg_size() != 1 || call.getArgOperand(0)->getType() != call.getType()) return false;
  return callee->getName() == (call.getType()->isFloatTy() ? "sqrtf" : "sqrt") &&
         Layout::scalarOf(call.getType()).isFloat() && !call.isNoBuiltin() &&
         !forbidsBuiltin(*call.getFunction(), callee->getName());
}

}  // namespace

std::vector<Type> FunctionTranslator::resultsOf(Globals& globals, const llvm::Function& function) {
  checkCallingConvention(function.getCallingConv());
  std::vector<Type> results;
  for (const Passed& scalar : resultConventionOf(globals, function).scalars) results.push_back(scalar.type);
  return results;
}

std::vector<Argument> FunctionTranslator::declareParameters() {
  std::vector<Argument> all;
  for (const llvm::Argument& argument : function_.args()) {
    const Convention convention = conventionOf(globals_, argument);
    Temps temps;
    Exprs scalars;
    for (const Passed& scalar : convention.scalars) {
      temps.push_back(scalar.passing == Passing::Value
                          ? builder_.addParameter(scalar.type, argument.getName())
                          : builder_.addParameter(scalar.passing, scalar.aggregate, argument.getName()));
      scalars.push_back(builder_.temp(temps.back()));
      all.emplace_back(scalars.back(), scalar.passing, scalar.aggregate);
    }
    if (const Exprs parts = unpack(scalars, convention); parts != scalars) {
      for (const auto [temp, part] : llvm::zip(values_.tempsOf(&argument), parts)) values_.assign(temp, part);
    } else if (temps.size() != 1 || !adoptsParameter(argument, temps[0])) {
      values_.bind(&argument, temps);
    }
  }
  return all;
}

void FunctionTranslator::forward() {
  const std::vector<Argument> arguments = declareParameters();
  const bool hasAggregate =
      llvm::any_of(arguments, [](const Argument& each) { return each.passing != Passing::Value; });
  std::vector<TempId> temps;
  std::vector<Expr> results;
  for (const Type type : resultsOf(globals_, function_))
    results.push_back(builder_.temp(temps.emplace_back(builder_.addTemp(type))));
  builder_.callStatement(temps, builder_.name(globals_.bodyOf(function_)), arguments,
                         {hasAggregate ? Attribute::None : Attribute::Tail});
  builder_.ret(results);
}

Exprs FunctionTranslator::pack(const llvm::Value* value, const Convention& convention) {
  if (value->getType()->isIntegerTy(1) && !convention.isSigned)
    return {values_.finish(values_.takeCondition(value), I32)};
  const Exprs parts = values_.takeParts(value);
  if (convention.isBlock) {
    const SlotId slot = builder_.addSlot(layout_.sizeOf(value->getType()), 8, value->getName());
    for (const auto [part, place] : llvm::zip(parts, convention.parts))
      values_.emit().store(values_.offset(builder_.slot(slot), static_cast<int64_t>(place.offset)), part);
    return {builder_.slot(slot)};
  }
  const bool joinsLanes = convention.scalars.size() < parts.size();
  Exprs scalars;
  for (size_t i = 0; i < parts.size(); ++i) {
    const Type type = convention.scalars[scalars.size()].type;
    if (joinsLanes && convention.parts[i].isFirstLane) {
      scalars.push_back(joinLanes(parts[i], parts[i + 1], type));
      ++i;
    } else {
      scalars.push_back(values_.resize(values_.resize(parts[i], convention.parts[i].type), type, convention.isSigned));
    }
  }
  return scalars;
}

Exprs FunctionTranslator::unpack(llvm::ArrayRef<Expr> scalars, const Convention& convention) {
  const bool joinsLanes = scalars.size() < convention.parts.size();
  Exprs parts;
  if (convention.isBlock) {
    for (const Part& part : convention.parts)
      parts.push_back(builder_.load(part.type, values_.offset(scalars[0], static_cast<int64_t>(part.offset))));
    return parts;
  }
  for (const Expr scalar : scalars) {
    const Part& part = convention.parts[parts.size()];
    if (joinsLanes && part.isFirstLane)
      parts.append(splitLanes(scalar, part.type));
    else if (part.type == I1)
      parts.push_back(values_.resize(apply(Op::And, scalar, 1), Word));
    else
      parts.push_back(values_.resize(scalar, part.type));
  }
  return parts;
}

void FunctionTranslator::translateCall(const llvm::CallInst& call) {
  if (const auto* intrinsic = dyn_cast<llvm::IntrinsicInst>(&call)) return translateIntrinsic(*intrinsic);
  if (call.isInlineAsm()) return translateEmptyAssembly(call);
  if (isSquareRoot(call)) return translateSquareRoot(call);
  checkCallingConvention(call.getCallingConv());
  if (call.hasOperandBundles()) refuse("a call with an operand bundle");

  const llvm::Value* target = call.getCalledOperand();
  if (const auto* alias = dyn_cast<llvm::GlobalAlias>(target); alias && !alias->isInterposable())
    target = alias->getAliasee()->stripPointerCastsAndAliases();
  const auto* direct = dyn_cast<llvm::Function>(target);
  const bool isVariadic = direct && !direct->isDeclaration() ? direct->isVarArg() : call.getFunctionType()->isVarArg();
  if (isVariadic && call.isMustTailCall()) refuse("a guaranteed tail call of a variadic function");
  const size_t fixedCount =
      direct && !direct->isDeclaration() ? direct->arg_size() : call.getFunctionType()->getNumParams();

  Expr callee = direct ? builder_.name(globals_.bodyOf(*direct)) : values_.take(target);
  std::vector<Argument> arguments;
  llvm::SmallVector<Passed, 8> fixed;
  llvm::SmallVector<llvm::Type*, 8> types;
  for (const llvm::Value* argument : call.args()) types.push_back(argument->getType());
  for (unsigned i = 0; i < call.arg_size(); ++i) {
    const llvm::Value* argument = call.getArgOperand(i);
    const Convention convention =
        conventionOf(globals_, argument->getType(), call.getAttributes().getParamAttrs(i), direct, types);
    for (const auto [scalar, passed] : llvm::zip(pack(argument, convention), convention.scalars))
      arguments.emplace_back(scalar, passed.passing, passed.aggregate);
    if (!isVariadic || i < fixedCount) fixed.append(convention.scalars);
  }
  const Convention result = conventionOf(globals_, call.getType(), call.getAttributes().getRetAttrs(), direct);
  // The IR checks only direct calls against their callee.
  if (direct && !direct->isDeclaration() && !matches(globals_, *direct, fixed, result)) callee = values_.keep(callee);
  values_.willHaveEffect();
  finishCall(call, callee, arguments, {promisesOf(call), isVariadic ? static_cast<int>(fixed.size()) : -1}, result);
}

void FunctionTranslator::finishCall(const llvm::CallInst& call, Expr callee, const std::vector<Argument>& arguments,
                                    const CallOptions& options, const Convention& result) {
  if (call.use_empty() && !call.isMustTailCall()) return values_.emit().callStatement({}, callee, arguments, options);
  if (result.scalars.size() == 1 && !has(options.attributes, Attribute::Tail | Attribute::ReturnsTwice)) {
    const Expr value = builder_.call(result.scalars[0].type, callee, arguments, options);
    // C's conventions define the low byte of a `bool`.
    if (call.getType()->isIntegerTy(1) && result.isExtended)
      return values_.define({values_.resize(value, I8), Tree::Boolean});
    return values_.defineParts(unpack({value}, result));
  }
  std::vector<TempId> temps;
  std::vector<Expr> scalars;
  for (const Passed& scalar : result.scalars)
    scalars.push_back(builder_.temp(temps.emplace_back(builder_.addTemp(scalar.type, call.getName()))));
  values_.emit().callStatement(temps, callee, arguments, options);
  if (call.isMustTailCall()) return builder_.ret(scalars);
  const Exprs parts = unpack(scalars, result);
  for (const auto [temp, part] : llvm::zip(values_.tempsOf(&call), parts)) values_.assign(temp, part);
}

void FunctionTranslator::translateReturn(const llvm::ReturnInst& exit) {
  Exprs results;
  const bool hasReturned = block_->getTerminatingMustTailCall() != nullptr;
  if (exit.getReturnValue() && !hasReturned)
    results = pack(exit.getReturnValue(), resultConventionOf(globals_, function_));
  values_.endBlock();
  if (!hasReturned) values_.emit().ret({results.begin(), results.end()});
}

/// Only a negative argument needs the library, which then sets `errno`.
void FunctionTranslator::translateSquareRoot(const llvm::CallInst& call) {
  const Expr operand = values_.takeLeaf(call.getArgOperand(0));
  if (!call.onlyReadsMemory()) {
    const BlockId negative = builder_.addLabel("sqrt.negative");
    const BlockId done = builder_.addLabel("sqrt.done");
    values_.willHaveEffect();
    values_.emit().branch(apply(Op::Lt, operand, 0), negative, done, Attribute::Unlikely);
    values_.label(negative);
    values_.emit().evaluate(callLibm("sqrt", builder_.typeOf(operand), {operand}, Attribute::Unlikely));
    values_.label(done);
  }
  values_.define(builder_.unary(Op::Sqrt, operand));
}

Expr FunctionTranslator::callLibm(llvm::StringRef name, Type result, const std::vector<Argument>& arguments,
                                  Attribute attributes) {
  const SymbolId function =
      globals_.module.symbol(name.str() + (builder_.typeOf(arguments[0].value) == F32 ? "f" : ""));
  return builder_.call(result, builder_.name(function), arguments, {attributes});
}

}  // namespace llvm2tir

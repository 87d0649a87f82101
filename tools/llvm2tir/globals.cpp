#include "globals.h"

#include <fmt/core.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <llvm/Support/Path.h>
#include <llvm/TargetParser/Triple.h>

#include <map>

#include "function_translator.h"

namespace llvm2tir {
namespace {

using llvm::dyn_cast;
using llvm::isa;

/// Writes a constant as pieces of data. It holds zeros back, so that padding and zero members become one piece.
class DataWriter {
 public:
  DataWriter(Globals& globals, DataBuilder& data) : globals_(globals), layout_(globals.layout), data_(data) {}

  void write(const llvm::Constant* constant, uint64_t offset) {
    llvm::Type* type = constant->getType();
    if (isa<llvm::UndefValue>(constant) || constant->isNullValue()) return;
    if (const auto* text = dyn_cast<llvm::ConstantDataSequential>(constant); text && text->isString()) {
      const llvm::StringRef bytes = text->getAsString();
      const llvm::StringRef kept = bytes.take_front(bytes.rtrim('\0').size() + 1);
      at(offset, kept.size()).bytes(kept);
    } else if (auto* record = dyn_cast<llvm::StructType>(type)) {
      for (unsigned i = 0; i < record->getNumElements(); ++i)
        write(constant->getAggregateElement(i), offset + layout_.data().getStructLayout(record)->getElementOffset(i));
    } else if (type->isArrayTy() || type->isVectorTy()) {
      if (isa<llvm::ConstantExpr>(constant) || type->getScalarSizeInBits() % 8 != 0)
        refuse(fmt::format("a constant of the vector type {}", spell(type)));
      for (unsigned i = 0; const llvm::Constant* element = constant->getAggregateElement(i); ++i)
        write(element, offset + i * layout_.sizeOf(element->getType()));
    } else if (const auto* integer = dyn_cast<llvm::ConstantInt>(constant)) {
      writeBits(integer->getValue(), Layout::scalarOf(type), offset);
    } else if (const auto* real = dyn_cast<llvm::ConstantFP>(constant)) {
      writeBits(real->getValueAPF().bitcastToAPInt(), Layout::scalarOf(type), offset);
    } else {
      writeAddress(constant, offset);
    }
  }

  void writeAddress(const llvm::Constant* constant, uint64_t offset) {
    const std::optional<Address> address = globals_.addressOf(constant);
    if (!address) refuse("an initialiser that is not a number or one symbol plus a number");
    DataBuilder& data = at(offset, layout_.bitsOf(Word) / 8);
    if (address->symbol == SymbolId::None)
      data.scalar(Type::integer(layout_.bitsOf(Word)), address->offset);
    else
      data.address(address->symbol, address->offset);
  }

  DataBuilder& at(uint64_t offset, uint64_t size) {
    if (offset > end_) data_.zeros(offset - end_);
    end_ = offset + size;
    return data_;
  }

 private:
  void writeBits(const llvm::APInt& value, Type type, uint64_t offset) {
    const unsigned bits = value.getBitWidth();
    if (bits >= 8 && bits <= 64 && llvm::isPowerOf2_32(bits) && !type.isVoid()) {
      at(offset, bits / 8).scalar(type, type.isFloat() ? value.getZExtValue() : value.getSExtValue());
      return;
    }
    for (unsigned low = 0; low < bits; low += 8)
      at(offset + low / 8, 1).scalar(I8, value.extractBitsAsZExtValue(std::min(8U, bits - low), low));
  }

  Globals& globals_;
  const Layout& layout_;
  DataBuilder& data_;
  uint64_t end_ = 0;
};

/// For `trunc (sub (ptrtoint target), (ptrtoint table))`, the target.
const llvm::Constant* targetOfDistance(const llvm::Value* entry, const llvm::GlobalVariable& table) {
  if (llvm::Operator::getOpcode(entry) == llvm::Instruction::Trunc)
    entry = llvm::cast<llvm::User>(entry)->getOperand(0);
  const auto* distance = dyn_cast<llvm::SubOperator>(entry);
  const auto* origin = distance ? dyn_cast<llvm::PtrToIntOperator>(distance->getOperand(1)) : nullptr;
  return origin && origin->getOperand(0) == &table ? llvm::cast<llvm::Constant>(distance->getOperand(0)) : nullptr;
}

/// Whether an alias gets a function of its own, which passes its arguments on.
bool isForwarded(const llvm::GlobalAlias& alias) {
  const auto* function = dyn_cast<llvm::Function>(alias.getAliasee()->stripPointerCastsAndAliases());
  return !alias.hasLocalLinkage() && function && !function->isVarArg();
}

/// The functions of `llvm.global_ctors` or `llvm.global_dtors`, by rising priority.
std::vector<SymbolId> byPriority(const llvm::GlobalVariable& list, Globals& globals) {
  std::multimap<uint64_t, SymbolId> sorted;
  for (unsigned i = 0; list.hasInitializer() && list.getInitializer()->getAggregateElement(i); ++i) {
    const llvm::Constant* entry = list.getInitializer()->getAggregateElement(i);
    const auto* priority = dyn_cast<llvm::ConstantInt>(entry->getAggregateElement(0U));
    if (const auto* function = dyn_cast<llvm::GlobalValue>(entry->getAggregateElement(1)))
      sorted.emplace(priority ? priority->getZExtValue() : 0, globals.symbolOf(*function));
  }
  std::vector<SymbolId> functions;
  for (const auto& [priority, function] : sorted) functions.push_back(function);
  return functions;
}

void translateVariable(const llvm::GlobalVariable& variable, Globals& globals) {
  if (variable.getName() == "llvm.global_ctors") {
    for (const SymbolId function : byPriority(variable, globals)) globals.module.addConstructor(function);
  } else if (variable.getName() == "llvm.global_dtors") {
    const std::vector<SymbolId> functions = byPriority(variable, globals);
    for (const SymbolId function : llvm::reverse(functions)) globals.module.addDestructor(function);
  } else if (!variable.isDeclarationForLinker() && !variable.getName().starts_with("llvm.") &&
             variable.getSection() != "llvm.metadata") {
    globals.defineData(variable);
  }
}

void translateGlobal(const llvm::GlobalValue& global, Globals& globals, std::vector<std::string>& warnings) {
  if (const auto* function = dyn_cast<llvm::Function>(&global)) {
    if (!function->isDeclaration()) FunctionTranslator(globals, *function, *function).translate();
  } else if (const auto* variable = dyn_cast<llvm::GlobalVariable>(&global)) {
    translateVariable(*variable, globals);
  } else if (const auto* alias = dyn_cast<llvm::GlobalAlias>(&global); !alias) {
    refuse("an indirect function (ifunc)");
  } else if (isForwarded(*alias)) {
    FunctionTranslator(globals, *llvm::cast<llvm::Function>(alias->getAliaseeObject()), *alias).forward();
  } else if (!alias->hasLocalLinkage()) {
    warnings.push_back(
        fmt::format("the alias '{}' is not exported, so only this module can use it", alias->getName().str()));
  }
}

/// irc's name for the triple's target. It is empty, for the host, if there is no triple.
Result<std::string> targetOf(const llvm::Triple& triple) {
  if (triple.str().empty()) return std::string();
  if (triple.isOSBinFormatELF() && !triple.isX32()) {
    if (triple.getArch() == llvm::Triple::x86_64) return std::string("x86_64");
    if (triple.getArch() == llvm::Triple::x86) return std::string("i386");
    if (triple.getArch() == llvm::Triple::aarch64) return std::string("aarch64");
  }
  return Error{fmt::format("cannot translate for the target '{}'", triple.str())};
}

}  // namespace

SymbolAttribute linkageOf(const llvm::GlobalValue& global) {
  SymbolAttribute attributes = global.isThreadLocal() ? SymbolAttribute::ThreadLocal : SymbolAttribute::None;
  if (global.hasLocalLinkage()) return attributes | SymbolAttribute::Local;
  if (global.isWeakForLinker()) attributes |= SymbolAttribute::Weak;
  if (global.hasHiddenVisibility()) attributes |= SymbolAttribute::Hidden;
  return attributes;
}

bool forbidsBuiltin(const llvm::Function& function, llvm::StringRef name) {
  return function.hasFnAttribute("no-builtins") || function.hasFnAttribute(("no-builtin-" + name).str());
}

bool isRelativeTable(const llvm::GlobalVariable& variable) {
  const auto* entries = variable.hasLocalLinkage() ? dyn_cast<llvm::ConstantArray>(variable.getInitializer()) : nullptr;
  const auto readsRelative = [](const llvm::User* user) {
    const auto* call = dyn_cast<llvm::IntrinsicInst>(user);
    return call ? call->getIntrinsicID() == llvm::Intrinsic::load_relative
                : isa<llvm::ConstantExpr>(user) && isa<llvm::PtrToIntOperator>(user);
  };
  return entries &&
         llvm::all_of(entries->operands(), [&](const llvm::Use& entry) { return targetOfDistance(entry, variable); }) &&
         llvm::all_of(variable.users(), readsRelative);
}

Globals::Globals(const llvm::Module& source, Module& module)
    : module(module), layout(source.getDataLayout()), aliasClasses(module), source_(source) {}

SymbolId Globals::unusedSymbol(const std::string& stem) {
  std::string name = stem;
  do name = fmt::format("{}.{}", stem, madeUpNames_++);
  while (source_.getNamedValue(name));
  return module.symbol(name);
}

SymbolId Globals::symbolOf(const llvm::GlobalValue& global) {
  if (const auto known = symbols_.find(&global); known != symbols_.end()) return known->second;
  if (global.getAddressSpace() != 0) layout.partsOf(global.getType());
  const llvm::StringRef name = llvm::GlobalValue::dropLLVMManglingEscape(global.getName());
  const bool hidesLibrary = global.hasLocalLinkage() && name == breakpointFunction;
  const SymbolId symbol =
      name.empty() || hidesLibrary ? unusedSymbol(name.empty() ? "unnamed" : name.str()) : module.symbol(name);
  if (global.isDeclarationForLinker() && linkageOf(global) != SymbolAttribute::None)
    module.declare(symbol, linkageOf(global));
  return symbols_[&global] = symbol;
}

SymbolId Globals::bodyOf(const llvm::Function& function) {
  if (!function.hasAvailableExternallyLinkage()) return symbolOf(function);
  const auto [entry, isNew] = inlineBodies_.try_emplace(&function);
  if (isNew) entry->second = unusedSymbol(function.getName().str() + ".inline");
  return entry->second;
}

std::optional<Address> Globals::addressOf(const llvm::Constant* constant) {
  if (layout.sizeOf(constant->getType()) * 8 != layout.bitsOf(Word)) return std::nullopt;
  if (constant->isNullValue() || isa<llvm::UndefValue>(constant)) return Address{};
  if (const auto* number = dyn_cast<llvm::ConstantInt>(constant)) return Address{.offset = number->getSExtValue()};
  // A weak alias may be replaced at link time. Any other stands for its target, so that their addresses are equal.
  if (const auto* alias = dyn_cast<llvm::GlobalAlias>(constant);
      alias && !(alias->isInterposable() && isForwarded(*alias)))
    return addressOf(alias->getAliasee());
  if (const auto* global = dyn_cast<llvm::GlobalValue>(constant)) return Address{symbolOf(*global)};
  if (const auto* label = dyn_cast<llvm::BlockAddress>(constant)) {
    const auto known = labels_.find(label->getBasicBlock());
    if (known == labels_.end()) refuse("the address of a label of a later function");
    return Address{known->second};
  }
  const auto* expression = dyn_cast<llvm::ConstantExpr>(constant);
  std::optional<Address> address = expression ? addressOf(expression->getOperand(0)) : std::nullopt;
  if (!address || expression->isCast()) return address;

  llvm::APInt offset(layout.bitsOf(Word), 0);
  const unsigned opcode = expression->getOpcode();
  if (const auto* element = dyn_cast<llvm::GEPOperator>(expression)) {
    if (!element->accumulateConstantOffset(layout.data(), offset)) return std::nullopt;
  } else if (const auto* number = dyn_cast<llvm::ConstantInt>(expression->getOperand(1));
             number && (opcode == llvm::Instruction::Add || opcode == llvm::Instruction::Sub)) {
    offset = opcode == llvm::Instruction::Add ? number->getValue() : -number->getValue();
  } else {
    return std::nullopt;
  }
  address->offset = (offset + address->offset).getSExtValue();
  return address;
}

bool Globals::passesArraysWhole() const { return llvm::Triple(source_.getTargetTriple()).isAArch64(); }

unsigned Globals::vaListSize() const {
  if (module.wordBits() == 32) return 4;
  return llvm::Triple(source_.getTargetTriple()).isAArch64() ? 32 : 24;
}

void Globals::defineData(const llvm::GlobalVariable& variable) {
  // Other sections only choose a place, but the program's start and end depend on these.
  for (const char* section : {".init_array", ".preinit_array", ".fini_array", ".ctors", ".dtors"})
    if (variable.getSection().starts_with(section)) refuse(fmt::format("data in the section {}", section));

  const bool isReadOnly = variable.isConstant() && !variable.isThreadLocal();
  const SymbolAttribute attributes =
      linkageOf(variable) | (isReadOnly ? SymbolAttribute::ReadOnly : SymbolAttribute::None);
  const bool isRelative = isRelativeTable(variable);
  const uint64_t alignment = isRelative ? 0 : layout.data().getPreferredAlign(&variable).value();
  DataBuilder data(module, symbolOf(variable), attributes, std::min<uint64_t>(alignment, 1U << 31));
  DataWriter writer(*this, data);
  if (isRelative) {
    for (const llvm::Use& entry : variable.getInitializer()->operands())
      writer.writeAddress(targetOfDistance(entry, variable), entry.getOperandNo() * layout.bitsOf(Word) / 8);
    return;
  }
  writer.write(variable.getInitializer(), 0);
  // Even empty objects have addresses of their own.
  writer.at(std::max<uint64_t>(layout.sizeOf(variable.getValueType()), 1), 0);
}

Result<Module> translateModule(const llvm::Module& source, std::vector<std::string>& warnings) {
  const Result<std::string> target = targetOf(llvm::Triple(source.getTargetTriple()));
  if (!target) return target.error();
  if (!source.getModuleInlineAsm().empty()) return Error{"cannot translate inline assembly outside any function"};
  const llvm::StringRef name = llvm::sys::path::stem(source.getSourceFileName());
  Result<Module> module = Module::create(name.empty() ? "module" : name, *target);
  if (!module) return module;
  if (source.getDataLayout().isBigEndian() || source.getDataLayout().getPointerSizeInBits() != module->wordBits())
    return Error{fmt::format("the data layout '{}' is not the target's", source.getDataLayoutStr())};

  Globals globals(source, *module);
  // Functions come first, so the addresses of their labels are known when data needs them.
  for (const llvm::GlobalValue& global : source.global_values()) {
    try {
      translateGlobal(global, globals, warnings);
    } catch (const Unsupported& unsupported) {
      const char* kind = global.getValueType()->isFunctionTy() ? "function" : "variable";
      return Error{fmt::format("cannot translate {} in {} '{}'", unsupported.construct, kind, global.getName().str()),
                   unsupported.file, unsupported.line, unsupported.column};
    }
  }
  if (const Status status = module->verify(); !status) return status.error();
  return module;
}

}  // namespace llvm2tir

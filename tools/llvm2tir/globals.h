// What the functions of one module share: symbols, data, and the layout of types.
#pragma once

#include <llvm/ADT/StringRef.h>

#include <optional>

#include "alias_classes.h"
#include "layout.h"

namespace llvm {
class BasicBlock;
class Constant;
class Function;
class GlobalValue;
class GlobalVariable;
class Module;
}  // namespace llvm

namespace llvm2tir {

/// A constant that the linker can work out: a number, or a symbol and an offset.
struct Address {
  SymbolId symbol = SymbolId::None;
  int64_t offset = 0;
};

class Globals {
 public:
  Globals(const llvm::Module& source, Module& module);

  Module& module;
  Layout layout;
  AliasClasses aliasClasses;

  SymbolId symbolOf(const llvm::GlobalValue& global);
  /// The symbol of a function's body, which direct calls use. A body that is only on offer for inlining, as that of
  /// C's `extern inline`, becomes a local function, while the function's address stays that of the external one.
  SymbolId bodyOf(const llvm::Function& function);
  void setAddress(const llvm::BasicBlock& block, SymbolId symbol) { labels_[&block] = symbol; }
  std::optional<Address> addressOf(const llvm::Constant* constant);

  /// The size of the platform's `va_list`.
  unsigned vaListSize() const;
  /// Whether an array among the arguments stands for a struct, which is never split between registers and the stack.
  bool passesArraysWhole() const;

  void defineData(const llvm::GlobalVariable& variable);

 private:
  SymbolId unusedSymbol(const std::string& stem);

  const llvm::Module& source_;
  llvm::DenseMap<const llvm::GlobalValue*, SymbolId> symbols_;
  llvm::DenseMap<const llvm::Function*, SymbolId> inlineBodies_;
  llvm::DenseMap<const llvm::BasicBlock*, SymbolId> labels_;
  unsigned madeUpNames_ = 0;
};

SymbolAttribute linkageOf(const llvm::GlobalValue& global);

/// Whether the function was compiled with `-fno-builtin`, for all of the C library or for one name.
bool forbidsBuiltin(const llvm::Function& function, llvm::StringRef name);

/// What `llvm.debugtrap` calls.
inline constexpr llvm::StringRef breakpointFunction = "raise";

/// Whether this is a table of 32-bit distances that only `llvm.load.relative` reads. The IR has no such relocation, so
/// the table is written with whole addresses.
bool isRelativeTable(const llvm::GlobalVariable& variable);

/// Translates a verified module, which it does not change. Appends a line to `warnings` for each thing it leaves out.
Result<Module> translateModule(const llvm::Module& source, std::vector<std::string>& warnings);

}  // namespace llvm2tir

// Running a module in this process, compiled or interpreted.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "irc/compile.h"

namespace irc {

struct HostSymbol {
  std::string name;
  void* address = nullptr;
};

/// Where external symbols are looked for: in `symbols`, by `resolve`, in the libraries, and then in the process.
struct Environment {
  std::vector<HostSymbol> symbols;
  std::vector<std::string> libraries;     ///< As `-l`.
  std::vector<std::string> libraryPaths;  ///< As `-L`.
  /// If set, gives the address of a name, or null.
  std::function<void*(std::string_view name)> resolve;
  /// The `argv` that compiled constructors get, ending in a null pointer. If null, that of this process.
  char** arguments = nullptr;
  /// Whether `interpret` stops a program that breaks the memory model: bounds, lifetimes, alias classes, `:invariant`.
  bool checksMemory = true;
};

/// A module compiled into memory, which is freed with this object.
class JitModule {
 public:
  /// Compiles the module and runs its constructors.
  static Result<JitModule> compile(Module module, const CompileOptions& options = {},
                                   const Environment& environment = {});

  JitModule(JitModule&&) noexcept;
  JitModule& operator=(JitModule&&) noexcept;
  /// Runs the module's exit handlers and its destructors, and frees its thread-local data on every thread.
  ~JitModule();

  /// The address of an exported function or data object, or null.
  void* address(std::string_view name) const;

  template <class Signature>
  Signature* function(std::string_view name) const {
    return reinterpret_cast<Signature*>(address(name));
  }

 private:
  struct State;
  explicit JitModule(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

/// Runs the module's constructors and `main` by the reference interpreter, and gives the exit status.
/// `arguments` starts with the program's name. A trap or a broken promise comes back as an error at its node.
Result<int> interpret(const Module& module, const std::vector<std::string>& arguments,
                      const Environment& environment = {});

}  // namespace irc

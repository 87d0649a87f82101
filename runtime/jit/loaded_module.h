// A unit compiled into this process: what stands behind the public `JitModule`.
#pragma once

#include <unordered_map>

#include "irc/run.h"
#include "runtime/jit/announce.h"
#include "runtime/jit/handlers.h"
#include "runtime/jit/memory.h"
#include "runtime/jit/thread_data.h"

namespace irc {

/// Which function, and which place in the source, an instruction comes from.
struct CodeMap {
  struct Entry {
    const char* start;
    size_t size;
    SymbolId symbol;
    Position position;
    std::vector<EncodedFunction::Line> lines;
  };
  std::vector<Entry> functions;
};

class LoadedModule {
 public:
  /// With `asProgram`, the module is the process's program. It must then never be freed, and gives its handlers to the
  /// C library itself; the map is filled in. Failures are thrown as `InputError`.
  LoadedModule(Unit& unit, const CompileOptions& options, const Environment& environment, CodeMap* asProgram = nullptr);
  LoadedModule(const LoadedModule&) = delete;
  LoadedModule& operator=(const LoadedModule&) = delete;
  /// Runs the exit handlers and, if the constructors have all returned, the destructors.
  ~LoadedModule();

  /// `arguments` is as in `Environment`.
  void runConstructors(char** arguments);
  void runDestructors() const;
  /// Null unless the name is exported.
  void* address(std::string_view name) const;

 private:
  Memory memory_;
  ModuleHandlers handlers_;
  std::optional<DebuggerEntry> debuggerEntry_;
  std::span<ThreadVariable> threadVariables_;
  std::unordered_map<std::string, void*> exported_;
  std::vector<void (*)(int, char**, char**)> constructors_;
  std::vector<void (*)()> destructors_;
  bool isConstructed_ = false;
};

}  // namespace irc

// Compilation of a module to assembly, an object file or an executable.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "irc/module.h"

namespace irc {

enum class Syntax : uint8_t { Att, Intel, Nasm };

struct CompileOptions {
  unsigned level = 2;  ///< 0, 1 or 2, as `-O`.
  std::string march;  ///< `baseline`, `x86-64-v3` or `native`. If empty, `baseline` for files and `native` for the JIT.
  Syntax syntax = Syntax::Att;
  unsigned threads = 1;     ///< The output is the same for any number.
  bool lineTables = false;  ///< As `-g`. Code in memory is then also registered with GDB.
  /// If false, the code is for an executable at a fixed address, which is shorter on i386. A static one always is.
  bool isPositionIndependent = true;

  // For working on the compiler.
  std::vector<std::string> passes;      ///< If not empty, these run in place of the level's optimisation passes.
  std::vector<std::string> printAfter;  ///< Pass names, or `all`.
  bool verifyEach = false;              ///< Verifies the IR after each pass, and checks each register allocation.
  bool timePasses = false;
  std::function<void(std::string_view)> log;  ///< Receives the dumps and the timings.

  bool perfMap = false;  ///< Names the functions that are compiled into memory in `/tmp/perf-PID.map`.

  /// As `--pie`: the assembly or the object goes into an executable and not a shared library, so its code reaches the
  /// module's exported symbols directly. `compileToExecutable` always does that.
  bool isForExecutable = false;
};

struct LinkOptions {
  std::vector<std::string> libraries;     ///< As `-l`. The C and maths libraries are always there.
  std::vector<std::string> libraryPaths;  ///< As `-L`.
  std::vector<std::string> objects;       ///< Paths of further objects and archives, for executables.
  bool isStatic = false;
  bool viaAssembly = false;  ///< Gives the C compiler assembly text in place of an object.
};

// Compilation rewrites the module, so each of these takes it over. `Module::clone` keeps a copy.
Result<std::string> compileToAssembly(Module module, const CompileOptions& options = {});
/// Gives the bytes of an ELF object.
Result<std::string> compileToObject(Module module, const CompileOptions& options = {});
/// Links through the target's C compiler. If that fails, a file at `path` stays as it was.
Status compileToExecutable(Module module, const std::string& path, const CompileOptions& options = {},
                           const LinkOptions& link = {});
/// Runs `options.passes` and nothing else.
Status runPasses(Module& module, const CompileOptions& options);

}  // namespace irc

// irc: compiles, links and runs .tir files.
#include <sys/stat.h>

#include <chrono>

#include "command_line.h"
#include "heap.h"
#include "ir/guard.h"
#include "irc/run.h"
#include "passes/pass_table.h"
#include "run.h"
#include "runtime/api/files.h"
#include "runtime/languages/xi/support.h"
#include "targets/driver.h"

namespace irc {
namespace {

constexpr int badInput = 1;

template <class T>
T unwrap(Result<T> result) {
  if (!result) throw result.error();
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

Module readInput(const std::string& path, const Command& command) {
  Module module = unwrap(Module::load(path, command.read));
  if (!command.hidesWarnings)
    for (const Error& warning : module.warnings()) fmt::print(stderr, "{}", warning.render());
  return module;
}

Module readInputs(const Command& command) {
  const auto start = std::chrono::steady_clock::now();
  Module module = readInput(command.inputs[0], command);
  for (const std::string& path : std::span(command.inputs).subspan(1)) unwrap(module.link(readInput(path, command)));
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  if (command.compile.timePasses) fmt::print(stderr, "{:<24}{:>10.2f} ms\n", "read", time.count());
  return module;
}

/// As a C compiler names them.
std::string outputPath(const Command& command) {
  if (!command.output.empty()) return command.output;
  if (command.action == Action::Executable) return "a.out";
  if (command.action != Action::Object) return "-";
  const std::string name = command.inputs[0].substr(command.inputs[0].rfind('/') + 1);
  return (name == "-" ? "a" : name.substr(0, name.rfind('.'))) + ".o";
}

void refuseToOverwriteInput(const Command& command, const std::string& path) {
  struct stat output{}, input{};
  if (path == "-" || stat(path.c_str(), &output) != 0 || !S_ISREG(output.st_mode)) return;
  for (const std::string& each : command.inputs)
    if (stat(each.c_str(), &input) == 0 && input.st_dev == output.st_dev && input.st_ino == output.st_ino)
      throw Error{fmt::format("the output would replace the input '{}'", each)};
}

void makeProgram(Module& module, const Command& command) {
  unwrap(linkXiSupport(module));
  const bool mayBeElsewhere =
      command.action == Action::Executable && (!command.link.objects.empty() || !command.link.libraries.empty());
  const SymbolId main = module.unit().findSymbol("main");
  if (!mayBeElsewhere && (main == SymbolId::None || !module.unit().functionOf(main)))
    throw Error{"there is no function 'main' or '_Imain_paai' to run", command.inputs[0], 1, 1};
  if (module.defines("main")) {
    SymbolAttribute& attributes = module.unit().symbols[main].attributes;
    attributes = without(attributes, SymbolAttribute::Local);
  }
}

void listPasses() {
  for (const Pass& pass : allPasses()) {
    fmt::print("{:<22}{}", pass.name, pass.summary);
    if (!pass.alias.empty()) fmt::print(" (also: {})", pass.alias);
    fmt::print("{}\n", pass.isOnMachineCode() ? " (on machine code)" : "");
  }
}

/// Without a level, only the passes that are asked for.
void transform(Module& module, const Command& command) {
  const bool runsAll = command.hasLevel && command.compile.passes.empty();
  const PassSelection selection = runsAll ? PassSelection::AllOnIr : PassSelection::Requested;
  unwrap(guarded(module.unit(), [&] { irc::transform(module.unit(), command.compile, selection); }));
}

[[noreturn]] void run(Module module, const Command& command) {
  std::vector<std::string> arguments = {command.inputs[0]};
  arguments.insert(arguments.end(), command.programArguments.begin(), command.programArguments.end());
  const Environment environment{.libraries = command.link.libraries,
                                .libraryPaths = command.link.libraryPaths,
                                .checksMemory = command.checksMemory};
  if (command.action == Action::Interpret) {
    if (!command.compile.passes.empty()) transform(module, command);
    std::exit(unwrap(interpret(module, arguments, environment)));
  }
  throw runAsProgram(std::move(module), command.compile, environment, std::move(arguments));
}

uintmax_t sizeOfInputs(const Command& command) {
  uintmax_t bytes = 0;
  for (const std::string& path : command.inputs)
    if (struct stat status{}; stat(path.c_str(), &status) == 0) bytes += status.st_size;
  return bytes;
}

void execute(const Command& command) {
  if (command.action == Action::ListPasses) {
    listPasses();
    return;
  }
  if (command.action != Action::Run && command.action != Action::Interpret)
    tuneHeap(sizeOfInputs(command), command.compile.threads);
  const std::string output = outputPath(command);
  if (command.action != Action::Tir) refuseToOverwriteInput(command, output);
  Module module = readInputs(command);
  switch (command.action) {
    case Action::Tir: transform(module, command); return writeFile(output, module.print());
    case Action::Assembly: return writeFile(output, unwrap(compileToAssembly(std::move(module), command.compile)));
    case Action::Object: return writeFile(output, unwrap(compileToObject(std::move(module), command.compile)));
    case Action::Dot:
      return writeFile(output, unwrap(compileToDot(std::move(module), command.compile, command.picture)));
    case Action::Html:
      return writeFile(output, unwrap(compileToHtml(std::move(module), command.compile, command.picture)));
    case Action::Executable:
      makeProgram(module, command);
      return unwrap(compileToExecutable(std::move(module), output, command.compile, command.link));
    default: makeProgram(module, command); run(std::move(module), command);
  }
}

int report(const Error& error) {
  std::fflush(stdout);
  fmt::print(stderr, "{}{}", error.file.empty() ? "irc: " : "", error.render());
  return badInput;
}

}  // namespace
}  // namespace irc

int main(int argc, char** argv) {
  auto parsed = irc::parseCommandLine(argc, argv);
  if (const int* status = std::get_if<int>(&parsed)) return *status;
  irc::Command& command = std::get<irc::Command>(parsed);
  command.compile.log = [](std::string_view text) { fmt::print(stderr, "{}", text); };
  try {
    irc::execute(command);
    return 0;
  } catch (const irc::Error& error) {
    return irc::report(error);
  } catch (const irc::InputError& error) {
    return irc::report({error.message});
  } catch (const std::bad_alloc&) {
    return irc::report({"out of memory"});
  }
}

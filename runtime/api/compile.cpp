#include "irc/compile.h"

#include "ir/guard.h"
#include "runtime/api/files.h"
#include "runtime/api/process.h"
#include "targets/driver.h"
#include "targets/registry.h"

namespace irc {
namespace {

/// The C compiler would read these as an option or as a file of options.
std::string asFileArgument(const std::string& path) {
  return path.starts_with('-') || path.starts_with('@') ? "./" + path : path;
}

std::string withoutLastNewlines(const std::string& text) { return text.substr(0, text.find_last_not_of('\n') + 1); }

/// Points at the use of a missing symbol, if that is what the linker says.
[[noreturn]] void failToLink(const Unit& unit, const std::string& output) {
  constexpr std::string_view missing = "undefined reference to `";
  if (const size_t start = output.find(missing); start != std::string::npos) {
    const std::string_view rest = std::string_view(output).substr(start + missing.size());
    const SymbolId symbol = unit.findSymbol(rest.substr(0, rest.find("'\n")));
    if (symbol != SymbolId::None)
      fail(unit.symbols[symbol].position, "'{}' is not defined here or in any library", unit.nameOf(symbol));
  }
  fail(Position::None, "linking failed:\n{}", withoutLastNewlines(output));
}

Destination destinationOf(const CompileOptions& options, bool isForExecutable) {
  if (!options.isPositionIndependent) return Destination::FixedAddress;
  // NASM must not take a weak definition to be near.
  return isForExecutable && options.syntax != Syntax::Nasm ? Destination::Executable : Destination::AnyObject;
}

/// Gives the path of the object that the target's assembler makes of the unit.
std::string assemble(Unit& unit, const Backend& backend, const CompileOptions& options, TemporaryFolder& folder) {
  const std::string source = folder.path("module.s");
  std::string object = folder.path("module.o");
  const std::string log = folder.path("log");
  writeFile(source, generateAssembly(unit, backend, options));
  const bool succeeded = options.syntax == Syntax::Nasm
                             ? runTool({"nasm", "nasm"},
                                       {fmt::format("-felf{}", unit.word.bits()),
                                        options.lineTables ? "-gdwarf" : "-Ox", "-o", object, source},
                                       log)
                             : runTool(targetNamed(unit.target).cCompiler, {"-c", "-o", object, source}, log);
  if (!succeeded) fail(Position::None, "the assembler failed:\n{}", withoutLastNewlines(readFile(log)));
  return object;
}

}  // namespace

Status runPasses(Module& module, const CompileOptions& options) {
  return guarded(module.unit(), [&] { transform(module.unit(), options); });
}

Result<std::string> compileToAssembly(Module module, const CompileOptions& options) {
  Unit& unit = module.unit();
  return guarded(unit, [&] {
    return generateAssembly(
        unit, *makeBackend(unit.target, options.march, destinationOf(options, options.isForExecutable)), options);
  });
}

Result<std::string> compileToObject(Module module, const CompileOptions& options) {
  Unit& unit = module.unit();
  return guarded(unit, [&] {
    const std::unique_ptr<Backend> backend =
        makeBackend(unit.target, options.march, destinationOf(options, options.isForExecutable));
    if (backend->encoder()) return writeObject(unit, generateImage(unit, *backend, options));
    TemporaryFolder folder;
    return readFile(assemble(unit, *backend, options, folder));
  });
}

Status compileToExecutable(Module module, const std::string& path, const CompileOptions& options,
                           const LinkOptions& link) {
  Unit& unit = module.unit();
  return guarded(unit, [&] {
    const Destination destination = link.isStatic ? Destination::FixedAddress : destinationOf(options, true);
    const std::unique_ptr<Backend> backend = makeBackend(unit.target, options.march, destination);
    TemporaryFolder folder;
    const bool encodes = backend->encoder() && !link.viaAssembly;
    const std::string input = encodes ? folder.path("module.o") : assemble(unit, *backend, options, folder);
    if (encodes) writeFile(input, writeObject(unit, generateImage(unit, *backend, options)));

    const std::string program = folder.path("program");
    std::vector<std::string> command = {link.isStatic                   ? "-static"
                                        : options.isPositionIndependent ? "-pie"
                                                                        : "-no-pie",
                                        "-o", program, input};
    for (const std::string& object : link.objects) command.push_back(asFileArgument(object));
    for (const auto& [flag, values] : {std::pair("-L", &link.libraryPaths), {"-l", &link.libraries}})
      for (const std::string& value : *values)
        if (!value.empty()) command.push_back(flag + value);
    command.emplace_back("-lm");
    const std::string log = folder.path("log");
    if (!runTool(targetNamed(unit.target).cCompiler, command, log)) failToLink(unit, readFile(log));
    writeFile(path, readFile(program), true);
  });
}

}  // namespace irc

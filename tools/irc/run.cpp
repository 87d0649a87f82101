#include "run.h"

#include <unistd.h>

#include "ir/guard.h"
#include "traps.h"

namespace irc {
namespace {

/// It is never freed: other threads and the buffers of streams may use the program's memory to the very end.
struct Program {
  std::vector<std::string> arguments;
  std::vector<char*> argumentPointers;
  CodeMap map;
  std::optional<LoadedModule> code;
};

Program* program = nullptr;

}  // namespace

Error runAsProgram(Module module, const CompileOptions& options, Environment environment,
                   std::vector<std::string> arguments) {
  program = new Program{std::move(arguments)};
  for (std::string& argument : program->arguments) program->argumentPointers.push_back(argument.data());
  program->argumentPointers.push_back(nullptr);
  environment.symbols = functionsThatHideTrapHandlers();

  Unit& unit = module.unit();
  const Status loaded = guarded(unit, [&] { program->code.emplace(unit, options, environment, &program->map); });
  if (!loaded) return loaded.error();
  reportTraps(unit, program->map);

  // As in an executable, the destructors come after every handler that the program registers.
  std::atexit([] { program->code->runDestructors(); });
  char** const argv = program->argumentPointers.data();
  program->code->runConstructors(argv);
  const auto main = reinterpret_cast<int (*)(intptr_t, char**, char**)>(program->code->address("main"));
  std::exit(main(static_cast<intptr_t>(program->arguments.size()), argv, environ));
}

}  // namespace irc

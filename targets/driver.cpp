#include "targets/driver.h"

#include <utility>

#include "ir/verifier.h"
#include "passes/machine/code_generator.h"
#include "passes/observer.h"
#include "targets/formats/elf/assembly.h"
#include "targets/registry.h"

namespace irc {
namespace {

void checkInput(Unit& unit, const CompileOptions& options) {
  if (options.level > 2) fail(Position::None, "the level of optimisation is 0, 1 or 2");
  if (!unit.isVerified) verify(unit, options.threads);
}

void reportTimes(Pipeline& pipeline, const CompileOptions& options) {
  if (options.timePasses && options.log) options.log(pipeline.timings());
}

/// `begin` is called once the unit's symbols and functions are settled, and `emit` then with each function's code.
template <class Begin, class Emit, class Finish>
auto compile(Unit& unit, const Backend& backend, const CompileOptions& options, Begin begin, Emit emit, Finish finish) {
  checkInput(unit, options);
  Pipeline pipeline(unit, backend, options);
  PassList passes = fullSchedule(options);
  const auto lastStretch =
      std::find_if(passes.rbegin(), passes.rend(), [](const Pass* pass) { return pass->onUnit != nullptr; }).base();
  pipeline.run({passes.begin(), lastStretch});
  begin();
  pipeline.run({lastStretch, passes.end()}, [&](Function& function, const PassContext& context) {
    const MachineFunction machine = generateCode(function, backend, pipeline, context);
    pipeline.timed("emit", context, [&] { emit(machine, context); });
    // The next function can have its memory, unless a dump may still name its labels.
    if (options.printAfter.empty()) function = {.symbol = function.symbol, .position = function.position};
  });
  decltype(finish()) result;
  pipeline.timed("write", pipeline.context(), [&] { result = finish(); });
  reportTimes(pipeline, options);
  return result;
}

}  // namespace

void transform(Unit& unit, const CompileOptions& options) {
  checkInput(unit, options);
  const std::unique_ptr<Backend> backend = makeBackend(unit.target, options.march, Destination::AnyObject);
  Pipeline pipeline(unit, *backend, options);
  pipeline.run(requestedPasses(options));
  reportTimes(pipeline, options);
}

std::string generateAssembly(Unit& unit, const Backend& backend, const CompileOptions& options) {
  std::optional<AssemblyWriter> writer;
  return compile(
      unit, backend, options, [&] { writer.emplace(unit, backend, options); },
      [&](const MachineFunction& machine, const PassContext&) { writer->add(machine); },
      [&] { return writer->finish(); });
}

void compileUnder(Observer& observer, Unit& unit, const Backend& backend, const CompileOptions& options) {
  checkInput(unit, options);
  for (const Function& function : unit.functions) observer.afterPass("input", function);
  Pipeline pipeline(unit, backend, options);
  pipeline.observer = &observer;
  pipeline.run(fullSchedule(options), [&](Function& function, const PassContext& context) {
    generateCode(function, backend, pipeline, context);
  });
  reportTimes(pipeline, options);
}

Image generateImage(Unit& unit, const Backend& backend, const CompileOptions& options, FunctionLines* lines) {
  std::vector<EncodedFunction> functions;
  return compile(
      unit, backend, options, [&] { functions.resize(unit.functions.size()); },
      [&](const MachineFunction& machine, const PassContext& context) {
        functions[unit.symbols[machine.symbol].definition] =
            backend.encoder()->encode(machine, context.scratch, options.lineTables || lines != nullptr);
      },
      [&] {
        if (lines)
          for (EncodedFunction& each : functions)
            lines->push_back(options.lineTables ? each.lines : std::exchange(each.lines, {}));
        return buildImage(unit, backend.description, functions);
      });
}

}  // namespace irc

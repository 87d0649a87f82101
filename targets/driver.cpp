#include "targets/driver.h"

#include <utility>

#include "ir/verifier.h"
#include "passes/observer.h"
#include "passes/pass_manager.h"
#include "targets/formats/elf/assembly.h"
#include "targets/registry.h"

namespace irc {
namespace {

void checkInput(Unit& unit, const CompileOptions& options) {
  if (options.level > 2) fail(Position::None, "the level of optimisation is 0, 1 or 2");
  if (!unit.isVerified) verify(unit, options.threads);
}

void reportTimes(PassManager& manager, const CompileOptions& options) {
  if (options.timePasses && options.log) options.log(manager.statistics());
}

/// `begin` is called once the unit's symbols and functions are settled, and `emit` then with each function's code.
template <class Begin, class Emit, class Finish>
auto compile(Unit& unit, const Backend& backend, const CompileOptions& options, Begin begin, Emit emit, Finish finish) {
  checkInput(unit, options);
  PassManager manager(unit, backend, options);
  Schedule storage;
  manager.compile(fullSchedule(options, storage), backend, std::cref(begin), std::cref(emit));
  decltype(finish()) result;
  manager.timed("write", manager.context(), [&] { result = finish(); });
  reportTimes(manager, options);
  return result;
}

}  // namespace

void transform(Unit& unit, const CompileOptions& options, PassSelection selection) {
  checkInput(unit, options);
  const std::unique_ptr<Backend> backend = makeBackend(unit.target, options.march, Destination::AnyObject);
  PassManager manager(unit, *backend, options);
  Schedule steps = requestedSchedule(options);
  manager.transform(selection == PassSelection::Requested ? steps : irSteps(fullSchedule(options, steps)));
  reportTimes(manager, options);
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
  PassManager manager(unit, backend, options);
  manager.observer = &observer;
  Schedule storage;
  manager.compile(fullSchedule(options, storage), backend, [] {}, [](const MachineFunction&, const PassContext&) {});
  reportTimes(manager, options);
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
        return buildImage(unit, backend, functions);
      });
}

}  // namespace irc

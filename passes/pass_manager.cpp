#include "passes/pass_manager.h"

#include <numeric>

#include "ir/analysis/cfg.h"
#include "ir/analysis/fingerprint.h"
#include "ir/parallel.h"
#include "ir/spares.h"
#include "ir/text/printer.h"
#include "ir/verifier.h"
#include "passes/lower/canonicalize.h"
#include "passes/machine/code_generator.h"
#include "passes/observer.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/loop/loop_simplify.h"
#include "passes/opt/ssa/leave_ssa.h"
#include "passes/opt/ssa/ssa.h"

namespace irc {
namespace {

/// Runs a pass, and asserts that it has changed no more than it reports.
Changed runChecked(FunctionPass* pass, Function& function, const PassContext& context) {
  if (!hasAssertions) return pass(function, context);
  const uint64_t cfg = cfgFingerprint(function), values = valueFingerprint(function);
  const Changed changed = pass(function, context);
  IRC_ASSERT(changed == Changed::Cfg || cfg == cfgFingerprint(function));
  IRC_ASSERT(changed != Changed::Nothing || values == valueFingerprint(function));
  return changed;
}

/// A JIT compiles many small modules, and would spend much of its time in growing the same tables for each.
constinit Spares<Scratch, 8> spareScratches;

/// Whether the tables for a unit are small enough to keep.
bool isSmall(const Unit& unit) {
  size_t size = unit.symbols.size();
  for (const Function& function : unit.functions) size += function.nodes.size();
  return size <= 10'000;
}

}  // namespace

PassManager::PassManager(Unit& unit, const TargetTraits& target, const CompileOptions& options)
    : unit_(unit), target_(target), options_(options), isSmall_(isSmall(unit)) {
  while (scratches_.size() < std::clamp(options.threads, 1U, maxThreads)) {
    std::unique_ptr<Scratch> spare(spareScratches.take());
    scratches_.push_back(spare ? std::move(spare) : std::make_unique<Scratch>());
  }
}

PassManager::~PassManager() {
  // A pass that failed may have left its tables in any state.
  if (!isSmall_ || options_.timePasses || std::uncaught_exceptions() != 0) return;
  if (Scratch* scratch = scratches_[0].release(); !spareScratches.keep(scratch)) delete scratch;
}

PassContext PassManager::context() { return {unit_, target_, options_, *scratches_[0], observer}; }

void PassManager::transform(std::span<const Step> steps) {
  const std::span<const Step> rest = runThroughUnitPasses(steps);
  forAll([&](Function& function, const PassContext& context) {
    run(rest, function, context);
    // The unit's owner may edit it next.
    function.analyses.invalidate(Changed::Cfg);
  });
}

void PassManager::compile(const Schedule& schedule, const Target& target, const std::function<void()>& begin,
                          const Emit& emit) {
  const std::span<const Step> onIr = irSteps(schedule), onMachineCode = std::span(schedule).subspan(onIr.size());
  const std::span<const Step> rest = runThroughUnitPasses(onIr);
  begin();
  const auto finish = [&](Function& function, const PassContext& context) {
    run(rest, function, context);
    CodeGeneration generation(function, target);
    for (const Step& step : onMachineCode) runOnMachineCode(*step.pass, generation, context);
    timed("emit", context, [&] { emit(generation.code, context); });
    // The next function can have its memory, unless a dump may still name its labels.
    if (options_.printAfter.empty() && !observer) function = {.symbol = function.symbol, .position = function.position};
  };
  forAll(std::cref(finish));
}

std::span<const Step> PassManager::runThroughUnitPasses(std::span<const Step> steps) {
  while (true) {
    const auto next = std::ranges::find_if(steps, &Step::isOnUnit);
    if (next == steps.end()) return steps;
    const auto prepare = [&](Function& function, const PassContext& context) {
      run({steps.begin(), next}, function, context);
      provide(next->pass->needs, function, context);
    };
    forAll(std::cref(prepare));
    runOnUnit(*next->pass);
    steps = {next + 1, steps.end()};
  }
}

Changed PassManager::run(std::span<const Step> steps, Function& function, const PassContext& context) {
  bool needsCleanUp = false;
  return run(steps, function, context, needsCleanUp);
}

Changed PassManager::run(std::span<const Step> steps, Function& function, const PassContext& context,
                         bool& needsCleanUp) {
  Changed total = Changed::Nothing;
  for (const Step& step : steps) {
    if (step.pass) {
      const Changed changed = run(*step.pass, function, context);
      needsCleanUp |= step.isWatched && changed != Changed::Nothing;
      total |= changed;
    } else if (step.condition ? step.condition(function) : std::exchange(needsCleanUp, false)) {
      total |= run(step.group, function, context, needsCleanUp);
    }
  }
  return total;
}

Changed PassManager::run(const Pass& pass, Function& function, const PassContext& context) {
  Changed changed = Changed::Nothing;
  if (provide(pass.needs, function, context))
    timed(pass.name, context, [&] { changed = runChecked(std::get<FunctionPass*>(pass.run), function, context); });
  function.analyses.invalidate(changed);
  if (options_.timePasses && changed != Changed::Nothing) context.scratch.get<Statistics>().addChange(pass.name);
  inspect(pass, function);
  return changed;
}

void PassManager::runOnUnit(const Pass& pass) {
  // The function passes that it runs in turn are charged by themselves.
  Statistics* statistics = options_.timePasses ? &scratches_[0]->get<Statistics>() : nullptr;
  const double start = statistics ? Statistics::now() - statistics->totalTime() : 0;
  const Changed changed = std::get<UnitPass*>(pass.run)(unit_, *this);
  for (Function& function : unit_.functions) function.analyses.invalidate(changed);
  if (statistics) statistics->addTime(pass.name, Statistics::now() - statistics->totalTime() - start);
  if (statistics && changed != Changed::Nothing) statistics->addChange(pass.name);
  if (options_.verifyEach || observer || !dumpName(pass).empty())
    forAll([&](Function& function, const PassContext&) { inspect(pass, function); });
}

void PassManager::runOnMachineCode(const Pass& pass, CodeGeneration& generation, const PassContext& context) {
  timed(pass.name, context, [&] { std::get<MachinePass*>(pass.run)(generation, context); });
  if (const std::string_view name = dumpName(pass); !name.empty())
    dump(generation.source, name, print(generation.code));
  if (observer) observer->afterStep(pass.name, generation.code);
}

/// Brings a function into the shape that a pass needs. Returns whether the pass applies to it.
bool PassManager::provide(Needs needs, Function& function, const PassContext& context) {
  if (needs == Needs::AnyForm) return true;
  if (function.form == Form::Tree) run(passFor(canonicalize), function, context);
  if (needs == Needs::Canonical) {
    if (function.form == Form::Ssa) run(passFor(leaveSsa), function, context);
    return true;
  }
  if (function.form == Form::Canonical) run(passFor(buildSsa), function, context);
  // A pass that is asked for by name may meet what the passes before it in a schedule would have removed.
  if (!options_.passes.empty()) removeUnreachableBlocks(function);
  if (needs == Needs::Ssa) return true;
  if (!hasLegalTypes(function, context)) return false;
  if (needs == Needs::LegalTypes) return true;
  if (!mayHaveLoops(function)) return false;
  bool isSimple = false;
  timed("find-loops", context, [&] { isSimple = hasPreheaders(function); });
  if (!isSimple) run(passFor(simplifyLoops), function, context);
  return loopsOf(function).size() != 0;
}

void PassManager::inspect(const Pass& pass, const Function& function) {
  if (const std::string_view name = dumpName(pass); !name.empty()) dump(function, name, print(unit_, function));
  if (observer) observer->afterPass(pass.name, function);
  if (!options_.verifyEach) return;
  try {
    verify(unit_, function);
  } catch (InputError& error) {
    error.message =
        fmt::format("internal error: after {} on '{}': {}", pass.name, unit_.nameOf(function.symbol), error.message);
    throw;
  }
}

void PassManager::forAll(const Work& work) {
  std::vector<Function*> functions;
  functions.reserve(unit_.functions.size());
  for (Function& function : unit_.functions) functions.push_back(&function);
  // The largest go first, so that no thread is left alone with one at the end.
  std::vector<size_t> order(scratches_.size() > 1 ? functions.size() : 0);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](size_t i) { return functions[i]->nodes.size(); });
  forEach(functions, work, order);
}

void PassManager::forEach(std::span<Function* const> functions, const Work& work, std::span<const size_t> order) {
  const auto runTask = [&](size_t index, size_t thread) {
    try {
      work(*functions[index], {unit_, target_, options_, *scratches_[thread], observer});
    } catch (...) {
      *scratches_[thread] = {};
      throw;
    }
  };
  // A dump reads the source map and other functions' labels, which is not for several threads.
  forEachInParallel(functions.size(), options_.printAfter.empty() ? scratches_.size() : 1, std::cref(runTask), order);
}

std::string_view PassManager::dumpName(const Pass& pass) const {
  for (const std::string& name : options_.printAfter) {
    if (name == "all") return pass.name;
    if (pass.isNamed(name)) return name;
  }
  return {};
}

void PassManager::dump(const Function& function, std::string_view pass, std::string_view text) {
  if (!options_.log) return;
  std::string name(unit_.nameOf(function.symbol));
  std::ranges::replace(name, '\n', ' ');
  options_.log(fmt::format("; {} after {}\n{}", name, pass, text));
}

std::string PassManager::statistics() {
  Statistics all;
  for (const std::unique_ptr<Scratch>& scratch : scratches_) all.add(scratch->get<Statistics>());
  return all.table();
}

}  // namespace irc

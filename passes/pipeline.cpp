#include "passes/pipeline.h"

#include <chrono>
#include <numeric>

#include "ir/parallel.h"
#include "ir/spares.h"
#include "ir/text/printer.h"
#include "ir/verifier.h"
#include "passes/observer.h"

namespace irc {
namespace {

struct Timings {
  std::vector<std::pair<std::string_view, double>> rows;
  double total = 0;

  void add(std::string_view name, double seconds) {
    auto row = std::ranges::find(rows, name, &std::pair<std::string_view, double>::first);
    if (row == rows.end()) row = rows.insert(row, {name, 0});
    row->second += seconds;
    total += seconds;
  }
};

struct Samples {
  Timings sums;
  Timings counts;
};

/// A JIT compiles many small modules, and would spend much of its time in growing the same tables for each.
constinit Spares<Scratch, 8> spareScratches;

/// Whether the tables for a unit are small enough to keep.
bool isSmall(const Unit& unit) {
  size_t size = unit.symbols.size();
  for (const Function& function : unit.functions) size += function.nodes.size();
  return size <= 10'000;
}

}  // namespace

Pipeline::Pipeline(Unit& unit, const TargetTraits& target, const CompileOptions& options)
    : unit_(unit), target_(target), options_(options), isSmall_(isSmall(unit)) {
  while (scratches_.size() < std::clamp(options.threads, 1U, maxThreads)) {
    std::unique_ptr<Scratch> spare(spareScratches.take());
    scratches_.push_back(spare ? std::move(spare) : std::make_unique<Scratch>());
  }
}

Pipeline::~Pipeline() {
  // A pass that failed may have left its tables in any state.
  if (!isSmall_ || options_.timePasses || std::uncaught_exceptions() != 0) return;
  if (Scratch* scratch = scratches_[0].release(); !spareScratches.keep(scratch)) delete scratch;
}

PassContext Pipeline::context() { return {unit_, target_, options_, *scratches_[0], observer}; }

void Pipeline::run(const PassList& passes, const Work& finish) {
  for (auto first = passes.begin();;) {
    const auto last = std::find_if(first, passes.end(), [](const Pass* pass) { return pass->onUnit != nullptr; });
    const bool isFinal = last == passes.end();
    forAll([&](Function& function, const PassContext& context) {
      for (auto pass = first; pass != last; ++pass) run(**pass, function, context);
      if (!isFinal)
        convert((*last)->needs, function, context);
      else if (finish)
        finish(function, context);
    });
    if (isFinal) return;
    runUnitPass(**last);
    first = last + 1;
  }
}

void Pipeline::run(const Pass& pass, Function& function, const PassContext& context) {
  convert(pass.needs, function, context);
  timed(pass.name, context, [&] { pass.onFunction(function, context); });
  inspect(pass.name, function);
}

void Pipeline::runUnitPass(const Pass& pass) {
  // The function passes that it runs in turn are charged by themselves.
  const Timings& timings = scratches_[0]->get<Timings>();
  const double start = options_.timePasses ? now() - timings.total : 0;
  pass.onUnit(unit_, *this);
  if (options_.timePasses) charge(pass.name, context(), now() - timings.total - start);
  if (options_.verifyEach || observer || wantsDump(pass.name))
    forAll([&](Function& function, const PassContext&) { inspect(pass.name, function); });
}

void Pipeline::convert(Form form, Function& function, const PassContext& context) {
  if (form == Form::Tree || form == function.form) return;
  if (function.form == Form::Tree) run(passNamed("canonicalize"), function, context);
  if (form != function.form) run(passNamed(form == Form::Ssa ? "ssa" : "leave-ssa"), function, context);
}

void Pipeline::inspect(std::string_view pass, const Function& function) {
  if (wantsDump(pass)) dump(function, pass, print(unit_, function));
  if (observer) observer->afterPass(pass, function);
  if (!options_.verifyEach) return;
  try {
    verify(unit_, function);
  } catch (InputError& error) {
    error.message =
        fmt::format("internal error: after {} on '{}': {}", pass, unit_.nameOf(function.symbol), error.message);
    throw;
  }
}

void Pipeline::forAll(const Work& work) {
  std::vector<Function*> functions;
  functions.reserve(unit_.functions.size());
  for (Function& function : unit_.functions) functions.push_back(&function);
  // The largest go first, so that no thread is left alone with one at the end.
  std::vector<size_t> order(scratches_.size() > 1 ? functions.size() : 0);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](size_t i) { return functions[i]->nodes.size(); });
  forEach(functions, work, order);
}

void Pipeline::forEach(std::span<Function* const> functions, const Work& work, std::span<const size_t> order) {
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

bool Pipeline::wantsDump(std::string_view pass) const {
  return std::ranges::any_of(options_.printAfter,
                             [&](const std::string& name) { return name == pass || name == "all"; });
}

void Pipeline::dump(const Function& function, std::string_view pass, std::string_view text) {
  if (!options_.log) return;
  std::string name(unit_.nameOf(function.symbol));
  std::ranges::replace(name, '\n', ' ');
  options_.log(fmt::format("; {} after {}\n{}", name, pass, text));
}

double Pipeline::now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void Pipeline::charge(std::string_view name, const PassContext& context, double seconds) {
  context.scratch.get<Timings>().add(name, seconds);
}

void Pipeline::count(std::string_view name, const PassContext& context, unsigned value) const {
  if (!options_.timePasses) return;
  context.scratch.get<Samples>().sums.add(name, value);
  context.scratch.get<Samples>().counts.add(name, 1);
}

std::string Pipeline::timings() {
  Timings all;
  for (const std::unique_ptr<Scratch>& scratch : scratches_)
    for (const auto& [name, seconds] : scratch->get<Timings>().rows) all.add(name, seconds);
  std::string text;
  all.rows.emplace_back("total", all.total);
  for (const auto& [name, seconds] : all.rows)
    text += fmt::format("{:<24}{:>10.2f} ms{:>7.1f}%\n", name, seconds * 1000,
                        all.total > 0 ? seconds / all.total * 100 : 0);

  Samples samples;
  for (const std::unique_ptr<Scratch>& scratch : scratches_) {
    for (const auto& [name, sum] : scratch->get<Samples>().sums.rows) samples.sums.add(name, sum);
    for (const auto& [name, count] : scratch->get<Samples>().counts.rows) samples.counts.add(name, count);
  }
  for (size_t i = 0; i < samples.sums.rows.size(); ++i) {
    const auto& [name, sum] = samples.sums.rows[i];
    text += fmt::format("{:<24}{:>10.3f} on average\n", name, sum / samples.counts.rows[i].second);
  }
  return text;
}

}  // namespace irc

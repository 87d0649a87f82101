// Runs a schedule. It gives each pass what it needs, drops the analyses that the pass has outdated, and sees to dumps,
// verification, timing and threads.
#pragma once

#include "passes/schedule.h"
#include "passes/statistics.h"

namespace irc {

class MachineFunction;
class Target;

class PassManager {
 public:
  using Work = std::function<void(Function&, const PassContext&)>;
  using Emit = std::function<void(const MachineFunction&, const PassContext&)>;

  PassManager(Unit& unit, const TargetTraits& target, const CompileOptions& options);
  ~PassManager();

  /// Null, or whoever is told of each step. It needs a compilation on one thread.
  Observer* observer = nullptr;

  /// Runs steps on the IR. A function goes through each stretch of function passes at once, while it is in the cache.
  void transform(std::span<const Step> steps);
  /// Runs a full schedule. `begin` is called once the unit's symbols and functions are settled, and `emit` then with
  /// each function's code. The functions' bodies are used up.
  void compile(const Schedule& schedule, const Target& target, const std::function<void()>& begin, const Emit& emit);

  /// For unit passes: does `work` on each of the functions, on several threads if the options ask for it. They begin in
  /// turn, or on several threads in the `order` of their indices, if that is given.
  void forEach(std::span<Function* const> functions, const Work& work, std::span<const size_t> order = {});
  /// For unit passes: runs function passes on one function.
  Changed run(std::span<const Step> steps, Function& function, const PassContext& context);
  /// The context of the calling thread, outside `forEach`.
  PassContext context();

  /// Does work that is not a pass, and charges its time to `name`.
  template <class Action>
  void timed(std::string_view name, const PassContext& context, Action action) {
    const double start = options_.timePasses ? Statistics::now() : 0;
    action();
    if (options_.timePasses) context.scratch.get<Statistics>().addTime(name, Statistics::now() - start);
  }
  /// The table for `--time-passes`.
  std::string statistics();

 private:
  /// Runs everything up to the last unit pass, and returns the steps after it.
  std::span<const Step> runThroughUnitPasses(std::span<const Step> steps);
  Changed run(std::span<const Step> steps, Function& function, const PassContext& context, bool& needsCleanUp);
  Changed run(const Pass& pass, Function& function, const PassContext& context);
  void runOnUnit(const Pass& pass);
  void runOnMachineCode(const Pass& pass, CodeGeneration& generation, const PassContext& context);
  bool provide(Needs needs, Function& function, const PassContext& context);
  void inspect(const Pass& pass, const Function& function);
  /// The name by which a dump after the pass is asked for, or none.
  std::string_view dumpName(const Pass& pass) const;
  void dump(const Function& function, std::string_view pass, std::string_view text);
  void forAll(const Work& work);

  Unit& unit_;
  const TargetTraits& target_;
  const CompileOptions& options_;
  std::vector<std::unique_ptr<Scratch>> scratches_;  ///< One for each thread.
  bool isSmall_;
};

}  // namespace irc

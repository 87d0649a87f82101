#include "passes/machine/code_generator.h"

#include "passes/machine/frame.h"
#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/checker.h"
#include "passes/machine/regalloc/splitter.h"
#include "passes/observer.h"

namespace irc {

MachineFunction generateCode(Function& function, const Target& target, Pipeline& pipeline, const PassContext& context) {
  MachineFunction machine(target.description, function.symbol);
  const bool optimises = context.options.level > 0;
  const auto step = [&](std::string_view name, auto work) {
    pipeline.timed(name, context, work);
    if (pipeline.wantsDump(name)) pipeline.dump(function, name, print(machine));
    if (context.observer) context.observer->afterStep(name, machine);
  };

  step("tile", [&] { target.tile(function, machine, context); });
  std::optional<AllocationChecker> checker;
  if (context.options.verifyEach) checker.emplace(machine);
  Splitting splitting = Splitting::Done;
  if (optimises) step("split", [&] { splitting = splitLiveRanges(machine, context.scratch.get<Liveness>()); });
  const bool isGlobal = optimises && splitting != Splitting::TooLarge;
  step("allocate", [&] {
    const unsigned rounds =
        isGlobal ? allocateByColouring(machine, context.scratch, splitting == Splitting::NotNeeded, context.observer)
                 : 0;
    if (rounds == 0)
      allocateLocally(machine, context.scratch);
    else
      pipeline.count("rounds of colouring", context, rounds);
  });
  if (checker) checker->check(machine);
  step("frame", [&] {
    realizeAllocation(machine, target, isGlobal, context.scratch);
    buildFrame(machine, target, optimises);
    for (MachineBlock& block : machine.blocks) target.peephole(machine, block.code);
    placeJumps(machine, target);
    target.relaxBranches(machine);
  });
  return machine;
}

}  // namespace irc

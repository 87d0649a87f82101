#include "passes/machine/code_generator.h"

#include "passes/machine/apply_allocation.h"
#include "passes/machine/expand_pseudos.h"
#include "passes/machine/frame.h"
#include "passes/machine/jumps.h"
#include "passes/machine/regalloc/allocator.h"
#include "passes/statistics.h"

namespace irc {

void tile(CodeGeneration& generation, const PassContext& context) {
  generation.target.tile(generation.source, generation.code, context);
  if (context.options.verifyEach) generation.checker.emplace(generation.code);
}

void split(CodeGeneration& generation, const PassContext& context) {
  generation.splitting = splitLiveRanges(generation.code, context.scratch.get<Liveness>());
}

void allocate(CodeGeneration& generation, const PassContext& context) {
  unsigned rounds = 0;
  if (generation.allocatesGlobally())
    rounds = allocateByColouring(generation.code, context.scratch, generation.splitting == Splitting::NotNeeded,
                                 context.observer);
  if (rounds == 0)
    allocateLocally(generation.code, context.scratch);
  else if (context.options.timePasses)
    context.scratch.get<Statistics>().addSample("rounds of colouring", rounds);
  if (generation.checker) generation.checker->check(generation.code);
}

void frame(CodeGeneration& generation, const PassContext& context) {
  MachineFunction& code = generation.code;
  const Target& target = generation.target;
  applyAllocation(code, target, generation.allocatesGlobally(), context.scratch);
  buildFrame(code, target, context.options.level > 0);
  for (MachineBlock& block : code.blocks) target.peephole(code, block.code);
  placeJumps(code, target);
  expandPseudos(code, target);
  target.relaxBranches(code);
}

}  // namespace irc

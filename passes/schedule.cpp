#include "passes/schedule.h"

#include <array>

#include "ir/once.h"
#include "passes/all_passes.h"

namespace irc {
namespace {

Step watched(Step step) {
  step.isWatched = true;
  return step;
}
Step ifChanged(Schedule cleanUp) { return {nullptr, std::move(cleanUp)}; }
Step onlyIf(bool (*condition)(const Function&), Schedule group) { return {condition, std::move(group)}; }

// One step to a line, beside the reason for its place.
// clang-format off

Schedule preparation() {
  return {
      chooseConventions,
      matchResults,  // The convention says which results come back in memory.
      canonicalize,
      resolveBits,   // The bank of an argument decides its register.
      lowerCalls,    // Before the optimiser, which then sees the scalars in an aggregate.
      legalize,      // Also, so that the optimiser knows six types and cleans up the masks.
  };
}

Schedule quickOptimiser() { return {buildSsa, sroa, simplifyCfg, gvn, leaveSsa}; }

Schedule fullOptimiser() {
  // Copying blocks and making values of memory leave much to fold.
  const Schedule cleanUp = {gvn, dce, simplifyCfg};
  return {
      buildSsa,
      simplifyCfg,
      globalDce,             // A dead function's uses would hide facts from the next three.
      globalOpt,             // Before the inliner's clean-up, which folds loads of read-only data.
      ipcp,                  // Likewise, so that a callee is measured with its constants folded.
      inlineCalls,
      globalDce,

      watched(sccp),         // Before rotation copies the phis that it would remove.
      watched(threadJumps),  // Before rotation too: a loop test with && or || becomes plain branches.
      watched(rotate),       // A loop that is sure to run once lets loads move before it.
      ifChanged(cleanUp),

      ifConvert,             // Before unrolling, which counts branches against a loop.
      watched(threadJumps),  // The clean-up has decided the guards of rotated loops.
      licm,                  // Shrinks the bodies that unrolling measures, and shows it the invariant checks.
      watched(unroll),
      watched(sroa),         // Unrolling makes the indices into small arrays constant.
      ifChanged(cleanUp),

      onlyIf(hasBoundsChecks, {
          watched(rotate),   // A loop that began with a check has lost it to peeling, and only now tests first.
          gvn,
          simplifyCfg,
          watched(versionLoops),
      }),
      ifChanged(cleanUp),

      promoteScalars,        // A counter in memory becomes an induction variable for the next four.
      widenIvs,              // They see through no extension in an address.
      replaceLoopIdioms,     // These two compare indexed addresses, which lsr turns into pointers.
      predictiveCommoning,
      lsr,
      reassociate,           // After lsr, which has its own grouping for addresses.
      licm,                  // Hoists the invariant parts that those two have gathered.
      divideByConstants,     // Late, since ranges and rules understand a division better than its expansion.
      gvn,                   // Folds what the loop passes emitted, and shares quotients with remainders.
      dse,                   // GVN has forwarded the loads that kept stores alive.
      combineBytes,          // After dse, as a merged store that is partly dead would stay whole.
      dce,
      simplifyCfg,
      ifConvert,             // Promotion has taken loads and stores out of branches.
      eliminateTailCalls,    // Last of those that change edges: simplify-cfg does not keep a return with its call.
      sink,                  // After the last GVN and if-conversion, which would undo it.
      leaveSsa,
  };
}

Schedule calleeCleanUp() {
  return {
      sroa,                // A slot whose address was an argument may no longer escape.
      simplifyCfg,         // Merges the spliced blocks, so that GVN has fewer joins to look through.
      gvn,
      dce,
      simplifyCfg,
      eliminateTailCalls,  // A function whose recursion has become a loop can be inlined.
  };
}

Schedule lowering(unsigned level) {
  if (level == 0) return {lowerSwitches, expandOperators, findSiblingCalls};
  return {
      colourStack,       // After all that moves accesses, since separate slots are known not to overlap.
      lowerSwitches,     // Makes operators that may need expanding.
      expandOperators,
      findSiblingCalls,  // After expansion, which adds calls and slots.
      scheduleTraces,    // Once the blocks are final.
  };
}

Schedule codeGeneration(unsigned level) {
  if (level == 0) return {tile, allocate, frame};
  return {
      tile,
      split,     // Brings pressure down first, so that colouring seldom needs a second round.
      allocate,
      frame,     // The spill slots and the saved registers are now known.
  };
}

// clang-format on

Schedule joined(std::initializer_list<Schedule> parts) {
  Schedule whole;
  for (const Schedule& part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

Schedule standardSchedule(unsigned level) {
  if (level == 0) return joined({preparation(), lowering(level), codeGeneration(level)});
  // The vote is on the temps that leaving SSA has made.
  return joined({preparation(),
                 level == 1 ? quickOptimiser() : fullOptimiser(),
                 lowering(level),
                 {voteOnBanks},
                 codeGeneration(level)});
}

}  // namespace

const Schedule& inlinerCleanUp() {
  return once([] { return calleeCleanUp(); });
}

Schedule requestedSchedule(const CompileOptions& options) {
  Schedule steps;
  for (const std::string& name : options.passes) {
    steps.emplace_back(passNamed(name));
    if (steps.back().isOnMachineCode())
      fail(Position::None, "the pass '{}' works on machine code, and only runs in its own place", name);
  }
  return steps;
}

const Schedule& fullSchedule(const CompileOptions& options, Schedule& storage) {
  const auto& standard = once([] { return std::array{standardSchedule(0), standardSchedule(1), standardSchedule(2)}; });
  const unsigned level = std::min(options.level, 2U);
  if (options.passes.empty()) return standard[level];
  return storage = joined({preparation(), requestedSchedule(options), lowering(level), codeGeneration(level)});
}

std::span<const Step> irSteps(std::span<const Step> schedule) {
  return {schedule.begin(), std::ranges::find_if(schedule, &Step::isOnMachineCode)};
}

}  // namespace irc

#include "passes/opt/optimiser.h"

#include "ir/analysis/cfg.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/transforms.h"

namespace irc {
namespace {

/// A pass that is asked for by name may meet what the passes before it in a schedule would have removed.
template <void (*transform)(Function&, const PassContext&)>
void guarded(Function& function, const PassContext& context) {
  if (!context.options.passes.empty()) removeUnreachableBlocks(function);
  if (mayOptimise(function, context)) transform(function, context);
}

template <void (*transform)(Function&, const PassContext&)>
constexpr Pass onSsa(std::string_view name, std::string_view summary) {
  return {name, summary, Form::Ssa, guarded<transform>};
}

constexpr Pass passes[] = {
    {"ssa", "builds SSA form, folding and numbering values", Form::Canonical, buildSsa},
    onSsa<promoteSlots>("slots", "makes values of slots, field by field"),
    onSsa<numberValues>("values", "folds, numbers values, and reuses loads and stores"),
    onSsa<propagateConstants>("constants", "finds the constants that loops carry"),
    onSsa<removeDeadCode>("dead-code", "removes unused values and slots"),
    onSsa<removeDeadStores>("dead-stores", "removes stores that nothing reads"),
    onSsa<simplifyControlFlow>("control-flow", "folds branches, skips empty blocks and joins blocks"),
    onSsa<threadJumps>("thread", "sends edges past the branches that they decide"),
    onSsa<simplifyTailCalls>("tail-calls", "exposes final calls, and makes loops of recursive ones"),
    {"local-data", "finds the local data that is never written, or never pointed to", Form::Ssa, nullptr, classifyData},
    {"arguments", "gives a local function the constants that all its callers pass", Form::Ssa, nullptr,
     propagateArguments},
    {"inline", "inlines bottom-up, and marks calls as pure, read-only or not returning", Form::Ssa, nullptr,
     inlineCalls},
    {"dead-symbols", "removes unused local functions and data", Form::Ssa, nullptr, removeDeadSymbols},
    onSsa<rotateLoops>("rotate", "moves the test of each loop to its bottom"),
    onSsa<hoistInvariants>("hoist", "moves invariant values and loads out of loops"),
    onSsa<promoteLoopMemory>("promote", "keeps the memory that a loop updates in a value"),
    onSsa<unrollLoops>("unroll", "unrolls short loops, and peels repeated checks off others"),
    onSsa<versionLoops>("checks", "copies counted loops without their bounds checks"),
    onSsa<widenCounters>("widen", "makes words of narrow loop counters"),
    onSsa<replaceLoopIdioms>("idioms", "replaces loops that fill, copy or do nothing"),
    onSsa<carryStores>("carry", "hands what a round of a loop stores to the next round"),
    onSsa<reduceStrength>("strength", "takes products and fixed parts out of addresses in loops"),
    onSsa<reassociate>("reassociate", "regroups sums in loops, so that late operands come last"),
    onSsa<joinBytes>("bytes", "joins loads and stores of neighbouring bytes"),
    onSsa<reduceDivisions>("divisions", "divides by constants through multiplication"),
    onSsa<convertBranches>("selects", "replaces short branches by selections and range tests"),
    onSsa<sinkValues>("sink", "moves values to the rarer blocks that use them"),
    {"leave-ssa", "makes trees for the tiler, and copies of phis", Form::Ssa, leaveSsa},
};

constexpr size_t rowOf(std::string_view name) { return std::ranges::find(passes, name, &Pass::name) - passes; }

// A function goes through a stretch of function passes on one thread, so a note in `Scratch` can reach its later
// passes.
void startStretch(Function& function, const PassContext& context) {
  context.scratch.get<NeedsCleaning>().value = mayHaveLoops(function);
  propagateConstants(function, context);
}

template <void (*transform)(Function&, const PassContext&), bool isLast = false>
void ifNeeded(Function& function, const PassContext& context) {
  bool& isNeeded = context.scratch.get<NeedsCleaning>().value;
  if (isNeeded) transform(function, context);
  if (isLast) isNeeded = false;
}

constexpr Pass firstOfStretch{"constants", "", Form::Ssa, startStretch};
constexpr Pass optionalCleaning[] = {{"values", "", Form::Ssa, ifNeeded<numberValues>},
                                     {"dead-code", "", Form::Ssa, ifNeeded<removeDeadCode>},
                                     {"control-flow", "", Form::Ssa, ifNeeded<simplifyControlFlow, true>}};

/// Names are parted by spaces.
void append(PassList& list, std::string_view names) {
  for (size_t start = 0, end = 0; start < names.size(); start = end + 1) {
    end = std::min(names.find(' ', start), names.size());
    list.push_back(&passes[rowOf(names.substr(start, end - start))]);
  }
}

void appendOptionalCleaning(PassList& list) {
  for (const Pass& pass : optionalCleaning) list.push_back(&pass);
}

}  // namespace

std::span<const Pass> optimiserPasses() { return passes; }

PassList cleaningPasses() {
  PassList list;
  append(list, "slots control-flow values dead-code control-flow tail-calls");
  return list;
}

PassList optimisationSchedule(unsigned level) {
  PassList list;
  if (level == 1) {
    append(list, "ssa slots control-flow values leave-ssa");
    return list;
  }
  append(list, "ssa control-flow dead-symbols local-data arguments inline dead-symbols");
  list.push_back(&firstOfStretch);
  append(list, "thread rotate");
  appendOptionalCleaning(list);
  append(list, "selects thread hoist unroll slots");
  appendOptionalCleaning(list);
  append(list, "checks");
  appendOptionalCleaning(list);
  append(list, "promote widen idioms carry strength reassociate hoist divisions values dead-stores bytes dead-code");
  append(list, "control-flow selects tail-calls sink leave-ssa");
  return list;
}

}  // namespace irc

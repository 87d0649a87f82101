#include "passes/pass_table.h"

#include "passes/all_passes.h"

namespace irc {
namespace {

using enum Needs;

// clang-format off
constexpr Pass passes[] = {
    {"conventions", chooseConventions, AnyForm, "gives local functions a faster convention than C's"},
    {"match-results", matchResults, AnyForm, "makes calls take all results that come back in memory"},
    {"canonicalize", canonicalize, AnyForm, "hoists effects out of expressions and forms basic blocks"},
    {"resolve-bits", resolveBits, Canonical, "makes untyped bits integers or floats, by a vote"},
    {"lower-calls", lowerCalls, Canonical, "passes aggregates and further results as the convention says"},
    {"legalize", legalize, Canonical, "masks integers of odd width, and splits those wider than the word"},

    {"ssa", buildSsa, Canonical, "builds SSA form, folding and numbering values"},
    {"sroa", sroa, LegalTypes, "scalar replacement of aggregates: makes values of slots", "slots"},
    {"gvn", gvn, LegalTypes, "global value numbering, with folding and redundant load elimination", "values"},
    {"sccp", sccp, LegalTypes, "sparse conditional constant propagation", "constants"},
    {"dce", dce, LegalTypes, "dead code elimination: removes unused values and slots", "dead-code"},
    {"dse", dse, LegalTypes, "dead store elimination", "dead-stores"},
    {"simplify-cfg", simplifyCfg, LegalTypes, "folds branches, skips empty blocks and merges blocks", "control-flow"},
    {"jump-threading", threadJumps, LegalTypes, "sends edges past the branches that they decide", "thread"},
    {"if-convert", ifConvert, LegalTypes, "replaces short branches by selects and range tests", "selects"},
    {"tail-call-elim", eliminateTailCalls, LegalTypes, "exposes tail calls, and makes loops of recursive ones",
     "tail-calls"},
    {"reassociate", reassociate, Loops, "regroups sums in loops, so that late operands come last"},
    {"combine-bytes", combineBytes, LegalTypes, "merges loads and stores of neighbouring bytes", "bytes"},
    {"div-by-constant", divideByConstants, LegalTypes, "divides by constants through multiplication", "divisions"},
    {"sink", sink, LegalTypes, "moves values to the colder blocks that use them"},

    {"loop-simplify", simplifyLoops, Ssa, "gives each loop a preheader"},
    {"rotate", rotate, Loops, "moves the test of each loop to its bottom"},
    {"licm", licm, Loops, "loop-invariant code motion", "hoist"},
    {"scalar-promotion", promoteScalars, Loops, "keeps the memory that a loop updates in a value", "promote"},
    {"unroll", unroll, Loops, "unrolls short loops fully, and peels repeated checks off others"},
    {"version-loops", versionLoops, Loops, "copies counted loops without their bounds checks", "checks"},
    {"widen-iv", widenIvs, Loops, "makes words of narrow induction variables", "widen"},
    {"loop-idiom", replaceLoopIdioms, Loops, "replaces loops that fill, copy or do nothing", "idioms"},
    {"predictive-commoning", predictiveCommoning, Loops, "forwards a store to the next iteration's load", "carry"},
    {"lsr", lsr, Loops, "loop strength reduction of addresses", "strength"},

    {"global-opt", globalOpt, Ssa, "finds the local data that is never written, or never pointed to", "local-data"},
    {"ipcp", ipcp, Ssa, "interprocedural constant propagation into local functions", "arguments"},
    {"inline", inlineCalls, Ssa, "inlines bottom-up, and marks calls as pure, read-only or not returning"},
    {"global-dce", globalDce, Ssa, "removes unused local functions and data", "dead-symbols"},
    {"leave-ssa", leaveSsa, Ssa, "makes trees for the tiler, and copies of phis"},

    {"stack-coloring", colourStack, Canonical, "lets slots with separate lifetimes share their memory"},
    {"lower-switches", lowerSwitches, Canonical, "makes jump tables, bit tests and binary searches"},
    {"expand", expandOperators, Canonical, "expands the operators that the target has no tiles for"},
    {"sibling-calls", findSiblingCalls, Canonical, "checks the required tail calls, and at -O2 finds more",
     "final-calls"},
    {"traces", scheduleTraces, Canonical, "orders blocks so that hot paths fall through"},
    {"vote-banks", voteOnBanks, Canonical, "moves copied values to the register bank that their uses vote for"},
    {"integer-bits", resolveBitsAsIntegers, Canonical, "makes all untyped bits integers, without a vote"},
    {"type-flow", showTypeFlow, AnyForm, "shows the type flow graph, and the casts that are left"},
    {"type-flow-dot", drawTypeFlow, AnyForm, "shows the same for Graphviz"},

    {"tile", tile, Canonical, "covers each tree with instructions at the least cost"},
    {"split", split, Canonical, "spills in cold places until the values fit the registers"},
    {"allocate", allocate, Canonical, "gives each value a register or a slot"},
    {"frame", frame, Canonical, "lays out the frame, and adds the prologue, epilogues and jumps"},
};
// clang-format on

}  // namespace

std::span<const Pass> allPasses() { return passes; }

const Pass& passNamed(std::string_view name) {
  for (const Pass& pass : passes)
    if (pass.isNamed(name)) return pass;
  std::vector<std::string_view> names;
  for (const Pass& pass : passes) {
    names.push_back(pass.name);
    if (!pass.alias.empty()) names.push_back(pass.alias);
  }
  fail(Position::None, "there is no pass '{}'{}", name, suggestion(name, names));
}

const Pass& passFor(decltype(Pass::run) function) {
  const Pass* pass = std::ranges::find(passes, function, &Pass::run);
  if (pass == std::end(passes)) internalError("a pass in the schedule has no row in passes/pass_table.cpp");
  return *pass;
}

}  // namespace irc

// Full unrolling, and peeling of the first iteration.
//
//   for i in 0..2: a[i] = x            =>    a[0] = x; a[1] = x; a[2] = x
//   do { check(p); body } while (c)    =>    check(p); body; while (c) { check(p); body }, whose check GVN decides
#include "passes/opt/loop/unroll.h"

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/editing/cloning.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

constexpr size_t maxTripCount = 16;
/// What unrolling one loop may add, by `costOfIteration`.
constexpr size_t maxGrowth = 200;
constexpr size_t maxPeeledNodes = 100;
/// Unrolling gains little beside a call or a branch, so they count as this many nodes.
constexpr size_t callCost = 40;
constexpr size_t branchCost = 10;

class Unroller {
 public:
  Unroller(Function& function, Scratch& scratch)
      : function_(function),
        scratch_(scratch),
        induction_(function, scratch),
        loops_(induction_.loops()),
        homes_(function, scratch),
        rewiring_(function, scratch) {}

  Changed run() {
    const std::vector<Plan> plans = choose();
    if (plans.empty()) return Changed::Nothing;
    for (const Plan& plan : plans) {
      BlockId from = induction_.preheaderOf(plan.loop);
      for (size_t copy = 0; copy < plan.copies; ++copy) from = peel(plan.loop, from);
      if (plan.exit != BlockId::None) rewiring_.keepOnly(induction_.latchOf(plan.loop), plan.exit);
    }
    rewiring_.finish();
    renameTemps(function_, homes_, scratch_);
    return Changed::Cfg;
  }

 private:
  struct Plan {
    LoopId loop;
    size_t copies;
    BlockId exit;  ///< Where the last iteration goes, if the loop is unrolled fully.
  };

  std::vector<Plan> choose() const {
    std::vector<Plan> plans;
    // A small function may have two loops unrolled to the limit, and a large one grow by an eighth besides.
    size_t budget = 2 * maxGrowth + function_.nodes.size() / 8;
    for (LoopId loop : loops_.ids()) {
      if (!isCopyable(loop)) continue;
      const std::optional<ExitTest> test = induction_.exitTestOf(loop);
      const std::optional<size_t> tripCount = test ? induction_.constantTripCount(*test, maxTripCount) : std::nullopt;
      const size_t growth = tripCount ? (*tripCount - 1) * costOfIteration(loop) : SIZE_MAX;
      if (growth <= std::min(budget, maxGrowth)) {
        plans.push_back({loop, *tripCount - 1, test->exit});
        budget -= growth;
      } else if (induction_.nodeCount(loop) <= maxPeeledNodes && repeatsCheck(loop)) {
        plans.push_back({loop, 1, BlockId::None});
      }
    }
    return plans;
  }

  bool isCopyable(LoopId loop) const {
    if (!loops_[loop].isInnermost || induction_.latchOf(loop) == BlockId::None) return false;
    return std::ranges::none_of(loops_.blocks(loop), [&](BlockId block) {
      const Op op = function_[function_[block].terminator()].op;
      return op == Op::ComputedJump || op == Op::Switch;
    });
  }

  size_t costOfIteration(LoopId loop) const {
    size_t cost = 0;
    for (BlockId block : loops_.blocks(loop)) {
      for (NodeId node : function_[block].nodes) {
        const Op op = function_[node].op;
        const bool isInnerBranch = op == Op::CJump && block != induction_.latchOf(loop);
        cost += op == Op::CallStmt ? callCost : isInnerBranch ? branchCost : op == Op::Phi ? 0 : 1;
      }
    }
    return cost;
  }

  /// Whether every iteration may leave by an invariant test, or by one that loads a bound that cannot change. After
  /// the first, value numbering knows the outcome or the bound.
  bool repeatsCheck(LoopId loop) const {
    const auto isFixedLoad = [&](NodeId id) {
      return function_[id].op == Op::Mem && function_[id].has(Attribute::Invariant) &&
             !induction_.isInvariant(id, loop) && induction_.isInvariant(function_[id][0], loop);
    };
    return std::ranges::any_of(loops_.blocks(loop), [&](BlockId block) {
      if (!induction_.branchesOut(loop, block) || !induction_.dominators().dominates(block, induction_.latchOf(loop)))
        return false;
      const NodeId test = function_[function_[block].terminator()][0];
      return induction_.isInvariant(test, loop) || std::ranges::any_of(function_.operands(test), isFixedLoad);
    });
  }

  /// Puts a copy of the loop's body on the edge from `from` to the header, and gives the copy's latch.
  BlockId peel(LoopId loop, BlockId from) {
    const BlockId header = loops_[loop].header, latch = induction_.latchOf(loop);
    const LoopCopy copy(function_, loops_, loop, LoopCopy::BackEdges::ToOriginal, homes_, rewiring_);
    rewiring_.redirect(from, header, copy.of(header), from == induction_.preheaderOf(loop) ? from : latch);
    return copy.of(latch);
  }

  Function& function_;
  Scratch& scratch_;
  const InductionAnalysis induction_;
  const Loops& loops_;
  Homes homes_;
  Rewiring rewiring_;
};

}  // namespace

Changed unroll(Function& function, const PassContext& context) {
  return callsReturnsTwice(function) ? Changed::Nothing : Unroller(function, context.scratch).run();
}

}  // namespace irc

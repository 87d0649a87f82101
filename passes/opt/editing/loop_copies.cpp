// The passes that copy a loop's header or its whole body.
#include "passes/opt/editing/loop_copies.h"

#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/scalar/evaluate.h"
#include "passes/opt/transforms.h"

namespace irc {
namespace {

constexpr size_t maxRotatedNodes = 24;
constexpr size_t maxUnrolledRounds = 16;
constexpr size_t maxUnrolledNodes = 200;
constexpr size_t maxPeeledNodes = 100;

bool leavesLoop(const Function& function, const Loops& loops, LoopId loop, BlockId block) {
  return function[function[block].terminator()].op == Op::CJump &&
         std::ranges::any_of(function[block].successors, [&](BlockId next) { return !loops.contains(loop, next); });
}

bool isWorthRotating(const Function& function, const LoopNest& nest, LoopId loop) {
  const BlockId header = nest.loops()[loop].header, latch = nest.latchOf(loop);
  if (!leavesLoop(function, nest.loops(), loop, header)) return false;
  if (latch != BlockId::None && leavesLoop(function, nest.loops(), loop, latch)) {
    // A latch that only leaves the loop to fail is a check, and not the loop's test.
    const auto isFailure = [&](BlockId next) {
      const Op op = function[function[next].terminator()].op;
      return op == Op::Trap || op == Op::Unreachable;
    };
    if (latch == header || std::ranges::none_of(function[latch].successors, isFailure)) return false;
  }
  return function[header].nodes.size() - phisOf(function, header).size() <= maxRotatedNodes;
}

class Unroller {
 public:
  Unroller(Function& function, Scratch& scratch)
      : function_(function),
        scratch_(scratch),
        nest_(function, scratch),
        loops_(nest_.loops()),
        placement_(function, scratch),
        homes_(function, scratch),
        rewiring_(function, scratch) {}

  void run() {
    struct Plan {
      LoopId loop;
      size_t copies;
      BlockId exit;  ///< Where the last round goes, if the loop is unrolled fully.
    };
    std::vector<Plan> plans;
    size_t budget = 2 * maxUnrolledNodes + function_.nodes.size() / 8;
    for (LoopId loop : loops_.ids()) {
      if (!isCopyable(loop)) continue;
      const std::optional<ExitTest> test = nest_.exitTestOf(loop, placement_);
      const size_t rounds = test ? roundsOf(*test) : 0;
      if (const size_t growth = (rounds - 1) * costOfRound(loop);
          rounds != 0 && growth <= std::min(budget, maxUnrolledNodes)) {
        plans.push_back({loop, rounds - 1, test->exit});
        budget -= growth;
      } else if (nest_.nodeCount(loop) <= maxPeeledNodes && repeatsCheck(loop)) {
        plans.push_back({loop, 1, BlockId::None});
      }
    }
    if (plans.empty()) return;
    for (const Plan& plan : plans) {
      BlockId from = nest_.preheaderOf(plan.loop), entered = loops_[plan.loop].header;
      for (size_t copy = 0; copy < plan.copies; ++copy) from = peel(plan.loop, from, entered);
      if (plan.exit != BlockId::None) rewiring_.keepOnly(nest_.latchOf(plan.loop), plan.exit);
    }
    rewiring_.finish();
    renameTemps(function_, homes_, scratch_);
  }

 private:
  bool isCopyable(LoopId loop) const {
    if (!loops_[loop].isInnermost || nest_.latchOf(loop) == BlockId::None) return false;
    return std::ranges::none_of(loops_.blocks(loop), [&](BlockId block) {
      const Op op = function_[function_[block].terminator()].op;
      return op == Op::ComputedJump || op == Op::Switch;
    });
  }

  /// Unrolling gains little beside a call or a branch.
  size_t costOfRound(LoopId loop) const {
    size_t cost = 0;
    for (BlockId block : loops_.blocks(loop)) {
      for (NodeId node : function_[block].nodes) {
        const Op op = function_[node].op;
        cost += op == Op::CallStmt ? 40 : op == Op::CJump && block != nest_.latchOf(loop) ? 10 : op != Op::Phi;
      }
    }
    return cost;
  }

  /// 0 if the number is unknown or large.
  size_t roundsOf(const ExitTest& test) const {
    const Node &start = function_[test.counter.start], &bound = function_[test.bound];
    if (start.op != Op::Const || bound.op != Op::Const) return 0;
    int64_t counter = start.value();
    for (size_t rounds = 1; rounds <= maxUnrolledRounds; ++rounds) {
      counter = *evaluate(Op::Add, start.type, start.type, counter, function_[test.counter.step].value());
      if (*evaluate(test.comparison, function_.word, start.type, counter, bound.value()) == 0) return rounds;
    }
    return 0;
  }

  /// Whether every round may leave by a test that cannot change, or that loads a bound that cannot. After the first,
  /// value numbering knows the outcome or the bound.
  bool repeatsCheck(LoopId loop) const {
    const auto isFixedLoad = [&](NodeId id) {
      return function_[id].op == Op::Mem && function_[id].has(Attribute::Invariant) &&
             !nest_.isOutside(loop, id, placement_) && nest_.isOutside(loop, function_[id][0], placement_);
    };
    return std::ranges::any_of(loops_.blocks(loop), [&](BlockId block) {
      if (!leavesLoop(function_, loops_, loop, block) || !nest_.dominators().dominates(block, nest_.latchOf(loop)))
        return false;
      const NodeId test = function_[function_[block].terminator()][0];
      return nest_.isOutside(loop, test, placement_) || std::ranges::any_of(function_.operands(test), isFixedLoad);
    });
  }

  /// Puts a copy of the loop's body on the edge from `from` to the header, and gives the copy's latch.
  BlockId peel(LoopId loop, BlockId from, BlockId header) {
    const LoopCopy copy(function_, loops_, loop, LoopCopy::BackEdges::ToOriginal, homes_, rewiring_);
    rewiring_.redirect(from, header, copy.of(header), from == nest_.preheaderOf(loop) ? from : nest_.latchOf(loop));
    return copy.of(nest_.latchOf(loop));
  }

  Function& function_;
  Scratch& scratch_;
  const LoopNest nest_;
  const Loops& loops_;
  const Placement placement_;
  Homes homes_;
  Rewiring rewiring_;
};

}  // namespace

LoopCopy::LoopCopy(Function& function, const Loops& loops, LoopId loop, BackEdges backEdges, Homes& homes,
                   Rewiring& rewiring)
    : loops_(loops), offset_(static_cast<uint32_t>(function.blocks.size()) - loops[loop].firstBlock) {
  for (BlockId block : loops.blocks(loop)) cloneBlock(function, block, homes);
  for (BlockId block : loops.blocks(loop)) {
    for (BlockId& successor : function[of(block)].successors) {
      if (successor == loops[loop].header ? backEdges == BackEdges::ToCopy : loops.contains(loop, successor))
        successor = of(successor);
      rewiring.inherit(of(block), successor, block);
    }
  }
}

void rotateLoops(Function& function, const PassContext& context) {
  if (!mayHaveLoops(function) || callsReturnsTwice(function)) return;
  const LoopNest nest(function, context.scratch);
  Homes homes(function, context.scratch);
  Rewiring rewiring(function, context.scratch);
  for (LoopId loop : nest.loops().ids()) {
    if (!isWorthRotating(function, nest, loop)) continue;
    const BlockId header = nest.loops()[loop].header, guard = cloneBlock(function, header, homes);
    rewiring.redirect(nest.preheaderOf(loop), header, guard, nest.preheaderOf(loop));
    for (BlockId successor : function[guard].successors) rewiring.inherit(guard, successor, header);
  }
  if (!rewiring.isChanged()) return;
  rewiring.finish();
  renameTemps(function, homes, context.scratch);
}

void unrollLoops(Function& function, const PassContext& context) {
  if (mayHaveLoops(function) && !callsReturnsTwice(function)) Unroller(function, context.scratch).run();
}

}  // namespace irc

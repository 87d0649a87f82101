//   for i in 0..n:               =>    if 0 < length and n - 1 < length: for i in 0..n: a[i] = 0
//     check i < length                 else: the loop as it was
//     a[i] = 0
//
// An index that is affine in the counter is in range in every iteration if it is so in the first and the last.
#include "passes/opt/loop/version_loops.h"

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/cloning.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

/// The loop is copied, so this bounds its growth.
constexpr size_t maxVersionedNodes = 200;

/// A branch that goes to `stay` while `left` compares with `right` as `op`.
struct Test {
  BlockId block;
  BlockId stay;
  Op op;
  NodeId left;
  NodeId right;

  Test swapped() const { return {block, stay, swappedComparison(op), right, left}; }
};

/// Only of 32-bit integers, for which words have the room to compute a range exactly.
std::optional<Test> testOf(const Function& function, BlockId block, unsigned staying) {
  const Node& branch = function[function[block].terminator()];
  if (branch.op != Op::CJump) return {};
  const Node& test = function[branch[0]];
  if (!isComparison(test.op) || function[test[0]].type != I32) return {};
  return Test{block, function[block].successors[staying], staying == 0 ? test.op : negatedComparison(test.op, false),
              test[0], test[1]};
}

/// A test that an index is below a limit, unsigned, whose failure is said to be rare or ends the program.
std::optional<Test> checkOf(const Function& function, BlockId block) {
  for (const unsigned staying : {0, 1}) {
    const std::optional<Test> test = testOf(function, block, staying);
    if (!test) break;
    if (test->op != Op::ULt && test->op != Op::UGt && test->op != Op::ULeq && test->op != Op::UGeq) break;
    const Op end = function[function[function[block].successors[1 - staying]].terminator()].op;
    if (function[function[block].terminator()].has(staying == 0 ? Attribute::Likely : Attribute::Unlikely) ||
        end == Op::Trap || end == Op::Unreachable)
      return test->op == Op::ULt || test->op == Op::ULeq ? test : test->swapped();
  }
  return {};
}

class Versioner {
 public:
  Versioner(Function& function, Scratch& scratch)
      : function_(function),
        scratch_(scratch),
        induction_(function, scratch),
        loops_(induction_.loops()),
        homes_(function, scratch),
        rewiring_(function, scratch) {}

  Changed run() {
    std::vector<Plan> plans;
    for (const LoopId loop : loops_.ids())
      if (std::optional<Plan> plan = planFor(loop)) plans.push_back(std::move(*plan));
    if (plans.empty()) return Changed::Nothing;
    for (const Plan& plan : plans) version(plan);
    rewiring_.finish();
    renameTemps(function_, homes_, scratch_);
    return Changed::Cfg;
  }

 private:
  struct Plan {
    LoopId loop;
    ExitTest test;
    std::vector<Test> checks;
  };

  std::optional<Plan> planFor(LoopId loop) const {
    if (!loops_[loop].isInnermost || induction_.nodeCount(loop) > maxVersionedNodes) return {};
    const std::optional<ExitTest> test = induction_.exitTestOf(loop);
    if (!test || function_[test->bound].type != I32) return {};
    const Op op = test->comparison;
    const int64_t step = *test->counter.constantStep;
    if (step > 0 ? op != Op::Lt && op != Op::Leq : op != Op::Gt && op != Op::Geq) return {};

    Plan plan{loop, *test};
    for (const BlockId block : loops_.blocks(loop)) {
      // Beside a call, a check costs nothing.
      for (const NodeId node : function_[block].nodes)
        if (function_[node].op == Op::CallStmt || function_[node].op == Op::ComputedJump) return {};
      const std::optional<Test> check = checkOf(function_, block);
      if (check && loops_.contains(loop, check->stay) && induction_.isInvariant(check->right, loop) &&
          followsCounter(check->left, plan))
        plan.checks.push_back(*check);
    }
    if (plan.checks.empty()) return {};
    return plan;
  }

  bool followsCounter(NodeId index, const Plan& plan) const {
    return std::ranges::all_of(induction_.formOf(index, plan.loop).varying,
                               [&](const Term& term) { return term.value == plan.test.counter.phi; });
  }

  /// The sum of an index's varying terms, for one value of the counter. It may wrap.
  NodeId varyingPartAt(NodeId counter, const AffineForm& index, Emitter& emitter) const {
    Terms terms;
    for (const Term& term : index.varying) terms.push_back(term.of(counter));
    return terms.empty() ? emitter.constant(I32, 0) : emitSum(NodeId::None, terms, false, emitter);
  }

  /// Computes in the preheader the conditions under which no check fails.
  std::vector<NodeId> conditionsOf(const Plan& plan) {
    Emitter emitter(function_, induction_.preheaderOf(plan.loop));
    const auto wide = [&](NodeId value) { return emitter.resize(value, I64, Op::SExt); };
    const ExitTest& test = plan.test;
    const int64_t step = *test.counter.constantStep;
    const bool isStrict = test.comparison == Op::Lt || test.comparison == Op::Gt;

    // The counter stays between its start and `last`, unless it starts beyond that or can wrap on the step from there.
    const NodeId start = wide(test.counter.start);
    const NodeId last = emitter.offset(wide(test.bound), !isStrict ? 0 : step > 0 ? -1 : 1);
    const Op within = step > 0 ? Op::Leq : Op::Geq;
    std::vector<NodeId> conditions{emitter.binary(within, start, last)};
    if (!isStrict || std::abs(step) != 1)
      conditions.push_back(emitter.binary(within, last, (step > 0 ? INT32_MAX : INT32_MIN) - step));

    const NodeId distance = emitter.binary(Op::Sub, last, start);
    for (const Test& check : plan.checks) {
      const AffineForm index = induction_.formOf(check.left, plan.loop);
      const NodeId terms = emitSum(varyingPartAt(test.counter.start, index, emitter), index.invariant, false, emitter);
      const NodeId firstIndex = emitter.offset(terms, static_cast<int64_t>(index.offset));
      const NodeId slope = varyingPartAt(emitter.constant(I32, 1), index, emitter);
      const NodeId change = emitter.binary(Op::Mul, wide(slope), distance);
      const NodeId lastIndex = emitter.binary(Op::Add, emitter.resize(firstIndex, I64), change);
      conditions.push_back(emitter.binary(check.op, firstIndex, check.right));
      conditions.push_back(emitter.binary(check.op, lastIndex, emitter.resize(check.right, I64)));
    }
    return conditions;
  }

  void version(const Plan& plan) {
    const std::vector<NodeId> conditions = conditionsOf(plan);
    const BlockId preheader = induction_.preheaderOf(plan.loop), header = loops_[plan.loop].header;
    const LoopCopy copy(function_, loops_, plan.loop, LoopCopy::BackEdges::ToCopy, homes_, rewiring_);
    for (const Test& check : plan.checks) rewiring_.keepOnly(copy.of(check.block), copy.of(check.stay));

    const BlockId checked = addJumpBlock(function_, header);
    rewiring_.inherit(checked, header, preheader);
    BlockId next = addJumpBlock(function_, copy.of(header));
    rewiring_.inherit(next, copy.of(header), preheader);
    for (size_t i = conditions.size(); i-- > 0;) {
      const BlockId block = function_.addBlock();
      Emitter(function_, function_[block].nodes).emit(Op::CJump, Void, {conditions[i]}, Attribute::Likely);
      function_[block].successors = {std::exchange(next, block), checked};
    }
    function_[preheader].successors = {next};
  }

  Function& function_;
  Scratch& scratch_;
  const InductionAnalysis induction_;
  const Loops& loops_;
  Homes homes_;
  Rewiring rewiring_;
};

}  // namespace

bool hasBoundsChecks(const Function& function) {
  if (function.word != I64 || !mayHaveLoops(function)) return false;
  for (const BlockId block : function.blocks.ids())
    if (checkOf(function, block)) return !callsReturnsTwice(function);
  return false;
}

Changed versionLoops(Function& function, const PassContext& context) {
  return hasBoundsChecks(function) ? Versioner(function, context.scratch).run() : Changed::Nothing;
}

}  // namespace irc

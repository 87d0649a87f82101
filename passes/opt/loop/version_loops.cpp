// Versioning of counted loops for their bounds checks. An index that is linear in the counter is in range in every
// round if it is so in the first and the last. One test before the loop then leads to a copy without the checks, and
// the original stays for the runs in which one may fail.
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/loop_copies.h"
#include "passes/opt/transforms.h"

namespace irc {
namespace {

constexpr size_t maxVersionedNodes = 200;
constexpr unsigned maxIndexDepth = 4;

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
        nest_(function, scratch),
        loops_(nest_.loops()),
        placement_(function, scratch),
        homes_(function, scratch),
        rewiring_(function, scratch) {}

  void run() {
    std::vector<Plan> plans;
    for (const LoopId loop : loops_.ids())
      if (std::optional<Plan> plan = planFor(loop)) plans.push_back(std::move(*plan));
    if (plans.empty()) return;
    for (const Plan& plan : plans) version(plan);
    rewiring_.finish();
    renameTemps(function_, homes_, scratch_);
  }

 private:
  struct Plan {
    LoopId loop;
    ExitTest test;
    std::vector<Test> checks;
  };
  /// A linear value, as what it is in the first round and what it gains when the counter gains 1. Both may wrap.
  struct Line {
    NodeId first;
    NodeId slope;
  };

  bool isOutside(const Plan& plan, NodeId node) const { return nest_.isOutside(plan.loop, node, placement_); }

  std::optional<Plan> planFor(LoopId loop) const {
    if (!loops_[loop].isInnermost || nest_.nodeCount(loop) > maxVersionedNodes) return {};
    const std::optional<ExitTest> test = nest_.exitTestOf(loop, placement_);
    if (!test || function_[test->bound].type != I32) return {};
    const Op op = test->comparison;
    const int64_t step = function_[test->counter.step].value();
    if (step > 0 ? op != Op::Lt && op != Op::Leq : op != Op::Gt && op != Op::Geq) return {};

    Plan plan{loop, *test};
    for (const BlockId block : loops_.blocks(loop)) {
      // Beside a call, a check costs nothing.
      for (const NodeId node : function_[block].nodes)
        if (function_[node].op == Op::CallStmt || function_[node].op == Op::ComputedJump) return {};
      const std::optional<Test> check = checkOf(function_, block);
      if (check && loops_.contains(loop, check->stay) && isOutside(plan, check->right) &&
          isLinear(plan, check->left, maxIndexDepth))
        plan.checks.push_back(*check);
    }
    if (plan.checks.empty()) return {};
    return plan;
  }

  bool isLinear(const Plan& plan, NodeId id, unsigned depth) const {
    if (id == plan.test.counter.phi || isOutside(plan, id)) return true;
    const Node& node = function_[id];
    const auto is = [&](unsigned operand) { return depth != 0 && isLinear(plan, node[operand], depth - 1); };
    switch (node.op) {
      case Op::Add:
      case Op::Sub: return is(0) && is(1);
      case Op::Mul: return (isOutside(plan, node[0]) && is(1)) || (isOutside(plan, node[1]) && is(0));
      case Op::LShift: return isOutside(plan, node[1]) && is(0);
      default: return false;
    }
  }

  Line lineOf(const Plan& plan, NodeId id, Emitter& emitter) {
    if (id == plan.test.counter.phi) return {plan.test.counter.start, function_.addConstant(I32, 1)};
    if (isOutside(plan, id)) return {id, function_.addConstant(I32, 0)};
    const Node node = function_[id];
    const Line left = lineOf(plan, node[0], emitter), right = lineOf(plan, node[1], emitter);
    const NodeId first = emitter.binary(node.op, left.first, right.first);
    if (node.op == Op::Add || node.op == Op::Sub) return {first, emitter.binary(node.op, left.slope, right.slope)};
    if (isOutside(plan, node[1])) return {first, emitter.binary(node.op, left.slope, node[1])};
    return {first, emitter.binary(Op::Mul, right.slope, node[0])};
  }

  /// Computes in the preheader the conditions under which no check fails.
  std::vector<NodeId> conditionsOf(const Plan& plan) {
    Emitter emitter(function_, nest_.preheaderOf(plan.loop));
    const auto wide = [&](NodeId value) { return emitter.resize(value, I64, Op::SExt); };
    const ExitTest& test = plan.test;
    const int64_t step = function_[test.counter.step].value();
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
      const Line index = lineOf(plan, check.left, emitter);
      const NodeId change = emitter.binary(Op::Mul, wide(index.slope), distance);
      const NodeId lastIndex = emitter.binary(Op::Add, emitter.resize(index.first, I64), change);
      conditions.push_back(emitter.binary(check.op, index.first, check.right));
      conditions.push_back(emitter.binary(check.op, lastIndex, emitter.resize(check.right, I64)));
    }
    return conditions;
  }

  void version(const Plan& plan) {
    const std::vector<NodeId> conditions = conditionsOf(plan);
    const BlockId preheader = nest_.preheaderOf(plan.loop), header = loops_[plan.loop].header;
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
  const LoopNest nest_;
  const Loops& loops_;
  const Placement placement_;
  Homes homes_;
  Rewiring rewiring_;
};

}  // namespace

void versionLoops(Function& function, const PassContext& context) {
  if (function.word != I64 || !mayHaveLoops(function)) return;
  bool hasCheck = false;
  for (const BlockId block : function.blocks.ids()) hasCheck = hasCheck || checkOf(function, block);
  if (!hasCheck || callsReturnsTwice(function)) return;
  // A loop that began with a check has lost it to peeling, and only now has its own test first.
  rotateLoops(function, context);
  numberValues(function, context);
  simplifyControlFlow(function, context);
  Versioner(function, context.scratch).run();
}

}  // namespace irc

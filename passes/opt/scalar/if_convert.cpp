//   if c: x = a + 1 else: x = b    =>    x = select(c, a + 1, b)
//   if c >= '0': if c <= '9'       =>    if c - '0' < 10, unsigned
//
// A short branch costs far more when it is mispredicted than the work of both its arms.
#include "passes/opt/scalar/if_convert.h"

#include "ir/analysis/cfg.h"
#include "ir/bits.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

/// For the work of both arms and the selections together.
constexpr unsigned maxCost = 6;
constexpr size_t maxArmNodes = 12;
constexpr size_t maxJoinPredecessors = 64;

/// The integers from `start` to `start + span`, which may wrap round.
struct Interval {
  NodeId value;
  uint64_t start, span;
};

std::optional<Interval> intervalWhere(const Function& function, NodeId condition, bool truth) {
  const Node& test = function[condition];
  if (!isComparison(test.op) || function[test[1]].op != Op::Const || !function[test[0]].type.isInteger()) return {};
  const unsigned bits = function[test[0]].type.bits();
  const uint64_t constant = function[test[1]].value(), lowest = minSigned(bits);
  uint64_t start = 0, end = 0;
  switch (test.op) {
    case Op::Neq: truth = !truth; [[fallthrough]];
    case Op::Eq: start = constant, end = constant + 1; break;
    case Op::Lt: start = lowest, end = constant; break;
    case Op::Gt: start = constant + 1, end = lowest; break;
    case Op::ULt: end = constant; break;
    case Op::UGt: start = constant + 1; break;
    default: return {};
  }
  if (zeroExtend(end - start, bits) == 0) return {};
  if (!truth) std::swap(start, end);
  const Node& sum = function[test[0]];
  const uint64_t span = zeroExtend(end - start - 1, bits);
  if (sum.op == Op::Add && function[sum[1]].op == Op::Const)
    return Interval{sum[0], start - function[sum[1]].value(), span};
  return Interval{test[0], start, span};
}

/// Nothing unless the two share exactly one interval.
std::optional<Interval> intersection(const Interval& a, const Interval& b, unsigned bits) {
  const uint64_t first = zeroExtend(b.start - a.start, bits), last = zeroExtend(first + b.span, bits);
  const bool wraps = last < first;
  if (wraps == (first <= a.span)) return {};
  return wraps ? Interval{a.value, a.start, std::min(last, a.span)}
               : Interval{a.value, b.start, std::min(last, a.span) - first};
}

class IfConverter {
 public:
  IfConverter(Function& function, const PassContext& context)
      : function_(function), target_(context.target), replacements_(function, context.scratch) {}

  Changed run() {
    // Inner branches go first, so that they may leave the outer ones short.
    const std::vector<BlockId> order = reversePostorder(function_);
    bool isChanged = false;
    for (auto block = order.rbegin(); block != order.rend(); ++block) {
      while (isPlainBranch(*block) && (mergeTests(*block, 0) || mergeTests(*block, 1))) isChanged = true;
      isChanged |= isPlainBranch(*block) && convert(*block);
    }
    if (!isChanged) return Changed::Nothing;
    removeUnreachableBlocks(function_);
    replacements_.apply(function_);
    return Changed::Cfg;
  }

 private:
  bool isPlainBranch(BlockId block) const {
    const Node& branch = function_[function_[block].terminator()];
    return branch.op == Op::CJump && !branch.has(Attribute::Likely | Attribute::Unlikely);
  }

  /// What it costs to run a block's work whether it is needed or not.
  unsigned costOf(BlockId block) const {
    const std::vector<NodeId>& nodes = function_[block].nodes;
    if (function_[block].predecessors.size() != 1 || nodes.size() > maxArmNodes) return maxCost + 1;
    unsigned cost = 0;
    for (NodeId id : std::span(nodes).first(nodes.size() - 1)) {
      const Node& node = function_[id];
      if (!isArithmetic(node) || isDivision(node.op) || node.op == Op::Sqrt) return maxCost + 1;
      cost += node.op == Op::Trunc ? 0 : node.op == Op::Mul || node.type.isFloat() ? 2 : 1;
    }
    return cost;
  }

  void moveWork(BlockId from, BlockId to) {
    std::vector<NodeId>&source = function_[from].nodes, &nodes = function_[to].nodes;
    nodes.insert(nodes.end() - 1, source.begin(), source.end() - 1);
    source.erase(source.begin(), source.end() - 1);
  }

  void takeOverEdge(BlockId to, BlockId oldFrom, BlockId newFrom) {
    auto& predecessors = function_[to].predecessors;
    predecessors[positionIn(predecessors, oldFrom)] = newFrom;
  }

  bool convert(BlockId head) {
    BlockId sides[2], joins[2];
    unsigned cost = 0;
    for (size_t side : {0, 1}) {
      const BlockId next = function_[head].successors[side];
      const bool isArm = function_[function_[next].terminator()].op == Op::Jump && costOf(next) <= maxCost;
      sides[side] = isArm ? next : head;
      joins[side] = isArm ? function_[next].successors[0] : next;
      cost += isArm ? costOf(next) : 0;
    }
    const BlockId join = joins[0];
    if (join != joins[1] || join == head || function_[join].predecessors.size() > maxJoinPredecessors) return false;
    const auto& sources = function_[join].predecessors;
    const size_t yes = positionIn(sources, sides[0]), no = positionIn(sources, sides[1]);
    const NodeId condition = function_[function_[head].terminator()][0];
    const auto differs = [&](NodeId phi) {
      return !isSameValue(function_, function_.operands(phi)[yes], function_.operands(phi)[no]);
    };
    for (NodeId phi : phisOf(function_, join))
      if (differs(phi)) cost += selectionCost(condition, function_.operands(phi)[yes], function_.operands(phi)[no]);
    if (cost > maxCost) return false;

    for (BlockId side : sides)
      if (side != head) moveWork(side, head);

    for (NodeId phi : phisOf(function_, join)) {
      if (!differs(phi)) continue;
      const NodeId chosen = Emitter(function_, head)
                                .emit(Op::Select, function_[phi].type,
                                      {condition, function_.operands(phi)[yes], function_.operands(phi)[no]});
      function_.operands(phi)[yes] = chosen;
    }
    removePredecessor(function_, join, sides[1]);
    takeOverEdge(join, sides[0], head);
    setJump(function_, head, join);
    absorb(head, join);
    return true;
  }

  unsigned selectionCost(NodeId condition, NodeId yes, NodeId no) const {
    const Type type = function_[yes].type;
    if (type.isInteger()) return type.bits() > function_.word.bits() ? 2 : 1;
    // Of the choices between floats, only a minimum or a maximum is sure to be cheap.
    const Node& test = function_[condition];
    const auto compares = [&](NodeId a, NodeId b) {
      return isSameValue(function_, test[0], a) && isSameValue(function_, test[1], b);
    };
    const bool isExtreme = (test.op == Op::Lt || test.op == Op::Gt) && (compares(yes, no) || compares(no, yes));
    return isExtreme && target_.isLegal(Op::Select, type) ? 1 : maxCost + 1;
  }

  /// Makes one block of two, if the result may be an arm of another branch.
  void absorb(BlockId head, BlockId join) {
    const Block& block = function_[join];
    if (block.predecessors.size() != 1 || block.nodes.size() > maxArmNodes ||
        function_[block.terminator()].op != Op::Jump)
      return;
    const BlockId next = block.successors[0];
    if (function_[next].predecessors.size() > maxJoinPredecessors) return;
    const std::span<const NodeId> phis = phisOf(function_, join);
    for (NodeId phi : phis) replacements_.replace(phi, function_.operands(phi)[0]);
    function_[join].nodes.erase(block.nodes.begin(), block.nodes.begin() + phis.size());
    moveWork(join, head);
    takeOverEdge(next, join, head);
    function_[head].successors = {next};
  }

  /// Joins the test of `head` with that of its successor on one side, as in `c >= '0' && c <= '9'`.
  bool mergeTests(BlockId head, size_t side) {
    const BlockId second = function_[head].successors[side], shared = function_[head].successors[1 - side];
    if (!isPlainBranch(second) || costOf(second) > 2) return false;
    const size_t sharedSide = positionIn(function_[second].successors, shared);
    if (sharedSide == 2) return false;
    const BlockId inside = function_[second].successors[1 - sharedSide];
    if (std::max(function_[shared].predecessors.size(), function_[inside].predecessors.size()) > maxJoinPredecessors)
      return false;
    const auto a = intervalWhere(function_, function_[function_[head].terminator()][0], side == 0);
    const auto b = intervalWhere(function_, function_[function_[second].terminator()][0], sharedSide == 1);
    if (!a || !b || a->value != b->value) return false;
    const std::optional<Interval> both = intersection(*a, *b, function_[a->value].type.bits());
    const auto isAlike = [&](NodeId phi) {
      return isSameValue(function_, incomingValue(function_, phi, shared, head),
                         incomingValue(function_, phi, shared, second));
    };
    if (!both || !std::ranges::all_of(phisOf(function_, shared), isAlike)) return false;

    moveWork(second, head);
    Emitter emitter(function_, head);
    const NodeId distance = emitter.binary(Op::Add, both->value, static_cast<int64_t>(-both->start));
    const NodeId test = emitter.binary(Op::ULt, distance, static_cast<int64_t>(both->span + 1));
    function_[function_[head].terminator()].fields[0] = test;
    function_[head].successors = {inside, shared};
    takeOverEdge(inside, second, head);
    removePredecessor(function_, shared, second);
    return true;
  }

  Function& function_;
  const TargetTraits& target_;
  Replacements replacements_;
};

}  // namespace

Changed ifConvert(Function& function, const PassContext& context) {
  return function.blocks.size() > 2 ? IfConverter(function, context).run() : Changed::Nothing;
}

}  // namespace irc

// Chooses the values that are folded into their user's tree.
#include "ir/analysis/loops.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/ssa/trees.h"

namespace irc {

/// Scans each block backwards, so that it knows of each value in which statement it would be evaluated.
class Forest::Folder {
 public:
  Folder(Forest& forest, const PassContext& context)
      : forest_(forest),
        function_(forest.function_),
        aliasing_(function_, context),
        uses_(function_, context.scratch),
        offers_(context.scratch, function_.nodes.size()),
        steppedAt_(context.scratch, function_.nodes.size(), Step{}) {}

  void fold(BlockId block) {
    const std::vector<NodeId>& nodes = function_[block].nodes;
    block_ = block;
    writers_.clear();
    nextCall_ = never;
    statements_ = 0;
    for (auto index = static_cast<uint32_t>(nodes.size()); index-- > 0 && function_[nodes[index]].op != Op::Phi;)
      visit(nodes[index], 2 * index + 2 + (index + 1 == nodes.size() ? 2 : 0));
  }

 private:
  static constexpr uint32_t never = ~0U;
  /// Later steps may add a few levels to a tree.
  static constexpr uint32_t maxDepth = maxCanonicalDepth / 4;
  static constexpr uint32_t maxStatementsCrossed = 3;
  static constexpr size_t maxWritersCrossed = 8;

  /// The place in its user's tree that a value may take.
  struct Offer {
    uint32_t time = never;
    uint32_t statementsAtRoot = 0;
    uint32_t statementsAtUser = 0;
    uint32_t depth = 0;
  };
  struct Writer {
    NodeId node;
    uint32_t time;
  };
  struct Step {
    BlockId block = BlockId::None;
    uint32_t time = 0;
  };

  void visit(NodeId id, uint32_t time) {
    const Node& node = function_[id];
    Offer offer = offers_[id];
    const bool isFolded = offer.time != never && mayFold(id, offer);
    if (!isFolded) {
      offer = {time, ++statements_, 0, 0};
      if (node.op == Op::CallStmt) nextCall_ = time;
      if (aliasing_.isWriter(node)) writers_.push_back({id, time});
      if (forest_.isDelayed_[id]) steppedAt_[node[0]] = {block_, time};
    }
    forest_.entries_[id] = {offer.time, isFolded};
    offer.statementsAtUser = statements_;
    ++offer.depth;
    for (NodeId operand : function_.operands(id))
      if (uses_[operand] == 1 && forest_.blockOf(operand) == block_) offers_[operand] = offer;
  }

  bool mayFold(NodeId id, const Offer& offer) const {
    const Node& node = function_[id];
    // Its operands would have to live across the call in its place.
    if (offer.depth > maxDepth || nextCall_ < offer.time) return false;
    if (isPlainLoad(node)) return !isOverwritten(id, offer.time) && !readsSteppedCounter(id, offer.time, 4);
    if (!isArithmetic(node) || node.mayTrap()) return false;
    if (isTest(node.op) || statements_ == offer.statementsAtUser) return true;
    if (readsSteppedCounter(id, offer.time, 2)) return false;
    // Moving it a long way would keep two values alive in place of one.
    const auto isVariable = [&](NodeId operand) { return !isLeafConstant(function_[operand]); };
    return std::ranges::count_if(function_.operands(id), isVariable) < 2 ||
           statements_ - offer.statementsAtRoot <= maxStatementsCrossed;
  }

  /// Alias classes do not count: a later store may change the type of what the load has read.
  bool isOverwritten(NodeId load, uint32_t time) const {
    if (writers_.empty() || writers_.back().time >= time) return false;
    const Access access = aliasing_.accessOf(load);
    size_t crossed = 0;
    for (auto writer = writers_.rbegin(); writer != writers_.rend() && writer->time < time; ++writer)
      if (++crossed > maxWritersCrossed || aliasing_.mayWrite(writer->node, access)) return true;
    return false;
  }

  /// Whether evaluating the node at `time` would need a loop's counter after its step.
  bool readsSteppedCounter(NodeId id, uint32_t time, unsigned depth) const {
    if (steppedAt_[id].block == block_) return steppedAt_[id].time < time;
    if (depth == 0 || forest_.blockOf(id) != block_ || forest_.isDelayed_[id]) return false;
    if (!isArithmetic(function_[id]) && function_[id].op != Op::Mem) return false;
    return std::ranges::any_of(function_.operands(id), [&](NodeId operand) {
      return (uses_[operand] == 1 || steppedAt_[operand].block == block_) &&
             readsSteppedCounter(operand, time, depth - 1);
    });
  }

  Forest& forest_;
  const Function& function_;
  const Aliasing aliasing_;
  const UseCounts uses_;
  SideTable<NodeId, Offer> offers_;
  SideTable<NodeId, Step> steppedAt_;
  std::vector<Writer> writers_;
  BlockId block_ = entryBlock;
  uint32_t nextCall_ = never;
  uint32_t statements_ = 0;
};

Forest::Forest(Function& function, const Loops& loops, const PassContext& context)
    : function_(function),
      placement_(function, context.scratch),
      entries_(context.scratch, function.nodes.size()),
      isDelayed_(context.scratch, function.nodes.size()) {
  Folder folder(*this, context);
  const bool mayReorder = loops.size() != 0 && !callsReturnsTwice(function);
  const IdSet<NodeId> feedsPhi = mayReorder ? phiOperandsOf(function) : IdSet<NodeId>();
  for (BlockId block : function.blocks.ids()) {
    if (mayReorder && loops.loopOf(block) != LoopId::None) delaySteps(block, feedsPhi);
    folder.fold(block);
  }
}

uint32_t Forest::writeTime(NodeId id) const {
  const Node& node = function_[id];
  if (node.op == Op::Phi || node.op == Op::Param) return 0;
  return readTime(node.op == Op::Result ? node[0] : id) + 1;
}

/// Moves the step of each counter down to its first user, so that the other users of the old value come before it.
void Forest::delaySteps(BlockId block, const IdSet<NodeId>& feedsPhi) {
  constexpr size_t maxWaiting = 8;
  const auto isStep = [&](NodeId id) {
    const Node& node = function_[id];
    if (node.op != Op::Add && node.op != Op::Sub) return false;
    // An earlier block may have taken a first step, as when an interpreter fetches an opcode.
    if (function_[node[0]].op != Op::Phi && (!feedsPhi.contains(node[0]) || blockOf(node[0]) == block)) return false;
    return feedsPhi.contains(id) && (isLeafConstant(function_[node[1]]) || blockOf(node[1]) != block);
  };
  std::vector<NodeId>& nodes = function_[block].nodes;
  SmallVector<NodeId, maxWaiting> waiting;
  size_t count = 0;
  for (const NodeId node : nodes) {
    if (waiting.size() < maxWaiting && isStep(node)) {
      waiting.push_back(node);
      isDelayed_[node] = true;
      continue;
    }
    const bool isLast = has(function_[node].op, Property::Terminator);
    for (size_t index = 0; index < waiting.size();) {
      if (isLast || positionIn(function_.operands(node), waiting[index]) < function_.operands(node).size()) {
        nodes[count++] = waiting[index];
        waiting.erase(waiting.begin() + index);
      } else {
        ++index;
      }
    }
    nodes[count++] = node;
  }
}

}  // namespace irc

//   a: goto join                       a: goto yes
//   b: goto join                 =>    b: if c goto yes else no
//   join: if phi(1, c) goto yes else no
//
// Where an edge into a short block decides its branch, that edge gets a copy of the block without the branch.
#include "passes/opt/scalar/jump_threading.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/known_values.h"
#include "passes/opt/editing/cloning.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/rewiring.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/scalar/evaluate.h"

namespace irc {
namespace {

/// These two bound the growth of the code, and the third the search among predecessors.
constexpr size_t maxCopiedNodes = 7;
constexpr size_t maxCopiesOfBlock = 12;
constexpr size_t maxMergedPredecessors = 32;

/// Joins a block that only merges values with the join after it, so that its incoming edges can be told apart there.
bool mergeIntoSuccessor(Function& function, BlockId block, UseCounts& uses) {
  const std::span<const NodeId> phis = phisOf(function, block);
  if (phis.empty() || function[block].nodes.size() != phis.size() + 1) return false;
  if (function[function[block].terminator()].op != Op::Jump || function[block].address != SymbolId::None) return false;
  const BlockId join = function[block].successors[0];
  auto& joined = function[join].predecessors;
  const auto& sources = function[block].predecessors;
  if (joined.size() + sources.size() > maxMergedPredecessors) return false;
  if (std::ranges::any_of(joined,
                          [&](BlockId from) { return from >= join || positionIn(sources, from) < sources.size(); }))
    return false;
  const size_t place = positionIn(joined, block);
  size_t usesElsewhere = 0;
  for (NodeId phi : phis) usesElsewhere += uses[phi];
  for (NodeId phi : phisOf(function, join))
    usesElsewhere -= positionIn(phis, function.operands(phi)[place]) < phis.size();
  if (usesElsewhere != 0) return false;

  for (NodeId phi : phisOf(function, join)) {
    SmallVector<NodeId, 8> operands(function.operands(phi));
    const NodeId merged = operands[place];
    const bool isMerged = positionIn(phis, merged) < phis.size();
    operands.erase(operands.begin() + place);
    uses[merged] += sources.size() - 1;
    for (size_t index = 0; index < sources.size(); ++index)
      operands.push_back(isMerged ? function.operands(merged)[index] : merged);
    function.setOperands(phi, operands);
  }
  joined.erase(joined.begin() + place);
  joined.append(sources);
  for (BlockId from : sources) function[from].successors[positionIn(function[from].successors, block)] = join;
  return true;
}

Changed mergePhiBlocks(Function& function, Scratch& scratch) {
  UseCounts uses(function, scratch);
  Rewiring rewiring(function, scratch);
  for (BlockId block : function.blocks.ids())
    if (mergeIntoSuccessor(function, block, uses)) rewiring.noteChange();
  return rewiring.finish();
}

class Threader {
 public:
  Threader(Function& function, Scratch& scratch)
      : function_(function),
        scratch_(scratch),
        placement_(function, scratch),
        candidates_(scratch, function.blocks.size()),
        threads_(scratch, function.blocks.size()) {}

  Changed run() {
    if (std::ranges::none_of(function_.blocks, [&](const Block& block) { return isShortBranch(block); }))
      return Changed::Nothing;
    const Dominators& dominators = dominatorsOf(function_);
    findCandidates(dominators);
    KnownValues known(function_, dominators, scratch_);
    bool isAnyFound = false;
    for (BlockId from : dominators.preorder()) {
      known.enter(from);
      for (OutEdge edge : candidates_[from]) {
        const std::optional<int64_t> value = conditionOn(edge, known);
        if (value) threads_.add(edge.to, {from, *value});
        isAnyFound |= value.has_value();
      }
    }
    if (isAnyFound) thread();
    return changedIf(isAnyFound, Changed::Cfg);
  }

 private:
  struct Thread {
    BlockId from;
    int64_t condition;
  };

  bool isShortBranch(const Block& block) const {
    const Op op = function_[block.terminator()].op;
    if ((op != Op::CJump && op != Op::Switch) || block.predecessors.size() < 2) return false;
    size_t size = 0;
    for (NodeId id : block.nodes) {
      const Node& node = function_[id];
      if (node.op == Op::CallStmt) return false;
      size += node.op != Op::Phi && !isSlotMarker(node.op);
    }
    return size <= maxCopiedNodes;
  }

  void findCandidates(const Dominators& dominators) {
    for (BlockId block : function_.blocks.ids()) {
      const auto& predecessors = function_[block].predecessors;
      // Entering a loop in its middle would spoil it for the loop passes.
      const auto isLatch = [&](BlockId from) { return dominators.dominates(block, from); };
      if (!isShortBranch(function_[block]) || std::ranges::any_of(predecessors, isLatch)) continue;
      for (uint32_t index = 0; index < predecessors.size(); ++index)
        candidates_.add(predecessors[index], {block, index});
    }
  }

  /// A value of the edge's target as the edge's source sees it, or `None` if it is computed in the target.
  NodeId translated(NodeId value, OutEdge edge) const {
    if (placement_[value] != edge.to) return value;
    return function_[value].op == Op::Phi ? function_.operands(value)[edge.index] : NodeId::None;
  }

  std::optional<int64_t> constantOn(OutEdge edge, NodeId value) const {
    if (const NodeId before = translated(value, edge); before != NodeId::None)
      return function_[before].op == Op::Const ? std::optional(function_[before].value()) : std::nullopt;
    const Node& node = function_[value];
    if (!isArithmetic(node) || node.op == Op::Select) return std::nullopt;
    const std::optional<int64_t> left = constantOn(edge, node[0]);
    const std::optional<int64_t> right = left && infoOf(node.op).arity == 2 ? constantOn(edge, node[1]) : left;
    return right ? evaluate(node.op, node.type, function_[node[0]].type, *left, *right) : std::nullopt;
  }

  std::optional<int64_t> conditionOn(OutEdge edge, KnownValues& known) const {
    const NodeId condition = function_[function_[edge.to].terminator()][0];
    if (const std::optional<int64_t> value = constantOn(edge, condition)) return value;
    const Node& test = function_[condition];
    if (!isComparison(test.op) || function_[test[0]].type.isFloat()) return std::nullopt;
    const NodeId left = translated(test[0], edge), right = translated(test[1], edge);
    if (left == NodeId::None || right == NodeId::None) return std::nullopt;
    return known.decideOnEdge(edge.to, test.op, left, right);
  }

  void thread() {
    Homes homes(function_, scratch_);
    Rewiring rewiring(function_, scratch_);
    struct Copy {
      BlockId target, block;
    };
    for (BlockId block : function_.blocks.ids()) {
      SmallVector<Copy, maxCopiesOfBlock> copies;
      for (Thread thread : threads_[block]) {
        const BlockId target = successorFor(function_, block, thread.condition);
        Copy* copy = std::ranges::find(copies, target, &Copy::target);
        if (copy == copies.end()) {
          if (copies.size() == maxCopiesOfBlock) continue;
          copies.push_back({target, cloneBlock(function_, block, homes)});
          copy = &copies.back();
          setJump(function_, copy->block, target);
          rewiring.inherit(copy->block, target, block);
        }
        rewiring.redirect(thread.from, block, copy->block, thread.from);
      }
    }
    rewiring.finish();
    renameTemps(function_, homes, scratch_);
  }

  Function& function_;
  Scratch& scratch_;
  const Placement placement_;
  SideLists<BlockId, OutEdge> candidates_;
  SideLists<BlockId, Thread> threads_;
};

}  // namespace

Changed threadJumps(Function& function, const PassContext& context) {
  // A branch after a join takes at least four blocks.
  if (function.blocks.size() < 4) return Changed::Nothing;
  const Changed merged = mergePhiBlocks(function, context.scratch);
  return merged | Threader(function, context.scratch).run();
}

}  // namespace irc

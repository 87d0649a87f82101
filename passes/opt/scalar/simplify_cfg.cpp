//   a: x; if 1 goto b else c    =>    a: x; y
//   b: goto d
//   d: y
#include "passes/opt/scalar/simplify_cfg.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/rewiring.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

class CfgSimplifier {
 public:
  CfgSimplifier(Function& function, Scratch& scratch)
      : function_(function), scratch_(scratch), rewiring_(function, scratch) {}

  Changed run() {
    for (BlockId block : function_.blocks.ids()) foldBranch(block);
    changed_ |= rewiring_.finish();
    Replacements replacements(function_, scratch_);
    replaceTrivialPhis(function_, replacements);
    changed_ |= replacements.apply(function_);
    return tidyJumps();
  }

  Changed tidyJumps() {
    skipEmptyBlocks();
    changed_ |= rewiring_.finish();
    mergeChains();
    return changed_ | rewiring_.finish();
  }

 private:
  Op terminatorOf(BlockId block) const { return function_[function_[block].terminator()].op; }
  bool isOnly(BlockId block, Op op) const { return function_[block].nodes.size() == 1 && terminatorOf(block) == op; }

  void foldBranch(BlockId block) {
    const Node& branch = function_[function_[block].terminator()];
    if (branch.op != Op::CJump && branch.op != Op::Switch) return;
    const auto& successors = function_[block].successors;
    if (function_[branch[0]].op == Op::Const)
      return rewiring_.keepOnly(block, successorFor(function_, block, function_[branch[0]].value()));
    if (successors.size() == 1) return rewiring_.keepOnly(block, successors[0]);
    if (successors.size() != 2) return;
    for (size_t index : {0, 1})
      if (isOnly(successors[index], Op::Unreachable)) return rewiring_.keepOnly(block, successors[1 - index]);
    if (branch.op == Op::Switch && function_.switches[branch.switchTable()].cases.size() == 1) switchToBranch(block);
  }

  void switchToBranch(BlockId block) {
    const NodeId branch = function_[block].terminator();
    const SwitchTable::Case only = function_.switches[function_[branch].switchTable()].cases[0];
    const NodeId test =
        Emitter(function_, block).binary(only.target == 0 ? Op::Eq : Op::Neq, function_[branch][0], only.value);
    function_[branch] = {
        Op::CJump, Void, Attribute::None, function_[branch].position, {test, NodeId::None, NodeId::None}};
    changed_ |= Changed::Values;
  }

  bool isSkippable(BlockId block) const {
    return block != entryBlock && isOnly(block, Op::Jump) && function_[block].address == SymbolId::None;
  }

  /// For each empty block, the last of the chain of empty blocks that it begins. Cycles of them are left alone.
  void findChainEnds(SideTable<BlockId, BlockId>& ends) const {
    IdSet<BlockId> seen(function_.blocks.size());
    std::vector<BlockId> chain;
    for (BlockId block : function_.blocks.ids()) {
      chain.clear();
      for (; isSkippable(block) && seen.insert(block); block = function_[block].successors[0]) chain.push_back(block);
      for (BlockId member : chain) ends[member] = isSkippable(block) ? ends[block] : chain.back();
    }
  }

  bool supplySameValues(BlockId target, BlockId a, BlockId b) const {
    const std::span<const NodeId> phis = phisOf(function_, target);
    // Finding an edge among many, for each of them, would take quadratic time.
    constexpr size_t maxPredecessors = 64;
    if (!phis.empty() && function_[target].predecessors.size() > maxPredecessors) return false;
    return std::ranges::all_of(phis, [&](NodeId phi) {
      return isSameValue(function_, incomingValue(function_, phi, target, a), incomingValue(function_, phi, target, b));
    });
  }

  /// One of a block's edges: its place among the successors, and the old predecessor that it stands for.
  struct Edge {
    BlockId from = BlockId::None;
    uint32_t index = 0;
    BlockId like = BlockId::None;
  };

  void skipEmptyBlocks() {
    SideTable<BlockId, BlockId> ends(scratch_, function_.blocks.size(), BlockId::None);
    findChainEnds(ends);
    SideTable<BlockId, Edge> edgeTo(scratch_, function_.blocks.size());
    for (BlockId block : function_.blocks.ids())
      if (ends[block] == BlockId::None) skipEmptySuccessors(block, ends, edgeTo);
  }

  void skipEmptySuccessors(BlockId block, const SideTable<BlockId, BlockId>& ends, SideTable<BlockId, Edge>& edgeTo) {
    auto& successors = function_[block].successors;
    for (uint32_t index = 0; index < successors.size(); ++index) edgeTo[successors[index]] = {block, index, block};
    bool hasRepeats = false;
    for (uint32_t index = 0; index < successors.size(); ++index) {
      const BlockId last = ends[successors[index]];
      if (last == BlockId::None) continue;
      const BlockId target = function_[last].successors[0];
      if (edgeTo[target].from != block) {
        edgeTo[target] = {block, index, last};
        rewiring_.inherit(block, target, last);
      } else if (supplySameValues(target, last, edgeTo[target].like)) {
        hasRepeats = true;
      } else {
        continue;
      }
      successors[index] = target;
    }
    if (hasRepeats) mergeRepeatedEdges(block, edgeTo);
  }

  void mergeRepeatedEdges(BlockId block, SideTable<BlockId, Edge>& edgeTo) {
    const SmallVector<BlockId, 2> old = function_[block].successors;
    SmallVector<BlockId, 2> distinct;
    for (uint32_t index = 0; index < old.size(); ++index)
      if (edgeTo[old[index]].index == index) distinct.push_back(old[index]);
    if (distinct.size() == 1) return rewiring_.keepOnly(block, distinct[0]);
    for (uint32_t index = 0; index < distinct.size(); ++index) edgeTo[distinct[index]].index = index;
    SwitchTable& table = function_.switches[function_[function_[block].terminator()].switchTable()];
    table.otherwise = edgeTo[old[table.otherwise]].index;
    for (SwitchTable::Case& each : table.cases) each.target = edgeTo[old[each.target]].index;
    std::erase_if(table.cases, [&](const SwitchTable::Case& each) { return each.target == table.otherwise; });
    function_[block].successors = distinct;
    rewiring_.noteChange();
  }

  bool continuesItsPredecessor(BlockId block) const {
    const auto& predecessors = function_[block].predecessors;
    return predecessors.size() == 1 && terminatorOf(predecessors[0]) == Op::Jump && phisOf(function_, block).empty();
  }

  void mergeChains() {
    SideTable<BlockId, uint8_t> isTail(scratch_, function_.blocks.size());
    for (BlockId block : function_.blocks.ids()) isTail[block] = continuesItsPredecessor(block);
    for (BlockId head : function_.blocks.ids()) {
      if (isTail[head]) continue;
      Block& block = function_[head];
      BlockId last = head;
      while (block.successors.size() == 1 && isTail[block.successors[0]]) {
        last = block.successors[0];
        block.nodes.pop_back();
        block.nodes.insert(block.nodes.end(), function_[last].nodes.begin(), function_[last].nodes.end());
        block.successors = function_[last].successors;
      }
      if (last == head) continue;
      rewiring_.noteChange();
      for (BlockId successor : block.successors) rewiring_.inherit(head, successor, last);
    }
  }

  Function& function_;
  Scratch& scratch_;
  Rewiring rewiring_;
  Changed changed_ = Changed::Nothing;
};

}  // namespace

Changed simplifyCfg(Function& function, const PassContext& context) {
  return function.blocks.size() > 1 ? CfgSimplifier(function, context.scratch).run() : Changed::Nothing;
}

Changed tidyJumps(Function& function, Scratch& scratch) { return CfgSimplifier(function, scratch).tidyJumps(); }

}  // namespace irc

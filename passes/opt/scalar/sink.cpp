//   x = a * b                 =>    if rare: x = a * b; use(x)
//   if rare: use(x)
#include "passes/opt/scalar/sink.h"

#include "ir/analysis/frequencies.h"
#include "ir/analysis/loops.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

class Sinker {
 public:
  Sinker(Function& function, const PassContext& context)
      : function_(function),
        dominators_(dominatorsOf(function)),
        loops_(loopsOf(function)),
        frequencies_(frequenciesOf(context.unit, function)),
        needs_(context.scratch, function.nodes.size(), BlockId::None),
        arrivals_(context.scratch, function.blocks.size()) {}

  Changed run() {
    for (const Block& block : function_.blocks) {
      for (NodeId phi : block.nodes) {
        if (function_[phi].op != Op::Phi) break;
        for (size_t index = 0; index < block.predecessors.size(); ++index)
          need(function_.operands(phi)[index], block.predecessors[index]);
      }
    }
    for (auto block = loops_.order().rbegin(); block != loops_.order().rend(); ++block) visit(*block);
    std::vector<NodeId> arrivals;
    for (BlockId block : function_.blocks.ids()) {
      if (arrivals_[block].empty()) continue;
      arrivals.clear();
      for (NodeId node : arrivals_[block]) arrivals.push_back(node);
      std::vector<NodeId>& nodes = function_[block].nodes;
      nodes.insert(nodes.begin() + phisOf(function_, block).size(), arrivals.begin(), arrivals.end());
    }
    return changedIf(!arrivals.empty(), Changed::Values);
  }

 private:
  void need(NodeId value, BlockId block) {
    if (isLeafConstant(function_[value]) || needs_[value] == block) return;
    needs_[value] = needs_[value] == BlockId::None ? block : commonDominator(dominators_, needs_[value], block);
  }

  void visit(BlockId block) {
    std::vector<NodeId>& nodes = function_[block].nodes;
    bool isMemoryFinal = true;
    for (auto id = nodes.rbegin(); id != nodes.rend() && function_[*id].op != Op::Phi; ++id) {
      const Node& node = function_[*id];
      BlockId home = block;
      if (needs_[*id] != block && needs_[*id] != BlockId::None) {
        if (isArithmetic(node) && !node.mayTrap())
          home = bestPlace(*id, block);
        else if (isPlainLoad(node) && isMemoryFinal)
          home = branchTowards(needs_[*id], block);
      }
      if (has(node.op, Property::WritesMemory) || node.has(Attribute::Atomic)) isMemoryFinal = false;
      for (NodeId operand : function_.operands(*id)) need(operand, home);
      if (home != block) arrivals_.add(home, std::exchange(*id, NodeId::None));
    }
    std::erase(nodes, NodeId::None);
  }

  bool entersNoLoop(BlockId from, BlockId to) const {
    return loops_.loopOf(to) == LoopId::None || loops_.contains(loops_.loopOf(to), from);
  }

  BlockId bestPlace(NodeId id, BlockId block) const {
    // The step of a counter should follow all uses of the old value, even where that is no rarer.
    const Node& node = function_[id];
    const bool isStep = node.op == Op::Add && function_[node[0]].op == Op::Phi && function_[node[1]].op == Op::Const;
    BlockId best = block;
    float lowest = frequencies_[block] * (isStep ? noHotter : clearlyColder);
    BlockId candidate = needs_[id];
    for (unsigned step = 0; step < maxClimb && candidate != block;
         ++step, candidate = dominators_.immediate(candidate)) {
      if (frequencies_[candidate] >= lowest || !entersNoLoop(block, candidate)) continue;
      best = candidate;
      lowest = frequencies_[candidate];
    }
    return best;
  }

  /// The arm of the block's own branch that holds all uses, or else the block.
  BlockId branchTowards(BlockId need, BlockId block) const {
    if (function_[function_[block].terminator()].op != Op::CJump) return block;
    for (BlockId arm : function_[block].successors)
      if (function_[arm].predecessors.size() == 1 && dominators_.dominates(arm, need)) return arm;
    return block;
  }

  /// How many dominators of the uses are tried.
  static constexpr unsigned maxClimb = 12;
  /// Ratios of block frequencies, with a margin for the error of the estimates.
  static constexpr float noHotter = 1.01F, clearlyColder = 0.9F;

  Function& function_;
  const Dominators& dominators_;
  const Loops& loops_;
  const BlockFrequencies& frequencies_;
  SideTable<NodeId, BlockId> needs_;  ///< The last block that dominates all uses.
  SideLists<BlockId, NodeId> arrivals_;
};

}  // namespace

Changed sink(Function& function, const PassContext& context) {
  return function.blocks.size() > 2 && !callsReturnsTwice(function) ? Sinker(function, context).run()
                                                                    : Changed::Nothing;
}

}  // namespace irc

//   loop: s = ((s + a[i]) + k) + m    =>    loop: s = ((k + m) + a[i]) + s
//
// What is ready early is combined first. Invariants can then be hoisted together, and what the last iteration computed
// waits for the fewest operators.
#include "passes/opt/scalar/reassociate.h"

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

class Reassociator {
 public:
  Reassociator(Function& function, Scratch& scratch)
      : function_(function),
        induction_(function, scratch),
        loops_(induction_.loops()),
        uses_(function, scratch),
        roles_(scratch, function.nodes.size(), Role::Root),
        delays_(scratch, function.nodes.size()) {}

  Changed run() {
    const size_t oldNodes = function_.nodes.size();
    std::vector<NodeId> output;
    for (BlockId block : loops_.order()) {
      if (loops_.loopOf(block) == LoopId::None) continue;
      block_ = block;
      std::vector<NodeId>& nodes = function_[block].nodes;
      std::for_each(nodes.rbegin(), nodes.rend(), [&](NodeId node) { assignRoles(node); });
      output.clear();
      for (NodeId node : nodes) {
        Emitter emitter(function_, output, function_[node].position);
        if (isAssociative(function_[node]) && roles_[node] == Role::Root) regroup(node, emitter);
        delays_[node] = delayOf(node);
        output.push_back(node);
      }
      nodes.assign(output.begin(), output.end());
    }
    return changedIf(function_.nodes.size() != oldNodes, Changed::Values);
  }

 private:
  static constexpr size_t maxLeaves = 8;
  /// The cycles that a load or a product takes, where other operators take one.
  static constexpr uint32_t slowLatency = 4;
  /// Leaves are combined in the order of their ranks. One that waits for the last iteration adds its delay.
  static constexpr uint32_t invariantRank = 0, constantRank = 1, readyRank = 2;

  enum class Role : uint8_t { Root, Link, Address };

  static bool isAssociative(const Node& node) {
    return node.type.isInteger() &&
           (node.op == Op::Add || node.op == Op::Xor || node.op == Op::Or || node.op == Op::And);
  }

  void assignRoles(NodeId id) {
    const Node& node = function_[id];
    // Addresses are grouped for the target's address modes.
    if (node.op == Op::Mem || node.op == Op::Store) roles_[node[0]] = Role::Address;
    if (!isAssociative(node)) return;
    for (NodeId operand : {node[0], node[1]}) {
      if (function_[operand].op != node.op || induction_.blockOf(operand) != block_) continue;
      if (roles_[id] == Role::Address)
        roles_[operand] = Role::Address;
      else if (uses_[operand] == 1)
        roles_[operand] = Role::Link;
    }
  }

  /// Roughly how many steps after the previous iteration a value is ready. 0 if it does not wait for that iteration at
  /// all.
  uint32_t delayOf(NodeId id) const {
    const LoopId loop = loops_.loopOf(block_);
    if (function_[id].op == Op::Phi && block_ == loops_[loop].header) return !induction_.variableOf(id, loop);
    uint32_t longest = 0;
    for (NodeId operand : function_.operands(id))
      if (!induction_.isInvariant(operand, loop)) longest = std::max(longest, delays_.get(operand));
    const Op op = function_[id].op;
    return longest == 0 ? 0 : longest + (op == Op::Mem || op == Op::Mul ? slowLatency : 1);
  }

  uint32_t rankOf(NodeId id) const {
    if (function_[id].op == Op::Const) return constantRank;
    return induction_.isInvariant(id, loops_.loopOf(block_)) ? invariantRank : readyRank + delays_.get(id);
  }

  /// Fails if there are too many.
  bool findLeaves(NodeId id, SmallVector<NodeId, maxLeaves>& leaves, unsigned depth) const {
    for (NodeId operand : {function_[id][0], function_[id][1]}) {
      if (roles_.get(operand) != Role::Link)
        leaves.push_back(operand);
      else if (depth == maxLeaves || !findLeaves(operand, leaves, depth + 1))
        return false;
    }
    return leaves.size() <= maxLeaves;
  }

  /// How long the chain as it stands makes its result wait.
  uint32_t rankAsWritten(NodeId id) const {
    const auto of = [&](NodeId operand) {
      return roles_.get(operand) == Role::Link ? rankAsWritten(operand) : rankOf(operand);
    };
    return rankOfBoth(of(function_[id][0]), of(function_[id][1]));
  }
  static uint32_t rankOfBoth(uint32_t a, uint32_t b) { return std::max(a, b) + (std::max(a, b) > readyRank); }

  void regroup(NodeId root, Emitter& emitter) {
    SmallVector<NodeId, maxLeaves> leaves;
    if (!findLeaves(root, leaves, 0) || leaves.size() < 3) return;
    std::ranges::sort(leaves, {}, [&](NodeId leaf) { return std::pair(rankOf(leaf), leaf); });
    uint32_t rank = rankOf(leaves[0]);
    for (size_t index = 1; index < leaves.size(); ++index) rank = rankOfBoth(rank, rankOf(leaves[index]));
    const bool joinsInvariants = rankOf(leaves[1]) == invariantRank;
    if (rank >= rankAsWritten(root) && !joinsInvariants) return;
    NodeId total = leaves[0];
    for (size_t index = 1; index + 1 < leaves.size(); ++index) {
      total = emitter.binary(function_[root].op, total, leaves[index]);
      induction_.notePlace(total, block_);
      const uint32_t delay = delayOf(total);
      delays_.at(total) = delay;
    }
    Node& node = function_[root];
    node.attributes = Attribute::None;
    node.fields[0] = total;
    node.fields[1] = leaves.back();
  }

  Function& function_;
  InductionAnalysis induction_;
  const Loops& loops_;
  const UseCounts uses_;
  SideTable<NodeId, Role> roles_;
  SideTable<NodeId, uint32_t> delays_;
  BlockId block_ = entryBlock;
};

}  // namespace

Changed reassociate(Function& function, const PassContext& context) {
  return Reassociator(function, context.scratch).run();
}

}  // namespace irc

//   loop: x = phi(1, y)                  =>    loop: y = 1
//         y = x == 1 ? x : load(p)
//
// Unlike GVN, it takes a loop's variables to be constant until they prove otherwise.
#include "passes/opt/scalar/sccp.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/rewiring.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/scalar/evaluate.h"

namespace irc {
namespace {

class ConstantPropagation {
 public:
  ConstantPropagation(Function& function, Scratch& scratch)
      : function_(function),
        scratch_(scratch),
        placement_(function, scratch),
        edges_(function, scratch),
        cells_(scratch, function.nodes.size()),
        users_(scratch, function.nodes.size()),
        flows_(scratch, function.blocks.size()) {}

  Changed run() {
    reach(entryBlock);
    while (!blocks_.empty() || !changed_.empty()) {
      if (changed_.empty())
        visitNewBlock();
      else
        visitUsersOfChange();
    }
    Replacements replacements(function_, scratch_);
    for (const Block& block : function_.blocks)
      for (NodeId node : block.nodes)
        if (cells_[node].level == Level::Constant)
          replacements.replace(node, function_.addConstant(function_[node].type, cells_[node].value));
    return replacements.apply(function_);
  }

 private:
  enum class Level : uint8_t { Unseen, Constant, Varying };
  struct Cell {
    Level level = Level::Unseen;
    int64_t value = 0;
  };
  struct Use {
    NodeId user;
    uint32_t operand;
  };
  struct Flow {
    bool isReached = false;
    bool takesAll = false;
    BlockId taken = BlockId::None;
  };

  Cell cellOf(NodeId id) const {
    const Node& node = function_[id];
    if (node.op == Op::Const) return {Level::Constant, node.value()};
    return isLeafConstant(node) ? Cell{Level::Varying} : cells_[id];
  }

  void lower(NodeId node, Cell to) {
    Cell& cell = cells_[node];
    if (to.level == Level::Unseen || cell.level == Level::Varying) return;
    if (cell.level == Level::Constant && to.level == Level::Constant && cell.value == to.value) return;
    cell = cell.level == Level::Unseen ? to : Cell{Level::Varying};
    if (!users_[node].empty()) changed_.push_back(node);
  }

  /// Only a value that is not yet varying can change, so most uses need no note.
  Cell watch(NodeId user, uint32_t index, bool isFirstVisit) {
    const NodeId operand = function_.operands(user)[index];
    const Cell cell = cellOf(operand);
    if (isFirstVisit && cell.level != Level::Varying && function_[operand].op != Op::Const)
      users_.add(operand, {user, index});
    return cell;
  }

  void reach(BlockId block) {
    if (!std::exchange(flows_[block].isReached, true)) blocks_.push_back(block);
  }

  void visitNewBlock() {
    const BlockId block = blocks_.back();
    blocks_.pop_back();
    for (NodeId node : function_[block].nodes)
      if (function_[node].op != Op::Phi) visit(node, true);
  }

  void visitUsersOfChange() {
    const NodeId node = changed_.back();
    changed_.pop_back();
    for (Use use : users_[node]) {
      if (function_[use.user].op == Op::Phi)
        lower(use.user, cells_[node]);
      else
        visit(use.user, false);
    }
  }

  void visit(NodeId id, bool isFirstVisit) {
    const Node& node = function_[id];
    if (has(node.op, Property::Terminator)) return visitTerminator(id, isFirstVisit);
    if (!isArithmetic(node)) return lower(id, {Level::Varying});
    Cell operands[3];
    const int arity = infoOf(node.op).arity;
    for (int index = 0; index < arity; ++index) operands[index] = watch(id, index, isFirstVisit);
    if (node.op == Op::Select) {
      if (operands[0].level == Level::Varying || operands[0].value != 0) lower(id, operands[1]);
      if (operands[0].level == Level::Varying || operands[0].value == 0) lower(id, operands[2]);
      return;
    }
    const Cell left = operands[0], right = operands[arity - 1];
    std::optional<int64_t> value;
    if (left.level == Level::Constant && right.level == Level::Constant)
      value = evaluate(node.op, node.type, function_[node[0]].type, left.value, right.value);
    lower(id, value ? Cell{Level::Constant, *value} : Cell{Level::Varying});
  }

  void visitTerminator(NodeId id, bool isFirstVisit) {
    const BlockId block = placement_[id];
    const bool isBranch = function_[id].op == Op::CJump || function_[id].op == Op::Switch;
    const Cell condition = isBranch ? watch(id, 0, isFirstVisit) : Cell{Level::Varying};
    Flow& flow = flows_[block];
    const BlockId earlier = flow.taken;
    if (flow.takesAll) return;
    if (condition.level == Level::Constant)
      flow.taken = successorFor(function_, block, condition.value);
    else
      flow.takesAll = true;
    const auto isNew = [&](BlockId to) { return to != earlier && (flow.takesAll || to == flow.taken); };
    for (OutEdge edge : edges_[block])
      if (isNew(edge.to))
        for (NodeId phi : phisOf(function_, edge.to)) lower(phi, watch(phi, edge.index, true));
    for (BlockId successor : function_[block].successors)
      if (isNew(successor)) reach(successor);
  }

  Function& function_;
  Scratch& scratch_;
  const Placement placement_;
  const PhiEdges edges_;
  SideTable<NodeId, Cell> cells_;
  SideLists<NodeId, Use> users_;
  SideTable<BlockId, Flow> flows_;
  std::vector<BlockId> blocks_;
  std::vector<NodeId> changed_;
};

}  // namespace

Changed sccp(Function& function, const PassContext& context) {
  // Without a loop, GVN finds all that this would.
  return mayHaveLoops(function) ? ConstantPropagation(function, context.scratch).run() : Changed::Nothing;
}

}  // namespace irc

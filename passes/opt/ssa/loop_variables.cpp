// A loop's variable and its next value can share a temp only if the old value is dead once the new one exists.
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/ssa/trees.h"

namespace irc {
namespace {

/// After a step `q = p + 1`, rewrites `p + 3` as `q + 2`, a load from `p` as one from `q - 1`, and `p == 0` as `q ==
/// 1`.
class Rebaser {
 public:
  Rebaser(Function& function, const LoopNest& nest, Scratch& scratch)
      : function_(function), nest_(nest), feedsPhi_(phiOperandsOf(function)), steps_(scratch, function.nodes.size()) {}

  void run() {
    std::vector<NodeId> output;
    for (BlockId block : nest_.dominators().preorder()) {
      if (nest_.loops().loopOf(block) == LoopId::None) continue;
      block_ = block;
      output.clear();
      for (NodeId node : function_[block].nodes) {
        Emitter emitter(function_, output, function_[node].position);
        if (function_[node].op != Op::Phi) visit(node, emitter);
        output.push_back(node);
      }
      function_[block].nodes.assign(output.begin(), output.end());
    }
  }

 private:
  struct Step {
    NodeId sum = NodeId::None;
    BlockId block = BlockId::None;
    bool isUsed = false;  ///< Until then it can still be moved down its block.
  };

  bool addsConstant(const Node& node) const {
    return node.op == Op::Add && node.type.isInteger() && function_[node[1]].op == Op::Const;
  }

  /// The newest step from a value, to which `distance` is then added.
  NodeId newest(NodeId value, uint64_t& distance, bool mayPinStep) {
    for (unsigned hop = 0; hop < 4; ++hop) {
      const Step step = steps_.get(value);
      if (step.sum == NodeId::None || !nest_.dominators().dominates(step.block, block_)) break;
      if (step.block == block_ && !step.isUsed && !mayPinStep) break;
      // A broken promise on the step must not spread to values that were sound.
      function_[step.sum].attributes = Attribute::None;
      distance += function_[function_[step.sum][1]].value();
      value = step.sum;
    }
    return value;
  }

  void visit(NodeId id, Emitter& emitter) {
    const Node node = function_[id];
    uint64_t distance = 0;
    if (node.op == Op::Mem || node.op == Op::Store) {
      const NodeId base = newest(node[0], distance, false);
      const NodeId address = emitter.offset(base, static_cast<int64_t>(-distance));
      function_[id].fields[0] = address;
    } else if (addsConstant(node) ||
               ((node.op == Op::Eq || node.op == Op::Neq) && function_[node[1]].op == Op::Const)) {
      if (const NodeId base = newest(node[0], distance, node.op != Op::Add); base != node[0]) {
        const uint64_t constant = function_[node[1]].value() + (node.op == Op::Add ? -distance : distance);
        const NodeId right = function_.addConstant(function_[base].type, static_cast<int64_t>(constant));
        function_[id] = {node.op, node.type, Attribute::None, node.position, {base, right, node[2]}};
      }
    }
    for (NodeId operand : function_.operands(id))
      if (addsConstant(function_[operand]) && steps_.get(function_[operand][0]).sum == operand)
        steps_[function_[operand][0]].isUsed = true;
    const NodeId base = function_[id][0];
    if (addsConstant(node) && feedsPhi_.contains(id) && !isLeafConstant(function_[base]) &&
        (function_[base].op == Op::Phi || feedsPhi_.contains(base)))
      steps_[base] = {id, block_};
  }

  Function& function_;
  const LoopNest& nest_;
  const IdSet<NodeId> feedsPhi_;
  SideTable<NodeId, Step> steps_;
  BlockId block_ = entryBlock;
};

/// Where a loop hands one variable's value to another, as in `b = a`, the code after the loop can find it in the other.
class Handovers {
 public:
  Handovers(Function& function, const LoopNest& nest, Scratch& scratch)
      : function_(function), nest_(nest), handovers_(scratch, function.nodes.size()) {}

  void run() {
    for (LoopId loop : nest_.loops().ids()) addCopies(loop);
    if (!isAnyFound_) return;
    for (BlockId block : function_.blocks.ids()) {
      for (NodeId node : function_[block].nodes) {
        const std::span<NodeId> operands = function_.operands(node);
        for (size_t index = 0; index < operands.size(); ++index) {
          const Handover handover = handovers_.get(operands[index]);
          if (handover.copy == NodeId::None) continue;
          const bool isPhi = function_[node].op == Op::Phi;
          const BlockId place = isPhi ? function_[block].predecessors[index] : block;
          if ((isPhi || place != handover.latch) && nest_.dominators().dominates(handover.latch, place))
            operands[index] = handover.copy;
        }
      }
    }
  }

 private:
  static constexpr size_t maxPhis = 32;

  struct Handover {
    NodeId copy = NodeId::None;
    BlockId latch = BlockId::None;
  };

  void addCopies(LoopId loop) {
    const BlockId header = nest_.loops()[loop].header, latch = nest_.latchOf(loop);
    if (latch == BlockId::None || function_[function_[latch].terminator()].op != Op::CJump) return;
    const SmallVector<NodeId, 8> phis(phisOf(function_, header));
    if (phis.size() > maxPhis) return;
    const auto sourceOf = [&](NodeId phi) { return incomingValue(function_, phi, header, latch); };
    // A variable is overwritten only after it has been handed on, so each chain is copied from its end.
    for (NodeId last : phis) {
      if (std::ranges::any_of(phis, [&](NodeId phi) { return sourceOf(phi) == last; })) continue;
      for (NodeId source = sourceOf(last);
           positionIn(phis, source) < phis.size() && handovers_[source].copy == NodeId::None;
           source = sourceOf(source)) {
        handovers_[source] = {Emitter(function_, latch).emit(Op::Bitcast, function_[source].type, {source}), latch};
        isAnyFound_ = true;
      }
    }
  }

  Function& function_;
  const LoopNest& nest_;
  SideTable<NodeId, Handover> handovers_;
  bool isAnyFound_ = false;
};

}  // namespace

void shortenLoopVariables(Function& function, const LoopNest& nest, Scratch& scratch) {
  Rebaser(function, nest, scratch).run();
  Handovers(function, nest, scratch).run();
}

}  // namespace irc

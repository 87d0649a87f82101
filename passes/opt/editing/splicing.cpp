#include "passes/opt/editing/splicing.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

template <class Id>
Id shifted(Id id, size_t by) {
  return static_cast<Id>(indexOf(id) + by);
}

/// One copy of a callee. Its tables are appended to the caller's, so that each id only moves by a fixed amount.
class Splice {
 public:
  Splice(Function& caller, const Function& callee, Replacements& replacements)
      : caller_(caller),
        callee_(callee),
        replacements_(replacements),
        firstNode_(caller.nodes.size()),
        firstBlock_(caller.blocks.size()),
        firstSlot_(caller.slots.size()) {}

  /// Ends `block` with a jump into the copy, and gives the unfinished block to which that returns.
  BlockId run(BlockId block, NodeId call, const Unit& unit) {
    copyNodes();
    copyBlocks();
    passArguments(block, call, unit);
    for (SlotId slot : unscopedSlots_) mark(Op::SlotBegin, slot, block);
    caller_[block].nodes.push_back(caller_.add(Op::Jump, Void, {}, caller_[call].position));
    caller_[block].successors = {shifted(entryBlock, firstBlock_)};
    const BlockId after = caller_.addBlock();
    collectResults(after);
    for (SlotId slot : unscopedSlots_) mark(Op::SlotEnd, slot, after);
    return after;
  }

 private:
  void copyNodes() {
    const size_t firstOperand = caller_.pool.size(), firstSite = caller_.callSites.size();
    const size_t firstSwitch = caller_.switches.size();
    for (NodeId operand : callee_.pool) caller_.pool.push_back(shifted(operand, firstNode_));
    caller_.callSites.insert(caller_.callSites.end(), callee_.callSites.begin(), callee_.callSites.end());
    caller_.switches.insert(caller_.switches.end(), callee_.switches.begin(), callee_.switches.end());
    caller_.slots.insert(caller_.slots.end(), callee_.slots.begin(), callee_.slots.end());
    IdSet<SlotId> scoped(callee_.slots.size());
    for (Node node : callee_.nodes) {
      const int arity = infoOf(node.op).arity;
      for (int index = 0; index < arity; ++index) node.fields[index] = shifted(node[index], firstNode_);
      if (arity < 0) node.fields[0] = shifted(node[0], firstOperand);
      if (isSlotMarker(node.op)) scoped.insert(node.slot());
      if (node.op == Op::Slot || isSlotMarker(node.op)) node.setPayload(node.payload() + firstSlot_);
      if (node.op == Op::CallStmt) node.setPayload(node.payload() + firstSite);
      if (node.op == Op::Switch) node.setPayload(node.payload() + firstSwitch);
      caller_.nodes.push_back(node);
    }
    for (SlotId slot : callee_.slots.ids())
      if (!scoped.contains(slot)) unscopedSlots_.push_back(shifted(slot, firstSlot_));
  }

  void copyBlocks() {
    for (const Block& original : callee_.blocks) {
      Block& block = caller_.blocks.emplace_back(original);
      block.name = NameId::None;
      for (NodeId& node : block.nodes) node = shifted(node, firstNode_);
      for (BlockId& successor : block.successors) successor = shifted(successor, firstBlock_);
      for (BlockId& predecessor : block.predecessors) predecessor = shifted(predecessor, firstBlock_);
    }
  }

  /// Markers tell that a slot keeps nothing from one call to the next, and let it share room with others.
  void mark(Op marker, SlotId slot, BlockId block) {
    caller_[block].nodes.push_back(caller_.addLeaf(marker, Void, slot));
  }

  void passArguments(BlockId block, NodeId call, const Unit& unit) {
    for (NodeId id : callee_[entryBlock].nodes) {
      if (callee_[id].op != Op::Param) break;
      const Transfer transfer = callee_.parameters[callee_[id].payload()].transfer;
      NodeId argument = caller_.operands(call)[1 + callee_[id].payload()];
      if (transfer.passing == Passing::ByValue) {
        const Aggregate& aggregate = unit.aggregates[transfer.aggregate];
        const NodeId copy =
            caller_.addLeaf(Op::Slot, caller_.word, caller_.slots.add({aggregate.size, aggregate.alignment}));
        Emitter(caller_, caller_[block].nodes)
            .emit(Op::Copy, Void, {copy, argument, caller_.addConstant(caller_.word, aggregate.size)});
        argument = copy;
      }
      replacements_.replace(shifted(id, firstNode_), argument);
    }
  }

  /// Begins `after` with a `Phi` for each result, in their order.
  void collectResults(BlockId after) {
    std::vector<std::vector<NodeId>> results(callee_.results.size());
    for (BlockId original : callee_.blocks.ids()) {
      const BlockId block = shifted(original, firstBlock_);
      const NodeId last = caller_[block].terminator();
      if (caller_[last].op != Op::Return) continue;
      for (size_t index = 0; index < results.size(); ++index) results[index].push_back(caller_.operands(last)[index]);
      setJump(caller_, block, after);
      caller_[after].predecessors.push_back(block);
    }
    for (size_t index = 0; index < results.size(); ++index)
      caller_[after].nodes.push_back(caller_.add(Op::Phi, callee_.results[index], results[index]));
  }

  Function& caller_;
  const Function& callee_;
  Replacements& replacements_;
  const size_t firstNode_, firstBlock_, firstSlot_;
  std::vector<SlotId> unscopedSlots_;
};

}  // namespace

Changed spliceCalls(Function& caller, const SideTable<NodeId, const Function*>& calleeOf, const PassContext& context) {
  Replacements replacements(caller, context.scratch);
  Rewiring rewiring(caller, context.scratch);
  for (BlockId original : caller.blocks.ids()) {
    if (std::ranges::none_of(caller[original].nodes, [&](NodeId node) { return calleeOf[node] != nullptr; })) continue;
    const std::vector<NodeId> nodes = std::exchange(caller[original].nodes, {});
    const SmallVector<BlockId, 2> successors = caller[original].successors;
    BlockId block = original;
    for (NodeId id : nodes) {
      const Node node = caller[id];
      if (calleeOf[id])
        block = Splice(caller, *calleeOf[id], replacements).run(block, id, context.unit);
      else if (node.op == Op::Result && calleeOf[node[0]])
        replacements.replace(id, caller[block].nodes[node.payload()]);
      else
        caller[block].nodes.push_back(id);
    }
    caller[block].successors = successors;
    rewiring.noteChange();
    for (BlockId successor : successors) rewiring.inherit(block, successor, original);
  }
  const Changed changed = rewiring.finish();
  return changed | replacements.apply(caller);
}

}  // namespace irc

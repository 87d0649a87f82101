//   a = x * y; b = a + 1; return x    =>    return x
//
// It also packs the function's tables, so that the side tables of later passes are small and are visited in order.
#include "passes/opt/scalar/dce.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

class Sweeper {
 public:
  Sweeper(Function& function, Scratch& scratch)
      : function_(function),
        newIds_(scratch, function.nodes.size(), dead),
        newSlots_(scratch, function.slots.size(), SlotId::None),
        nodes_(scratch, 0),
        work_(scratch, 0) {}

  Changed run() {
    mark();
    size_t removed = function_.slots.size();
    packSlots();
    removed -= function_.slots.size();
    callSites_.reserve(function_.callSites.size());
    for (Block& block : function_.blocks) {
      removed += std::erase_if(block.nodes, [&](NodeId node) { return !isKept(node); });
      for (NodeId& node : block.nodes) node = newIds_[node] = nodes_.add(function_[node]);
    }
    for (NodeId node : nodes_.ids()) renumber(node);
    function_.nodes.assign(nodes_.begin(), nodes_.end());
    function_.pool.assign(work_.begin(), work_.end());
    function_.callSites = std::move(callSites_);
    function_.switches = std::move(switches_);
    return changedIf(removed != 0, Changed::Values);
  }

 private:
  static constexpr NodeId dead = NodeId::None;
  static constexpr NodeId live{~1U};

  void mark() {
    for (const Block& block : function_.blocks) {
      for (NodeId id : block.nodes) {
        const Node& node = function_[id];
        if (node.op == Op::Param || (hasEffect(function_, node) && !isSlotMarker(node.op))) {
          newIds_[id] = live;
          work_.push_back(id);
        }
      }
    }
    while (!work_.empty()) {
      const NodeId id = work_.back();
      work_.pop_back();
      for (NodeId operand : function_.operands(id)) {
        if (std::exchange(newIds_[operand], live) == live) continue;
        if (function_[operand].op == Op::Slot)
          newSlots_[function_[operand].slot()] = SlotId{0};
        else
          work_.push_back(operand);
      }
    }
  }

  void packSlots() {
    uint32_t count = 0;
    for (SlotId slot : function_.slots.ids()) {
      if (newSlots_[slot] == SlotId::None) continue;
      newSlots_[slot] = SlotId{count++};
      function_.slots[newSlots_[slot]] = function_.slots[slot];
    }
    function_.slots.resize(count);
  }

  bool isKept(NodeId id) const {
    const Node& node = function_[id];
    return isSlotMarker(node.op) ? newSlots_[node.slot()] != SlotId::None : newIds_[id] != dead;
  }

  NodeId newIdOf(NodeId operand) {
    if (newIds_[operand] != live) return newIds_[operand];
    Node leaf = function_[operand];
    if (leaf.op == Op::Slot) leaf.setPayload(newSlots_[leaf.slot()]);
    return newIds_[operand] = nodes_.add(leaf);
  }

  void renumber(NodeId id) {
    Node node = nodes_[id];
    const int arity = infoOf(node.op).arity;
    for (int index = 0; index < arity; ++index) node.fields[index] = newIdOf(node[index]);
    if (arity < 0) {
      const std::span<const NodeId> operands(function_.pool.data() + indexOf(node[0]), indexOf(node[1]));
      node.fields[0] = static_cast<NodeId>(work_.size());
      for (NodeId operand : operands) work_.push_back(newIdOf(operand));
    }
    if (isSlotMarker(node.op)) node.setPayload(newSlots_[node.slot()]);
    if (node.op == Op::CallStmt) node.setPayload(callSites_.add(std::move(function_.callSites[node.callSite()])));
    if (node.op == Op::Switch) node.setPayload(switches_.add(std::move(function_.switches[node.switchTable()])));
    nodes_[id] = node;
  }

  Function& function_;
  SideTable<NodeId, NodeId> newIds_;
  SideTable<SlotId, SlotId> newSlots_;
  SideTable<NodeId, Node> nodes_;
  SideTable<NodeId, NodeId> work_;  ///< The nodes to mark, and then the new pool.
  IdVector<CallSiteId, CallSite> callSites_;
  IdVector<SwitchId, SwitchTable> switches_;
};

}  // namespace

Changed dce(Function& function, const PassContext& context) { return Sweeper(function, context.scratch).run(); }

}  // namespace irc

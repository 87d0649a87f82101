//   f(n): if n == 0 return 1     =>    f(n): total = 1
//         return n * f(n - 1)                while n != 0: total *= n; n -= 1
//                                            return total
#include "passes/opt/scalar/tail_call_elim.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/cloning.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

/// A block's last call, if all that follows is its results and at most one sum or product that takes in a result.
struct TailCall {
  BlockId block;
  NodeId call = NodeId::None;
  NodeId accumulation = NodeId::None;
};

bool isResultOf(const Function& function, NodeId value, NodeId call, size_t index) {
  return function[value].op == Op::Result && function[value][0] == call && function[value].payload() == index;
}

TailCall tailCallOf(const Function& function, BlockId block) {
  const std::vector<NodeId>& nodes = function[block].nodes;
  size_t index = nodes.size() - 1;
  NodeId accumulation = NodeId::None;
  if (index > 0 && (function[nodes[index - 1]].op == Op::Add || function[nodes[index - 1]].op == Op::Mul))
    accumulation = nodes[--index];
  while (index > 0 && function[nodes[index - 1]].op == Op::Result) --index;
  if (index == 0 || function[nodes[index - 1]].op != Op::CallStmt) return {};
  const NodeId call = nodes[index - 1];
  if (accumulation != NodeId::None) {
    const Node& node = function[accumulation];
    if (!node.type.isInteger() || function.results.size() != 1) return {};
    if (isResultOf(function, node[0], call, 0) == isResultOf(function, node[1], call, 0)) return {};
    if (function.callSites[function[call].callSite()].resultTypes.size() != 1) return {};
  }
  return {block, call, accumulation};
}

bool returnsItsValue(const Function& function, const TailCall& site, std::span<const NodeId> returned) {
  if (site.accumulation != NodeId::None) return returned[0] == site.accumulation;
  for (size_t index = 0; index < returned.size(); ++index)
    if (!isResultOf(function, returned[index], site.call, index)) return false;
  return true;
}

bool isRecursive(const Function& function, NodeId call) {
  const Node& callee = function[function.operands(call)[0]];
  return callee.op == Op::Name && callee.symbol() == function.symbol && matchesSignature(function, call, function);
}

/// Front ends often send all returns through one block, which hides that a call is in tail position.
Changed duplicateReturns(Function& function, Scratch& scratch) {
  Rewiring rewiring(function, scratch);
  for (BlockId exit : function.blocks.ids()) {
    const NodeId statement = function[exit].terminator();
    const std::span<const NodeId> phis = phisOf(function, exit);
    if (function[statement].op != Op::Return || function[exit].nodes.size() != phis.size() + 1) continue;
    for (size_t index = 0; index < function[exit].predecessors.size(); ++index) {
      const BlockId from = function[exit].predecessors[index];
      const TailCall site = tailCallOf(function, from);
      if (site.call == NodeId::None || function[function[from].terminator()].op != Op::Jump) continue;
      SmallVector<NodeId, 2> values(function.operands(statement));
      for (NodeId& value : values)
        if (positionIn(phis, value) < phis.size()) value = function.operands(value)[index];
      if (!returnsItsValue(function, site, values)) continue;
      if (site.accumulation != NodeId::None && !isRecursive(function, site.call)) continue;
      function[from].nodes.back() = function.add(Op::Return, Void, values, function[statement].position);
      function[from].successors.clear();
      rewiring.noteChange();
    }
  }
  return rewiring.finish();
}

class RecursionToLoop {
 public:
  RecursionToLoop(Function& function, Scratch& scratch) : function_(function), rewiring_(function, scratch) {}

  Changed run() {
    findSites();
    if (sites_.empty()) return Changed::Nothing;
    splitEntry();
    if (operator_ != Op::Const) addAccumulator();
    for (const TailCall& site : sites_) jumpBack(site);
    for (size_t index = 0; index < phis_.size(); ++index) function_.setOperands(phis_[index], incoming_[index]);
    for (BlockId block : function_.blocks.ids())
      if (operator_ != Op::Const && function_[function_[block].terminator()].op == Op::Return) finishResult(block);
    return rewiring_.finish();
  }

 private:
  void findSites() {
    bool mayAccumulate = true;
    for (BlockId block : function_.blocks.ids()) {
      const NodeId last = function_[block].terminator();
      const TailCall site = function_[last].op == Op::Return ? tailCallOf(function_, block) : TailCall{};
      if (site.call == NodeId::None || !returnsItsValue(function_, site, function_.operands(last))) continue;
      if (isRecursive(function_, site.call))
        sites_.push_back(site);
      else if (function_[site.call].has(Attribute::Tail))
        mayAccumulate = false;
    }
    std::erase_if(sites_, [&](const TailCall& site) {
      if (site.accumulation == NodeId::None) return false;
      if (mayAccumulate && operator_ == Op::Const) operator_ = function_[site.accumulation].op;
      return operator_ != function_[site.accumulation].op;
    });
  }

  /// Moves the entry's work to a new header, where the old `Param` nodes become `Phi` nodes and keep their users.
  void splitEntry() {
    header_ = addJumpBlock(function_, entryBlock);
    std::swap(function_[header_].nodes, function_[entryBlock].nodes);
    function_[header_].successors = std::exchange(function_[entryBlock].successors, {header_});
    function_[header_].predecessors = {entryBlock};
    rewiring_.noteChange();
    for (BlockId successor : function_[header_].successors) rewiring_.inherit(header_, successor, entryBlock);
    for (NodeId node : function_[header_].nodes) {
      if (function_[node].op != Op::Param) break;
      arguments_.push_back(function_[node].payload());
      incoming_.push_back({Emitter(function_, entryBlock).place(cloneNode(function_, node))});
      const NodeId phi = function_.add(Op::Phi, function_[node].type);
      function_[node] = function_[phi];
      phis_.push_back(node);
    }
  }

  void addAccumulator() {
    phis_.push_back(addPhi(function_, header_, function_.results[0], {}));
    incoming_.push_back({function_.addConstant(function_.results[0], operator_ == Op::Mul ? 1 : 0)});
  }

  void jumpBack(const TailCall& site) {
    const BlockId block = site.block == entryBlock ? header_ : site.block;
    std::vector<NodeId>& nodes = function_[block].nodes;
    nodes.erase(std::ranges::find(nodes, site.call), nodes.end() - 1);
    setJump(function_, block, header_);
    function_[header_].predecessors.push_back(block);
    for (size_t index = 0; index < arguments_.size(); ++index)
      incoming_[index].push_back(function_.operands(site.call)[1 + arguments_[index]]);
    if (operator_ == Op::Const) return;
    NodeId total = phis_.back();
    if (site.accumulation != NodeId::None) {
      const Node node = function_[site.accumulation];
      total = Emitter(function_, block).binary(operator_, total, node[isResultOf(function_, node[0], site.call, 0)]);
    }
    incoming_.back().push_back(total);
  }

  void finishResult(BlockId block) {
    const NodeId statement = function_[block].terminator();
    const NodeId total = Emitter(function_, block).binary(operator_, phis_.back(), function_.operands(statement)[0]);
    function_.operands(statement)[0] = total;
  }

  Function& function_;
  Rewiring rewiring_;
  std::vector<TailCall> sites_;
  Op operator_ = Op::Const;  ///< `Add` or `Mul` if results are accumulated.
  BlockId header_ = BlockId::None;
  std::vector<NodeId> phis_;  ///< Of the parameters, and then of the accumulator.
  std::vector<uint32_t> arguments_;
  std::vector<std::vector<NodeId>> incoming_;
};

}  // namespace

Changed eliminateTailCalls(Function& function, const PassContext& context) {
  // The callee may be given an address in this frame.
  const auto needsFrame = [](const Node& node) { return node.op == Op::Alloca || node.has(Attribute::ReturnsTwice); };
  if (function.callSites.empty() || !function.slots.empty() || std::ranges::any_of(function.nodes, needsFrame))
    return Changed::Nothing;
  const Changed changed = duplicateReturns(function, context.scratch);
  const auto isScalar = [](const Parameter& parameter) { return parameter.transfer == Transfer{}; };
  if (context.unit.symbols[function.symbol].has(SymbolAttribute::Weak | SymbolAttribute::Variadic) ||
      !std::ranges::all_of(function.parameters, isScalar))
    return changed;
  return changed | RecursionToLoop(function, context.scratch).run();
}

}  // namespace irc

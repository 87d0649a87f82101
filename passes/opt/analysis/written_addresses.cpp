#include "passes/opt/analysis/written_addresses.h"

#include "passes/opt/analysis/effects.h"

namespace irc {
namespace {

/// Whether a node's value is an address in the same object as this operand.
bool handsOn(const Function& function, const Node& node, size_t operand) {
  if (node.op == Op::Add) return operand == 0 && (node.has(Attribute::Base) || function[node[1]].op == Op::Const);
  return node.op == Op::Phi || (node.op == Op::Select && operand != 0);
}

bool isHarmlessUse(const Function& function, const Node& node, size_t operand) {
  switch (node.op) {
    case Op::Mem: return isPlainLoad(node);
    case Op::Copy: return !node.isOrdered() && (operand == 1 || (operand == 0 && function[node[0]].op == Op::Slot));
    case Op::Eq:
    case Op::Neq: return function[node[1]].isConstant(0);
    default: return node.op == Op::Prefetch || handsOn(function, node, operand);
  }
}

}  // namespace

WrittenAddresses::WrittenAddresses(const Unit& unit) : unit_(unit), symbols_(unit.symbols.size()) {
  for (const Function& function : unit.functions) {
    functions_.push_back(
        {IdSet<NodeId>(function.nodes.size()), IdSet<SlotId>(function.slots.size()), arguments_.size()});
    arguments_.resize(arguments_.size() + function.parameters.size());
  }
  for (FunctionId id : unit.functions.ids())
    for (const Block& block : unit.functions[id].blocks)
      for (NodeId node : block.nodes) visitUses(id, node);
  while (!work_.empty()) {
    const Value value = work_.back();
    work_.pop_back();
    propagate(value);
  }
}

void WrittenAddresses::visitUses(FunctionId id, NodeId user) {
  const Function& function = unit_.functions[id];
  if (function[user].op == Op::CallStmt) return visitCall(id, user);
  const std::span<const NodeId> operands = function.operands(user);
  for (size_t index = 0; index < operands.size(); ++index)
    if (!isHarmlessUse(function, function[user], index)) mark({id, operands[index]});
}

void WrittenAddresses::visitCall(FunctionId id, NodeId call) {
  const Function& function = unit_.functions[id];
  const std::span<const NodeId> operands = function.operands(call);
  const Node& name = function[operands[0]];
  const Function* callee = name.op == Op::Name ? unit_.functionOf(name.symbol()) : nullptr;
  const bool isKnown =
      callee && !unit_.symbols[callee->symbol].has(SymbolAttribute::Weak) && matchesSignature(function, call, *callee);
  mark({id, operands[0]});
  for (size_t index = 0; index + 1 < operands.size(); ++index) {
    const Value argument{id, operands[index + 1]};
    const Passing passing = function.callSites[function[call].callSite()].transferOf(index).passing;
    if (passing == Passing::Value && isKnown) {
      const FunctionId calleeId{unit_.symbols[callee->symbol].definition};
      arguments_[functions_[calleeId].firstParameter + index].push_back(argument);
    } else if (passing != Passing::ByValue) {
      mark(argument);
    }
  }
}

void WrittenAddresses::mark(Value value) {
  const Node& node = unit_.functions[value.function][value.node];
  if (node.op == Op::Name) symbols_.insert(node.symbol());
  if (node.op == Op::Slot) functions_[value.function].slots.insert(node.slot());
  const bool hasSource = node.op == Op::Add || node.op == Op::Phi || node.op == Op::Select || node.op == Op::Param;
  if (hasSource && functions_[value.function].nodes.insert(value.node)) work_.push_back(value);
}

void WrittenAddresses::propagate(Value value) {
  const Function& function = unit_.functions[value.function];
  const Node& node = function[value.node];
  if (node.op == Op::Param)
    for (Value argument : arguments_[functions_[value.function].firstParameter + node.payload()]) mark(argument);
  const std::span<const NodeId> operands = function.operands(value.node);
  for (size_t index = 0; index < operands.size(); ++index)
    if (handsOn(function, node, index)) mark({value.function, operands[index]});
}

}  // namespace irc

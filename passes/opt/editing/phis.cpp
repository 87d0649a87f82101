#include "passes/opt/editing/phis.h"

#include "passes/opt/analysis/effects.h"

namespace irc {

namespace {

/// The one operand of a `Phi` that is not the `Phi` itself, or `None`.
NodeId soleOperand(const Function& function, NodeId phi, Replacements& replacements) {
  NodeId sole = NodeId::None;
  for (NodeId operand : function.operands(phi)) {
    operand = replacements(operand);
    if (operand == phi) continue;
    if (sole != NodeId::None && !isSameValue(function, sole, operand)) return NodeId::None;
    sole = operand;
  }
  return sole;
}

}  // namespace

std::span<const NodeId> phisOf(const Function& function, BlockId block) {
  const std::vector<NodeId>& nodes = function[block].nodes;
  size_t count = 0;
  while (count < nodes.size() && function[nodes[count]].op == Op::Phi) ++count;
  return {nodes.data(), count};
}

IdSet<NodeId> phiOperandsOf(const Function& function) {
  IdSet<NodeId> operands(function.nodes.size());
  for (BlockId block : function.blocks.ids())
    for (NodeId phi : phisOf(function, block))
      for (NodeId operand : function.operands(phi)) operands.insert(operand);
  return operands;
}

NodeId incomingValue(const Function& function, NodeId phi, BlockId block, BlockId from) {
  const size_t index = positionIn(function[block].predecessors, from);
  IRC_ASSERT(function[phi].op == Op::Phi && index < function[block].predecessors.size());
  return function.operands(phi)[index];
}

NodeId addPhi(Function& function, BlockId block, Type type, std::span<const NodeId> operands) {
  const NodeId phi = function.add(Op::Phi, type, operands);
  function[block].nodes.insert(function[block].nodes.begin(), phi);
  return phi;
}

void replaceTrivialPhis(Function& function, Replacements& replacements) {
  // One replacement may make a `Phi` of an enclosing loop trivial. The limit keeps deep nests linear.
  constexpr unsigned maxSweeps = 4;
  bool isChanged = true;
  for (unsigned sweep = 0; sweep < maxSweeps && std::exchange(isChanged, false); ++sweep) {
    for (BlockId block : function.blocks.ids()) {
      for (NodeId phi : phisOf(function, block)) {
        if (replacements.contains(phi)) continue;
        const NodeId sole = soleOperand(function, phi, replacements);
        if (sole == NodeId::None) continue;
        replacements.replace(phi, sole);
        isChanged = true;
      }
    }
  }
}

}  // namespace irc

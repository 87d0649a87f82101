#include "passes/opt/editing/cloning.h"

namespace irc {

NodeId cloneNode(Function& function, NodeId original) {
  Node node = function[original];
  if (infoOf(node.op).arity < 0) {
    const uint32_t first = indexOf(node[0]), count = indexOf(node[1]);
    node.fields[0] = static_cast<NodeId>(function.pool.size());
    for (uint32_t index = 0; index < count; ++index) function.pool.push_back(function.pool[first + index]);
  }
  if (node.op == Op::CallStmt) node.setPayload(function.callSites.add(function.callSites[node.callSite()]));
  if (node.op == Op::Switch) node.setPayload(function.switches.add(function.switches[node.switchTable()]));
  return function.nodes.add(node);
}

BlockId cloneBlock(Function& function, BlockId block, Homes& homes) {
  const BlockId copy = function.blocks.add(function[block]);
  function[copy].name = NameId::None;
  NodeId call = NodeId::None;
  for (NodeId& node : function[copy].nodes) {
    const NodeId original = std::exchange(node, cloneNode(function, node));
    const Op op = function[node].op;
    if (op == Op::CallStmt) call = node;
    if (op == Op::Result) function[node].fields[0] = call;
    if (has(op, Property::Statement)) continue;
    if (homes.get(original) == TempId::None) homes.at(original) = function.addTemp(function[node].type);
    const TempId home = homes[original];
    homes.at(node) = home;
  }
  return copy;
}

LoopCopy::LoopCopy(Function& function, const Loops& loops, LoopId loop, BackEdges backEdges, Homes& homes,
                   Rewiring& rewiring)
    : loops_(loops), offset_(static_cast<uint32_t>(function.blocks.size()) - loops[loop].firstBlock) {
  for (BlockId block : loops.blocks(loop)) cloneBlock(function, block, homes);
  for (BlockId block : loops.blocks(loop)) {
    for (BlockId& successor : function[of(block)].successors) {
      if (successor == loops[loop].header ? backEdges == BackEdges::ToCopy : loops.contains(loop, successor))
        successor = of(successor);
      rewiring.inherit(of(block), successor, block);
    }
  }
}

}  // namespace irc

#include "passes/opt/editing/replacements.h"

namespace irc {

NodeId Replacements::follow(NodeId node) {
  NodeId last = table_[node];
  while (contains(last) && table_[last] != last) last = table_[last];
  while (node != last) node = std::exchange(table_[node], last);
  return last;
}

Changed Replacements::apply(Function& function) {
  if (isEmpty_) return Changed::Nothing;
  for (Block& block : function.blocks) {
    std::erase_if(block.nodes, [&](NodeId node) { return contains(node); });
    for (NodeId node : block.nodes) updateOperands(function, node);
  }
  return Changed::Values;
}

}  // namespace irc

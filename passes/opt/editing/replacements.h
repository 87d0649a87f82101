// Replacing values in SSA form. There are no use lists to keep up: a pass notes its replacements as it goes, and
// applies them all in one sweep at its end.
#pragma once

#include "passes/opt/editing/side_tables.h"

namespace irc {

/// Values that stand for others, and statements that are to go.
class Replacements {
 public:
  Replacements(const Function& function, Scratch& scratch) : table_(scratch, function.nodes.size(), NodeId::None) {}

  void replace(NodeId node, NodeId by) {
    IRC_ASSERT(by != NodeId::None);
    table_.at(node) = by;
    isEmpty_ = false;
  }
  void remove(NodeId statement) { replace(statement, statement); }
  bool contains(NodeId node) const { return table_.get(node) != NodeId::None; }
  bool empty() const { return isEmpty_; }
  /// What stands for a value in the end.
  NodeId operator()(NodeId node) { return contains(node) ? follow(node) : node; }
  void updateOperands(Function& function, NodeId node) {
    for (NodeId& operand : function.operands(node)) operand = (*this)(operand);
  }
  /// Takes the replaced nodes out of their blocks, and updates the operands of all others.
  Changed apply(Function& function);

 private:
  NodeId follow(NodeId node);

  SideTable<NodeId, NodeId> table_;
  bool isEmpty_ = true;
};

}  // namespace irc

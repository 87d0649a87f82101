// Folding and numbering of arithmetic, during a walk over the blocks in the dominator tree's preorder.
#pragma once

#include "passes/opt/analysis/known_values.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {

class Simplifier {
 public:
  Simplifier(Function& function, const Dominators& dominators, Scratch& scratch);

  /// Moves on to a block. The nodes that it is to keep are appended to `output`.
  void enter(BlockId block, std::vector<NodeId>& output);
  /// Gives a node's value in its simplest form, and keeps the node only if that is the node itself.
  /// Its operands have come from this class.
  NodeId simplify(NodeId node);
  /// Keeps a node as it is.
  NodeId keep(NodeId node) {
    blocks_.at(node) = block_;
    output_->push_back(node);
    return node;
  }
  /// Notes the block of a node that the caller has placed.
  void notePlace(NodeId node, BlockId block) { blocks_.at(node) = block; }
  BlockId blockOf(NodeId node) const { return blocks_.get(node); }

  /// The one node that stands for all leaves like this one.
  NodeId intern(NodeId leaf);
  NodeId constant(Type type, int64_t value);
  /// Makes and simplifies arithmetic.
  NodeId make(Op op, Type type, std::initializer_list<NodeId> operands, Attribute attributes = Attribute::None);
  /// Truncates, or widens by `extension`, unless the value has the type.
  NodeId resize(NodeId value, Type type, Op extension = Op::ZExt);

  /// Whether a node that was kept has lost a promise, because it now also stands for one that did not make it.
  bool hasDroppedPromise() const { return hasDroppedPromise_; }

  Function& function() { return function_; }
  KnownValues& known() { return known_; }

 private:
  NodeId fold(NodeId node);
  NodeId foldConstants(NodeId node);
  NodeId asTest(NodeId condition);
  void addPromises(NodeId node);
  NodeId number(NodeId node);

  Function& function_;
  const Dominators& dominators_;
  KnownValues known_;
  IdHashTable<NodeId> values_;
  SideTable<NodeId, BlockId> blocks_;
  BlockId block_ = entryBlock;
  std::vector<NodeId>* output_ = nullptr;
  Position position_ = Position::None;
  unsigned depth_ = 0;
  bool hasDroppedPromise_ = false;
};

struct Rewrite {
  NodeId value = NodeId::None;
  unsigned rule = 0;  ///< Counting from 0 in the order of rules.td.
};

/// Applies the first rule of rules.td that matches an arithmetic node, if any does.
Rewrite applyRules(Simplifier& simplifier, NodeId node);

}  // namespace irc

// Least-cost tiling by a bottom-up rewrite system (BURS) with dynamic programming
// (Aho, Ganapathi and Tjiang; Fraser, Hanson and Proebsting).
#pragma once

#include "passes/machine/selector.h"

namespace irc {

/// Labelling goes up a tree, and finds for each node and nonterminal the cheapest rule that reduces one to the other.
/// Reducing goes down by those rules, and emits their instructions.
///
/// `Tiler` includes the members that irc-tblgen generates: `labelNode`, and `reduce_NAME` for each nonterminal.
template <class Tiler, unsigned nonterminalCount>
class Burs : public Selector {
 protected:
  /// The type by which patterns know a node: for a test, a conversion to a float or a statement, that of its first
  /// operand.
  Type typeOf(NodeId id) const {
    const Node& node = at(id);
    const bool isTypedByOperand = isTest(node.op) || node.op == Op::IToF || node.op == Op::UToF ||
                                  (node.type.isVoid() && infoOf(node.op).arity > 0);
    return isTypedByOperand ? at(node[0]).type : node.type;
  }

  uint32_t costOf(NodeId id, unsigned nonterminal) const { return labels_[id].costs[nonterminal]; }
  uint16_t ruleOf(NodeId id, unsigned nonterminal) const {
    return costOf(id, nonterminal) < impossible ? labels_[id].rules[nonterminal] : UINT16_MAX;
  }

  /// Records a rule if it is the cheapest so far.
  bool improve(NodeId id, unsigned nonterminal, uint16_t rule, uint32_t cost) {
    Labels& labels = labels_[id];
    if (cost >= labels.costs[nonterminal]) return false;
    labels.costs[nonterminal] = cost;
    labels.rules[nonterminal] = rule;
    return true;
  }

  bool areEqual(NodeId a, NodeId b) const {
    const Node& left = at(a);
    const Node& right = at(b);
    if (left.op != right.op || left.type != right.type) return false;
    if (left.op == Op::Const) return left.value() == right.value();
    const int arity = infoOf(left.op).arity;
    for (int i = 0; i < arity; ++i)
      if (!areEqual(left[i], right[i])) return false;
    return arity != 0 || left.payload() == right.payload();
  }

  [[noreturn]] void failToCover(NodeId id) const {
    for (const NodeId operand : function_->operands(id))
      if (costOf(operand, registerNonterminal) >= impossible) failToCover(operand);
    fail(at(id).position, "{} has no instruction for {}.{}", unit_->target, infoOf(at(id).op).spelling,
         typeOf(id).name());
  }

  /// Labels a tree, which can then be reduced to any nonterminal.
  Tiler& labelled(NodeId root) {
    // Selection adds a few nodes of its own, which should not each cost a resizing.
    constexpr size_t spareLabels = 64;
    if (labels_.size() < function_->nodes.size()) labels_.resize(function_->nodes.size() + spareLabels);
    label(root);
    return static_cast<Tiler&>(*this);
  }

  void selectStatement(NodeId statement) final { labelled(statement).reduce_stmt(statement); }
  Reg selectValue(NodeId tree) final { return labelled(tree).reduce_reg(tree); }

 private:
  /// Small enough that the costs of a pattern's leaves can be added without overflow.
  static constexpr uint32_t impossible = 1U << 28;
  /// tablegen/target.td defines `stmt` and then `reg`, before any target's own.
  static constexpr unsigned registerNonterminal = 1;

  struct Labels {
    uint32_t costs[nonterminalCount];
    uint16_t rules[nonterminalCount];
  };

  void label(NodeId id) {
    const Node& node = at(id);
    for (int i = 0, arity = infoOf(node.op).arity; i < arity; ++i) label(node[i]);
    std::ranges::fill(labels_[id].costs, impossible);
    static_cast<Tiler&>(*this).labelNode(id);
  }

  IdVector<NodeId, Labels> labels_;
};

}  // namespace irc

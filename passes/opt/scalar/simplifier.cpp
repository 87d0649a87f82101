#include "passes/opt/scalar/simplifier.h"

#include "ir/bits.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/scalar/evaluate.h"

namespace irc {
namespace {

/// How deep the results of rules are rewritten again.
constexpr unsigned maxRewriteDepth = 12;

uint64_t keyOf(const Node& node, uint64_t contents) {
  return contents * 0x100000001B3 + (static_cast<unsigned>(node.op) << 8 | node.type.code());
}

bool isSameArithmetic(const Node& a, const Node& b) {
  if (a.op != b.op || a.type != b.type) return false;
  const int arity = infoOf(a.op).arity;
  if (std::equal(a.fields, a.fields + arity, b.fields)) return true;
  return has(a.op, Property::Commutative) && a[0] == b[1] && a[1] == b[0];
}

}  // namespace

Simplifier::Simplifier(Function& function, const Dominators& dominators, Scratch& scratch)
    : function_(function),
      dominators_(dominators),
      known_(function, dominators, scratch),
      values_(scratch, function.nodes.size() / 2),
      blocks_(scratch, function.nodes.size(), entryBlock) {}

void Simplifier::enter(BlockId block, std::vector<NodeId>& output) {
  block_ = block;
  output_ = &output;
  known_.enter(block);
}

NodeId Simplifier::intern(NodeId leaf) {
  const Node& node = function_[leaf];
  NodeId& found = values_.find(keyOf(node, node.op == Op::Const ? node.value() : node.payload()),
                               [&](NodeId other) { return isSameValue(function_, leaf, other); });
  if (found == NodeId::None) found = leaf;
  return found;
}

NodeId Simplifier::constant(Type type, int64_t value) {
  const NodeId fresh = function_.addConstant(type, value);
  const NodeId result = intern(fresh);
  if (result != fresh) function_.nodes.pop_back();
  return result;
}

NodeId Simplifier::make(Op op, Type type, std::initializer_list<NodeId> operands, Attribute attributes) {
  const NodeId node = function_.add(op, type, operands, position_);
  function_[node].attributes = attributes & infoOf(op).attributes;
  return simplify(node);
}

NodeId Simplifier::resize(NodeId value, Type type, Op extension) {
  const Type from = function_[value].type;
  return from == type ? value : make(from.bits() > type.bits() ? Op::Trunc : extension, type, {value});
}

NodeId Simplifier::simplify(NodeId id) {
  position_ = function_[id].position;
  const Op op = function_[id].op;
  if (op == Op::CJump || op == Op::Select) {
    const NodeId test = asTest(function_[id][0]);
    function_[id].fields[0] = test;
  }
  if (!isArithmetic(function_[id])) return keep(id);
  if (depth_ < maxRewriteDepth) {
    ++depth_;
    const NodeId folded = fold(id);
    --depth_;
    if (folded != NodeId::None) return folded;
  }
  addPromises(id);
  return number(id);
}

/// Makes a condition a test, or a constant if its outcome is known.
NodeId Simplifier::asTest(NodeId condition) {
  if (!isTest(function_[condition].op))
    return make(Op::Neq, function_.word, {condition, constant(function_[condition].type, 0)});
  // A test in this block has just been folded with all that is known here.
  if (blockOf(condition) == block_) return condition;
  const std::optional<bool> truth = known_.truthOf(condition);
  return truth ? constant(function_.word, *truth) : condition;
}

NodeId Simplifier::foldConstants(NodeId id) {
  Node& node = function_[id];
  const Node& left = function_[node[0]];
  if (left.op != Op::Const) return NodeId::None;
  if (node.op == Op::Select) return node[left.value() != 0 ? 1 : 2];
  const Node& right = function_[node[infoOf(node.op).arity - 1]];
  if (right.op == Op::Const) {
    const std::optional<int64_t> value = evaluate(node.op, node.type, left.type, left.value(), right.value());
    return value ? constant(node.type, *value) : NodeId::None;
  }
  // The rules expect a constant on the right.
  if (isComparison(node.op))
    node.op = swappedComparison(node.op);
  else if (!has(node.op, Property::Commutative))
    return NodeId::None;
  std::swap(node.fields[0], node.fields[1]);
  node.attributes = without(node.attributes, Attribute::Base);
  return NodeId::None;
}

NodeId Simplifier::fold(NodeId id) {
  if (const NodeId value = foldConstants(id); value != NodeId::None) return value;
  const Node node = function_[id];
  if (infoOf(node.op).shape == Shape::Conversion && function_[node[0]].type == node.type) return node[0];
  // Other operands may turn out to come from a broken promise, by inlining or by a forwarded store.
  if (node.op == Op::Freeze && isLeafConstant(function_[node[0]])) return node[0];
  if (const NodeId value = applyRules(*this, id).value; value != NodeId::None) return value;
  if (isComparison(node.op) && function_[node[0]].type.isInteger())
    if (const std::optional<bool> truth = known_.decide(node.op, node[0], node[1])) return constant(node.type, *truth);
  return NodeId::None;
}

/// Marks what is seen to hold: that a division cannot trap, and that a counter's step cannot wrap.
void Simplifier::addPromises(NodeId id) {
  Node& node = function_[id];
  if (node.mayTrap()) {
    const Range divisor = known_.rangeOf(node[1]);
    if (divisor.low > 0 || divisor.high < -1) node.attributes |= Attribute::Safe;
  }
  if (node.op != Op::Add || node.has(Attribute::NoSignedWrap) || !node.type.isInteger()) return;
  if (node.type == function_.word || function_[node[1]].op != Op::Const) return;
  const int64_t step = function_[node[1]].value();
  const Range range = known_.rangeOf(node[0]);
  const unsigned bits = node.type.bits();
  if (step > 0 ? range.high <= maxSigned(bits) - step : range.low >= minSigned(bits) - step)
    node.attributes |= Attribute::NoSignedWrap;
  if (step == 1 && known_.isBelowSomething(node[0])) node.attributes |= Attribute::NoUnsignedWrap;
}

NodeId Simplifier::number(NodeId id) {
  const Node& node = function_[id];
  // The sum does not depend on the order of the operands.
  uint64_t contents = 0;
  for (NodeId operand : function_.operands(id)) contents += (indexOf(operand) + uint64_t{77}) * indexOf(operand);
  NodeId& found =
      values_.find(keyOf(node, contents), [&](NodeId other) { return isSameArithmetic(node, function_[other]); });
  if (found != NodeId::None && dominators_.dominates(blocks_[found], block_)) {
    Node& older = function_[found];
    const Attribute shared = older[0] == node[0] ? node.attributes : without(node.attributes, Attribute::Base);
    hasDroppedPromise_ |= (older.attributes & shared) != older.attributes;
    older.attributes = older.attributes & shared;
    return found;
  }
  // The walk has left the part of the tree in which the older node could serve.
  found = id;
  return keep(id);
}

}  // namespace irc

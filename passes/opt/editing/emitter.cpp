#include "passes/opt/editing/emitter.h"

#include "ir/bits.h"

namespace irc {

NodeId Emitter::place(NodeId node) {
  if (list_) {
    list_->push_back(node);
  } else {
    std::vector<NodeId>& nodes = function_[block_].nodes;
    nodes.insert(nodes.end() - 1, node);
  }
  return node;
}

NodeId Emitter::emit(Op op, Type type, std::initializer_list<NodeId> operands, Attribute attributes) {
  const NodeId node = function_.add(op, type, operands, position_);
  IRC_ASSERT(without(attributes, infoOf(op).attributes) == Attribute::None);
  function_[node].attributes = attributes;
  return place(node);
}

NodeId Emitter::binary(Op op, NodeId left, NodeId right, Attribute attributes) {
  IRC_ASSERT(function_[left].type == function_[right].type);
  return emit(op, isTest(op) ? function_.word : function_[left].type, {left, right}, attributes);
}

NodeId Emitter::binary(Op op, NodeId left, int64_t right, Attribute attributes) {
  return binary(op, left, function_.addConstant(function_[left].type, right), attributes);
}

NodeId Emitter::resize(NodeId value, Type type, Op extension) {
  const Type from = function_[value].type;
  if (function_[value].op == Op::Const && type.bits() <= 64) {
    const int64_t constant = function_[value].value();
    return function_.addConstant(
        type, extension == Op::ZExt ? static_cast<int64_t>(zeroExtend(constant, from.bits())) : constant);
  }
  return from == type ? value : emit(from.bits() > type.bits() ? Op::Trunc : extension, type, {value});
}

NodeId Emitter::bitcast(NodeId value, Type type) {
  return function_[value].type == type ? value : emit(Op::Bitcast, type, {value});
}

NodeId Emitter::load(Type type, NodeId address, AliasClassId aliasClass) {
  const NodeId node = emit(Op::Mem, type, {address});
  function_[node].setPayload(aliasClass);
  return node;
}

NodeId Emitter::store(NodeId address, NodeId value, AliasClassId aliasClass) {
  const NodeId node = emit(Op::Store, function_[value].type, {address, value});
  function_[node].setPayload(aliasClass);
  return node;
}

}  // namespace irc

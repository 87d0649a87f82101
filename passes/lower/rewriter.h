// Writing straight-line code ahead of the statement that a lowering pass rewrites.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Computing operands early is safe in canonical form, where they have no effect but a trap.
class Rewriter {
 public:
  /// With `namesValues`, every value that it makes is a leaf, so it may be used often and no tree grows deeper.
  Rewriter(Function& function, bool namesValues) : function_(function), namesValues_(namesValues) {}

  /// Replaces each statement by what `rewrite` appends for it. Those appended so far go to the start of the function.
  template <class Rewrite>
  void rewriteStatements(Rewrite rewrite) {
    for (Block& block : function_.blocks) {
      for (const NodeId statement : block.nodes) {
        position_ = function_[statement].position;
        rewrite(statement);
      }
      block.nodes.swap(statements_);
      statements_.clear();
    }
  }

  Type typeOf(NodeId value) const { return function_[value].type; }
  void append(NodeId statement) { statements_.push_back(statement); }
  void assign(TempId temp, NodeId value) { append(function_.addMove(temp, value, position_)); }

  NodeId copyOf(NodeId value) {
    const TempId temp = function_.addTemp(typeOf(value));
    assign(temp, value);
    return function_.addRead(temp);
  }
  NodeId leafOf(NodeId value) {
    const Op op = function_[value].op;
    return op == Op::Temp || has(op, Property::Constant) ? value : copyOf(value);
  }

  NodeId constant(Type type, int64_t value) { return function_.addConstant(type, value); }
  NodeId compute(Op op, Type type, std::initializer_list<NodeId> operands, Attribute attributes = Attribute::None) {
    const NodeId node = function_.add(op, type, operands, position_);
    function_[node].attributes = attributes;
    return result(node);
  }
  NodeId apply(Op op, NodeId a) { return compute(op, typeOf(a), {a}); }
  NodeId apply(Op op, NodeId a, NodeId b) { return compute(op, isTest(op) ? function_.word : typeOf(a), {a, b}); }
  NodeId apply(Op op, NodeId a, int64_t b) { return apply(op, a, constant(typeOf(a), b)); }
  NodeId select(NodeId condition, NodeId a, NodeId b) { return compute(Op::Select, typeOf(a), {condition, a, b}); }
  NodeId resize(NodeId value, Type to, bool isSigned = false) {
    if (typeOf(value) == to) return value;
    return compute(typeOf(value).bits() > to.bits() ? Op::Trunc : isSigned ? Op::SExt : Op::ZExt, to, {value});
  }

  /// A leaf with the value rounded up to a multiple of a power of two.
  NodeId alignedUp(NodeId value, int64_t alignment) {
    return leafOf(apply(Op::And, apply(Op::Add, value, alignment - 1), -alignment));
  }

  /// Makes a part of the load or the store `whole`, with its attributes and alias class.
  NodeId loadPart(const Node& whole, Type type, NodeId address, unsigned offset) {
    return result(like(whole, function_.add(Op::Mem, type, {offsetBy(address, offset)}, position_)));
  }
  void storePart(const Node& whole, NodeId address, unsigned offset, NodeId value) {
    append(like(whole, function_.add(Op::Store, typeOf(value), {offsetBy(address, offset), value}, position_)));
  }

  NodeId offsetBy(NodeId address, unsigned offset) {
    return offset == 0 ? address : function_.add(Op::Add, function_.word, {address, constant(function_.word, offset)});
  }
  NodeId load(Type type, NodeId address, unsigned offset = 0) { return loadPart(plainAccess(), type, address, offset); }
  void store(NodeId address, unsigned offset, NodeId value) { storePart(plainAccess(), address, offset, value); }

 protected:
  Function& function_;
  Position position_ = Position::None;

 private:
  NodeId result(NodeId tree) { return namesValues_ ? copyOf(tree) : tree; }
  NodeId like(const Node& whole, NodeId part) {
    function_[part].attributes = whole.attributes;
    function_[part].setPayload(whole.aliasClass());
    return part;
  }

  static Node plainAccess() { return {.fields = {NodeId::None, NodeId::None, NodeId{0}}}; }

  bool namesValues_;
  std::vector<NodeId> statements_;
};

}  // namespace irc

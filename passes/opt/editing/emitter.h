// Making new nodes in a function in SSA form.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes nodes and puts them in a block's list.
class Emitter {
 public:
  /// Appends to a list.
  Emitter(Function& function, std::vector<NodeId>& list, Position position = Position::None)
      : function_(function), list_(&list), position_(position) {}
  /// Inserts before a block's terminator.
  Emitter(Function& function, BlockId block) : function_(function), block_(block) {}

  NodeId place(NodeId node);
  NodeId constant(Type type, int64_t value) { return function_.addConstant(type, value); }
  NodeId emit(Op op, Type type, std::initializer_list<NodeId> operands, Attribute attributes = Attribute::None);
  /// Arithmetic or a test, by the type of `left`.
  NodeId binary(Op op, NodeId left, NodeId right, Attribute attributes = Attribute::None);
  NodeId binary(Op op, NodeId left, int64_t right, Attribute attributes = Attribute::None);
  /// Truncates, or widens by `extension`, unless the value has the type.
  NodeId resize(NodeId value, Type type, Op extension = Op::ZExt);
  NodeId bitcast(NodeId value, Type type);
  NodeId offset(NodeId address, int64_t bytes) { return bytes == 0 ? address : binary(Op::Add, address, bytes); }
  NodeId load(Type type, NodeId address, AliasClassId aliasClass = AliasClassId::Any);
  NodeId store(NodeId address, NodeId value, AliasClassId aliasClass = AliasClassId::Any);
  /// These two need `renameTemps` afterwards.
  NodeId read(TempId temp) { return place(function_.addRead(temp)); }
  void assign(TempId temp, NodeId value) { place(function_.addMove(temp, value, position_)); }

 private:
  Function& function_;
  std::vector<NodeId>* list_ = nullptr;
  BlockId block_ = BlockId::None;
  Position position_ = Position::None;
};

}  // namespace irc

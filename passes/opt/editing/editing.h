// Editing a function in SSA form. There are no lists of uses to keep up: a pass notes its changes to values and to
// edges as it goes, and applies them all in one sweep at its end.
#pragma once

#include <utility>

#include "passes/opt/editing/side_tables.h"

namespace irc {

inline bool isLeafConstant(const Node& node) { return node.op <= Op::Slot; }
static_assert(has(Op::Const, Property::Constant) && has(Op::Slot, Property::Constant) &&
              !has(Op::Temp, Property::Constant));

/// Whether the node is arithmetic: its value depends on its operands alone, and at worst it traps.
inline bool isArithmetic(const Node& node) { return infoOf(node.op).shape != Shape::Special || node.op == Op::Select; }
inline bool isDivision(Op op) { return has(op, Property::MayTrap); }
inline bool isSlotMarker(Op op) { return op == Op::SlotBegin || op == Op::SlotEnd; }
inline bool isPlainLoad(const Node& node) { return node.op == Op::Mem && !node.isOrdered(); }
inline bool isPlainStore(const Node& node) { return node.op == Op::Store && !node.isOrdered(); }

/// Whether the node is arithmetic that may run where the program would not have run it.
bool isSpeculable(const Function& function, NodeId node);
/// Whether the node is a call that changes nothing and comes back.
bool isEffectFreeCall(const Function& function, const Node& node);
/// Whether the node must run even if its value is not used.
bool hasEffect(const Function& function, const Node& node);
inline bool isSameLeaf(const Node& a, const Node& b) {
  if (!isLeafConstant(a) || a.op != b.op || a.type != b.type) return false;
  return a.op == Op::Const ? a.value() == b.value() : a.payload() == b.payload();
}
/// Whether the two are one node, or equal constants.
inline bool isSameValue(const Function& function, NodeId a, NodeId b) {
  return a == b || isSameLeaf(function[a], function[b]);
}
/// Whether a call passes and takes exactly what a function has.
bool matchesSignature(const Function& caller, NodeId call, const Function& callee);
bool callsReturnsTwice(const Function& function);
/// Whether all values are floats or integers of 8, 16, 32 or 64 bits. Only passes asked for by name may meet others.
bool mayOptimise(const Function& function, const PassContext& context);

template <class Visit>
void forEachSymbolUse(const Function& function, Visit visit) {
  for (const Block& block : function.blocks)
    for (NodeId node : block.nodes)
      for (NodeId operand : function.operands(node))
        if (function[operand].op == Op::Name) visit(function[operand].symbol());
}

std::span<const NodeId> phisOf(const Function& function, BlockId block);
IdSet<NodeId> phiOperandsOf(const Function& function);
/// The operand that a `Phi` of `block` takes from a predecessor.
NodeId incomingValue(const Function& function, NodeId phi, BlockId block, BlockId from);
/// Adds a `Phi` to the start of a block.
NodeId addPhi(Function& function, BlockId block, Type type, std::span<const NodeId> operands);
/// Adds a copy of a node, with operands, call site and switch table of its own, to no block.
NodeId cloneNode(Function& function, NodeId node);
/// Adds a block that only jumps, and leaves the predecessors of `target` alone.
BlockId addJumpBlock(Function& function, BlockId target);
/// Makes the block end in a jump, and leaves all predecessors alone.
void setJump(Function& function, BlockId block, BlockId target);
/// The successor that a `CJump` or a `Switch` takes for a value.
BlockId successorFor(const Function& function, BlockId block, int64_t value);

/// Makes nodes and puts them in a block's list.
class Emitter {
 public:
  /// Appends to a list.
  Emitter(Function& function, std::vector<NodeId>& list, Position position = Position::None)
      : function_(function), list_(&list), position_(position) {}
  /// Inserts before a block's terminator.
  Emitter(Function& function, BlockId block) : function_(function), block_(block) {}

  NodeId place(NodeId node);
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

/// Values that stand for others, and statements that are to go.
class Replacements {
 public:
  Replacements(const Function& function, Scratch& scratch) : table_(scratch, function.nodes.size(), NodeId::None) {}

  void replace(NodeId node, NodeId by) {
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
  void apply(Function& function);

 private:
  NodeId follow(NodeId node);

  SideTable<NodeId, NodeId> table_;
  bool isEmpty_ = true;
};

/// Notes as replaced each `Phi` that can only have one value.
void replaceTrivialPhis(Function& function, Replacements& replacements);

/// Lets a pass change successors freely. Predecessors and `Phi` nodes stay as they were until `finish`.
class Rewiring {
 public:
  Rewiring(Function& function, Scratch& scratch) : function_(function), scratch_(scratch) {}

  /// Says that the edge from `from` to `to` has the `Phi` operands that the edge from `like` has or had.
  void inherit(BlockId from, BlockId to, BlockId like) {
    isChanged_ = true;
    heirs_.push_back({from, to, like});
  }
  /// Makes an edge lead to a block that is no successor yet, with the `Phi` operands of its edge from `like`.
  void redirect(BlockId from, BlockId oldTarget, BlockId newTarget, BlockId like);
  /// Replaces a terminator by a jump to one of its successors.
  void keepOnly(BlockId from, BlockId target) {
    isChanged_ = true;
    setJump(function_, from, target);
  }
  void noteChange() { isChanged_ = true; }
  bool isChanged() const { return isChanged_; }

  /// Rebuilds predecessors and `Phi` operands, drops unreachable blocks, and renumbers the others in reverse postorder.
  void finish();

 private:
  struct Heir {
    BlockId from, to, like;
  };

  Function& function_;
  Scratch& scratch_;
  std::vector<Heir> heirs_;
  bool isChanged_ = false;
};

}  // namespace irc

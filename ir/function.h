// A function: its nodes in one array, and the tables that they refer to.
#pragma once

#include "ir/analysis/cache.h"
#include "ir/names.h"
#include "ir/node.h"

namespace irc {

/// Which invariant a function's body keeps. The verifier checks it.
enum class Form : uint8_t {
  /// `body` is one statement. Blocks are only labels, and jumps name them.
  Tree,
  /// Blocks hold statements whose operands are trees. No node but a leaf has two parents. Jumps name no labels: they go
  /// to their block's `successors`. A call is a `CallStmt` that assigns the temps of its call site.
  Canonical,
  /// A node is a value, and there is no `Temp` or `Move`. Blocks list every node in the order of evaluation, except
  /// for constants (`Const`, `Name`, `Slot`), which belong to no block. `Phi` nodes come first in a block, and `Param`
  /// nodes first in the entry. The `Result` nodes of a `CallStmt`, at most one for each index, follow it at once.
  Ssa,
};

/// Deeper trees are cut by temps, so that passes on canonical form may recurse.
inline constexpr unsigned maxCanonicalDepth = 200;

struct Temp {
  Type type;
  NameId name = NameId::None;
};

struct Slot {
  uint32_t size = 0;
  uint32_t alignment = 1;
  NameId name = NameId::None;
};

/// How a parameter or an argument is passed.
struct Transfer {
  Passing passing = Passing::Value;
  AggregateId aggregate = AggregateId::None;
  bool operator==(const Transfer&) const = default;
};

struct Parameter {
  TempId temp;  ///< In SSA form it only gives the type and the name.
  Transfer transfer;
};

struct CallSite {
  static constexpr uint32_t notVariadic = ~0U;

  SmallVector<Type, 8> resultTypes;
  SmallVector<TempId, 2> resultTemps;  ///< One for each result of a `CallStmt`, except in SSA form.
  SmallVector<Transfer, 1> transfers;  ///< One for each argument, or none if all are scalars.
  uint32_t fixedArguments = notVariadic;
  NameId convention = NameId::None;

  bool isVariadic() const { return fixedArguments != notVariadic; }
  Transfer transferOf(size_t argument) const { return transfers.empty() ? Transfer{} : transfers[argument]; }
};

/// A target is a label in tree form, and otherwise an index into the block's successors.
struct SwitchTable {
  struct Case {
    int64_t value;  ///< Sign-extended.
    uint32_t target;
  };
  std::vector<Case> cases;  ///< In rising order.
  uint32_t otherwise = 0;
};

struct Block {
  std::vector<NodeId> nodes;  ///< The last is the terminator.
  /// All different. Those of a `CJump` are the true one and the false one.
  SmallVector<BlockId, 2> successors;
  /// In the order of the operands of the block's `Phi` nodes.
  SmallVector<BlockId, 2> predecessors;
  NameId name = NameId::None;
  /// The symbol for this block's address, if that is taken. A function has at most one `ComputedJump`; it is the only
  /// predecessor of such blocks, and its edges cannot be split. If such a block is deleted, its symbol gets some
  /// address.
  SymbolId address = SymbolId::None;

  NodeId terminator() const { return nodes.back(); }
};

inline constexpr BlockId entryBlock{0};

/// Nodes that nothing reaches may linger in `nodes`. Adding a node invalidates references to nodes and operands.
class Function {
 public:
  SymbolId symbol = SymbolId::None;
  Position position = Position::None;
  Form form = Form::Tree;
  bool isClassic = false;  ///< Its signature was inferred, and may grow to fit a call.
  Type word;               ///< The target's integer for `Word` and `Ptr`.
  NameId convention = NameId::None;
  std::vector<Parameter> parameters;
  std::vector<Type> results;

  NodeId body = NodeId::None;
  IdVector<BlockId, Block> blocks;  ///< In the order of layout. The first is the entry, which has no predecessor.
  IdVector<NodeId, Node> nodes;
  IdVector<TempId, Temp> temps;
  IdVector<SlotId, Slot> slots;
  IdVector<CallSiteId, CallSite> callSites;  ///< Each belongs to one node.
  IdVector<SwitchId, SwitchTable> switches;  ///< Each belongs to one node.
  std::vector<NodeId> pool;                  ///< The operands of operators that take any number.
  mutable AnalysisCache analyses;

  Node& operator[](NodeId id) { return nodes[id]; }
  const Node& operator[](NodeId id) const { return nodes[id]; }
  Block& operator[](BlockId id) { return blocks[id]; }
  const Block& operator[](BlockId id) const { return blocks[id]; }

  std::span<NodeId> operands(NodeId id) {
    Node& node = nodes[id];
    const int arity = infoOf(node.op).arity;
    if (arity >= 0) return {node.fields, static_cast<size_t>(arity)};
    return {pool.data() + indexOf(node.fields[0]), indexOf(node.fields[1])};
  }
  std::span<const NodeId> operands(NodeId id) const { return const_cast<Function*>(this)->operands(id); }
  /// Replaces the operands of an operator that takes any number. They may be a part of the pool.
  void setOperands(NodeId id, std::span<const NodeId> operands);

  /// Adds a node, whose payload is 0.
  NodeId add(Op op, Type type, std::span<const NodeId> operands, Position position = Position::None);
  NodeId add(Op op, Type type, std::initializer_list<NodeId> operands = {}, Position position = Position::None) {
    return add(op, type, std::span(operands.begin(), operands.size()), position);
  }
  /// Wraps `value` to the type's width.
  NodeId addConstant(Type type, int64_t value);
  template <class Id>
  NodeId addLeaf(Op op, Type type, Id payload) {
    return nodes.add({op, type, Attribute::None, Position::None, {NodeId::None, NodeId::None, NodeId(payload)}});
  }
  NodeId addRead(TempId temp) { return addLeaf(Op::Temp, temps[temp].type, temp); }
  NodeId addMove(TempId temp, NodeId value, Position position = Position::None) {
    return nodes.add({Op::Move, Void, Attribute::None, position, {value, NodeId::None, NodeId(temp)}});
  }
  TempId addTemp(Type type) { return temps.add({type}); }
  BlockId addBlock() { return blocks.add({}); }

  Type typeOf(const Parameter& parameter) const { return temps[parameter.temp].type; }
  /// Whether a value of type `actual` may stand where `expected` is needed.
  bool accepts(Type expected, Type actual) const;
};

}  // namespace irc

#include "passes/show_type_flow.h"

#include "irc/type_flow.h"
#include "passes/pass_manager.h"

namespace irc {
namespace {

using enum ScalarKind;
using FlowNode = TypeFlowGraph::Node;

/// What an operator on integers says of its operands.
ScalarKind demandOf(const Node& node, bool isWord) {
  static constexpr Op onSigned[] = {Op::Div,  Op::Mod,  Op::HMul,        Op::ARShift,      Op::Lt,
                                    Op::Gt,   Op::Leq,  Op::Geq,         Op::AddOverflows, Op::SubOverflows,
                                    Op::SExt, Op::IToF, Op::MulOverflows};
  static constexpr Op onUnsigned[] = {Op::UDiv, Op::UMod, Op::UHMul, Op::RShift, Op::ULt,           Op::UGt,
                                      Op::ULeq, Op::UGeq, Op::ZExt,  Op::UToF,   Op::UAddOverflows, Op::UMulOverflows};
  if (std::ranges::count(onSigned, node.op) != 0 || node.has(Attribute::NoSignedWrap)) return Signed;
  if (std::ranges::count(onUnsigned, node.op) != 0) return Unsigned;
  const bool suitsPointers = node.op == Op::Add || node.op == Op::Sub || node.op == Op::Eq || node.op == Op::Neq;
  return isWord && suitsPointers ? PointerOrNumber : Number;
}

/// A temp is one node, like a local variable. Each other operator is a value, and each operand is a use.
class GraphBuilder {
 public:
  GraphBuilder(const Unit& unit, const Function& function)
      : unit_(unit),
        function_(function),
        graph_(std::string(unit.nameOf(function.symbol))),
        temps_(function.temps.size(), FlowNode::None),
        values_(function.nodes.size()) {}

  TypeFlowGraph build() && {
    for (const Parameter& parameter : function_.parameters)
      if (function_.form != Form::Ssa) nodeOf(parameter.temp);
    const std::vector<NodeId> order = postorder();
    // A phi uses values that come after it.
    for (const NodeId id : order) addValue(id);
    for (const NodeId id : order) addUses(id);
    return std::move(graph_);
  }

 private:
  struct Value {
    FlowNode node = FlowNode::None;
    uint32_t number = 0;
    bool isAddress = false;
  };

  std::vector<NodeId> postorder() const {
    std::vector<NodeId> order;
    std::vector<NodeId> pending;
    if (function_.form == Form::Tree) pending.push_back(function_.body);
    for (const Block& block : function_.blocks) pending.insert(pending.end(), block.nodes.begin(), block.nodes.end());
    while (!pending.empty()) {
      order.push_back(pending.back());
      pending.pop_back();
      for (const NodeId operand : function_.operands(order.back()))
        if (function_.form != Form::Ssa || has(function_[operand].op, Property::Constant)) pending.push_back(operand);
    }
    std::ranges::reverse(order);
    return order;
  }

  static ScalarKind kindOf(Type type) { return type.isFloat() ? Float : type == Ptr ? Pointer : Generic; }
  bool isWord(Type type) const { return type.resolved(function_.word.bits()).bits() == function_.word.bits(); }

  FlowNode nodeOf(TempId temp) {
    const NameId name = function_.temps[temp].name;
    if (temps_[temp] == FlowNode::None)
      temps_[temp] =
          graph_.addValue(name == NameId::None ? fmt::format("%{}", indexOf(temp)) : std::string(unit_.names[name]),
                          kindOf(function_.temps[temp].type));
    return temps_[temp];
  }

  std::string labelOf(NodeId id) const {
    return fmt::format("{}#{}", infoOf(function_[id].op).spelling, values_[id].number);
  }

  /// The operand of an `ADD` or a `SUB` that is an address, if the other is a distance from it.
  int baseOf(const Node& node) const {
    if ((node.op != Op::Add && node.op != Op::Sub) || values_[node[0]].isAddress == values_[node[1]].isAddress)
      return -1;
    return values_[node[0]].isAddress ? 0 : node.op == Op::Add ? 1 : -1;
  }

  ScalarKind resultOf(NodeId id) const {
    const Node& node = function_[id];
    if (values_[id].isAddress) return Pointer;
    if (node.type.isFloat()) return Float;
    if (node.op == Op::FToI || node.op == Op::SExt) return Signed;
    if (node.op == Op::FToU || node.op == Op::ZExt) return Unsigned;
    if (infoOf(node.op).shape == Shape::Special || node.op == Op::Bitcast) return Generic;
    return isTest(node.op) ? Number : demandOf(node, isWord(node.type));
  }

  void addValue(NodeId id) {
    const Node& node = function_[id];
    Value& value = values_[id];
    const bool isArithmetic = infoOf(node.op).shape != Shape::Special;
    value.isAddress = node.op == Op::Name || node.op == Op::Slot || node.op == Op::Alloca || baseOf(node) >= 0 ||
                      (node.type == Ptr && !isArithmetic);
    if (node.op == Op::Temp) value.node = nodeOf(node.temp());
    if (node.op == Op::ESeq) value = values_[node[1]];
    if (node.op == Op::Temp || node.op == Op::ESeq || node.op == Op::Seq || has(node.op, Property::Constant)) return;
    const bool isStatement = has(node.op, Property::Statement);
    if (isStatement && function_.operands(id).empty()) return;
    value.number = ++operators_;
    if (!isStatement) value.node = graph_.addValue(labelOf(id), resultOf(id));
  }

  ScalarKind requirementOf(NodeId id, size_t index) const {
    const Node& node = function_[id];
    const NodeId operand = function_.operands(id)[index];
    const Type type = function_[operand].type;
    switch (node.op) {
      case Op::Mem:
      case Op::Store:
      case Op::AtomicAdd:
      case Op::AtomicSwap:
      case Op::AtomicCas:
      case Op::Call:
      case Op::CallStmt:
      case Op::VaArg:
      case Op::VaStart:
      case Op::Prefetch:
      case Op::ComputedJump: return index == 0 ? Pointer : kindOf(type);
      case Op::Copy: return index < 2 ? Pointer : Unsigned;
      case Op::Fill: return index == 0 ? Pointer : index == 1 ? Number : Unsigned;
      case Op::Return: return kindOf(function_.results[index]);
      case Op::Select: return index == 0 ? PointerOrNumber : Generic;
      case Op::CJump: return PointerOrNumber;
      case Op::Switch:
      case Op::Alloca:
      case Op::Pair: return Number;
      case Op::FToI:
      case Op::FToU:
      case Op::FConv: return Float;
      default: break;
    }
    const Shape shape = infoOf(node.op).shape;
    if (shape == Shape::Special || node.op == Op::Bitcast) return Generic;
    if (shape != Shape::Conversion && node.type.isFloat()) return Float;
    if (shape == Shape::Comparison && (function_[node[0]].type.isFloat() || function_[node[1]].type.isFloat()))
      return Float;
    if (shape == Shape::Comparison && (values_[node[0]].isAddress || values_[node[1]].isAddress)) return Pointer;
    if (baseOf(node) >= 0) return baseOf(node) == static_cast<int>(index) ? Pointer : Number;
    return isCount(node, index) ? Number : demandOf(node, isWord(type));
  }

  static bool isCount(const Node& node, size_t index) {
    static constexpr Op shifts[] = {Op::LShift, Op::RShift, Op::ARShift, Op::RotL, Op::RotR};
    return index == 1 && std::ranges::count(shifts, node.op) != 0;
  }

  bool flowsToResult(const Node& node, size_t index) const {
    if (node.op == Op::Bitcast || node.op == Op::Phi) return true;
    if (node.op == Op::Select) return index != 0;
    if (baseOf(node) >= 0) return baseOf(node) == static_cast<int>(index);
    // The difference of two addresses is none.
    if (node.op == Op::Sub && values_[node[1]].isAddress) return false;
    const Shape shape = infoOf(node.op).shape;
    return !isCount(node, index) &&
           (shape == Shape::Arithmetic || shape == Shape::IntegerArithmetic || shape == Shape::FloatArithmetic);
  }

  void addUses(NodeId id) {
    const Node& node = function_[id];
    if (node.op == Op::Seq || node.op == Op::ESeq || node.op == Op::Result) return;
    SmallVector<FlowNode, 4> uses;
    for (const NodeId operand : function_.operands(id)) {
      const size_t index = uses.size();
      uses.push_back(
          graph_.addUse(values_[operand].node, fmt::format("{}:{}", labelOf(id), index), requirementOf(id, index)));
      if (flowsToResult(node, index)) graph_.connect(uses.back(), values_[id].node);
    }
    if (isTest(node.op)) graph_.connect(uses[0], uses[1]);
    if (node.op == Op::Move) graph_.connect(uses[0], graph_.addUse(nodeOf(node.temp()), labelOf(id) + ":to", Generic));
  }

  const Unit& unit_;
  const Function& function_;
  TypeFlowGraph graph_;
  IdVector<TempId, FlowNode> temps_;
  IdVector<NodeId, Value> values_;
  uint32_t operators_ = 0;
};

void logGraphs(const Unit& unit, const CompileOptions& options, std::string (TypeFlowGraph::*print)() const) {
  for (const Function& function : unit.functions) {
    TypeFlowGraph graph = GraphBuilder(unit, function).build();
    graph.propagate();
    if (const Status status = graph.verify(); !status)
      fail(function.position, "internal error: {}", status.error().message);
    if (options.log) options.log((graph.*print)());
  }
}

}  // namespace

Changed showTypeFlow(Unit& unit, PassManager& manager) {
  logGraphs(unit, manager.context().options, &TypeFlowGraph::text);
  return Changed::Nothing;
}

Changed drawTypeFlow(Unit& unit, PassManager& manager) {
  logGraphs(unit, manager.context().options, &TypeFlowGraph::dot);
  return Changed::Nothing;
}

}  // namespace irc

//   x = 0; if c: x = a + b + 1    =>    if c: t = a + b; u = t + 1
//   return x                            return phi(0, u)
#include "passes/opt/ssa/ssa.h"

#include "ir/analysis/cfg.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/scalar/dce.h"

namespace irc {
namespace {

class Flattener {
 public:
  Flattener(Function& function, Scratch& scratch)
      : function_(function), slots_(scratch, function.slots.size()), emitter_(function, output_) {}

  void run() {
    if (!function_.slots.empty() && !callsReturnsTwice(function_)) findScalarSlots();
    for (BlockId block : function_.blocks.ids()) {
      output_.clear();
      if (block == entryBlock) receiveParameters();
      for (NodeId statement : function_[block].nodes) flattenStatement(statement);
      function_[block].nodes.assign(output_.begin(), output_.end());
    }
  }

 private:
  /// Most slots of a C function are only loaded and stored whole. They become temps at once, which spares the passes
  /// that follow most of the function's nodes.
  struct SlotUse {
    Type type;
    bool isScalar = true;
    TempId temp = TempId::None;
  };

  void findScalarSlots() {
    for (const Block& block : function_.blocks)
      for (NodeId statement : block.nodes) noteSlotUses(statement);
    for (SlotUse& slot : slots_)
      if (slot.isScalar && !slot.type.isVoid()) slot.temp = function_.addTemp(slot.type);
  }

  void noteSlotUses(NodeId id) {
    const Node& node = function_[id];
    if (node.op == Op::Slot) slots_[node.slot()].isScalar = false;
    std::span<const NodeId> operands = function_.operands(id);
    if ((isPlainLoad(node) || isPlainStore(node)) && function_[node[0]].op == Op::Slot) {
      SlotUse& slot = slots_[function_[node[0]].slot()];
      if (!slot.type.isVoid() && slot.type != node.type) slot.isScalar = false;
      slot.type = node.type;
      operands = operands.subspan(1);
    }
    for (NodeId operand : operands) noteSlotUses(operand);
  }

  /// The temp that stands for the memory of a load or a store, or `None`.
  TempId tempAt(NodeId address) const {
    return function_[address].op == Op::Slot ? slots_[function_[address].slot()].temp : TempId::None;
  }

  void receiveParameters() {
    for (uint32_t index = 0; index < function_.parameters.size(); ++index)
      output_.push_back(function_.addLeaf(Op::Param, function_.typeOf(function_.parameters[index]), index));
    for (size_t index = 0; index < function_.parameters.size(); ++index)
      assign(function_.parameters[index].temp, output_[index]);
  }

  /// Untyped bits may be assigned from an integer and read as a float, which needs a value of the temp's own type.
  void assign(TempId temp, NodeId value) { emitter_.assign(temp, emitter_.bitcast(value, function_.temps[temp].type)); }

  NodeId flatten(NodeId id) {
    const Node& node = function_[id];
    if (isLeafConstant(node)) return id;
    // A leaf may have several parents, and each read may see another value.
    if (node.op == Op::Temp) return emitter_.read(node.temp());
    if (node.op == Op::Mem && tempAt(node[0]) != TempId::None) return emitter_.read(tempAt(node[0]));
    for (size_t index = 0, count = function_.operands(id).size(); index < count; ++index) {
      const NodeId value = flatten(function_.operands(id)[index]);
      function_.operands(id)[index] = value;
    }
    output_.push_back(id);
    return id;
  }

  void flattenStatement(NodeId id) {
    const Node node = function_[id];
    switch (node.op) {
      case Op::Move: return assign(node.temp(), flatten(node[0]));
      case Op::Exp: flatten(node[0]); return;
      case Op::CallStmt: return flattenCall(id);
      case Op::Store:
        if (const TempId temp = tempAt(node[0]); temp != TempId::None) return assign(temp, flatten(node[1]));
        break;
      case Op::SlotBegin:
      case Op::SlotEnd:
        if (const TempId temp = slots_[node.slot()].temp; temp != TempId::None) {
          // The old contents are dead from here, which keeps them out of the `Phi` nodes of enclosing loops.
          if (node.op == Op::SlotBegin) assign(temp, function_.addConstant(function_.temps[temp].type, 0));
          return;
        }
        break;
      default: break;
    }
    flatten(id);
  }

  void flattenCall(NodeId call) {
    flatten(call);
    CallSite& site = function_.callSites[function_[call].callSite()];
    const size_t first = output_.size();
    for (uint32_t index = 0; index < site.resultTemps.size(); ++index)
      function_[emitter_.emit(Op::Result, site.resultTypes[index], {call})].setPayload(index);
    for (size_t index = 0; index < site.resultTemps.size(); ++index) {
      // Nothing may come between a tail call and its `Return`, which reads the temp at once.
      if (function_[call].has(Attribute::Tail))
        emitter_.assign(site.resultTemps[index], output_[first + index]);
      else
        assign(site.resultTemps[index], output_[first + index]);
    }
    site.resultTemps.clear();
  }

  Function& function_;
  SideTable<SlotId, SlotUse> slots_;
  std::vector<NodeId> output_;
  Emitter emitter_;
};

}  // namespace

Changed buildSsa(Function& function, const PassContext& context) {
  const bool hadUnreachableBlocks = removeUnreachableBlocks(function);
  Flattener(function, context.scratch).run();
  function.form = Form::Ssa;
  Homes homes(function, context.scratch);
  renameTemps(function, homes, context.scratch, hasLegalTypes(function, context) ? Folding::On : Folding::Off);
  dce(function, context);
  return hadUnreachableBlocks ? Changed::Cfg : Changed::Values;
}

}  // namespace irc

// What a node in SSA form does, and so whether it may be moved, repeated or dropped.
#pragma once

#include "passes/pass.h"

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
bool hasLegalTypes(const Function& function, const PassContext& context);

/// Whether lowering may yet add calls of the symbol, which may be one that the unit defines.
inline bool isHelper(SymbolId symbol) { return indexOf(symbol) < indexOf(Helper::Count); }

template <class Visit>
void forEachSymbolUse(const Function& function, Visit visit) {
  for (const Block& block : function.blocks)
    for (NodeId node : block.nodes)
      for (NodeId operand : function.operands(node))
        if (function[operand].op == Op::Name) visit(function[operand].symbol());
}

}  // namespace irc

// The actions that the shared tiles name.
#pragma once

#include "ir/bits.h"
#include "passes/machine/burs.h"
#include "targets/x86/x86.h"

namespace irc::x86 {

template <class Tiler, unsigned nonterminalCount>
class X86Tiler : public Burs<Tiler, nonterminalCount> {
 protected:
  static ConditionCode conditionOf(Op op) {
    IRC_ASSERT(isComparison(op));
    constexpr Condition conditions[] = {Equal,          NotEqual, Less,  Greater,      LessOrEqual,
                                        GreaterOrEqual, Below,    Above, BelowOrEqual, AboveOrEqual};
    return conditions[indexOf(op) - indexOf(Op::Eq)];
  }
  ConditionCode conditionOf(NodeId test) const {
    // Asking for the sign alone lets the flags of an addition serve.
    const Node& node = this->at(test);
    if ((node.op == Op::Lt || node.op == Op::Geq) && this->at(node[1]).isConstant(0))
      return node.op == Op::Lt ? Sign : NoSign;
    return conditionOf(node.op);
  }
  ConditionCode swappedConditionOf(NodeId test) const { return conditionOf(swappedComparison(this->at(test).op)); }

  ConditionCode testRegister(NodeId value, Reg reg) {
    Tiler& tiler = static_cast<Tiler&>(*this);
    switch (this->at(value).type.bytes()) {
      case 1: tiler.emitTEST8r(reg); break;
      case 2: tiler.emitTEST16r(reg); break;
      case 4: tiler.emitTEST32r(reg); break;
      default:
        if constexpr (requires { tiler.emitTEST64r(reg); }) tiler.emitTEST64r(reg);
    }
    return NotEqual;
  }
};

}  // namespace irc::x86

// Which addresses the unit only ever reads through, also by way of the functions that it passes them to.
#pragma once

#include "ir/unit.h"

namespace irc {

/// An address counts as written unless each use of it is a load, the source of a copy, a test for null, the base of a
/// sum or an operand of a `Phi` or a `Select` that is not written, or an argument for a parameter that is not. So an
/// address that is stored, returned, compared or used as a number counts too. Needs SSA form.
class WrittenAddresses {
 public:
  explicit WrittenAddresses(const Unit& unit);

  /// By the unit's functions. Its data may hold the address too.
  bool isWritten(SymbolId symbol) const { return symbols_.contains(symbol); }
  /// Leaves out each `Copy` to the slot's own address, which may be what initialises it.
  bool isWritten(FunctionId function, SlotId slot) const { return functions_[function].slots.contains(slot); }

 private:
  struct Value {
    FunctionId function;
    NodeId node;
  };
  struct Marks {
    IdSet<NodeId> nodes;
    IdSet<SlotId> slots;
    size_t firstParameter;  ///< In `arguments_`.
  };

  void visitUses(FunctionId id, NodeId user);
  void visitCall(FunctionId id, NodeId call);
  void mark(Value value);
  void propagate(Value value);

  const Unit& unit_;
  IdSet<SymbolId> symbols_;
  IdVector<FunctionId, Marks> functions_;
  std::vector<std::vector<Value>> arguments_;  ///< What is passed for each parameter.
  std::vector<Value> work_;
};

}  // namespace irc

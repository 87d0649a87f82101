// What the passes on the IR know about a target.
#pragma once

#include "ir/bits.h"
#include "ir/unit.h"

namespace irc {

/// How the C convention passes or returns one aggregate.
struct AggregateClass {
  enum Way : uint8_t {
    InRegisters,  ///< As the scalars in `parts`, if enough registers are left for all; else as `InMemory`.
    InMemory,     ///< As a copy among the stack arguments, or a result through a hidden address.
    ByAddress,    ///< As the address of a copy that the caller makes.
  };
  Way way = InMemory;
  /// A part may reach past the aggregate's end.
  SmallVector<Field, 4> parts;
};

class Rewriter;

class TargetTraits {
 public:
  virtual ~TargetTraits() = default;

  /// Whether the tiles cover an operator at a type: that of its operands for a test or a conversion of an
  /// integer to a float, and otherwise of its value. What they do not cover is expanded before tiling.
  /// `CLZ` and `CTZ` with `:safe` must have tiles even where they are not legal.
  virtual bool isLegal(Op op, Type type) const = 0;
  /// Whether one load or store can reach `base + index * scale + offset`. A scale of 0 means no index.
  virtual bool isLegalAddress(Type accessed, int64_t scale, int64_t offset) const = 0;
  /// Whether an integer constant takes enough code, as an operand of `user`, to be worth a register in a loop.
  virtual bool isCostlyConstant(Op /*user*/, Type /*type*/, int64_t value) const {
    return !fitsSigned(value, 32) && value != UINT32_MAX;
  }
  /// How many values of this type's bank can be in registers at once.
  virtual unsigned registerCount(Type type) const = 0;

  /// What the hardware does where the IR defines more than most hardware gives.
  struct Quirks {
    bool divisionOverflowTraps = false;
    /// The tiles of a division test the divisor themselves, but libgcc's routines do not.
    bool divisionByZeroIsSilent = false;
    bool floatToIntegerSaturates = false;
    /// A thread-local symbol stands for a control block of libgcc, which finds each thread's copy.
    bool emulatesThreadLocals = false;
    /// If not 0, tiles cover a `COPY` of this many bytes, and a `FILL` of as many zeros.
    unsigned blockMoveBytes = 0;
  };
  virtual Quirks quirks() const = 0;

  /// How many registers of each bank a convention has for scalars.
  struct RegisterBudget {
    unsigned integerArguments;
    unsigned floatArguments;
    unsigned integerResults;
    unsigned floatResults;
    bool keepsOrder;  ///< See `Convention` in tablegen/target.td.
    bool hasResultAddressRegister;
    bool pushesFloatResult;
  };
  /// Nothing if the target has no such convention. The empty name is C's.
  virtual std::optional<RegisterBudget> budgetOf(std::string_view convention) const = 0;
  /// The convention that serves best where C's is not needed.
  virtual std::string_view localConvention() const = 0;
  virtual AggregateClass classify(const Aggregate& aggregate, bool asResult) const = 0;
  /// Writes code that moves a `va_list`, whose address is a leaf, past one argument. Returns a leaf with its address.
  virtual NodeId takeVariadicArgument(Rewriter& code, NodeId list, Type type) const = 0;
  /// Makes `value`, which came in the last integer register, the first such argument of a list that has just started.
  /// Only a convention that does not keep order lets a pair go to the stack and leave that register to the list.
  virtual void restoreVariadicRegister(Rewriter& /*code*/, NodeId /*list*/, NodeId /*value*/) const {
    internalError("the target's variadic lists cannot take a register back");
  }
};

}  // namespace irc

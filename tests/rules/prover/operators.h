// The meaning of the IR's arithmetic as Z3 terms. ../operators_test.cpp compares it with the interpreter.
#pragma once

#include <z3++.h>

#include <map>
#include <vector>

#include "ir/op.h"
#include "irc/type.h"

namespace irc::prover {

/// The types that the optimiser sees.
inline constexpr Type optimiserTypes[] = {I8, I16, I32, I64, F32, F64};

struct Value {
  Type type;
  z3::expr bits;
  z3::expr number;  ///< Of a float, the same in Z3's theory of floats, which has only one NaN. Else `bits`.
  z3::expr isPoison;
};

struct Outcome {
  Value value;
  z3::expr traps;
  z3::expr isUndefined;  ///< Whether it breaks a promise in a way that is at once undefined behaviour.
};

/// For each attribute, the condition under which a node has it. It has no others.
using Promises = std::map<Attribute, z3::expr>;

/// Whether an operator takes operands of one type and gives another. The condition of a `Select` is not meant.
bool isWellTyped(Op op, Type type, Type operandType, Type word);
/// Whether a NaN that the operator gives may have any sign and payload.
bool makesAnyNan(Op op);

Value valueOf(Type type, const z3::expr& bits, const z3::expr& isPoison);

class Operators {
 public:
  explicit Operators(z3::context& context) : context_(context) {}

  Outcome apply(Op op, Type type, const std::vector<Value>& operands, const Promises& promises);

 private:
  /// A new variable, for what the IR leaves open.
  z3::expr anyBits(unsigned width);
  Value floatValue(Type type, const z3::expr& number, const z3::expr& isPoison);
  Value applyToFloats(Op op, Type type, const Value& left, const Value& right, const Promises& promises);

  z3::context& context_;
  int choiceCount_ = 0;
};

}  // namespace irc::prover

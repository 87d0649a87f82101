// The conditions and computed constants of a rule as Z3 terms.
#pragma once

#include "operators.h"
#include "rule_expression.h"

namespace irc::prover {

/// A node of a pattern or of a result.
struct Node {
  Value value;
  z3::expr isBased;  ///< Whether it has the attribute `:base`.
  /// Whether it has some one object as its base, the same for all nodes.
  z3::expr hasBase;
  /// Whether it is computed from a value with that base, other than through a FREEZE.
  z3::expr mentionsBase;
  /// Whether a rule may give it that base. A number such as `(OR p 0)` may become one of its operands, base and all.
  z3::expr mayGetBase;
  /// Whether `:base` on it would give that base: it has it, or is a number that points into the object.
  z3::expr givesBase;
};

/// What the matcher knows when it tests a condition.
struct Match {
  Type word;
  Type operandType;
  unsigned bits;
  std::map<std::string, Node> nodes;
};

class Conditions {
 public:
  Conditions(z3::context& context, const Match& match) : context_(context), match_(match), facts_(context) {}

  /// A Boolean, or 64 bits.
  z3::expr encode(const tablegen::Expression& expression) { return encode(expression, {}); }
  /// All that the analyses guarantee of the answers that have been used so far.
  z3::expr facts() const { return mk_and(facts_); }

 private:
  /// A number or a truth, or the name of a node.
  struct Argument {
    z3::expr term;
    std::string node;
  };
  using Arguments = std::map<std::string, Argument>;

  z3::expr encode(const tablegen::Expression& expression, const Arguments& arguments);
  Argument argument(const tablegen::Expression& expression, const Arguments& arguments);
  z3::expr call(const tablegen::Expression& expression, const Arguments& arguments);
  z3::expr primitiveOfNode(const std::string& function, const std::string& name);
  z3::expr primitiveOfNumber(const std::string& function, const z3::expr& number);
  z3::expr integer(uint64_t value) const { return context_.bv_val(value, 64); }

  z3::context& context_;
  const Match& match_;
  z3::expr_vector facts_;
};

}  // namespace irc::prover

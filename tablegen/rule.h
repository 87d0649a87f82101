// An algebraic rule, parsed and checked. The matcher is generated from this form, and the prover reads the same.
#pragma once

#include "rule_expression.h"

namespace irc::tablegen {

/// The types that a node of a pattern may have.
enum class Domain { Integer, Float, Any };

/// Where a node of a result gets its type from.
struct TypeSource {
  enum class Kind { Root, Word, Named };

  Kind kind = Kind::Root;
  std::string name;
};

/// A node of a pattern or of a result.
struct Term {
  enum class Kind {
    Operator,
    Variable,  ///< `$x`
    Literal,
    // Only in a pattern.
    Constant,  ///< `Const:$c`
    Test,      ///< `Test:$t`
    // Only in a result.
    Computed,  ///< A string.
    Negated,
    Resize,
    SignedResize,
  };

  Kind kind = Kind::Variable;
  const Record* op = nullptr;
  std::string name;
  int64_t literal = 0;
  Expression computed;
  Records promises;      ///< Attributes, which a pattern demands and a result sets.
  bool isAlike = false;  ///< Whether it also gets the root's attributes, but for `:base`.
  std::vector<Term> operands;
  Domain domain = Domain::Any;  ///< In a pattern.
  TypeSource type;              ///< In a result.

  bool is(llvm::StringRef opName) const { return op && op->getName() == opName; }
  std::string shape() const { return op ? nameOf(op->getValueAsDef("shape")) : ""; }
  /// Whether it is a comparison or an overflow check.
  bool isTestOperator() const { return shape() == "Comparison" || shape() == "OverflowCheck"; }
  /// The first operand whose type the operator computes in. A `Select` has its condition before that.
  size_t firstTypedOperand() const { return is("Select") ? 1 : 0; }
  /// Whether a pattern matches with its operands either way round.
  bool commutes() const;
};

struct Rule {
  const Record* record;
  Domain domain;  ///< Of the root's operands.
  Term pattern;
  Term result;
  std::optional<Expression> condition;
};

/// All rules, in their order. A fault is a fatal error.
std::vector<Rule> readRules(const RecordKeeper& keeper, const RuleLanguage& language);

}  // namespace irc::tablegen

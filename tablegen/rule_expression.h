// The typed language of the conditions and computed constants in algebraic rules. docs/rules.md describes it.
#pragma once

#include <map>
#include <optional>

#include "emitter.h"

namespace irc::tablegen {

/// The type of an expression. "Type" is left for the types of the IR.
enum class Sort {
  Bool,
  Int,          ///< 64 bits, signed.
  UInt,         ///< 64 bits, unsigned.
  Literal,      ///< Made of numbers alone: an `Int` or a `UInt`, as its place needs.
  Float,        ///< The bits of a float constant.
  IntegerNode,  ///< A matched node that has an integer type.
  Node,         ///< Any matched node.
};

struct RuleFunction;

struct Expression {
  enum class Kind { Number, Name, Call, Unary, Binary, Conditional };

  Kind kind = Kind::Number;
  Sort sort = Sort::Literal;
  std::string text;  ///< The name, or the operator as C spells it.
  uint64_t number = 0;
  bool isSigned = false;  ///< Whether an ordering or a `>>` reads its operands as signed.
  const RuleFunction* function = nullptr;
  std::vector<Expression> operands;
  size_t offset = 0;  ///< Where it begins in its string.
};

struct RuleFunction {
  struct Parameter {
    std::string name;
    Sort sort;
  };

  std::string name;
  std::vector<Parameter> parameters;
  Sort result = Sort::Bool;
  /// A primitive has none. The matcher and the prover each implement it.
  std::optional<Expression> body;
};

using Scope = std::map<std::string, Sort>;

/// The functions that a description declares. Every fault is a fatal error at its place in the string.
class RuleLanguage {
 public:
  explicit RuleLanguage(const RecordKeeper& keeper);
  RuleLanguage(const RuleLanguage&) = delete;

  Expression parseCondition(const Record* owner, const std::string& text, const Scope& scope) const;
  Expression parseConstant(const Record* owner, const std::string& text, const Scope& scope) const;

  const std::map<std::string, RuleFunction>& functions() const { return functions_; }

 private:
  std::map<std::string, RuleFunction> functions_;
};

}  // namespace irc::tablegen

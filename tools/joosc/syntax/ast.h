// The abstract syntax tree. The parser builds it, and later phases fill in the members marked with their names.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "irc/op.h"
#include "source.h"

namespace joos {

struct Class;
struct Field;
struct Method;

struct Identifier {
  std::string_view text;
  Position position;
};

struct QualifiedName {
  std::string text;  ///< The identifiers, joined by dots.
  Position position;
};

struct Type {
  enum Base : uint8_t { Void, Null, Boolean, Byte, Short, Char, Int, Named };

  Base base = Void;
  bool isArray = false;
  const Class* declaration = nullptr;  ///< If the base is `Named`.

  static Type of(const Class& declaration) { return {Named, false, &declaration}; }
  Type element() const { return {base, false, declaration}; }
  Type array() const { return {base, true, declaration}; }

  bool is(Base other) const { return base == other && !isArray; }
  bool isNumeric() const { return !isArray && base >= Byte && base <= Int; }
  bool isReference() const { return isArray || base == Named || base == Null; }
  friend bool operator==(const Type&, const Type&) = default;
};

/// A type as it is written.
struct TypeUse {
  Type type;  ///< Type linking sets the declaration.
  QualifiedName name;
};

/// A local variable or a parameter.
struct Variable {
  TypeUse type;
  Identifier name;
};

/// The value of a constant expression (JLS 15.28). Its type says which member counts; a boolean is 0 or 1.
struct Constant {
  int32_t number = 0;
  std::u16string text;
};

enum class Operator : uint8_t {
  LazyOr,
  LazyAnd,
  Or,
  Xor,
  And,
  Equal,
  NotEqual,
  Less,
  Greater,
  LessOrEqual,
  GreaterOrEqual,
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
};

constexpr bool isLazy(Operator op) { return op <= Operator::LazyAnd; }
constexpr bool isLogical(Operator op) { return op <= Operator::And; }
constexpr bool isComparison(Operator op) { return op >= Operator::Equal && op <= Operator::GreaterOrEqual; }

struct Expression {
  enum Kind : uint8_t {
    Literal,
    This,         ///< `this`, or `written.this`
    Name,         ///< `name`, or `left.name`. Disambiguation turns it into one of the next four.
    Local,        ///< `variable`
    FieldOf,      ///< `left.field`
    StaticField,  ///< `field`
    Length,       ///< `left.length`
    Element,      ///< `left[right]`
    Call,         ///< `left.name(arguments)`. Once checked, `left` is null for a static method.
    NewObject,    ///< `new written(arguments)`
    NewArray,     ///< `new written[left]`
    Cast,         ///< `(written) left`
    InstanceOf,   ///< `left instanceof written`
    Negate,       ///< `-left`
    Not,          ///< `!left`
    Binary,       ///< `left op right`
    Concatenate,  ///< `left + right`, once type checking has found a string
    Assign,       ///< `left = right`
  };

  Kind kind = Literal;
  Operator op = Operator::Add;
  bool isParenthesised = false;
  uint32_t height = 1;
  Position position;  ///< The name, the operator or the literal.
  std::string_view name;
  Expression* left = nullptr;
  Expression* right = nullptr;
  std::vector<Expression*> arguments;
  TypeUse* written = nullptr;

  // Type checking. The parser sets the type and the value of a literal.
  Type type;
  std::optional<Constant> constant;
  const Variable* variable = nullptr;
  const Field* field = nullptr;
  const Method* method = nullptr;

  bool isConstant(bool truth) const { return constant && (constant->number != 0) == truth; }
};

struct Statement {
  enum Kind : uint8_t {
    Block,     ///< `{ statements }`, or the empty statement
    Declare,   ///< `variable = value;`
    Evaluate,  ///< `value;`
    Return,    ///< `return value;`, where the value is optional
    If,        ///< `if (value) body else otherwise`
    Loop,      ///< `for (start; value; update) body`, where only the body is needed; also `while`
  };

  Kind kind = Block;
  Position position;
  Expression* value = nullptr;
  Expression* update = nullptr;
  Statement* start = nullptr;
  Statement* body = nullptr;
  Statement* otherwise = nullptr;
  Variable* variable = nullptr;
  std::vector<Statement*> statements;

  /// Whether a type-checked loop's condition is absent or the constant `true`.
  bool isEndless() const { return !value || value->isConstant(true); }
};

enum class Modifier : uint8_t {
  None = 0,
  Public = 1 << 0,
  Protected = 1 << 1,
  Static = 1 << 2,
  Abstract = 1 << 3,
  Final = 1 << 4,
  Native = 1 << 5,
};
IRC_FLAG_OPERATORS(Modifier)

struct Declaration {
  Modifier modifiers = Modifier::None;
  Identifier name;

  bool is(Modifier anyOf) const { return has(modifiers, anyOf); }
};

struct Member : Declaration {
  const Class* owner = nullptr;
  TypeUse type;  ///< Of the field, or of the method's result.
};

struct Field : Member {
  Expression* initialiser = nullptr;
};

/// A method or a constructor.
struct Method : Member {
  bool isConstructor = false;
  std::vector<Variable> parameters;
  Statement* body = nullptr;
  Position end;           ///< The body's closing brace.
  std::string signature;  ///< Type linking: the name and the parameters' types, as in `f(int, char[])`.
};

/// A class or an interface.
struct Class : Declaration {
  bool isInterface = false;
  std::string package;
  std::string canonicalName;
  std::optional<TypeUse> extends;  ///< Of a class.
  std::vector<TypeUse> interfaces;
  std::vector<Field> fields;
  std::vector<Method> methods;
  std::vector<Method> constructors;

  // Hierarchy checking.
  const Class* superclass = nullptr;
  std::vector<const Class*> supertypes;                   ///< All of them, with this one, sorted by address.
  std::map<std::string_view, const Method*> contained;    ///< The declared and inherited methods, by signature.
  std::map<std::string_view, const Field*> fieldsByName;  ///< The declared fields.
};

struct Import {
  QualifiedName name;
  bool isOnDemand = false;
};

/// One file. It owns its nodes, so that freeing a deep tree does not recurse.
struct CompilationUnit {
  explicit CompilationUnit(SourceFile source) : source(std::move(source)) {}
  CompilationUnit(const CompilationUnit&) = delete;

  SourceFile source;
  QualifiedName package;
  std::vector<Import> imports;
  std::optional<Class> declaration;

  std::deque<Expression> expressions;
  std::deque<Statement> statements;
  std::deque<Variable> variables;
  std::deque<TypeUse> typeUses;  ///< Those within expressions.
};

struct Program {
  std::deque<CompilationUnit> units;

  // Type linking.
  std::vector<Class*> classes;
  const Class* object = nullptr;
  const Class* string = nullptr;
};

}  // namespace joos

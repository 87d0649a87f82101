#include "syntax/expression_parser.h"

#include <algorithm>
#include <charconv>

#include "syntax/parser.h"

namespace joos {
namespace {

struct BinaryOperator {
  std::string_view spelling;
  Operator op;
  int precedence;
};

constexpr int relationalPrecedence = 7;
constexpr BinaryOperator binaryOperators[] = {
    {"||", Operator::LazyOr, 1},
    {"&&", Operator::LazyAnd, 2},
    {"|", Operator::Or, 3},
    {"^", Operator::Xor, 4},
    {"&", Operator::And, 5},
    {"==", Operator::Equal, 6},
    {"!=", Operator::NotEqual, 6},
    {"<", Operator::Less, relationalPrecedence},
    {">", Operator::Greater, relationalPrecedence},
    {"<=", Operator::LessOrEqual, relationalPrecedence},
    {">=", Operator::GreaterOrEqual, relationalPrecedence},
    {"+", Operator::Add, 8},
    {"-", Operator::Subtract, 8},
    {"*", Operator::Multiply, 9},
    {"/", Operator::Divide, 9},
    {"%", Operator::Remainder, 9},
};

const BinaryOperator* findBinaryOperator(const Token& token) {
  for (const BinaryOperator& candidate : binaryOperators)
    if (token.is(candidate.spelling)) return &candidate;
  return nullptr;
}

/// Whether a token begins an operand and cannot continue one. Before any other token, `(a)` is not a cast.
bool beginsCastOperand(const Token& token) {
  if (token.kind != Token::Fixed) return token.kind != Token::End;
  return token.is("(") || token.is("!") || token.is("this") || token.is("new") || token.is("null") ||
         token.is("true") || token.is("false");
}

class ExpressionParser {
 public:
  ExpressionParser(TokenStream& tokens, CompilationUnit& unit) : tokens_(tokens), unit_(unit) {}

  Expression* expression() {
    TokenStream::Level level(tokens_);
    Expression* left = binary(0);
    if (!tokens_.peek().is("=")) return left;
    const Token& sign = tokens_.advance();
    if (left->kind != Expression::Name && left->kind != Expression::Element)
      reject(sign.position, "only a variable, a field or an array element can be assigned to");
    return make(Expression::Assign, sign, left, expression());
  }

 private:
  static void adopt(Expression& parent, const Expression* child) {
    if (child) parent.height = std::max(parent.height, child->height + 1);
    if (parent.height > maxNesting) rejectNesting(parent.position);
  }

  Expression* make(Expression::Kind kind, const Token& token, Expression* left = nullptr, Expression* right = nullptr) {
    Expression& node = unit_.expressions.emplace_back();
    node.kind = kind;
    node.position = token.position;
    node.name = token.text;
    node.left = left;
    node.right = right;
    adopt(node, left);
    adopt(node, right);
    return &node;
  }

  TypeUse* keep(TypeUse use) { return &unit_.typeUses.emplace_back(std::move(use)); }

  Expression* binary(int lowestPrecedence) {
    Expression* left = unary();
    while (true) {
      if (lowestPrecedence <= relationalPrecedence && tokens_.peek().is("instanceof")) {
        left = make(Expression::InstanceOf, tokens_.advance(), left);
        left->written = keep(tokens_.type());
        const BinaryOperator* tighter = findBinaryOperator(tokens_.peek());
        if (tighter && tighter->precedence > relationalPrecedence) tokens_.expected("the end of the comparison");
        continue;
      }
      const BinaryOperator* found = findBinaryOperator(tokens_.peek());
      if (!found || found->precedence < lowestPrecedence) return left;
      const Token& sign = tokens_.advance();
      left = make(Expression::Binary, sign, left, binary(found->precedence + 1));
      left->op = found->op;
    }
  }

  Expression* unary() {
    const Token& first = tokens_.peek();
    if (first.is("+")) reject(first.position, "unary '+' is not part of Joos");
    if (!first.is("-") && !first.is("!") && !isCast()) return postfix();

    TokenStream::Level level(tokens_);
    tokens_.advance();
    if (first.is("!")) return make(Expression::Not, first, unary());
    if (first.is("-"))
      return make(Expression::Negate, first, tokens_.peek().kind == Token::Integer ? integer(true) : unary());
    TypeUse* type = keep(tokens_.type());
    tokens_.expect(")");
    Expression* cast = make(Expression::Cast, first, unary());
    cast->written = type;
    cast->position = type->name.position;
    return cast;
  }

  bool isCast() const {
    if (!tokens_.peek().is("(")) return false;
    if (tokens_.isPrimitiveType(1) || tokens_.peek(1).is("void")) return true;
    size_t end = tokens_.skipName(1);
    if (end == 1) return false;
    return tokens_.areEmptyBrackets(end) || (tokens_.peek(end).is(")") && beginsCastOperand(tokens_.peek(end + 1)));
  }

  Expression* postfix() {
    Expression* operand = primary();
    while (true) {
      if (tokens_.accept(".")) {
        operand = nameOrCall(operand);
      } else if (tokens_.peek().is("[")) {
        const Token& bracket = tokens_.advance();
        if (operand->kind == Expression::NewArray && !operand->isParenthesised) rejectSecondDimension(bracket.position);
        operand = make(Expression::Element, bracket, operand, expression());
        tokens_.expect("]");
      } else {
        return operand;
      }
    }
  }

  Expression* primary() {
    const Token& token = tokens_.peek();
    switch (token.kind) {
      case Token::Identifier: return isQualifiedThis() ? qualifiedThis() : nameOrCall(nullptr);
      case Token::Integer: return integer(false);
      case Token::Character: return character();
      case Token::String: return literal(Type::Named, Constant{.text = literalText(token)});
      default: break;
    }
    if (token.is("true") || token.is("false")) return literal(Type::Boolean, Constant{token.is("true")});
    if (token.is("null")) return literal(Type::Null, std::nullopt);
    if (token.is("new")) return creation();
    if (token.is("this")) return self();
    if (!tokens_.accept("(")) tokens_.expected("an expression");
    Expression* inner = expression();
    tokens_.expect(")");
    inner->isParenthesised = true;
    return inner;
  }

  Expression* self() {
    const Token& keyword = tokens_.advance();
    if (tokens_.peek().is("(")) reject(keyword.position, "a constructor cannot call another in Joos");
    return make(Expression::This, keyword);
  }

  bool isQualifiedThis() const {
    const size_t end = tokens_.skipName(0);
    return tokens_.peek(end).is(".") && tokens_.peek(end + 1).is("this");
  }

  Expression* qualifiedThis() {
    TypeUse* type = keep(tokens_.namedType());
    tokens_.expect(".");
    Expression* node = self();
    node->written = type;
    return node;
  }

  Expression* literal(Type::Base type, std::optional<Constant> value) {
    Expression* node = make(Expression::Literal, tokens_.advance());
    node->type.base = type;
    node->constant = std::move(value);
    return node;
  }

  /// 2147483648 may only be written directly after a minus sign (JLS 3.10.1).
  Expression* integer(bool isNegated) {
    const Token& token = tokens_.peek();
    uint32_t value = 0;
    auto parsed = std::from_chars(token.text.data(), token.text.data() + token.text.size(), value);
    if (parsed.ec != std::errc() || value > uint32_t{INT32_MAX} + isNegated)
      reject(token.position, "this number is too large for an int");
    return literal(Type::Int, Constant{static_cast<int32_t>(value)});
  }

  Expression* character() {
    std::u16string text = literalText(tokens_.peek());
    if (text.size() != 1) reject(tokens_.peek().position, "a character literal holds exactly one character");
    return literal(Type::Char, Constant{text[0]});
  }

  Expression* nameOrCall(Expression* qualifier) {
    tokens_.identifier();
    const Token& name = tokens_.previous();
    if (!tokens_.peek().is("(")) return make(Expression::Name, name, qualifier);
    return withArguments(make(Expression::Call, name, qualifier));
  }

  Expression* withArguments(Expression* call) {
    tokens_.expect("(");
    if (tokens_.accept(")")) return call;
    do {
      call->arguments.push_back(expression());
      adopt(*call, call->arguments.back());
    } while (tokens_.accept(","));
    tokens_.expect(")");
    return call;
  }

  Expression* creation() {
    const Token& keyword = tokens_.advance();
    TypeUse* type = keep(tokens_.elementType());
    Expression* node = nullptr;
    if (type->type.base == Type::Named && !tokens_.peek().is("[")) {
      node = withArguments(make(Expression::NewObject, keyword));
    } else {
      tokens_.expect("[");
      node = make(Expression::NewArray, keyword, expression());
      tokens_.expect("]");
    }
    node->written = type;
    node->position = type->name.position;
    return node;
  }

  TokenStream& tokens_;
  CompilationUnit& unit_;
};

}  // namespace

Expression* parseExpression(TokenStream& tokens, CompilationUnit& unit) {
  return ExpressionParser(tokens, unit).expression();
}

}  // namespace joos

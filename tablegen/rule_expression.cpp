// A recursive-descent parser that checks each expression as it builds it.
#include "rule_expression.h"

#include <llvm/ADT/StringExtras.h>

#include <algorithm>

namespace irc::tablegen {
namespace {

using Kind = Expression::Kind;

constexpr std::pair<std::string_view, Sort> sortNames[] = {
    {"bool", Sort::Bool},           {"int", Sort::Int},   {"uint", Sort::UInt},     {"float", Sort::Float},
    {"intnode", Sort::IntegerNode}, {"node", Sort::Node}, {"number", Sort::Literal}};

std::string_view nameOf(Sort sort) {
  return std::ranges::find_if(sortNames, [&](const auto& entry) { return entry.second == sort; })->first;
}

bool isInteger(Sort sort) { return sort == Sort::Int || sort == Sort::UInt || sort == Sort::Literal; }

bool converts(Sort from, Sort to) {
  return from == to || (from == Sort::Literal && isInteger(to)) || (from == Sort::IntegerNode && to == Sort::Node);
}

enum class Signature { Logical, Equality, Ordering, Arithmetic, Shift };

struct BinaryOperator {
  std::string_view text;
  int precedence;
  Signature signature;
};

// Unlike in C, the bitwise operators bind tighter than the comparisons. An operator stands before its prefixes.
constexpr BinaryOperator binaryOperators[] = {
    {"||", 1, Signature::Logical},   {"&&", 2, Signature::Logical},   {"==", 3, Signature::Equality},
    {"!=", 3, Signature::Equality},  {"<=", 3, Signature::Ordering},  {">=", 3, Signature::Ordering},
    {"<<", 7, Signature::Shift},     {">>", 7, Signature::Shift},     {"<", 3, Signature::Ordering},
    {">", 3, Signature::Ordering},   {"|", 4, Signature::Arithmetic}, {"^", 5, Signature::Arithmetic},
    {"&", 6, Signature::Arithmetic}, {"+", 8, Signature::Arithmetic}, {"-", 8, Signature::Arithmetic},
    {"*", 9, Signature::Arithmetic}};

class Parser {
 public:
  Parser(const RuleLanguage& language, const Record* owner, std::string text, Scope scope = {})
      : language_(language), owner_(owner), text_(std::move(text)), scope_(std::move(scope)) {}

  Expression wholeExpression() {
    Expression result = conditional();
    expectEnd();
    return result;
  }

  /// Reads `name(parameter: sort, ...): sort`, or `name: sort`.
  RuleFunction signature() {
    RuleFunction function{.name = word("the name of a function")};
    if (language_.functions().contains(function.name)) fail(0, "'{}' is already defined", function.name);
    if (accept("(")) {
      do {
        const std::string name = word("the name of a parameter");
        function.parameters.push_back({name, annotation()});
      } while (accept(","));
      expect(")");
    }
    function.result = annotation();
    expectEnd();
    return function;
  }

  void require(const Expression& expression, Sort needed) const {
    if (!converts(expression.sort, needed))
      fail(expression.offset, "expected type {}, but this has type {}", nameOf(needed), nameOf(expression.sort));
  }

  template <class... Arguments>
  [[noreturn]] void fail(size_t offset, fmt::format_string<Arguments...> format, Arguments&&... arguments) const {
    const std::string message = fmt::format(format, std::forward<Arguments>(arguments)...);
    // TableGen keeps no position for a string, so look for it in the text of the record.
    const std::string_view source = owner_->getLoc().front().getPointer();
    const size_t quote = source.substr(0, source.find(">;")).find('"' + text_ + '"');
    if (quote == std::string_view::npos) llvm::PrintFatalError(owner_, message + ", in \"" + text_ + '"');
    llvm::PrintFatalError(llvm::SMLoc::getFromPointer(source.data() + quote + 1 + offset), message);
  }

 private:
  std::string_view rest() {
    while (offset_ < text_.size() && llvm::isSpace(text_[offset_])) ++offset_;
    return std::string_view(text_).substr(offset_);
  }

  size_t here() { return text_.size() - rest().size(); }

  bool accept(std::string_view token) {
    if (!rest().starts_with(token)) return false;
    offset_ += token.size();
    return true;
  }

  void expect(std::string_view token) {
    if (!accept(token)) fail(here(), "expected '{}'", token);
  }

  void expectEnd() {
    if (!rest().empty()) fail(here(), "unexpected '{}'", rest());
  }

  std::string word(std::string_view what) {
    const size_t start = here();
    while (offset_ < text_.size() && (llvm::isAlnum(text_[offset_]) || text_[offset_] == '_')) ++offset_;
    if (offset_ == start) fail(start, "expected {}", what);
    return text_.substr(start, offset_ - start);
  }

  Sort annotation() {
    expect(":");
    const size_t start = here();
    const std::string name = word("a type");
    for (const auto& [spelling, sort] : sortNames)
      if (spelling == name && sort != Sort::Literal) return sort;
    fail(start, "there is no type '{}'", name);
  }

  void requireInteger(const Expression& expression) const {
    if (!isInteger(expression.sort))
      fail(expression.offset, "expected type int or uint, but this has type {}", nameOf(expression.sort));
  }

  Sort commonSort(const Expression& left, const Expression& right) const {
    if (converts(left.sort, right.sort)) return right.sort;
    require(right, left.sort);
    return left.sort;
  }

  Expression conditional() {
    Expression test = binary(1);
    if (!accept("?")) return test;
    require(test, Sort::Bool);
    Expression yes = conditional();
    expect(":");
    Expression no = conditional();
    const Sort sort = commonSort(yes, no);
    if (sort == Sort::Node || sort == Sort::IntegerNode) fail(yes.offset, "'?' cannot choose between nodes");
    return {.kind = Kind::Conditional, .sort = sort, .operands = {test, yes, no}, .offset = test.offset};
  }

  Expression binary(int lowestPrecedence) {
    Expression left = unary();
    while (true) {
      const auto* next = std::ranges::find_if(binaryOperators, [&](auto& op) { return rest().starts_with(op.text); });
      if (next == std::end(binaryOperators) || next->precedence < lowestPrecedence) return left;
      expect(next->text);
      left = checkedBinary(*next, left, binary(next->precedence + 1));
    }
  }

  Expression checkedBinary(const BinaryOperator& op, const Expression& left, const Expression& right) const {
    if (op.signature == Signature::Logical) {
      require(left, Sort::Bool);
    } else if (op.signature != Signature::Equality) {
      requireInteger(left);
      requireInteger(right);
    } else if (left.sort == Sort::Node || left.sort == Sort::IntegerNode) {
      fail(left.offset, "nodes cannot be compared; repeat the name in the pattern");
    }
    const Sort operands = op.signature == Signature::Shift ? left.sort : commonSort(left, right);
    const bool isComparison = op.signature == Signature::Equality || op.signature == Signature::Ordering;
    const bool hasSign = op.signature == Signature::Ordering || op.text == ">>";
    // Once its sign has mattered, an expression of numbers is an int, and may not pass for a uint.
    const Sort result = isComparison ? Sort::Bool : hasSign && operands == Sort::Literal ? Sort::Int : operands;
    return {.kind = Kind::Binary,
            .sort = result,
            .text = std::string(op.text),
            .isSigned = hasSign && operands != Sort::UInt,
            .operands = {left, right},
            .offset = left.offset};
  }

  Expression unary() {
    const size_t start = here();
    for (const std::string op : {"!", "-", "~"}) {
      if (!accept(op)) continue;
      Expression operand = unary();
      op == "!" ? require(operand, Sort::Bool) : requireInteger(operand);
      return {.kind = Kind::Unary, .sort = operand.sort, .text = op, .operands = {operand}, .offset = start};
    }
    return primary();
  }

  Expression primary() {
    const size_t start = here();
    if (accept("(")) {
      Expression inner = conditional();
      expect(")");
      inner.offset = start;
      return inner;
    }
    const std::string name = word("an expression");
    if (llvm::isDigit(name[0])) {
      Expression number{.offset = start};
      if (llvm::StringRef(name).getAsInteger(0, number.number)) fail(start, "'{}' is not a number of 64 bits", name);
      return number;
    }
    if (const auto found = scope_.find(name); found != scope_.end())
      return {.kind = Kind::Name, .sort = found->second, .text = name, .offset = start};
    const auto found = language_.functions().find(name);
    if (found == language_.functions().end()) fail(start, "there is no name or function '{}'", name);
    return call(found->second, start);
  }

  Expression call(const RuleFunction& function, size_t start) {
    Expression result{.kind = Kind::Call, .sort = function.result, .function = &function, .offset = start};
    if (accept("(")) {
      if (function.parameters.empty()) fail(start, "write '{}' without parentheses", function.name);
      do result.operands.push_back(conditional());
      while (accept(","));
      expect(")");
    }
    if (result.operands.size() != function.parameters.size())
      fail(start, "'{}' takes {} argument(s), not {}", function.name, function.parameters.size(),
           result.operands.size());
    for (size_t index = 0; index < result.operands.size(); ++index)
      require(result.operands[index], function.parameters[index].sort);
    return result;
  }

  const RuleLanguage& language_;
  const Record* owner_;
  const std::string text_;
  const Scope scope_;
  size_t offset_ = 0;
};

}  // namespace

// A body sees only the functions before it, so none is recursive.
RuleLanguage::RuleLanguage(const RecordKeeper& keeper) {
  for (const Record* record : recordsOf(keeper, "Primitive")) {
    RuleFunction function = Parser(*this, record, textOf(record, "signature")).signature();
    if (record->isSubClassOf("Function")) {
      Scope parameters;
      for (const auto& [name, sort] : function.parameters) parameters[name] = sort;
      Parser parser(*this, record, textOf(record, "body"), parameters);
      function.body = parser.wholeExpression();
      parser.require(*function.body, function.result);
    }
    functions_[function.name] = function;
  }
}

Expression RuleLanguage::parseCondition(const Record* owner, const std::string& text, const Scope& scope) const {
  Parser parser(*this, owner, text, scope);
  Expression condition = parser.wholeExpression();
  parser.require(condition, Sort::Bool);
  return condition;
}

Expression RuleLanguage::parseConstant(const Record* owner, const std::string& text, const Scope& scope) const {
  Parser parser(*this, owner, text, scope);
  Expression constant = parser.wholeExpression();
  if (!isInteger(constant.sort) && constant.sort != Sort::Float)
    parser.fail(0, "expected type int, uint or float, but this has type {}", nameOf(constant.sort));
  return constant;
}

}  // namespace irc::tablegen

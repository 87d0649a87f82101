#include "rule.h"

#include <llvm/ADT/STLExtras.h>

namespace irc::tablegen {
namespace {

using Kind = Term::Kind;

bool names(const Records& records, llvm::StringRef name) {
  return std::ranges::any_of(records, [&](const Record* each) { return each->getName() == name; });
}

/// The domain of a term's value, where its operator fixes that.
std::optional<Domain> resultDomain(const Term& term) {
  if (term.is("IToF") || term.is("UToF") || term.is("FConv") || term.shape() == "FloatArithmetic") return Domain::Float;
  if (term.is("Bitcast") || term.is("Select") || term.shape() == "Arithmetic") return std::nullopt;
  return term.op || term.kind == Kind::Test ? std::optional(Domain::Integer) : std::nullopt;
}

/// The type that a result has wherever it stands, or nothing if its place decides.
std::optional<TypeSource> ownType(const Term& term);

std::optional<TypeSource> firstOwnType(const Term& term) {
  for (size_t index = term.firstTypedOperand(); index < term.operands.size(); ++index)
    if (std::optional<TypeSource> type = ownType(term.operands[index])) return type;
  return std::nullopt;
}

bool isConversion(const Term& term) {
  return term.shape() == "Conversion" || term.kind == Kind::Resize || term.kind == Kind::SignedResize;
}

std::optional<TypeSource> ownType(const Term& term) {
  if (term.isTestOperator() || term.kind == Kind::Negated) return TypeSource{TypeSource::Kind::Word};
  if (term.kind == Kind::Variable) return TypeSource{TypeSource::Kind::Named, term.name};
  return isConversion(term) ? std::nullopt : firstOwnType(term);
}

class RuleReader {
 public:
  RuleReader(const Record* record, const RuleLanguage& language) : record_(record), language_(language) {}

  Rule read() {
    const std::string domain = nameOf(record_->getValueAsDef("domain"));
    domain_ = domain == "Integers" ? Domain::Integer : domain == "Floats" ? Domain::Float : Domain::Any;
    Rule rule{.record = record_, .domain = domain_, .pattern = parse(record_->getValueAsDag("from"), "")};
    if (!rule.pattern.op) fail("a pattern must begin with an operator");
    root_ = &rule.pattern;
    checkPattern(rule.pattern, isConversion(rule.pattern) ? Domain::Any : domain_);
    isInResult_ = true;
    rule.result = parse(record_->getValueAsDag("to"), "");
    checkResult(rule.result, TypeSource{});
    if (const std::string condition = textOf(record_, "condition"); !condition.empty())
      rule.condition = language_.parseCondition(record_, condition, scope_);
    return rule;
  }

 private:
  [[noreturn]] void fail(const std::string& message) const { llvm::PrintFatalError(record_, message); }

  void requireSide(bool result, const std::string& what) const {
    if (result != isInResult_) fail(what + " may stand only in a " + (result ? "result" : "pattern"));
  }

  Term parse(const llvm::Init* value, llvm::StringRef name) {
    if (const auto* tree = llvm::dyn_cast<llvm::DagInit>(value)) return parseTree(tree, name);
    if (const auto* number = llvm::dyn_cast<llvm::IntInit>(value))
      return {.kind = Kind::Literal, .literal = number->getValue()};
    if (const auto* text = llvm::dyn_cast<llvm::StringInit>(value)) {
      requireSide(true, "a computed constant");
      return {.kind = Kind::Computed, .computed = language_.parseConstant(record_, text->getValue().str(), scope_)};
    }
    if (llvm::isa<llvm::UnsetInit>(value) && !name.empty()) return {.name = name.str()};
    const std::string leaf = value->getAsString();
    if ((leaf != "Const" && leaf != "Test") || name.empty())
      fail("'" + leaf + "' is not a leaf; write $x, Const:$c, Test:$t or a number");
    requireSide(false, leaf);
    return {.kind = leaf == "Const" ? Kind::Constant : Kind::Test, .name = name.str()};
  }

  Term parseTree(const llvm::DagInit* tree, llvm::StringRef name) {
    const Record* head = recordIn(tree->getOperator());
    const std::string word = tree->getOperator()->getAsString();
    const bool isOperator = head && head->isSubClassOf("Op");
    if (!isOperator && !(head && head->isSubClassOf("RuleWord") && word != "Test"))
      fail("'" + word + "' is not an operator");
    if (isOperator && nameOf(head->getValueAsDef("shape")) == "Special" && word != "Select")
      fail(word + " is not arithmetic");
    const int64_t arity = isOperator ? head->getValueAsInt("arity") : 1;
    if (tree->getNumArgs() != arity)
      fail(fmt::format("{} takes {} operand(s), not {}", word, arity, tree->getNumArgs()));

    Term term{.kind = Kind::Operator, .name = (name.empty() ? tree->getNameStr() : name).str()};
    for (unsigned index = 0; index < arity; ++index)
      term.operands.push_back(parse(tree->getArg(index), tree->getArgNameStr(index)));
    if (isOperator) {
      term.op = head;
      return term;
    }
    if (head->isSubClassOf("Promise")) return withPromise(term.operands[0], head);
    requireSide(true, word);
    if (word == "Just") return term.operands[0];
    if (word == "Alike") {
      if (!term.operands[0].op) fail("Alike must stand around an operator");
      term.operands[0].isAlike = true;
      return term.operands[0];
    }
    term.kind = word == "Negated" ? Kind::Negated : word == "Resize" ? Kind::Resize : Kind::SignedResize;
    return term;
  }

  Term withPromise(Term term, const Record* promise) const {
    const Record* attribute = promise->getValueAsDef("attribute");
    if (!term.op || !llvm::is_contained(listOf(term.op, "attributes"), attribute))
      fail(nameOf(promise) + " must stand around an operator that takes that promise");
    term.promises.push_back(attribute);
    return term;
  }

  /// The matcher tests the domain of the root's operands and of each inner test's. The rest follows from the IR's
  /// types.
  Domain operandDomain(const Term& term) const {
    if (&term == root_) return domain_;
    if (term.isTestOperator()) return domain_ == Domain::Float ? Domain::Float : Domain::Integer;
    if (term.is("Bitcast")) return Domain::Any;
    if (term.is("FConv") || term.is("FToI") || term.is("FToU")) return Domain::Float;
    return isConversion(term) ? Domain::Integer : term.domain;
  }

  void checkPattern(Term& term, Domain place) {
    term.domain = resultDomain(term).value_or(place);
    if (!term.name.empty()) declare(term);
    for (size_t index = 0; index < term.operands.size(); ++index)
      checkPattern(term.operands[index], index < term.firstTypedOperand() ? Domain::Integer : operandDomain(term));
  }

  void declare(const Term& term) {
    const auto [first, isNew] = declared_.try_emplace(term.name, &term);
    if (!isNew && (term.op || term.kind != first->second->kind))
      fail("$" + term.name + " may be repeated only as the same kind of leaf");
    if (language_.functions().contains(term.name)) fail("$" + term.name + " has the name of a function");
    const bool isConstant = term.kind == Kind::Constant;
    if (term.domain == Domain::Integer)
      scope_[term.name] = isConstant ? Sort::Int : Sort::IntegerNode;
    else
      scope_.try_emplace(term.name, isConstant && term.domain == Domain::Float ? Sort::Float : Sort::Node);
  }

  void checkResult(Term& term, const std::optional<TypeSource>& place) {
    if (term.kind == Kind::Variable) {
      if (!declared_.contains(term.name)) fail("the pattern has no $" + term.name);
      if (declared_[term.name] == root_) fail("the result cannot use $" + term.name + ", which it replaces");
      return;
    }
    if (!place) fail("the type of a part of the result does not follow from the rest");
    term.type = *place;
    for (size_t index = 0; index < term.operands.size(); ++index) {
      Term& operand = term.operands[index];
      const bool isFree = isConversion(term) || index < term.firstTypedOperand();
      checkResult(operand, term.isTestOperator() ? firstOwnType(term) : isFree ? ownType(operand) : place);
    }
    if (term.kind != Kind::Negated) return;
    const Term& test = term.operands[0];
    if (test.kind != Kind::Variable || declared_[test.name]->kind != Kind::Test)
      fail("Negated takes the name of a Test");
  }

  const Record* record_;
  const RuleLanguage& language_;
  Domain domain_ = Domain::Any;
  const Term* root_ = nullptr;
  std::map<std::string, const Term*> declared_;
  Scope scope_;
  bool isInResult_ = false;
};

}  // namespace

bool Term::commutes() const {
  if (!op || !names(listOf(op, "properties"), "Commutative") || names(promises, "Base")) return false;
  // The simplifier puts a constant on the right.
  return operands[1].kind != Kind::Constant && operands[1].kind != Kind::Literal;
}

std::vector<Rule> readRules(const RecordKeeper& keeper, const RuleLanguage& language) {
  std::vector<Rule> rules;
  for (const Record* record : recordsOf(keeper, "RuleOn")) rules.push_back(RuleReader(record, language).read());
  return rules;
}

}  // namespace irc::tablegen

// Compiles the algebraic rules to a switch on the operator, and lists their patterns for the test that each one fires.
#include "rule.h"

namespace irc::tablegen {
namespace {

using Kind = Term::Kind;

bool isNode(Sort sort) { return sort == Sort::Node || sort == Sort::IntegerNode; }

/// Every number is a `uint64_t`, so that no expression has undefined behaviour.
const char* cppTypeOf(Sort sort) { return isNode(sort) ? "NodeId" : sort == Sort::Bool ? "bool" : "uint64_t"; }
std::string cppNameOf(const std::string& name, Sort sort) { return name + (isNode(sort) ? "Node" : "Value"); }

std::string cppOf(const Expression& expression) {
  std::vector<std::string> parts;
  for (const Expression& operand : expression.operands) parts.push_back(cppOf(operand));
  const std::string& op = expression.text;
  switch (expression.kind) {
    case Expression::Kind::Number: return fmt::format("uint64_t{{{}U}}", expression.number);
    case Expression::Kind::Name: return cppNameOf(expression.text, expression.sort);
    case Expression::Kind::Call: return fmt::format("{}({})", expression.function->name, joined(parts, ", "));
    case Expression::Kind::Unary: return fmt::format("({}{})", op, parts[0]);
    case Expression::Kind::Conditional: return fmt::format("({} ? {} : {})", parts[0], parts[1], parts[2]);
    case Expression::Kind::Binary: break;
  }
  if (expression.isSigned)
    for (std::string& part : parts) part = fmt::format("static_cast<int64_t>({})", part);
  if (op == "<<" || op == ">>") return fmt::format("static_cast<uint64_t>({} {} ({} & 63))", parts[0], op, parts[1]);
  return fmt::format("({} {} {})", parts[0], op, parts[1]);
}

std::string attributesOf(const Term& term) {
  std::vector<std::string> parts;
  for (const Record* promise : term.promises) parts.push_back("Attribute::" + nameOf(promise));
  if (term.isAlike) parts.emplace_back("without(root_.attributes, Attribute::Base)");
  return parts.empty() ? "Attribute::None" : joined(parts, " | ");
}

/// The pattern with the operands of its commutative operators in each order.
std::vector<Term> commutedForms(const Term& pattern) {
  std::vector<Term> forms{pattern};
  for (size_t index = 0; index < pattern.operands.size(); ++index) {
    std::vector<Term> extended;
    for (const Term& operand : commutedForms(pattern.operands[index])) {
      for (Term form : forms) {
        form.operands[index] = operand;
        extended.push_back(form);
      }
    }
    forms = extended;
  }
  if (!pattern.commutes()) return forms;
  for (size_t index = 0, count = forms.size(); index < count; ++index) {
    forms.push_back(forms[index]);
    std::swap(forms.back().operands[0], forms.back().operands[1]);
  }
  return forms;
}

/// Writes the `if` for one form of one rule.
class RuleWriter {
 public:
  RuleWriter(const Rule& rule, const Term& pattern) : rule_(rule) {
    requireDomain("operandType_", rule.domain);
    matchOperands(pattern, "root_");
    bind(pattern, "rootId_");
  }

  void write(llvm::raw_ostream& out, size_t number) {
    const std::string result = build(rule_.result);
    line(out, "      if ({}) {{", tests_.empty() ? "true" : joined(tests_, " && "));
    out << bindings_;
    line(out, "        if ({}) {{", rule_.condition ? "bool{" + cppOf(*rule_.condition) + "}" : "true");
    out << steps_;
    line(out, "          return {{{}, {}}};\n        }}\n      }}", result, number);
  }

 private:
  void require(const std::string& test) { tests_.push_back(test); }

  void requireDomain(const std::string& type, Domain domain) {
    if (domain != Domain::Any) require(type + (domain == Domain::Float ? ".isFloat()" : ".isInteger()"));
  }

  void matchOperands(const Term& term, const std::string& node) {
    for (const Record* promise : term.promises) require(fmt::format("{}.has(Attribute::{})", node, nameOf(promise)));
    for (size_t index = 0; index < term.operands.size(); ++index)
      match(term.operands[index], fmt::format("{}[{}]", node, index));
  }

  void match(const Term& term, const std::string& path) {
    const std::string node = "at(" + path + ")";
    if (term.kind == Kind::Literal) require(fmt::format("{}.isConstant({})", node, term.literal));
    if (term.kind == Kind::Constant) require(node + ".op == Op::Const");
    if (term.kind == Kind::Test) require(fmt::format("isComparison({}.op)", node));
    if (term.op) require(fmt::format("{}.op == Op::{}", node, nameOf(term.op)));
    if (term.isTestOperator())
      requireDomain("typeOf(" + node + "[0])", rule_.domain == Domain::Float ? Domain::Float : Domain::Integer);
    matchOperands(term, node);
    bind(term, path);
  }

  void bind(const Term& term, const std::string& path) {
    if (term.name.empty()) return;
    if (paths_.contains(term.name)) return require(path + " == " + paths_[term.name]);
    paths_[term.name] = path;
    bindings_ += fmt::format("        [[maybe_unused]] const NodeId {}Node = {};\n", term.name, path);
    if (term.kind == Kind::Constant)
      bindings_ += fmt::format("        [[maybe_unused]] const uint64_t {}Value = at({}).value();\n", term.name, path);
  }

  static std::string typeOf(const TypeSource& source) {
    if (source.kind == TypeSource::Kind::Named) return "typeOf(" + source.name + "Node)";
    return source.kind == TypeSource::Kind::Word ? "function_.word" : "root_.type";
  }

  /// Adds the steps that make a result, and gives the name of its node.
  std::string build(const Term& term) {
    std::vector<std::string> built;
    for (const Term& operand : term.operands) built.push_back(build(operand));
    const std::string operands = joined(built, ", "), type = typeOf(term.type);
    switch (term.kind) {
      case Kind::Literal: return step(fmt::format("simplifier_.constant({}, {})", type, term.literal));
      case Kind::Computed: return step(fmt::format("simplifier_.constant({}, {})", type, cppOf(term.computed)));
      case Kind::Negated: return step("negated(" + operands + ")");
      case Kind::Resize: return step(fmt::format("simplifier_.resize({}, {}, Op::ZExt)", operands, type));
      case Kind::SignedResize: return step(fmt::format("simplifier_.resize({}, {}, Op::SExt)", operands, type));
      case Kind::Operator:
        return step(fmt::format("simplifier_.make(Op::{}, {}, {{{}}}, {})", nameOf(term.op), type, operands,
                                attributesOf(term)));
      default: return term.name + "Node";
    }
  }

  std::string step(const std::string& expression) {
    const std::string name = fmt::format("step{}", stepCount_++);
    steps_ += fmt::format("          const NodeId {} = {};\n", name, expression);
    return name;
  }

  const Rule& rule_;
  std::map<std::string, std::string> paths_;
  std::vector<std::string> tests_;
  std::string bindings_, steps_;
  unsigned stepCount_ = 0;
};

void emitFunction(const RuleFunction& function, llvm::raw_ostream& out) {
  std::vector<std::string> parameters;
  for (const auto& [name, sort] : function.parameters)
    parameters.push_back(fmt::format("[[maybe_unused]] {} {}", cppTypeOf(sort), cppNameOf(name, sort)));
  line(out, "  {} {}({}) {{ return {}; }}", cppTypeOf(function.result), function.name, joined(parameters, ", "),
       cppOf(*function.body));
}

void emitRules(const RecordKeeper& keeper, llvm::raw_ostream& out) {
  const RuleLanguage language(keeper);
  const std::vector<Rule> rules = readRules(keeper, language);
  line(out, "// Generated by irc-tblgen.\nstruct Matcher : RulePrimitives {{");
  line(out, "  using RulePrimitives::RulePrimitives;\n  Rewrite apply();");
  for (const auto& [name, function] : language.functions())
    if (function.body) emitFunction(function, out);
  line(out, "}};\n\nRewrite Matcher::apply() {{\n  switch (root_.op) {{");
  for (const Record* op : recordsOf(keeper, "Op")) {
    line(out, "    case Op::{}:", nameOf(op));
    for (size_t number = 0; number < rules.size(); ++number) {
      if (rules[number].pattern.op != op) continue;
      for (const Term& form : commutedForms(rules[number].pattern)) RuleWriter(rules[number], form).write(out, number);
    }
    line(out, "      break;");
  }
  line(out, "  }}\n  return {{}};\n}}");
}

std::string initialiserOf(const Term& term) {
  if (term.kind == Kind::Literal) return fmt::format("literal({})", term.literal);
  if (!term.op) {
    const char* leaf = term.kind == Kind::Constant ? "constant" : term.kind == Kind::Test ? "test" : "variable";
    return fmt::format("{}(\"{}\")", leaf, term.name);
  }
  std::vector<std::string> operands;
  for (const Term& operand : term.operands) operands.push_back(initialiserOf(operand));
  return fmt::format("apply(Op::{}, {}, {{{}}})", nameOf(term.op), attributesOf(term), joined(operands, ", "));
}

void emitPatterns(const RecordKeeper& keeper, llvm::raw_ostream& out) {
  const RuleLanguage language(keeper);
  line(out, "// Generated by irc-tblgen: {{text, domain, pattern}} for each rule.");
  for (const Rule& rule : readRules(keeper, language))
    line(out, "{{\"{}\", Domain::{}, {}}},", rule.record->getValueAsDag("from")->getAsString(),
         nameOf(rule.record->getValueAsDef("domain")), initialiserOf(rule.pattern));
}

const Action<emitRules> rulesAction("rules", "The matcher of the algebraic rules");
const Action<emitPatterns> patternsAction("rule-patterns", "The patterns of the algebraic rules, as data");

}  // namespace
}  // namespace irc::tablegen

// The pattern's inner nodes have already run, and they stay. So they are assumed not to have trapped, and what they
// chose (the payload of a NaN, the value of a FREEZE) is given. Only the root is replaced.
#include "claim.h"

#include <algorithm>

#include "ir/bits.h"

namespace irc::prover {
namespace {

using Kind = Term::Kind;
using tablegen::TypeSource;
using z3::expr;

constexpr std::pair<Attribute, std::string_view> promiseRecords[] = {{Attribute::NoSignedWrap, "NoSignedWrap"},
                                                                     {Attribute::NoUnsignedWrap, "NoUnsignedWrap"},
                                                                     {Attribute::Exact, "Exact"},
                                                                     {Attribute::Safe, "Safe"},
                                                                     {Attribute::Base, "Base"}};

bool isWritten(const Term& term, std::string_view record) {
  return std::ranges::any_of(term.promises, [&](const auto* promise) { return tablegen::nameOf(promise) == record; });
}

bool isConstant(const Term& term) {
  return term.kind == Kind::Constant || term.kind == Kind::Literal || term.kind == Kind::Computed;
}

/// Whether the operator's circuit shrinks to little or nothing once its second operand is known.
bool isEasierByCases(Op op) {
  return op == Op::Mul || has(op, Property::MayTrap) || op == Op::LShift || op == Op::RShift || op == Op::ARShift;
}

std::vector<Value> valuesOf(const std::vector<Node>& nodes) {
  std::vector<Value> values;
  for (const Node& node : nodes) values.push_back(node.value);
  return values;
}

/// A float is made of its fields, so that the solver can eliminate one that a condition fixes.
expr variableOf(z3::context& context, const std::string& name, Type type) {
  const auto field = [&](const char* suffix, unsigned width) {
    return context.bv_const((name + suffix).c_str(), width);
  };
  if (type.isInteger()) return field("", type.bits());
  const unsigned exponentBits = type == F32 ? 8 : 11;
  return concat(concat(field(".sign", 1), field(".exponent", exponentBits)),
                field(".fraction", type.bits() - 1 - exponentBits));
}

bool holds(const z3::model& model, const expr& truth) { return model.eval(truth, true).is_true(); }

std::string textOf(const z3::model& model, const Value& value) {
  const uint64_t bits = model.eval(value.bits, true).get_numeral_uint64();
  const std::string number = value.type == F32   ? fmt::format("{}", std::bit_cast<float>(static_cast<uint32_t>(bits)))
                             : value.type == F64 ? fmt::format("{}", std::bit_cast<double>(bits))
                                                 : std::to_string(signExtend(bits, value.type.bits()));
  return value.type.name() + " " + (holds(model, value.isPoison) ? "poison" : number);
}

}  // namespace

Claim::Claim(z3::context& context, const Rule& rule, const Typing& typing)
    : context_(context),
      rule_(rule),
      typing_(typing),
      never_(context.bool_val(false)),
      operators_(context),
      conditions_(context, match_),
      condition_(!never_),
      assumptions_(context),
      rootTraps_(never_),
      rootFreezesPoison_(never_),
      resultTraps_(never_),
      resultIsUndefined_(never_) {
  const Term& root = rule.pattern;
  match_.word = typing.word;
  match_.operandType = typing.ofTerm.at(&root.operands[root.firstTypedOperand()]);
  match_.bits = (root.isTestOperator() ? match_.operandType : typing.ofTerm.at(&root)).bits();
  pattern_ = matchPattern(root);
  if (rule.condition) condition_ = conditions_.encode(*rule.condition);
  result_ = buildResult(rule.result);
  if (result_ && result_->value.type == pattern_->value.type)
    listFaults(*pattern_, *result_);
  else
    faults_.push_back({"the result is not well typed", !never_});
}

Node Claim::matchPattern(const Term& term) {
  if (const auto found = match_.nodes.find(term.name); found != match_.nodes.end()) return found->second;
  const Type type = typing_.ofTerm.at(&term);
  const Node node = term.op ? matchOperator(term, type) : matchLeaf(term, type);
  if (!term.name.empty()) match_.nodes.emplace(term.name, node);
  return node;
}

Node Claim::matchLeaf(const Term& term, Type type) {
  if (term.kind == Kind::Literal) return plainNode(valueOf(type, context_.bv_val(term.literal, type.bits()), never_));
  const auto truth = [&](const char* suffix) { return context_.bool_const((term.name + suffix).c_str()); };
  if (term.kind == Kind::Test) {
    const expr bits = ite(truth(".holds"), context_.bv_val(1, type.bits()), context_.bv_val(0, type.bits()));
    return plainNode(valueOf(type, bits, truth(".poison")));
  }
  const expr bits = variableOf(context_, term.name, type);
  if (term.kind == Kind::Constant) {
    constantNames_.insert(term.name);
    return plainNode(valueOf(type, bits, never_));
  }
  const expr hasBase = type == typing_.word ? truth(".base") : never_;
  return {
      valueOf(type, bits, truth(".poison")), truth(".based"), hasBase, hasBase, hasBase, hasBase || truth(".within")};
}

Node Claim::matchOperator(const Term& term, Type type) {
  const Op op = opOf(term);
  std::vector<Node> operands;
  for (const Term& operand : term.operands) operands.push_back(matchPattern(operand));
  // A node may promise more than the pattern demands.
  Promises promises;
  for (const auto& [attribute, record] : promiseRecords) {
    if (!has(infoOf(op).attributes, attribute)) continue;
    const expr isSet = isWritten(term, record) ? !never_ : newFlag();
    promises.emplace(attribute, isSet);
    const auto spelling = std::ranges::find(attributeSpellings(), attribute, &Spelling<Attribute>::flag);
    flags_.push_back({fmt::format("{} has {}", infoOf(op).spelling, spelling->text), isSet});
  }
  const Outcome outcome = operators_.apply(op, type, valuesOf(operands), promises);
  assumptions_.push_back(!outcome.isUndefined);
  if (type.isInteger() && isEasierByCases(op)) caseTerms_.push_back(operands[1].value.bits);
  if (&term == &rule_.pattern) {
    rootPromises_ = promises;
    rootTraps_ = outcome.traps;
    if (op == Op::Freeze) rootFreezesPoison_ = operands[0].value.isPoison;
  } else {
    assumptions_.push_back(!outcome.traps);
  }
  // Of the commuted forms only the base differs, as operators_test.cpp proves.
  return nodeOf(term, outcome.value, operands, promises, term.commutes() && op == Op::Add ? newFlag() : never_);
}

Node Claim::nodeOf(const Term& term, const Value& value, const std::vector<Node>& operands, const Promises& promises,
                   const expr& isCommuted) {
  Node node = plainNode(value);
  node.givesBase = newFlag();
  if (term.is("Freeze")) return node;
  for (const Node& operand : operands) node.mentionsBase = node.mentionsBase || operand.mentionsBase;
  node.mayGetBase = node.mentionsBase;
  if (term.is("Select")) {
    const expr isFirst = operands[0].value.bits != 0;
    node.hasBase = ite(isFirst, operands[1].hasBase, operands[2].hasBase);
    node.mayGetBase = ite(isFirst, operands[1].mayGetBase, operands[2].mayGetBase);
    return node;
  }
  if (!term.is("Add")) return node;
  if (promises.contains(Attribute::Base)) node.isBased = promises.at(Attribute::Base);
  const Node &left = operands[0], &right = operands[1];
  const Term& addend = term.operands[1];
  const bool addsConstant = isConstant(addend) || constantNames_.contains(addend.name);
  const expr promised = ite(isCommuted, right.givesBase, left.givesBase);
  node.hasBase = ite(node.isBased, promised, addsConstant ? left.hasBase : never_);
  node.givesBase = ite(node.isBased, promised, node.givesBase);
  node.mentionsBase = node.mentionsBase || node.hasBase;
  node.mayGetBase = ite(node.isBased, promised || ite(isCommuted, right.mayGetBase, left.mayGetBase), node.mayGetBase);
  return node;
}

std::optional<Node> Claim::buildResult(const Term& term) {
  if (term.kind == Kind::Variable) return match_.nodes.at(term.name);
  const Type type = term.type.kind == TypeSource::Kind::Named  ? typing_.ofName.at(term.type.name)
                    : term.type.kind == TypeSource::Kind::Word ? typing_.word
                                                               : pattern_->value.type;
  if (term.kind == Kind::Literal) return matchLeaf(term, type);
  if (term.kind == Kind::Computed) {
    if (type.isFloat() != (term.computed.sort == tablegen::Sort::Float)) return std::nullopt;
    return plainNode(valueOf(type, conditions_.encode(term.computed).extract(type.bits() - 1, 0), never_));
  }
  std::vector<Node> operands;
  for (const Term& operand : term.operands) {
    const std::optional<Node> node = buildResult(operand);
    if (!node) return std::nullopt;
    operands.push_back(*node);
  }
  if (term.op) return buildOperator(term, opOf(term), type, operands);
  const Value& only = operands[0].value;
  if (term.kind == Kind::Negated) return plainNode(valueOf(only.type, only.bits ^ 1, only.isPoison));
  if (only.type == type) return operands[0];
  const Op extension = term.kind == Kind::Resize ? Op::ZExt : Op::SExt;
  return buildOperator(term, only.type.bits() > type.bits() ? Op::Trunc : extension, type, operands);
}

std::optional<Node> Claim::buildOperator(const Term& term, Op op, Type type, const std::vector<Node>& operands) {
  const Type operandType = operands.back().value.type;
  if (!isWellTyped(op, type, operandType, typing_.word)) return std::nullopt;
  if (operands[term.firstTypedOperand()].value.type != operandType) return std::nullopt;
  if (op == Op::Select && operands[0].value.type.isFloat()) return std::nullopt;
  Promises promises;
  for (const auto& [attribute, record] : promiseRecords) {
    if (isWritten(term, record))
      promises.emplace(attribute, !never_);
    else if (term.isAlike && attribute != Attribute::Base && rootPromises_.contains(attribute))
      promises.emplace(attribute, rootPromises_.at(attribute));
  }
  const Outcome outcome = operators_.apply(op, type, valuesOf(operands), promises);
  resultTraps_ = resultTraps_ || outcome.traps;
  resultIsUndefined_ = resultIsUndefined_ || outcome.isUndefined;
  return nodeOf(term, outcome.value, operands, promises, never_);
}

void Claim::listFaults(const Node& pattern, const Node& result) {
  const Value &before = pattern.value, &after = result.value;
  const expr hasValue = !rootTraps_ && !before.isPoison;
  const expr differs = makesAnyNan(opOf(rule_.pattern)) ? before.number != after.number : before.bits != after.bits;
  faults_ = {{"the result has undefined behaviour", resultIsUndefined_},
             {"the result loses a trap", rootTraps_ && !resultTraps_},
             {"the result adds a trap", !rootTraps_ && resultTraps_},
             {"the result is poison", hasValue && after.isPoison},
             // A FREEZE of poison might have chosen the result's value, whatever that is.
             {"the result has another value", hasValue && !rootFreezesPoison_ && differs},
             {"the result has another base", hasValue && result.hasBase && !pattern.mayGetBase}};
}

Problem Claim::problem() const {
  expr isWrong = never_;
  for (const Fault& fault : faults_) isWrong = isWrong || fault.occurs;
  // Folding the widths and masks leaves a condition that the translation to integers can follow.
  z3::params keepingExtensions(context_);
  keepingExtensions.set("elim_sign_ext", false);
  return {.given = condition_.simplify(keepingExtensions) && conditions_.facts(),
          .sought = mk_and(assumptions_) && isWrong,
          .caseTerms = caseTerms_};
}

std::string Claim::faultIn(const z3::model& model) const {
  const auto found = std::ranges::find_if(faults_, [&](const Fault& fault) { return holds(model, fault.occurs); });
  return (found == faults_.end() ? faults_.back() : *found).text;
}

std::string Claim::describe(const z3::model& model) const {
  std::vector<std::string> parts;
  for (const auto& [name, node] : match_.nodes) parts.push_back(name + " = " + textOf(model, node.value));
  for (const Flag& flag : flags_)
    if (holds(model, flag.isSet)) parts.push_back(flag.text);
  const auto outcome = [&](const Node& node, const expr& traps) {
    return holds(model, traps) ? "traps" : "gives " + textOf(model, node.value);
  };
  return fmt::format("with {}, and words of {} bits, the pattern {}{}", tablegen::joined(parts, ", "),
                     typing_.word.bits(), outcome(*pattern_, rootTraps_),
                     result_ ? " and the result " + outcome(*result_, resultTraps_) : "");
}

std::string Claim::describeTypes() const {
  std::string text = pattern_->value.type.name();
  for (const auto& [name, type] : typing_.ofName) text += ", " + name + ": " + type.name();
  return text;
}

}  // namespace irc::prover

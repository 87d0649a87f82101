#include "typings.h"

#include <algorithm>

namespace irc::prover {
namespace {

using tablegen::Domain;
using Typings = std::vector<Typing>;

bool admits(Domain domain, Type type) { return domain == Domain::Any || (domain == Domain::Float) == type.isFloat(); }

/// Adds to `found` each extension of `typing` in which `term` has `type`.
void extend(Typing typing, const Term& term, Type type, Typings& found) {
  if (!admits(term.domain, type) || (term.kind == Term::Kind::Test && type != typing.word)) return;
  if (!term.name.empty() && typing.ofName.try_emplace(term.name, type).first->second != type) return;
  typing.ofTerm[&term] = type;
  if (!term.op) return found.push_back(typing);
  for (const Type operandType : optimiserTypes) {
    if (!isWellTyped(opOf(term), type, operandType, typing.word)) continue;
    Typings partial{typing};
    for (size_t index = 0; index < term.operands.size(); ++index) {
      Typings extended;
      for (const Typing& each : partial)
        for (const Type candidate : optimiserTypes)
          if (candidate == operandType || index < term.firstTypedOperand())
            extend(each, term.operands[index], candidate, extended);
      partial = extended;
    }
    found.insert(found.end(), partial.begin(), partial.end());
  }
}

}  // namespace

Op opOf(const Term& term) {
  const std::string spelling = tablegen::textOf(term.op, "spelling");
  return static_cast<Op>(std::ranges::find(opTable, spelling, &OpInfo::spelling) - opTable);
}

std::vector<Typing> typingsOf(const Term& pattern) {
  Typings typings;
  for (const Type type : optimiserTypes)
    for (const Type word : {I64, I32}) extend({.word = word}, pattern, type, typings);
  return typings;
}

}  // namespace irc::prover

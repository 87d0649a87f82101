// Searching a formula.
#pragma once

#include <z3++.h>

#include <unordered_set>
#include <vector>

namespace irc::prover {

inline bool isKind(const z3::expr& term, Z3_decl_kind kind) { return term.decl().decl_kind() == kind; }

/// The distinct subterms that satisfy a predicate, each after those within it.
template <class Predicate>
std::vector<z3::expr> subtermsOf(const z3::expr& formula, Predicate isWanted) {
  std::vector<z3::expr> found;
  std::unordered_set<unsigned> seen;
  const auto visit = [&](const auto& self, const z3::expr& term) -> void {
    if (!seen.insert(term.id()).second) return;
    for (unsigned index = 0; index < term.num_args(); ++index) self(self, term.arg(index));
    if (isWanted(term)) found.push_back(term);
  };
  visit(visit, formula);
  return found;
}

}  // namespace irc::prover

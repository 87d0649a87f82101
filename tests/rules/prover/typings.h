// The types at which a pattern can match.
#pragma once

#include "operators.h"
#include "rule.h"

namespace irc::prover {

using tablegen::Rule;
using tablegen::Term;

/// One type for each node of a pattern, on a target with some word.
struct Typing {
  Type word;
  std::map<const Term*, Type> ofTerm;
  std::map<std::string, Type> ofName;
};

Op opOf(const Term& term);

/// Every typing that the verifier accepts and the matcher does not exclude, for both sizes of word. Narrow ones come
/// first, as they give the plainest counterexamples.
std::vector<Typing> typingsOf(const Term& pattern);

}  // namespace irc::prover

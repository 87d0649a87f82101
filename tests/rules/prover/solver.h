// Decides formulas over bit vectors and floats. Those with wide products and quotients are too hard to bit-blast whole.
#pragma once

#include <z3++.h>

#include <map>
#include <optional>
#include <vector>

namespace irc::prover {

/// Is there a way to make both `given` and `sought` true?
struct Problem {
  z3::expr given;  ///< An easy formula.
  z3::expr sought;
  std::vector<z3::expr> caseTerms;  ///< Terms for which `given` may leave only a few values.
};

struct Answer {
  /// `unknown` when the effort ran out. It is counted in Z3's steps, and so does not depend on the machine's load.
  z3::check_result result;
  std::optional<z3::model> solution;
};

class Solver {
 public:
  explicit Solver(z3::context& context);

  Answer solve(const Problem& problem);

 private:
  Answer solveAfresh(const Problem& problem, const z3::expr& formula);
  Answer bitBlast(const z3::expr& formula, unsigned steps);
  bool isRefutedWithoutProducts(const z3::expr& formula);
  z3::expr simplified(const z3::expr& formula) const;
  std::optional<z3::expr_vector> fewValuesOf(const z3::expr& term, const z3::expr& given);
  Answer solveByCases(const z3::expr& formula, const z3::expr& term, const z3::expr_vector& values);
  z3::expr withShiftsAsProducts(z3::expr formula);
  bool provesThatShiftsMultiply(unsigned width);

  z3::context& context_;
  z3::params simplification_;
  z3::tactic toSat_;
  std::map<unsigned, z3::expr> refuted_;  ///< By id. Many typings of a rule give the same formula.
  std::map<unsigned, bool> shiftsMultiply_;
};

}  // namespace irc::prover

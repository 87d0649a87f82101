#include "solver.h"

#include "double_rounding.h"
#include "integers.h"
#include "subterms.h"

namespace irc::prover {
namespace {

using z3::expr;

/// Several times what the hardest rule takes.
constexpr unsigned maxSatSteps = 100'000'000;
/// About what it costs to go through the cases instead.
constexpr unsigned quickSatSteps = 2'500'000;
/// Enough for the powers of two, and zero.
constexpr unsigned maxCases = 65;

bool isHard(const expr& term) {
  switch (term.decl().decl_kind()) {
    case Z3_OP_BMUL: return term.num_args() > 2 || !term.arg(0).is_numeral();
    case Z3_OP_BUDIV:
    case Z3_OP_BUDIV_I:
    case Z3_OP_BUREM:
    case Z3_OP_BUREM_I: return true;
    default: return false;
  }
}

expr substituted(expr formula, const expr& from, const expr& to) {
  z3::expr_vector sources(formula.ctx()), replacements(formula.ctx());
  sources.push_back(from);
  replacements.push_back(to);
  return formula.substitute(sources, replacements);
}

z3::tactic sequence(z3::context& context, std::initializer_list<const char*> names) {
  z3::tactic all(context, "skip");
  for (const char* name : names) all = all & z3::tactic(context, name);
  return all;
}

}  // namespace

Solver::Solver(z3::context& context)
    : context_(context),
      simplification_(context),
      toSat_(sequence(context, {"propagate-values", "solve-eqs", "fpa2bv", "simplify", "propagate-values", "simplify",
                                "bit-blast", "sat"})) {
  // Sums of sorted monomials decide the laws of a ring without a search.
  for (const char* option : {"som", "bv_sort_ac", "mul2concat"}) simplification_.set(option, true);
  // The formulas never use what Z3 leaves unspecified, such as the bits of its NaN. This keeps them bit vectors.
  z3::set_param("rewriter.hi_fp_unspecified", true);
}

expr Solver::simplified(const expr& formula) const { return formula.simplify(simplification_); }

Answer Solver::solve(const Problem& problem) {
  const expr formula = simplified(problem.given && problem.sought);
  if (formula.is_false() || refuted_.contains(formula.id())) return {z3::unsat};
  Answer answer = solveAfresh(problem, formula);
  if (answer.result == z3::unsat) refuted_.emplace(formula.id(), formula);
  return answer;
}

Answer Solver::solveAfresh(const Problem& problem, const expr& formula) {
  const expr original = problem.given && problem.sought;
  const bool hasProducts = !subtermsOf(formula, isHard).empty();
  if (hasProducts) {
    if (isRefutedWithoutProducts(simplified(withShiftsAsProducts(original)))) return {z3::unsat};
  } else if (!problem.caseTerms.empty()) {
    if (Answer answer = bitBlast(formula, quickSatSteps); answer.result != z3::unknown) return answer;
  }
  for (const expr& term : problem.caseTerms) {
    if (term.is_numeral()) continue;
    if (const auto values = fewValuesOf(term, problem.given)) return solveByCases(original, term, *values);
  }
  if (hasProducts && isRefutedOverIntegers(original)) return {z3::unsat};
  return bitBlast(formula && doubleRoundingFacts(original), maxSatSteps);
}

Answer Solver::bitBlast(const expr& formula, unsigned steps) {
  z3::solver solver = toSat_.mk_solver();
  solver.set("rlimit", steps);
  solver.add(formula.simplify());
  const z3::check_result result = solver.check();
  return {result, result == z3::sat ? std::optional(solver.get_model()) : std::nullopt};
}

/// Whether there is no solution even if each product and quotient may have any value.
bool Solver::isRefutedWithoutProducts(const expr& formula) {
  z3::expr_vector hardTerms(context_), variables(context_);
  for (const expr& term : subtermsOf(formula, isHard)) {
    hardTerms.push_back(term);
    variables.push_back(context_.constant(("term " + std::to_string(term.id())).c_str(), term.get_sort()));
  }
  return bitBlast(expr(formula).substitute(hardTerms, variables), maxSatSteps).result == z3::unsat;
}

/// All values that a term can have, unless they are too many.
std::optional<z3::expr_vector> Solver::fewValuesOf(const expr& term, const expr& given) {
  z3::solver solver(context_, "QF_BV");
  solver.push();  // Chooses the incremental solver.
  solver.add(given);
  z3::expr_vector values(context_);
  while (values.size() <= maxCases) {
    const z3::check_result result = solver.check();
    if (result == z3::unsat) return values;
    if (result == z3::unknown) break;
    values.push_back(solver.get_model().eval(term, true));
    solver.add(term != values.back());
  }
  return std::nullopt;
}

Answer Solver::solveByCases(const expr& formula, const expr& term, const z3::expr_vector& values) {
  for (const expr& value : values) {
    const expr oneCase = simplified(term == value && substituted(formula, term, value));
    if (oneCase.is_false()) continue;
    if (Answer answer = bitBlast(oneCase, maxSatSteps); answer.result != z3::unsat) return answer;
  }
  return {z3::unsat};
}

/// Writes `x * (1 << n)` for `x << n`, so that the laws of a ring reach it.
expr Solver::withShiftsAsProducts(expr formula) {
  const std::vector<expr> shifts = subtermsOf(formula, [](const expr& term) { return isKind(term, Z3_OP_BSHL); });
  for (auto shift = shifts.rbegin(); shift != shifts.rend(); ++shift) {
    const unsigned width = shift->get_sort().bv_size();
    if (!shift->arg(0).is_numeral() && provesThatShiftsMultiply(width))
      formula = substituted(formula, *shift, shift->arg(0) * shl(context_.bv_val(1, width), shift->arg(1)));
  }
  return formula;
}

bool Solver::provesThatShiftsMultiply(unsigned width) {
  if (!shiftsMultiply_.contains(width)) {
    const expr x = context_.bv_const("x", width), count = context_.bv_const("count", width);
    const expr power = shl(context_.bv_val(1, width), count);
    const std::optional<z3::expr_vector> powers = fewValuesOf(power, context_.bool_val(true));
    shiftsMultiply_[width] = powers && solveByCases(shl(x, count) != x * power, power, *powers).result == z3::unsat;
  }
  return shiftsMultiply_[width];
}

}  // namespace irc::prover

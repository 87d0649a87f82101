// Two dividers of different widths are beyond a SAT solver, so this proof is over the reals. It rests on the
// definition in IEEE 754: an operation gives its exact result, rounded.
//
// Let the formats have p and P digits. Rounding is symmetric in the sign and commutes with powers of two, so take the
// exact result v to be positive, and scale it so that the narrow format rounds it to an integer. Then v < 2^p, also
// for a subnormal result, and overflow depends only on that integer. The wide format holds each midpoint n + 1/2, and
// moves v by at most 2^(p - P - 1). Each operand is an integer significand, from 2^(p - 1) up to 2^p, times a power of
// two.
#include "double_rounding.h"

#include "subterms.h"

namespace irc::prover {
namespace {

using z3::expr;

/// Several times what the hardest step takes.
constexpr unsigned maxSteps = 2'000'000;

class Proof {
 public:
  Proof(z3::context& context, unsigned narrowDigits, unsigned wideDigits)
      : context_(context), narrow_(static_cast<int>(narrowDigits)), wide_(static_cast<int>(wideDigits)) {}

  /// A second rounding does no harm if v is a wide number, or lies too far from each midpoint to be moved onto it.
  bool provesThatOnlyMidpointsMatter() const {
    const expr rounded = context_.real_const("rounded");
    const expr once = context_.int_const("once"), twice = context_.int_const("twice");
    const expr isFar = !isWithinError(v_ - to_real(once) - twoTo(-1)) && !isWithinError(v_ - to_real(once) + twoTo(-1));
    return proves(
        isWithinError(rounded - v_) && roundsTo(v_, once) && roundsTo(rounded, twice) && (rounded == v_ || isFar),
        once == twice, "smt");
  }

  /// The product of the significands fits the wide format.
  bool provesProduct() const { return proves(areSignificands(), a_ * b_ <= twoTo(wide_)); }

  /// The sum or difference is a * 2^gap + b or a * 2^gap - b.
  bool provesSum() const {
    // Up to this gap it fits the wide format.
    const int nearGap = wide_ - narrow_ - 1;
    if (!proves(areSignificands(), a_ * twoTo(nearGap) + b_ <= twoTo(wide_))) return false;
    // Beyond it v is a plus a little, or twice that if it falls below the least significand.
    const expr little = context_.real_const("little"), most = b_ * twoTo(-nearGap - 1);
    const expr given = areSignificands() && -most <= little && little <= most;
    return provesFarFromMidpoints(given && v_ == a_ + little, n_ - a_) &&
           provesFarFromMidpoints(given && v_ == 2 * (a_ + little), n_ - 2 * a_);
  }

  /// v * b = a * 2^k. For k >= -1 that is half of an integer, and else it is at most a quarter of a.
  bool provesQuotient() const {
    return provesFarFromMidpoints(areSignificands(), 2 * v_ * b_ - (2 * n_ + 1) * b_) &&
           provesFarFromMidpoints(areSignificands() && 4 * v_ * b_ <= a_, context_.real_val(0));
  }

  /// A root is never subnormal, so v >= 2^(p - 1), and v * v = a * 2^k with k >= 0 is an integer.
  bool provesRoot() const {
    return provesFarFromMidpoints(context_.bool_val(true), 4 * v_ * v_ - (2 * n_ + 1) * (2 * n_ + 1));
  }

 private:
  expr twoTo(int power) const {
    expr result = context_.real_val(1);
    for (int step = 0; step < std::abs(power); ++step) result = (power < 0 ? result / 2 : result * 2).simplify();
    return result;
  }

  expr isWithinError(const expr& difference) const {
    const expr error = twoTo(narrow_ - wide_ - 1);
    return -error <= difference && difference <= error;
  }

  /// To the nearest integer, and to the even one of two.
  expr roundsTo(const expr& real, const expr& integer) const {
    const expr difference = real - to_real(integer), half = twoTo(-1);
    return (-half < difference && difference < half) ||
           ((difference == half || difference == -half) && mod(integer, 2) == 0);
  }

  expr areSignificands() const {
    const auto isSignificand = [&](const expr& x) { return twoTo(narrow_ - 1) <= x && x <= twoTo(narrow_) - 1; };
    return isSignificand(a_) && isSignificand(b_);
  }

  /// If v lay near the midpoint n + 1/2 but not on it, then `integer`, a term that the caller knows to be one, would be
  /// a proper fraction.
  bool provesFarFromMidpoints(const expr& given, const expr& integer) const {
    const expr offset = v_ - n_ - twoTo(-1);
    return proves(given && 0 <= n_ && n_ <= twoTo(narrow_) - 1 && isWithinError(offset) && offset != 0,
                  -1 < integer && integer < 1 && integer != 0);
  }

  bool proves(const expr& given, const expr& conclusion, const char* tactic = "qfnra-nlsat") const {
    z3::solver solver = z3::tactic(context_, tactic).mk_solver();
    solver.set("rlimit", maxSteps);
    solver.add(given && !conclusion);
    return solver.check() == z3::unsat;
  }

  z3::context& context_;
  const int narrow_, wide_;
  const expr a_ = context_.real_const("a"), b_ = context_.real_const("b");
  const expr v_ = context_.real_const("v"), n_ = context_.real_const("n");
};

constexpr unsigned floatDigits = 24, doubleDigits = 53;

bool hasDigits(const expr& term, unsigned digits) { return term.is_fpa() && term.get_sort().fpa_sbits() == digits; }

bool converts(const expr& term, unsigned from, unsigned to) {
  return isKind(term, Z3_OP_FPA_TO_FP) && term.num_args() == 2 && hasDigits(term.arg(1), from) && hasDigits(term, to);
}

/// The lemma's instance for `narrowed`, which rounds an `f64` to an `f32`.
expr factAbout(const expr& narrowed) {
  z3::context& context = narrowed.ctx();
  const expr wide = narrowed.arg(1), nothing = context.bool_val(true);
  std::vector<expr> operands;
  expr areOrdinary = nothing;
  // Operand 0 is the rounding mode.
  for (unsigned index = 1; index < wide.num_args(); ++index) {
    if (!converts(wide.arg(index), floatDigits, doubleDigits)) return nothing;
    operands.push_back(wide.arg(index).arg(1));
    areOrdinary = areOrdinary && (operands.back().mk_is_normal() || operands.back().mk_is_subnormal());
  }
  const auto fact = [&](Op op, const expr& given, const expr& once) {
    return provesDoubleRounding(context, op, floatDigits, doubleDigits) ? implies(given, narrowed == once) : nothing;
  };
  switch (wide.decl().decl_kind()) {
    case Z3_OP_FPA_ADD: return fact(Op::Add, areOrdinary, operands[0] + operands[1]);
    case Z3_OP_FPA_SUB: return fact(Op::Add, areOrdinary, operands[0] - operands[1]);
    case Z3_OP_FPA_MUL: return fact(Op::Mul, areOrdinary, operands[0] * operands[1]);
    case Z3_OP_FPA_DIV: return fact(Op::Div, areOrdinary, operands[0] / operands[1]);
    case Z3_OP_FPA_SQRT:
      return fact(Op::Sqrt, areOrdinary && to_expr(context, Z3_mk_fpa_is_positive(context, operands[0])),
                  sqrt(operands[0], context.fpa_rounding_mode()));
    default: return nothing;
  }
}

}  // namespace

bool provesDoubleRounding(z3::context& context, Op op, unsigned narrowDigits, unsigned wideDigits) {
  const Proof proof(context, narrowDigits, wideDigits);
  if (!proof.provesThatOnlyMidpointsMatter()) return false;
  switch (op) {
    case Op::Add: return proof.provesSum();
    case Op::Mul: return proof.provesProduct();
    case Op::Div: return proof.provesQuotient();
    case Op::Sqrt: return proof.provesRoot();
    default: return false;
  }
}

// Results of one operation on f32 lie between 2^-298 and 2^277, where f64 neither overflows nor underflows.
expr doubleRoundingFacts(const expr& formula) {
  expr facts = formula.ctx().bool_val(true);
  for (const expr& term :
       subtermsOf(formula, [](const expr& each) { return converts(each, doubleDigits, floatDigits); }))
    facts = facts && factAbout(term);
  return facts;
}

}  // namespace irc::prover

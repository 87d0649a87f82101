// Z3's own search in nonlinear integer arithmetic may run for ever. So a product is an uninterpreted function here, of
// which a few laws are given, and the formula stays linear.
#include "integers.h"

#include <map>

#include "subterms.h"

namespace irc::prover {
namespace {

using z3::expr;

/// Several times what the hardest rule takes.
constexpr unsigned maxSteps = 5'000'000;

/// Of two natural numbers.
struct Product {
  expr left, right, value;
};

expr lawsOf(const Product& product) {
  const auto& [left, right, value] = product;
  return implies(left == 0 || right == 0, value == 0) &&
         implies(left >= 1 && right >= 1, value >= left && value >= right);
}

expr lawsOf(const Product& small, const Product& large) {
  return implies(small.right == large.right && small.left + 1 <= large.left, small.value + small.right <= large.value);
}

expr boundOf(const Product& product, const expr& most) {
  return implies(product.left <= most && product.right <= most, product.value <= most * most);
}

/// The laws hold even of reals, where Z3 can decide them.
bool provesLaws(z3::context& context) {
  const expr a = context.real_const("a"), b = context.real_const("b");
  const expr c = context.real_const("c"), d = context.real_const("d");
  const Product first{a, b, a * b}, second{c, d, c * d};
  z3::solver solver = z3::tactic(context, "qfnra-nlsat").mk_solver();
  solver.add(a >= 0 && b >= 0 && c >= 0 && d >= 0 && !(lawsOf(first) && lawsOf(first, second) && boundOf(first, c)));
  return solver.check() == z3::unsat;
}

/// A bit vector becomes its signed value. One whose operator is not known here becomes any integer of its range.
class Translation {
 public:
  explicit Translation(z3::context& context) : context_(context), facts_(context) {}

  expr translateAll(const expr& formula) {
    for (const expr& term : subtermsOf(formula, [](const expr& each) { return each.is_bool() || each.is_bv(); }))
      translations_.emplace(term.id(), term.is_bool() ? translateTruth(term) : translateBits(term));
    for (const Product& small : products_)
      for (const Product& large : products_) facts_.push_back(lawsOf(small, large));
    return of(formula) && mk_and(facts_);
  }

 private:
  static unsigned widthOf(const expr& term) { return term.get_sort().bv_size(); }
  expr of(const expr& term) const { return translations_.at(term.id()); }
  expr twoTo(unsigned power) const {
    return bv2int(shl(context_.bv_val(1, power + 1), static_cast<int>(power)), false).simplify();
  }
  expr fits(const expr& number, unsigned width) const {
    return -twoTo(width - 1) <= number && number < twoTo(width - 1);
  }
  expr asUnsigned(const expr& number, unsigned width) const { return ite(number < 0, number + twoTo(width), number); }
  expr unsignedOf(const expr& term) const { return asUnsigned(of(term), widthOf(term)); }
  /// For a number that is out of range by less than the range's size.
  expr wrappedOnce(const expr& number, unsigned width) const {
    return ite(fits(number, width), number, ite(number < 0, number + twoTo(width), number - twoTo(width)));
  }
  expr unknown(const expr& term, const z3::sort& sort) const {
    return context_.constant(context_.int_symbol(static_cast<int>(term.id())), sort);
  }
  expr bounded(const expr& number, unsigned width) {
    facts_.push_back(fits(number, width));
    return number;
  }

  expr translateTruth(const expr& term) {
    z3::expr_vector operands(context_);
    for (unsigned index = 0; index < term.num_args(); ++index) {
      if (!translations_.contains(term.arg(index).id())) return unknown(term, context_.bool_sort());
      operands.push_back(of(term.arg(index)));
    }
    switch (term.decl().decl_kind()) {
      case Z3_OP_TRUE:
      case Z3_OP_FALSE: return term;
      case Z3_OP_AND: return mk_and(operands);
      case Z3_OP_OR: return mk_or(operands);
      case Z3_OP_NOT: return !operands[0];
      case Z3_OP_ITE: return ite(operands[0], operands[1], operands[2]);
      case Z3_OP_EQ: return operands[0] == operands[1];
      case Z3_OP_DISTINCT: return distinct(operands);
      case Z3_OP_SLT: return operands[0] < operands[1];
      case Z3_OP_SLEQ: return operands[0] <= operands[1];
      case Z3_OP_ULT: return unsignedOf(term.arg(0)) < unsignedOf(term.arg(1));
      case Z3_OP_ULEQ: return unsignedOf(term.arg(0)) <= unsignedOf(term.arg(1));
      default: return unknown(term, context_.bool_sort());
    }
  }

  expr translateBits(const expr& term) {
    const unsigned width = widthOf(term);
    switch (term.decl().decl_kind()) {
      case Z3_OP_BNUM: return wrappedOnce(bv2int(term, false), width).simplify();
      case Z3_OP_ITE: return ite(of(term.arg(0)), of(term.arg(1)), of(term.arg(2)));
      case Z3_OP_BNEG: return wrappedOnce(-of(term.arg(0)), width);
      case Z3_OP_BNOT: return -of(term.arg(0)) - 1;
      case Z3_OP_SIGN_EXT: return of(term.arg(0));
      case Z3_OP_ZERO_EXT: return wrappedOnce(unsignedOf(term.arg(0)), width);
      default: return term.num_args() == 2 && term.arg(0).is_bv() ? translateBinary(term) : anyValue(term);
    }
  }

  expr anyValue(const expr& term) { return bounded(unknown(term, context_.int_sort()), widthOf(term)); }

  expr translateBinary(const expr& term) {
    const unsigned width = widthOf(term);
    const expr left = term.arg(0), right = term.arg(1);
    switch (term.decl().decl_kind()) {
      case Z3_OP_BADD: return wrappedOnce(of(left) + of(right), width);
      case Z3_OP_BSUB: return wrappedOnce(of(left) - of(right), width);
      case Z3_OP_BMUL: return wrappedProduct(of(left), of(right), width);
      case Z3_OP_BUDIV:
      case Z3_OP_BUREM: return divided(term);
      case Z3_OP_CONCAT: return of(left) * twoTo(widthOf(right)) + unsignedOf(right);
      case Z3_OP_BAND: {
        const expr result = anyValue(term), number = asUnsigned(result, width);
        facts_.push_back(number <= unsignedOf(left) && number <= unsignedOf(right));
        return result;
      }
      default: return anyValue(term);
    }
  }

  expr productOfNaturals(const expr& left, const expr& right) {
    const z3::sort integers = context_.int_sort();
    products_.push_back({left, right, z3::function("times", integers, integers, integers)(left, right)});
    facts_.push_back(lawsOf(products_.back()));
    return products_.back().value;
  }

  /// Of a product that wraps it is known only that equal products wrap alike.
  expr wrappedProduct(const expr& left, const expr& right, unsigned width) {
    const expr magnitude = productOfNaturals(ite(left < 0, -left, left), ite(right < 0, -right, right));
    // The test for overflow multiplies at twice the width, and that cannot wrap.
    facts_.push_back(boundOf(products_.back(), twoTo((width - 1) / 2)));
    const expr product = ite((left < 0) == (right < 0), magnitude, -magnitude);
    const z3::sort integers = context_.int_sort();
    const z3::func_decl wrap = z3::function(("wrap" + std::to_string(width)).c_str(), integers, integers);
    return ite(fits(product, width), product, bounded(wrap(product), width));
  }

  expr divided(const expr& term) {
    const z3::sort integers = context_.int_sort();
    const expr dividend = unsignedOf(term.arg(0)), divisor = unsignedOf(term.arg(1));
    const expr quotient = z3::function("quotient", integers, integers, integers)(dividend, divisor);
    const expr remainder = dividend - productOfNaturals(quotient, divisor);
    facts_.push_back(0 <= quotient && implies(divisor != 0, 0 <= remainder && remainder < divisor));
    return ite(divisor == 0, anyValue(term),
               wrappedOnce(isKind(term, Z3_OP_BUDIV) ? quotient : remainder, widthOf(term)));
  }

  z3::context& context_;
  z3::expr_vector facts_;
  std::vector<Product> products_;
  std::map<unsigned, expr> translations_;
};

}  // namespace

bool isRefutedOverIntegers(const expr& formula) {
  z3::solver solver = z3::tactic(formula.ctx(), "smt").mk_solver();
  solver.set("rlimit", maxSteps);
  solver.add(Translation(formula.ctx()).translateAll(formula));
  return solver.check() == z3::unsat && provesLaws(formula.ctx());
}

}  // namespace irc::prover

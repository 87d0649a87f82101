// The proofs are worth only as much as their model of the operators. These tests compare it with the interpreter and
// with constant folding, and prove what the matcher assumes of all rules.
#include "prover/operators.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

#include "ir/bits.h"
#include "irc/run.h"
#include "passes/opt/scalar/evaluate.h"
#include "prover/double_rounding.h"
#include "prover/integers.h"
#include "prover/solver.h"

namespace irc::prover {
namespace {

struct Form {
  Op op;
  Type type, operandType;
};

std::vector<Form> allForms() {
  std::vector<Form> forms;
  for (size_t index = 0; index < std::size(opTable); ++index)
    for (const Type type : optimiserTypes)
      for (const Type operandType : optimiserTypes)
        if (const auto op = static_cast<Op>(index);
            infoOf(op).shape != Shape::Special && isWellTyped(op, type, operandType, I64))
          forms.push_back({op, type, operandType});
  return forms;
}

/// In the form of `Node::value`.
std::vector<int64_t> extremesOf(Type type) {
  if (type.isInteger()) {
    const unsigned bits = type.bits();
    return {
        0, 1, -1, 2, -6, bits - 1, bits + 3, minSigned(bits), maxSigned(bits), signExtend(0x7A5C3E1F9B8D6452, bits)};
  }
  std::vector<int64_t> values;
  for (const double value :
       std::initializer_list<double>{0, -0.0, 1, -0.7, 255.5, -128.5, 0x1p31, -0x1p63, 0x1p64, 1e-40, INFINITY, NAN})
    values.push_back(*evaluate(Op::FConv, type, F64, std::bit_cast<int64_t>(value), 0));
  return values;
}

class Formulas : public testing::Test {
 protected:
  Value constant(Type type, int64_t value, bool isPoison = false) {
    return valueOf(type, context.bv_val(value, type.bits()), context.bool_val(isPoison));
  }
  Value variable(Type type, const char* name) {
    return valueOf(type, context.bv_const(name, type.bits()), context.bool_val(false));
  }

  template <class Visit>
  void forEachPair(const Form& form, Visit visit) {
    const std::vector<int64_t> extremes = extremesOf(form.operandType);
    for (const int64_t left : extremes)
      for (const int64_t right : infoOf(form.op).arity == 2 ? extremes : std::vector{left}) visit(left, right);
  }

  Outcome outcomeOf(const Form& form, int64_t left, int64_t right, const Promises& promises = {}) {
    return operators.apply(form.op, form.type, {constant(form.operandType, left), constant(form.operandType, right)},
                           promises);
  }

  static bool holds(const z3::expr& truth) { return truth.simplify().is_true(); }
  bool proves(const z3::expr& claim) { return solver.solve({context.bool_val(true), !claim}).result == z3::unsat; }

  /// Whether the interpreter lets an `i64` decide a branch, and finds it equal to `expected`.
  static bool interpreterGives(const std::string& expression, uint64_t expected) {
    const std::string text = fmt::format(
        "(COMPUNIT t (FUNC main (PARAMS) (RESULTS i32) (SEQ (CJUMP (EQ {} (CONST {})) same) (RETURN (CONST 1))"
        " (LABEL same) (RETURN (CONST 0)))))",
        expression, expected);
    Result<Module> module = Module::parse(text, "t.tir");
    EXPECT_TRUE(module) << text;
    const Result<int> status = interpret(*module, {"t"});
    EXPECT_TRUE(!status || *status == 0) << text << " has another value";
    return status && *status == 0;
  }

  static std::string textOf(Type type, int64_t value) {
    const std::string bits = fmt::format("(CONST.i{} {})", type.bits(), value);
    return type.isFloat() ? fmt::format("(BITCAST.{} {})", type.name(), bits) : bits;
  }

  void compareWithInterpreter(const std::string& expression, const Outcome& outcome) {
    const bool isFaulty = holds(outcome.value.isPoison || outcome.traps || outcome.isUndefined);
    const uint64_t expected = outcome.value.bits.simplify().get_numeral_uint64();
    EXPECT_EQ(interpreterGives("(ZEXT.i64 " + expression + ")", expected), !isFaulty) << expression;
  }

  z3::context context;
  Operators operators{context};
  Solver solver{context};
};

TEST_F(Formulas, GiveTheValuesOfConstantFolding) {
  for (const Form& form : allForms()) {
    forEachPair(form, [&](int64_t left, int64_t right) {
      const Outcome outcome = outcomeOf(form, left, right);
      const std::optional<int64_t> folded = evaluate(form.op, form.type, form.operandType, left, right);
      const Value &actual = outcome.value, expected = constant(form.type, folded.value_or(0));
      const z3::expr mayDiffer =
          form.type.isFloat() && makesAnyNan(form.op) ? actual.number.mk_is_nan() : context.bool_val(false);
      const z3::expr agrees = actual.number == expected.number && (mayDiffer || actual.bits == expected.bits);
      EXPECT_TRUE(holds(folded ? agrees && !outcome.traps && !actual.isPoison : outcome.traps))
          << infoOf(form.op).spelling << " of " << textOf(form.operandType, left) << " and "
          << textOf(form.operandType, right) << " to " << form.type.name();
    });
  }
}

TEST_F(Formulas, BreakPromisesWhereTheInterpreterDoes) {
  for (const Form& form : allForms()) {
    if (form.type != I8 && form.type != I64) continue;
    for (const auto& spelling : attributeSpellings()) {
      if (!has(infoOf(form.op).attributes, spelling.flag) || spelling.flag == Attribute::Base) continue;
      forEachPair(form, [&](int64_t left, int64_t right) {
        const std::string second = infoOf(form.op).arity == 2 ? textOf(form.operandType, right) : "";
        compareWithInterpreter(fmt::format("({}.{} {} {} {})", infoOf(form.op).spelling, form.type.name(),
                                           textOf(form.operandType, left), second, spelling.text),
                               outcomeOf(form, left, right, {{spelling.flag, context.bool_val(true)}}));
      });
    }
  }
}

TEST_F(Formulas, PassPoisonOnAsTheInterpreterDoes) {
  const std::pair<std::string, Value> operands[] = {{"(CONST.i8 0)", constant(I8, 0)},
                                                    {"(CONST.i8 3)", constant(I8, 3)},
                                                    {"(ADD.i8 (CONST 127) (CONST 1) :nsw)", constant(I8, -128, true)}};
  for (const auto& [leftText, left] : operands) {
    for (const auto& [rightText, right] : operands) {
      for (const Op op : {Op::And, Op::Mul, Op::LShift, Op::UDiv})
        compareWithInterpreter(fmt::format("({}.i8 {} {})", infoOf(op).spelling, leftText, rightText),
                               operators.apply(op, I8, {left, right}, {}));
      for (const auto& [testText, test] : operands)
        compareWithInterpreter(fmt::format("(SELECT.i8 {} {} {})", testText, leftText, rightText),
                               operators.apply(Op::Select, I8, {test, left, right}, {}));
    }
    // Only the absence of poison can be seen of a FREEZE.
    const Value frozen = operators.apply(Op::Freeze, I8, {left}, {}).value;
    compareWithInterpreter("(AND.i8 (FREEZE.i8 " + leftText + ") (CONST 0))",
                           operators.apply(Op::And, I8, {frozen, constant(I8, 0)}, {}));
  }
}

// The matcher tries these operators either way round. For sums and products of floats, IEEE 754 says so.
TEST_F(Formulas, CommuteWhereTheTableSaysSo) {
  const Promises promises{{Attribute::NoSignedWrap, context.bool_const("nsw")},
                          {Attribute::NoUnsignedWrap, context.bool_const("nuw")}};
  for (const auto& [op, type, operandType] : allForms()) {
    if (!has(op, Property::Commutative) || type.isFloat()) continue;
    const Value x = variable(operandType, "x"), y = variable(operandType, "y");
    const Value forth = operators.apply(op, type, {x, y}, promises).value;
    const Value back = operators.apply(op, type, {y, x}, promises).value;
    EXPECT_TRUE(proves(forth.bits == back.bits && forth.isPoison == back.isPoison)) << infoOf(op).spelling;
  }
}

// `Negated` in a result, and the simplifier's moving a constant to the right.
TEST_F(Formulas, NegateAndSwapComparisons) {
  for (const Form& form : allForms()) {
    if (!isComparison(form.op)) continue;
    const Value x = variable(form.operandType, "x"), y = variable(form.operandType, "y");
    const auto test = [&](Op op, const Value& a, const Value& b) {
      return operators.apply(op, I64, {a, b}, {}).value.bits;
    };
    EXPECT_TRUE(
        proves(test(negatedComparison(form.op, form.operandType.isFloat()), x, y) == (test(form.op, x, y) ^ 1) &&
               test(swappedComparison(form.op), y, x) == test(form.op, x, y)))
        << infoOf(form.op).spelling << "." << form.operandType.name();
  }
}

TEST_F(Formulas, KeepTheirSolutionsOverIntegers) {
  const Value x = variable(I8, "x"), y = variable(I8, "y");
  for (const Op op : {Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod, Op::UDiv, Op::UMod, Op::And, Op::ULt, Op::Leq}) {
    const Form form{op, isTest(op) ? I64 : I8, I8};
    for (const auto& [left, right] : {std::pair{-128, -1}, {-128, -128}, {127, 127}, {-7, 2}, {7, -2}, {5, 0}}) {
      const z3::expr result = outcomeOf(form, left, right).value.bits.simplify();
      const z3::expr formula = operators.apply(op, form.type, {x, y}, {}).value.bits == result;
      EXPECT_FALSE(isRefutedOverIntegers(x.bits == left && y.bits == right && formula))
          << infoOf(op).spelling << " of " << left << " and " << right;
    }
  }
}

// With 24 digits, a product needs 48, and a square root 50. A proof that held with fewer would be unsound.
TEST_F(Formulas, RoundTwiceOnlyWithEnoughDigits) {
  for (const Op op : {Op::Add, Op::Mul, Op::Div, Op::Sqrt}) {
    EXPECT_TRUE(provesDoubleRounding(context, op, 24, 53)) << infoOf(op).spelling;
    EXPECT_FALSE(provesDoubleRounding(context, op, 24, op == Op::Sqrt ? 49 : 47)) << infoOf(op).spelling;
  }
}

}  // namespace
}  // namespace irc::prover

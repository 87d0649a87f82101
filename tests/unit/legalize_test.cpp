// Legalisation for a 32-bit word, whose result is interpreted on this host and compared with the original.
#include "passes/lower/legalize.h"

#include <gtest/gtest.h>

#include <random>

#include "ir/text/printer.h"
#include "ir/text/reader.h"
#include "ir/verifier.h"
#include "irc/run.h"
#include "passes/lower/canonicalize.h"
#include "targets/registry.h"

namespace irc {
namespace {

/// A function of eight `i32`, which are the 128-bit `a` and `b` cut to `type`, that gives `value` as four `i32`.
std::string functionOf(const char* name, Type type, const std::string& value) {
  std::string parameters;
  std::string body = "(MOVE (TEMP x) (CONST.i128 0)) (MOVE (TEMP y) (CONST.i128 0))";
  std::string results;
  for (int part = 0; part < 8; ++part) {
    parameters += fmt::format("(p{} i32)", part);
    body += fmt::format("(MOVE (TEMP {0}) (OR.i128 (LSHIFT.i128 (TEMP {0}) (CONST 32)) (ZEXT.i128 (TEMP p{1}))))",
                        part < 4 ? 'x' : 'y', part);
    if (part < 4) results += fmt::format("(TRUNC.i32 (RSHIFT.i128 (TEMP r) (CONST {})))", 32 * part);
  }
  return fmt::format(
      "(FUNC {0} (PARAMS {1}) (RESULTS i32 i32 i32 i32) (SEQ {2} (MOVE (TEMP a) (TRUNC.{3} (TEMP x)))"
      "(MOVE (TEMP b) (TRUNC.{3} (TEMP y))) (MOVE (TEMP r) (ZEXT.i128 {4})) (RETURN {5})))",
      name, parameters, body, type.name(), value, results);
}

/// The function holds no address, so only its tests depend on the word.
std::string legalisedFor32Bits(const std::string& text) {
  Unit unit("narrow", "narrow", 32);
  const auto wordBits = [](std::string_view) { return std::optional(32U); };
  read(unit, "(COMPUNIT narrow " + text + ")", "narrow.tir", {{}, wordBits, nullptr});
  Function& function = unit.functions.front();
  const std::unique_ptr<TargetTraits> target = makeBackend(hostTarget(), "baseline", Destination::Memory);
  const CompileOptions options;
  Scratch scratch;
  canonicalize(function, {unit, *target, options, scratch});
  legalize(function, {unit, *target, options, scratch});
  verify(unit);
  for (const NodeId id : function.nodes.ids()) {
    if (!isTest(function[id].op)) continue;
    const NodeId test = function.nodes.add(function[id]);
    function[id] = {Op::Trunc, I32, Attribute::None, Position::None, {test}};
  }
  return print(unit, function);
}

std::string comparingMain() {
  std::mt19937 random(1);
  const uint32_t extremes[] = {0, 0, 0, 1, 32, 64, 0x7fffffff, 0x80000000, 0xffffffff, 0xffffffff};
  std::string words;
  for (int count = 0; count < 8 * 500; ++count)
    words += fmt::format(" {}", random() % 4 ? extremes[random() % 10] : random());
  std::string arguments;
  for (int part = 0; part < 8; ++part) arguments += fmt::format("(MEM.i32 (ADD (TEMP row) (CONST {})))", 4 * part);
  std::string checks;
  for (int part = 0; part < 4; ++part) checks += fmt::format("(CJUMP (NEQ.i32 (TEMP e{0}) (TEMP a{0})) differ)", part);
  return fmt::format(R"((DATA rows ((i32 {0})))
    (FUNC main (PARAMS) (RESULTS i32) (SEQ (MOVE (TEMP row) (NAME rows)) (LABEL next)
      (CALL_STMT ((e0 i32) (e1 i32) (e2 i32) (e3 i32)) (NAME original) {1})
      (CALL_STMT ((a0 i32) (a1 i32) (a2 i32) (a3 i32)) (NAME legal) {1}) {2}
      (MOVE (TEMP row) (ADD (TEMP row) (CONST 32))) (CJUMP (LT (TEMP row) (ADD (NAME rows) (CONST 16000))) next)
      (RETURN (CONST 0)) (LABEL differ) (RETURN (CONST 1)))))",
                     words, arguments, checks);
}

void expectSameMeaning(Type type, const std::string& value) {
  SCOPED_TRACE(value);
  static const std::string main = comparingMain();
  const std::string legal = legalisedFor32Bits(functionOf("legal", type, value));
  EXPECT_EQ(legal.find("i64"), std::string::npos);
  EXPECT_EQ(legal.find("i128"), std::string::npos);
  const Result<Module> module =
      Module::parse("(COMPUNIT t " + functionOf("original", type, value) + legal + main + ")", "t");
  ASSERT_TRUE(module) << module.error().render();
  EXPECT_EQ(*interpret(*module, {"test"}), 0);
}

TEST(Legalize, KeepsTheMeaningOfWideIntegersOnA32BitWord) {
  constexpr Type odd = Type::integer(40);
  for (const Type type : {odd, I64, I128}) {
    const std::string name = type.name();
    for (const OpInfo& op : opTable) {
      // A division, as of a count by an odd width, is a call of the target's libgcc.
      const bool hasCount = op.spelling.ends_with("SHIFT") || op.spelling.starts_with("ROT");
      if (op.shape == Shape::Special || op.shape == Shape::Conversion || op.shape == Shape::FloatArithmetic ||
          has(op.properties, Property::MayTrap) || (hasCount && type == odd))
        continue;
      expectSameMeaning(type, fmt::format("({}.{} (TEMP a) {})", op.spelling, name, op.arity == 2 ? "(TEMP b)" : ""));
    }
    for (const auto& [there, back] : {std::pair("ITOF", "FTOI"), std::pair("UTOF", "FTOU"), std::pair("UTOF", "FTOI")})
      for (const char* real : {"f32", "f64"})
        expectSameMeaning(type, fmt::format("({}.{} ({}.{} (TEMP a)))", back, name, there, real));
  }
}

TEST(Legalize, KeepsTheMeaningOfAWideSwitchOnA32BitWord) {
  for (const char* cases : {"(0 one) (-1 two) (1 two)", "(0x100000000 one) (1 two) (-0x80000000 one)"}) {
    expectSameMeaning(I64, fmt::format("(ESEQ (SEQ (MOVE (TEMP n) (CONST.i32 0)) (SWITCH (TEMP a) out {})"
                                       "(LABEL one) (MOVE (TEMP n) (CONST 1)) (JUMP (NAME out))"
                                       "(LABEL two) (MOVE (TEMP n) (CONST 2)) (LABEL out)) (TEMP n))",
                                       cases));
  }
}

}  // namespace
}  // namespace irc

// The builders: what they make runs and prints, and a wrong call comes back as an error.
#include "irc/builder.h"

#include <gtest/gtest.h>

#include <functional>

#include "irc/run.h"
#include "irc/stack_builder.h"
#include "irc/trace_tree.h"

namespace irc {
namespace {

class Builder : public testing::Test {
 protected:
  Module module = std::move(*Module::create("test"));
  FunctionBuilder main{module, module.symbol("main"), {I32}};

  /// Checks that the interpreter, the printed text and the JIT agree.
  int run() {
    main.finish();
    const Result<int> status = interpret(module, {"test"});
    if (!status) {
      ADD_FAILURE() << status.error().render();
      return -1;
    }
    const Result<Module> reread = Module::parse(module.print(), "printed.tir");
    EXPECT_TRUE(reread && reread->print() == module.print() && *interpret(*reread, {"test"}) == *status);
    const Result<JitModule> compiled = JitModule::compile(module.clone(), {.verifyEach = true});
    EXPECT_TRUE(compiled && compiled->function<int()>("main")() == *status);
    return *status;
  }

  void expectError(std::string_view part) {
    main.finish();
    const Status status = module.verify();
    ASSERT_FALSE(status);
    EXPECT_NE(status.error().message.find(part), std::string::npos) << status.error().message;
    EXPECT_FALSE(compileToObject(module.clone()));
    EXPECT_FALSE(interpret(module, {"test"}));
  }

  Expr number(int value) { return main.constant(I32, value); }
};

TEST_F(Builder, MakesALoopWhoseNamesRepeat) {
  const TempId sum = main.addTemp(I32, "x");
  const TempId count = main.addTemp(I32, "x");
  const BlockId body = main.addLabel("place");
  const BlockId done = main.addLabel("place");
  main.move(sum, number(0));
  main.move(count, number(10));
  main.label(body);
  main.move(sum, main.binary(Op::Add, main.temp(sum), main.temp(count), Attribute::NoSignedWrap));
  main.move(count, main.binary(Op::Sub, main.temp(count), number(1)));
  main.branch(main.binary(Op::Gt, main.temp(count), number(0)), body, done);
  main.label(done);
  main.ret({main.temp(sum)});
  EXPECT_EQ(run(), 55);
}

TEST_F(Builder, EvaluatesASequenceInItsPlace) {
  const TempId x = main.addTemp(I32);
  main.move(x, number(50));
  const Expr before = main.temp(x);
  main.beginSequence();
  main.move(x, number(8));
  main.ret({main.binary(Op::Sub, before, main.endSequence(main.temp(x)))});
  EXPECT_EQ(run(), 42);
}

TEST_F(Builder, CallsAFunctionThatIsStillOpen) {
  const SymbolId symbol = module.symbol("a name with \"quotes\"");
  FunctionBuilder split(module, symbol, {I32, F64});
  const TempId whole = main.addTemp(I32);
  const TempId rest = main.addTemp(F64);
  main.callStatement({whole, rest}, main.name(symbol), {main.floatConstant(F64, 7.25)});
  const Expr quarters = main.binary(Op::Mul, main.temp(rest), main.floatConstant(F64, 4));
  main.ret({main.binary(Op::Add, main.temp(whole), main.convert(Op::FToI, I32, quarters))});
  const Expr x = split.temp(split.addParameter(F64));
  split.ret({split.convert(Op::FToI, I32, x), split.binary(Op::Sub, x, split.floatConstant(F64, 7))});
  split.finish();
  EXPECT_EQ(run(), 8);
}

TEST_F(Builder, MakesDataForAVariadicCall) {
  const SymbolId text = module.symbol("text");
  const SymbolId pointer = module.symbol("pointer");
  DataBuilder(module, text, SymbolAttribute::ReadOnly).scalar(I8, '!').bytes("%.3f").zeros(1);
  DataBuilder(module, pointer).address(text, 1);
  const Expr buffer = main.slot(main.addSlot(32, 1));
  main.ret(
      {main.call(I32, main.name(module.symbol("sprintf")),
                 {buffer, main.load(Ptr, main.name(pointer)), main.floatConstant(F64, 12.5)}, {.fixedArguments = 2})});
  EXPECT_EQ(run(), 6);
}

TEST_F(Builder, MakesSwitchesAndComputedJumps) {
  const BlockId wrong = main.addLabel();
  const BlockId onwards = main.addLabel();
  const BlockId right = main.addLabel();
  const SwitchCase cases[] = {{255, onwards}, {3, wrong}};
  main.switchOn(main.constant(I8, -1), wrong, cases);
  main.label(onwards);
  main.computedJump(main.name(main.addressOf(right)));
  main.label(wrong);
  main.ret({number(1)});
  main.label(right);
  main.ret({number(2)});
  EXPECT_EQ(run(), 2);
}

TEST_F(Builder, PlacesAFaultInTheClientsSource) {
  main.setLocation("program.scm", 12, 5);
  main.ret({main.binary(Op::Div, number(1), number(0))});
  main.finish();
  const Result<int> status = interpret(module, {"test"});
  ASSERT_FALSE(status);
  EXPECT_EQ(status.error().render(), "program.scm:12:5: error: division by zero\n");
}

TEST_F(Builder, RefusesMixedTypes) {
  main.ret({main.binary(Op::Add, number(1), main.constant(I64, 2))});
  expectError("this operand is i64");
}

TEST_F(Builder, RefusesASecondDefinition) {
  DataBuilder(module, module.symbol("main")).zeros(1);
  expectError("'main' is defined twice");
}

TEST_F(Builder, RefusesAnExpressionUsedTwice) {
  const Expr sum = main.binary(Op::Add, number(1), number(2));
  main.ret({main.binary(Op::Mul, sum, sum)});
  expectError("used twice");
}

TEST_F(Builder, DoesNotLendALineToAFunctionWithoutOne) {
  main.setLocation("client.source", 7);
  main.ret({number(0)});
  main.finish();
  const auto mentions = [](const Result<std::string>& output) { return output->find("<no source>") != output->npos; };
  EXPECT_FALSE(mentions(compileToObject(module.clone(), {.lineTables = true})));

  FunctionBuilder bare(module, module.symbol("bare"), {});
  bare.ret();
  bare.finish();
  EXPECT_TRUE(mentions(compileToObject(module.clone(), {.lineTables = true})));
  EXPECT_TRUE(mentions(compileToAssembly(module.clone(), {.lineTables = true})));
  EXPECT_FALSE(mentions(compileToAssembly(module.clone())));
}

TEST_F(Builder, RefusesALabelThatIsNeverPlaced) {
  main.jump(main.addLabel("lost"));
  expectError("lost");
}

TEST_F(Builder, RefusesAForeignId) {
  main.ret({main.temp(TempId{99})});
  expectError("another function");
}

TEST_F(Builder, TakesAnIndexForAnId) {
  main.move(main.addTemp(I32), number(3));
  main.ret({main.temp(TempId{0})});
  EXPECT_EQ(run(), 3);
}

TEST_F(Builder, NamesTheCallThatMadeAWrongNode) {
  const TempId x = main.addTemp(I32, "x");
  main.move(x, number(1));
  main.ret({main.binary(Op::Add, main.temp(x), main.floatConstant(F64, 0.5))});
  expectError("see the call of binary for (ADD.i32 (TEMP.i32 x) (CONST.f64 0.5)), in statement 2");
}

TEST_F(Builder, NamesAWrongCall) {
  main.evaluate(number(1));
  main.unary(Op::Add, number(1));
  expectError("in building 'main': unary, at statement 2: ADD is no expression of 1 operand");
}

TEST_F(Builder, PrintsAnExpressionThatIsUsedTwiceOnce) {
  Expr sum = number(1);
  for (int i = 0; i < 20; ++i) sum = main.binary(Op::Add, sum, sum);
  main.ret({sum});
  expectError("used twice");
  EXPECT_LT(module.print().size(), 2000U);
}

TEST_F(Builder, SharesWithACloneOnlyTheIdsFromBefore) {
  const SymbolId before = module.symbol("before");
  main.finish();
  Module clone = module.clone();
  EXPECT_EQ(clone.symbol("before"), before);
  const SymbolId after = module.symbol("after");
  clone.declare(clone.symbol("other"), SymbolAttribute::Weak);
  clone.declare(before, SymbolAttribute::Weak);
  EXPECT_TRUE(clone.verify());
  clone.declare(after, SymbolAttribute::Weak);
  EXPECT_FALSE(clone.verify());
}

/// A module with one id of each kind. Those of two such modules have the same indexes.
struct Ids {
  Module module = std::move(*Module::create("m"));
  SymbolId symbol = module.symbol("s");
  AggregateId aggregate = module.aggregate("a", 32, 8, {});
  AliasClassId alias = module.aliasClass("c");
  FunctionBuilder f{module, module.symbol("f")};
  TempId temp = f.addParameter(Word);
  SlotId slot = f.addSlot(8, 8);
  BlockId label = f.addLabel();
  Expr value = f.temp(temp);
};

TEST(ForeignIds, AreRefusedByEveryCall) {
  using Call = std::function<void(Ids & own, const Ids& other)>;
  constexpr Attribute none = Attribute::None;
  // clang-format off
  const std::pair<std::string, Call> calls[] = {
    {"declare", [](Ids& a, const Ids& b) { a.module.declare(b.symbol, SymbolAttribute::Weak); }},
    {"aliasClass", [](Ids& a, const Ids& b) { a.module.aliasClass("d", b.alias); }},
    {"addConstructor", [](Ids& a, const Ids& b) { a.module.addConstructor(b.symbol); }},
    {"addDestructor", [](Ids& a, const Ids& b) { a.module.addDestructor(b.symbol); }},
    {"FunctionBuilder", [](Ids& a, const Ids& b) { FunctionBuilder(a.module, b.symbol).ret(); }},
    {"DataBuilder", [](Ids& a, const Ids& b) { DataBuilder(a.module, b.symbol).zeros(1); }},
    {"address", [](Ids& a, const Ids& b) { DataBuilder(a.module, a.symbol).address(b.symbol); }},
    {"addParameter", [](Ids& a, const Ids& b) { a.f.addParameter(Passing::ByValue, b.aggregate); }},
    {"addressOf", [](Ids& a, const Ids& b) { a.f.addressOf(b.label); }},
    {"typeOf", [](Ids& a, const Ids& b) { a.f.typeOf(b.value); }},
    {"temp", [](Ids& a, const Ids& b) { a.f.temp(b.temp); }},
    {"name", [](Ids& a, const Ids& b) { a.f.name(b.symbol); }},
    {"slot", [](Ids& a, const Ids& b) { a.f.slot(b.slot); }},
    {"load", [](Ids& a, const Ids& b) { a.f.load(I8, b.value); }},
    {"load", [](Ids& a, const Ids& b) { a.f.load(I8, a.value, none, b.alias); }},
    {"unary", [](Ids& a, const Ids& b) { a.f.unary(Op::Neg, b.value); }},
    {"binary", [](Ids& a, const Ids& b) { a.f.binary(Op::Add, a.value, b.value); }},
    {"convert", [](Ids& a, const Ids& b) { a.f.convert(Op::Trunc, I8, b.value); }},
    {"select", [](Ids& a, const Ids& b) { a.f.select(a.value, a.value, b.value); }},
    {"expression", [](Ids& a, const Ids& b) { a.f.expression(Op::Alloca, Word, {b.value}); }},
    {"call", [](Ids& a, const Ids& b) { a.f.call(Word, a.value, {b.value}); }},
    {"call", [](Ids& a, const Ids& b) { a.f.call(Word, a.value, {{a.value, Passing::ByValue, b.aggregate}}); }},
    {"endSequence", [](Ids& a, const Ids& b) { a.f.beginSequence(); a.f.endSequence(b.value); }},
    {"move", [](Ids& a, const Ids& b) { a.f.move(b.temp, a.value); }},
    {"store", [](Ids& a, const Ids& b) { a.f.store(a.value, a.value, none, b.alias); }},
    {"evaluate", [](Ids& a, const Ids& b) { a.f.evaluate(b.value); }},
    {"callStatement", [](Ids& a, const Ids& b) { a.f.callStatement({b.temp}, a.value, {}); }},
    {"label", [](Ids& a, const Ids& b) { a.f.label(b.label); }},
    {"jump", [](Ids& a, const Ids& b) { a.f.jump(b.label); }},
    {"branch", [](Ids& a, const Ids& b) { a.f.branch(a.value, a.label, b.label); }},
    {"guard", [](Ids& a, const Ids& b) { a.f.guard(a.value, b.label); }},
    {"switchOn", [](Ids& a, const Ids& b) { a.f.switchOn(a.value, a.label, {{{1, b.label}}}); }},
    {"ret", [](Ids& a, const Ids& b) { a.f.ret({b.value}); }},
    {"beginSlot", [](Ids& a, const Ids& b) { a.f.beginSlot(b.slot); }},
    {"endSlot", [](Ids& a, const Ids& b) { a.f.endSlot(b.slot); }},
    {"StackBuilder::push", [](Ids& a, const Ids& b) { StackBuilder(a.f).push(b.value); }},
    {"StackBuilder::label", [](Ids& a, const Ids& b) { StackBuilder(a.f).label(b.label); }},
    {"StackBuilder::jump", [](Ids& a, const Ids& b) { StackBuilder(a.f).jump(b.label); }},
    {"StackBuilder::branch", [](Ids& a, const Ids& b) { StackBuilder(a.f).branch(b.value, a.label); }},
    {"StackBuilder::switchOn", [](Ids& a, const Ids& b) { StackBuilder(a.f).switchOn(a.value, b.label, {}); }},
  };
  // clang-format on
  for (const auto& [name, call] : calls) {
    Ids own, other;
    call(own, other);
    own.f.finish();
    const Status status = own.module.verify();
    const std::string message = status ? "no error" : status.error().message;
    EXPECT_TRUE(message.find(name) != message.npos && message.find("belongs to another") != message.npos)
        << name << ": " << message;
  }
}

TEST(ForeignIds, AreRefusedByATraceTree) {
  const Type context[] = {Ptr};
  TraceTreeBuilder own(std::move(*Module::create("m")), "own", context);
  TraceTreeBuilder other(std::move(*Module::create("m")), "other", context);
  own.get(0);
  own.set(0, other.get(0));
  own.leave();
  EXPECT_NE(own.build().error().message.find("TraceTreeBuilder::set, at statement 2: an expression belongs to another"),
            std::string::npos);
}

TEST_F(Builder, RefusesAnOpenSequence) {
  main.beginSequence();
  expectError("begun and not ended");
}

}  // namespace
}  // namespace irc

// Contexts: linking modules in memory, typed lookups, misuse, threads and unwinding.
#include "irc/context.h"

#include <gtest/gtest.h>

#include <thread>

#include "irc/builder.h"
#include "irc/pictures.h"
#include "modules.h"

namespace irc {
namespace {

TEST(Context, LinksEachModuleWithTheHostAndWithEarlierOnes) {
  Context context;
  long offset = 100;
  unwrap(context.define("offset", &offset));
  unwrap(context.define("twice", +[](long value) { return 2 * value; }));
  unwrap(context.add(unit("a", "(DATA count (3)) (FUNC a (RETURN (CALL (NAME twice) (MEM (NAME count)))))")));
  unwrap(context.add(unit("b", R"((FUNC b (SEQ (MOVE (MEM (NAME count)) (CALL (NAME labs) (CONST -4)))
                                    (RETURN (ADD (CALL (NAME a)) (MEM (NAME offset)))))))")));
  EXPECT_EQ(call(context, "a"), 6);
  EXPECT_EQ(call(context, "b"), 108);
  EXPECT_EQ(*static_cast<long*>(unwrap(context.address("count"))), 4);
}

TEST(Context, FreesAModuleOnlyOnceNothingUsesIt) {
  Context context;
  const ModuleId a = unwrap(context.add(unit("a", "(FUNC f (RETURN (CONST 1)))")));
  const ModuleId b = unwrap(context.add(unit("b", "(FUNC g (RETURN (CALL (NAME f))))")));
  EXPECT_EQ(messageOf(context.remove(a)), "the module 'a' is still used by the module 'b'");
  unwrap(context.remove(b));
  unwrap(context.remove(a));
  EXPECT_EQ(messageOf(context.remove(a)), "the module is not in this context");
  EXPECT_EQ(messageOf(context.address("f")), "no module exports 'f'");
  unwrap(context.add(unit("again", "(FUNC f (RETURN (CONST 2)))")));
  EXPECT_EQ(call(context, "f"), 2);
}

TEST(Context, KeepsNothingOfAModuleThatFails) {
  Context context;
  const ModuleId a = unwrap(context.add(unit("a", "(FUNC f (RETURN (CONST 1)))")));
  EXPECT_EQ(messageOf(context.add(unit("b", "(FUNC g (RETURN)) (FUNC f (RETURN))"))),
            "'f' is already defined by the module 'a'");
  const Result<ModuleId> lacking = context.add(unit("c", "(FUNC g (RETURN (CALL (NAME f)) (CALL (NAME nowhere))))"));
  EXPECT_EQ(messageOf(lacking), "'nowhere' is not defined here or in any library");
  EXPECT_EQ(lacking.error().file, "c.tir");
  EXPECT_FALSE(context.address("g"));
  EXPECT_TRUE(context.remove(a));
}

TEST(Context, LetsAWeakDefinitionGiveWay) {
  Context context;
  unwrap(context.add(unit("a", "(DATA shared :weak (1)) (FUNC f (RETURN (CONST 10)))")));
  unwrap(context.add(unit("b", R"((DATA shared :weak (2)) (FUNC f :weak (RETURN (CONST 20)))
                                  (FUNC g (RETURN (ADD (MEM (NAME shared)) (CALL (NAME f))))))")));
  EXPECT_EQ(call(context, "g"), 11);
}

TEST(Context, ChecksTheTypeOfALookup) {
  Context context;
  unwrap(context.add(unit("a", R"((DATA d (0))
    (FUNC scale (PARAMS (x f64) (n i32) (p ptr)) (RESULTS f64) (RETURN (MUL.f64 (TEMP x) (ITOF.f64 (TEMP n))))))")));
  EXPECT_EQ(unwrap(context.function<double(double, int, const char*)>("scale"))(1.5, 4, ""), 6);
  EXPECT_EQ(messageOf(context.function<double(double, long, void*)>("scale")),
            "'scale' has the type (f64 i32 ptr) -> (f64), and not (f64 i64 ptr) -> (f64)");
  EXPECT_FALSE(context.function<float(double, int, void*)>("scale"));
  EXPECT_FALSE(context.function<double(double, int)>("scale"));
  EXPECT_EQ(messageOf(context.function<void()>("d")), "'d' is data, and no function");
  EXPECT_EQ(messageOf(context.function<void()>("scael")), "no module exports 'scael'; did you mean 'scale'?");
}

TEST(Context, RefusesTheIdOfAnotherContextsModule) {
  Context one, two;
  const ModuleId id = unwrap(one.add(unit("a", "")));
  unwrap(two.add(unit("b", "(FUNC g (RETURN))")));
  EXPECT_EQ(messageOf(two.remove(id)), "the module is not in this context");
  EXPECT_TRUE(two.address("g"));
}

TEST(Context, ChecksCallsAgainstTheTypesThatItKnows) {
  Context context;
  unwrap(context.define("half", +[](double value, bool) noexcept { return value / 2; }));
  unwrap(context.define("any", reinterpret_cast<void (*)()>(+[](long value) { return value; })));
  unwrap(context.define("format", snprintf));
  unwrap(context.add(unit("a", R"((DATA d (0)) (AGGREGATE pair 16 8 (ptr 0) (f64 8))
    (FUNC f (PARAMS (n i32)) (RESULTS i32) (RETURN (TEMP n))) (FUNC none (PARAMS) (SEQ))
    (FUNC many :variadic (PARAMS (n i32)) (SEQ)) (FUNC copies (PARAMS (p (BYVAL pair))) (SEQ)))")));
  const auto adding = [&](const std::string& call) {
    const std::string message = messageOf(context.add(unit("b", R"((AGGREGATE same 16 8 (i64 0) (f64 8))
      (AGGREGATE other 16 8 (f64 0) (f64 8)) (FUNC g :local (PARAMS (p ptr)) (LOCALS (i i32) (j i32) (x f64)) )" +
                                                                    call + ")")));
    return message.substr(0, message.find(';'));
  };
  const std::pair<std::string, std::string> calls[] = {
      {"(CALL_STMT (i) (NAME f) (CONST.i32 1))", "no error"},
      {"(CALL_STMT () (NAME f))", "'f' takes 1 argument, but is given 0"},
      {"(CALL_STMT () (NAME f) (CONST.i32 1) (TEMP p))", "'f' takes 1 argument, but is given 2"},
      {"(CALL_STMT () (NAME f) (CONST.f64 1))", "'f' takes i32 as argument 1, but is given f64"},
      {"(CALL_STMT () (NAME f) (TEMP p))", "'f' takes i32 as argument 1, but is given ptr"},
      {"(CALL_STMT (x) (NAME f) (CONST.i32 1))", "'f' gives i32, but this call takes f64"},
      {"(CALL_STMT (i j) (NAME f) (CONST.i32 1))", "'f' has 1 result, but this call takes 2"},
      {"(MOVE (TEMP i) (CALL.i32 (NAME none)))", "'none' has 0 results, but this call takes 1"},
      {"(EXP (CALL (NAME none)))", "no error"},
      {"(SEQ (CALL_STMT () (NAME none)) (CALL_STMT () (NAME none) (TEMP p)))",
       "'none' takes 0 arguments, but is given 1"},
      {"(CALL_STMT () (NAME many) (CONST.i32 1) ... (TEMP p))", "no error"},
      {"(CALL_STMT () (NAME copies) (BYVAL same (TEMP p)))", "no error"},
      {"(CALL_STMT () (NAME copies) (BYVAL other (TEMP p)))",
       "'copies' passes aggregates in another way than this call"},
      {"(CALL_STMT () (NAME copies) (TEMP p))", "'copies' passes aggregates in another way than this call"},
      {"(CALL_STMT () (NAME d))", "'d' is data, and cannot be called"},
      {"(CALL_STMT (x) (NAME half) (CONST.f64 1) (CONST.i32 1))", "no error"},
      {"(CALL_STMT (x) (NAME half) (TEMP p) (CONST.i32 1))", "'half' takes f64 as argument 1, but is given ptr"},
      {"(CALL_STMT (i) (NAME any) (TEMP p))", "no error"},
      {"(CALL_STMT (i) (NAME format) (TEMP p) (TEMP p) (TEMP p) ... (TEMP p))", "no error"},
  };
  for (const auto& [call, message] : calls) EXPECT_EQ(adding(call), message) << call;
  EXPECT_FALSE(context.function<long(long, bool)>("half"));

  // A classic caller has only words.
  EXPECT_TRUE(context.add(unit("c", "(FUNC c (RETURN (CALL (NAME f) (CALL (NAME none)))))")));
  const Result<ModuleId> lacking = context.add(unit("e", "\n(FUNC e (RETURN (CALL (NAME f))))"));
  EXPECT_EQ(messageOf(lacking), "'f' takes 1 argument, but is given 0; its type is (i32) -> (i32)");
  EXPECT_EQ(lacking.error().line, 2U);
}

TEST(Context, ChecksACallOfWhatTheResolverAdds) {
  Context* self = nullptr;
  Context context({}, {.resolve = [&](std::string_view) -> void* {
                    unwrap(self->add(unit("late", "(FUNC late (PARAMS (x f64)) (SEQ))")));
                    return nullptr;
                  }});
  self = &context;
  EXPECT_EQ(messageOf(context.add(unit("a", "(FUNC a (CALL_STMT 0 (NAME late) (CONST 1)))"))),
            "'late' takes f64 as argument 1, but is given word; its type is (f64) -> ()");
}

TEST(Result, StopsWithItsErrorIfItIsDereferenced) {
  EXPECT_DEATH(Module::parse("(COMPUNIT t (FUNC f (JUMP (NAME lost))))", "t.tir")->print(),
               "t.tir:1:33: error: .*lost");
  const Result<void*> missing = Context().address("f");
  EXPECT_DEATH((void)*missing, "no module exports 'f'");
  EXPECT_DEATH((void)Status().error(), "it is a success");
}

TEST(Context, CompilesWhatTheResolverAsksForAndFreesItLast) {
  std::vector<long> destroyed;
  {
    Context* self = nullptr;
    const auto withDestructor = [](const std::string& name, const std::string& number, const std::string& value) {
      return unit(name, "(DESTRUCTOR end) (FUNC end :local (CALL_STMT 0 (NAME note) (NAME log) (CONST " + number +
                            "))) (FUNC " + name + " (RETURN " + value + "))");
    };
    Context context({}, {.resolve = [&](std::string_view name) -> void* {
                      if (name == "late") unwrap(self->add(withDestructor("late", "2", "(CONST 7)")));
                      if (name == "thrown") throw std::range_error("from the resolver");
                      return nullptr;
                    }});
    self = &context;
    unwrap(context.define("log", &destroyed));
    unwrap(context.define("note", +[](std::vector<long>* log, long number) { log->push_back(number); }));
    EXPECT_THROW((void)context.add(withDestructor("early", "0", "(CALL (NAME thrown))")), std::range_error);
    unwrap(context.add(withDestructor("early", "1", "(CALL (NAME late))")));
    EXPECT_EQ(call(context, "early"), 7);
  }
  EXPECT_EQ(destroyed, (std::vector<long>{1, 2}));
}

TEST(Context, ReportsMisuse) {
  Context context;
  long value = 0;
  unwrap(context.define("value", &value));
  EXPECT_EQ(messageOf(context.define("value", &value)), "'value' is already defined by the host");
  EXPECT_FALSE(context.define("nothing", nullptr));

  // Each of these objects is used after it was moved, on purpose.
  // NOLINTBEGIN(bugprone-use-after-move)
  Module module = unwrap(Module::create("m"));
  FunctionBuilder open(module, module.symbol("f"));
  EXPECT_NE(module.print().find("(FUNC f"), std::string::npos);
  EXPECT_FALSE(unit("other", "").link(module.clone()));
  EXPECT_EQ(messageOf(context.add(std::move(module))), "the builder of 'f' is not finished");
  open.ret();
  const std::string moved = "the module is used after it was compiled, linked into another or moved";
  EXPECT_EQ(messageOf(module.verify()), moved);
  EXPECT_EQ(messageOf(context.add(std::move(module))), moved);
  EXPECT_EQ(messageOf(compileToObject(std::move(module))), moved);
  EXPECT_EQ(messageOf(compileToHtml(std::move(module))), moved);
  EXPECT_EQ(messageOf(unit("other", "").link(std::move(module))), moved);

  module = unwrap(Module::create("m"));
  FunctionBuilder finished(module, module.symbol("f"));
  finished.finish();
  finished.ret();
  EXPECT_EQ(messageOf(module.verify()), "in building 'f': the function is already finished");

  const Context taken = std::move(context);
  EXPECT_FALSE(context.address("value"));
  // NOLINTEND(bugprone-use-after-move)
  EXPECT_TRUE(taken.address("value"));
}

TEST(Context, WorksBesideOthersOnOtherThreads) {
  constexpr long rounds = 200;
  long totals[4] = {};
  {
    std::vector<std::jthread> threads;
    for (long& total : totals) {
      threads.emplace_back([&total, number = &total - totals] {
        Context context({.level = static_cast<unsigned>(number % 3), .lineTables = number < 2});
        unwrap(context.add(unit("base", "(FUNC base (RETURN (CONST " + std::to_string(number) + ")))")));
        for (long round = 0; round < rounds; ++round) {
          const std::string text = "(FUNC f (RETURN (MUL (CALL (NAME base)) (CONST " + std::to_string(round) + "))))";
          const ModuleId id = unwrap(context.add(unit("m", text)));
          total += call(context, "f");
          unwrap(context.remove(id));
        }
      });
    }
  }
  for (long number = 0; number < 4; ++number) EXPECT_EQ(totals[number], number * rounds * (rounds - 1) / 2);
}

TEST(Context, LetsAnExceptionUnwindThroughItsFrames) {
  for (const unsigned level : {0, 1, 2}) {
    Context context({.level = level});
    unwrap(context.define("check", +[](long value) { return value > 100 ? throw std::range_error("large") : value; }));
    // One frame is of a size that is not known, and the other saves registers.
    unwrap(context.add(unit("a", R"((FUNC inner (SEQ (MOVE (TEMP p) (ALLOCA (TEMP _ARG1)))
      (MOVE (MEM (TEMP p) :volatile) (CALL (NAME check) (TEMP _ARG1))) (RETURN (MEM (TEMP p) :volatile)))))")));
    unwrap(context.add(unit("b", R"((FUNC outer (RETURN (ADD (MUL (CALL (NAME inner) (CONST 8)) (TEMP _ARG1))
      (MUL (CALL (NAME inner) (TEMP _ARG1)) (TEMP _ARG2))))))")));
    const auto outer = unwrap(context.function<long(long, long)>("outer"));
    EXPECT_THROW(outer(101, 2), std::range_error);
    EXPECT_EQ(outer(10, 2), 100);
  }
}

TEST(Context, ReachesTheHostFromMoreThanTwoGigabytesAway) {
  static long datum = 5;
  const auto triple = +[](long value) { return 3 * value; };
  for (const unsigned level : {0, 1, 2}) {
    Context context({.level = level});
    unwrap(context.define("triple", triple));
    unwrap(context.define("datum", &datum));
    unwrap(context.add(unit("a", R"((DATA table ((NAME triple)))
      (FUNC direct (RETURN (ADD (CALL (NAME triple) (MEM (NAME datum))) (CONST 1))))
      (FUNC tail (PARAMS) (RESULTS i64) (SEQ (CALL_STMT (r) (NAME triple) (CONST 2) :tail) (RETURN (TEMP r))))
      (FUNC indirect (RETURN (CALL (MEM (NAME table)) (CONST 3))))
      (FUNC address (RETURN (NAME triple))))")));
    const auto code = reinterpret_cast<long>(unwrap(context.address("direct")));
    for (const long host : {reinterpret_cast<long>(triple), reinterpret_cast<long>(&datum)})
      ASSERT_GT(std::abs(code - host), 1L << 32);
    EXPECT_EQ(call(context, "direct"), 16);
    EXPECT_EQ(call(context, "tail"), 6);
    EXPECT_EQ(call(context, "indirect"), 9);
    EXPECT_EQ(call(context, "address"), reinterpret_cast<long>(triple));
  }
}

}  // namespace
}  // namespace irc

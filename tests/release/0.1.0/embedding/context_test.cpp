// Contexts: linking modules in memory, typed lookups, misuse, threads and unwinding.
#include "irc/context.h"

#include <gtest/gtest.h>

#include <thread>

#include "irc/builder.h"
#include "irc/pictures.h"

namespace irc {
namespace {

template <class T>
T unwrap(Result<T> result) {
  if (!result) throw std::runtime_error(result.error().render());
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

template <class T>
std::string messageOf(const Result<T>& result) {
  return result ? "no error" : result.error().message;
}

Module unit(const std::string& name, const std::string& items) {
  return unwrap(Module::parse("(COMPUNIT " + name + " " + items + ")", name + ".tir"));
}

long call(const Context& context, std::string_view name) { return unwrap(context.function<long()>(name))(); }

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

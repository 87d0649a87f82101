// A host that lives long: many modules at once, and what a freed one must not leave behind.
#include <dlfcn.h>
#include <gtest/gtest.h>
#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <barrier>
#include <csignal>
#include <fstream>
#include <random>
#include <thread>

#include "modules.h"

namespace {
std::atomic<int> registeredFrames = 0;
}

/// libirc's calls come here. Each would make every throw in the process slower.
extern "C" void __register_frame(void* frames) {
  ++registeredFrames;
  reinterpret_cast<void (*)(void*)>(dlsym(RTLD_NEXT, "__register_frame"))(frames);
}

namespace irc {
namespace {

using std::to_string;

long countMappings() {
  std::ifstream maps("/proc/self/maps");
  return std::count(std::istreambuf_iterator<char>(maps), {}, '\n');
}

long bytesInUse() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<long>(heap.uordblks + heap.hblkhd);
}

/// The function `fN` of the module N calls `raise`. Modules differ in their sizes and in their numbers of functions.
class Throwers {
 public:
  Throwers() {
    unwrap(context_.define("raise", +[](long number) -> long { throw number; }));
  }

  void add(int number) {
    std::string items = "(DATA d :local (0)) (DATA pad" + to_string(number) + " :readonly (1 (ZERO " +
                        to_string(number % 3 * 3000) + ")))";
    for (int i = 0; i < (number % 50 == 0 ? 40 : 0); ++i)
      items += "(FUNC g" + to_string(number) + "_" + to_string(i) + " (RETURN (CONST 0)))";
    items += "(FUNC f" + to_string(number) + " (MOVE (MEM (NAME d) :volatile) (CALL (NAME raise) (CONST " +
             to_string(number) + "))))";
    ids_[number] = unwrap(context_.add(unit("m", items)));
  }
  void remove(int number) { unwrap(context_.remove(ids_[number])); }
  auto function(int number) const { return unwrap(context_.function<void()>("f" + to_string(number))); }

  static long caughtFrom(void (*function)()) {
    try {
      function();
    } catch (const long number) {
      return number;
    }
    return -1;
  }

 private:
  Context context_{{.level = 0}};
  std::map<int, ModuleId> ids_;
};

TEST(ManyModules, TakeFewMappingsAndNoPlaceOnTheUnwindersList) {
  constexpr int count = 3000;
  const long mappings = countMappings();
  Throwers modules;
  std::vector<int> numbers;
  for (int number = 0; number < count; ++number) modules.add(numbers.emplace_back(number));
  EXPECT_LT(countMappings() - mappings, 40);

  std::ranges::shuffle(numbers, std::mt19937(1));
  for (int i = 0; i < count / 2; ++i) modules.remove(numbers[i]);
  EXPECT_LT(countMappings() - mappings, 120);
  for (int i = 0; i < count / 2; ++i) modules.add(numbers[i] += count + 1);
  for (const int number : numbers) ASSERT_EQ(Throwers::caughtFrom(modules.function(number)), number);
  EXPECT_EQ(registeredFrames, 0);
}

TEST(ManyModules, UnwindWhileOthersComeAndGo) {
  Throwers modules;
  for (int number = 0; number < 3; ++number) modules.add(number);
  std::atomic<int> wrong = 0;
  {
    const std::jthread thrower([&, function = modules.function(1)](const std::stop_token& stop) {
      while (!stop.stop_requested()) wrong += Throwers::caughtFrom(function) != 1;
    });
    for (int round = 0; round < 300; ++round) {
      modules.remove(round % 2 * 2);
      modules.add(round % 2 * 2);
    }
  }
  EXPECT_EQ(wrong, 0);
}

void unwindWithoutDescriptors() {
  const rlimit few{16, 16};
  setrlimit(RLIMIT_NOFILE, &few);
  Throwers modules;
  modules.add(7);
  std::exit(Throwers::caughtFrom(modules.function(7)) == 7 && registeredFrames == 1 ? 0 : 1);
}

TEST(ManyModules, StillUnwindWhereNoLibraryCanBeLoaded) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(unwindWithoutDescriptors(), testing::ExitedWithCode(0), "");
}

TEST(ManyModules, GetZerosAndTheirAlignmentInPagesThatWereUsed) {
  for (const int size : {8, 8, 100'000, 100'000, 40'000'000, 8}) {
    const JitModule module = unwrap(
        JitModule::compile(unit("m", "(DATA d :align 65536 ((ZERO " + to_string(size) + "))) (DATA e ((ZERO 0)))")));
    auto* const data = static_cast<char*>(module.address("d"));
    EXPECT_EQ(reinterpret_cast<uintptr_t>(data) % 65536, 0U);
    EXPECT_NE(module.address("e"), nullptr);
    for (char* byte : {data, data + size - 1}) EXPECT_EQ(std::exchange(*byte, 1), 0);
  }
}

constexpr long threadDataSize = 100'000;
const std::string counter = "(DATA big :thread ((ZERO " + to_string(threadDataSize) + R"())) (DATA n :thread (5))
  (FUNC next (SEQ (MOVE (MEM (NAME big)) (ADD (MEM (NAME big)) (CONST 1)))
                  (RETURN (ADD (MEM (NAME n)) (MEM (NAME big)))))))";

TEST(ThreadData, IsFreedWithItsModuleOnEveryThread) {
  constexpr int rounds = 30;
  long (*next)() = nullptr;
  std::barrier step(4);
  const auto use = [&] {
    step.arrive_and_wait();
    const long first = next();
    EXPECT_EQ(std::pair(first, next()), std::pair(6L, 7L));
    step.arrive_and_wait();
  };
  std::vector<std::jthread> threads;
  for (int i = 0; i < 3; ++i)
    threads.emplace_back([&] {
      for (int round = 0; round < rounds; ++round) use();
    });
  const long before = bytesInUse();
  for (int round = 0; round < rounds; ++round) {
    const JitModule module = unwrap(JitModule::compile(unit("m", counter)));
    next = module.function<long()>("next");
    use();
    if (round == rounds - 2) {
      EXPECT_LT(bytesInUse() - before, 10 * threadDataSize);
    }
  }
}

TEST(ThreadData, IsFreedWithItsThread) {
  const JitModule module = unwrap(JitModule::compile(unit("m", counter)));
  const long before = bytesInUse();
  for (int round = 0; round < 30; ++round) std::jthread([&] { EXPECT_EQ(module.function<long()>("next")(), 6); });
  EXPECT_LT(bytesInUse() - before, threadDataSize);
}

std::string notes;
void note(long letter) { notes += static_cast<char>(letter); }
void print(long letter) { std::fputc(static_cast<int>(letter), stderr); }

/// Has a function for each letter, which passes that to `log`, and a constructor of these statements.
JitModule withHandlers(void (*log)(long), const std::string& statements, const std::string& items = "") {
  std::string text = items + "(DATA cell :local (0)) (start) (FUNC start :local (SEQ " + statements + "))";
  for (char letter = 'a'; letter <= 'f'; ++letter)
    text += std::string("(FUNC ") + letter + " (CALL_STMT 0 (NAME log) (CONST " + to_string(letter) + ")))";
  return unwrap(
      JitModule::compile(unit("m", text), {.level = 0}, {.symbols = {{"log", reinterpret_cast<void*>(log)}}}));
}

TEST(Handlers, RunWhenTheirModuleIsFreedTheLatestFirst) {
  notes.clear();
  {
    const JitModule module = withHandlers(note, R"((CALL_STMT 0 (NAME atexit) (NAME a))
      (CALL_STMT 0 (NAME __cxa_thread_atexit_impl) (NAME f) (CONST 0) (NAME __dso_handle))
      (CALL_STMT 0 (NAME __cxa_atexit) (NAME b) (CONST 0) (CONST 0))
      (CALL_STMT 0 (NAME on_exit) (NAME c) (CONST 0))
      (CALL_STMT 0 (NAME __cxa_atexit) (NAME log) (CONST 104) (NAME __dso_handle)))",
                                          "(DESTRUCTOR d) (DESTRUCTOR late)"
                                          "(FUNC late (CALL_STMT 0 (NAME atexit) (NAME e)))");
    EXPECT_EQ(notes, "");
  }
  EXPECT_EQ(notes, "fhcbade");
}

void exitAmongHandlers() {
  std::atexit([] { print('1'); });
  const JitModule kept = withHandlers(print, "(CALL_STMT 0 (NAME atexit) (NAME a))");
  std::atexit([] { print('2'); });
  withHandlers(print, "(CALL_STMT 0 (NAME atexit) (NAME b))");
  const JitModule later = withHandlers(print, "(CALL_STMT 0 (NAME atexit) (NAME c))");
  std::atexit([] { print('3'); });
  std::exit(0);
}

TEST(Handlers, OfLiveModulesKeepTheirPlaceAmongThoseOfTheHost) {
  EXPECT_EXIT(exitAmongHandlers(), testing::ExitedWithCode(0), "^b3c2a1$");
}

void exitAfterManyHandlers() {
  std::atexit([] { std::_Exit(notes == std::string(300, 'b') + std::string(300, 'a') ? 0 : 1); });
  std::vector<std::optional<JitModule>> modules(600);
  for (size_t i = 0; i < modules.size(); ++i)
    modules[i] = withHandlers(note, std::string("(CALL_STMT 0 (NAME atexit) (NAME ") + "ba"[i % 2] + "))");
  notes.clear();
  for (size_t i = 0; i < modules.size(); i += 2) modules[i].reset();
  std::exit(2);
}

TEST(Handlers, RunOnceEachHoweverManyThereAre) { EXPECT_EXIT(exitAfterManyHandlers(), testing::ExitedWithCode(0), ""); }

void forkAndExitQuickly() {
  const auto registering = [](const std::string& names, const std::string& quick) {
    return withHandlers(print, "(CALL_STMT 0 (NAME pthread_atfork) " + names +
                                   ") (CALL_STMT 0 (NAME at_quick_exit) (NAME " + quick + "))");
  };
  const JitModule first = registering("(NAME a) (CONST 0) (NAME b)", "e");
  registering("(NAME f) (NAME f) (NAME f)", "f");
  const JitModule second = registering("(NAME c) (CONST 0) (NAME d)", "a");
  if (fork() == 0) std::_Exit(0);
  wait(nullptr);
  std::quick_exit(0);
}

TEST(Handlers, ForForkAndQuickExitGoWithTheirModule) {
  EXPECT_EXIT(forkAndExitQuickly(), testing::ExitedWithCode(0), "^cabdae$");
}

TEST(Handlers, ForTheEndOfAThreadGoWithTheirModule) {
  std::optional<JitModule> module =
      withHandlers(note, "(CALL_STMT 0 (NAME pthread_key_create) (NAME cell) (NAME a))", R"(
    (FUNC use (SEQ (CALL_STMT 0 (NAME pthread_setspecific) (MEM (NAME cell)) (CONST 1))
                   (CALL_STMT 0 (NAME __cxa_thread_atexit) (NAME b) (CONST 0) (CONST 0)))))");
  const auto use = module->function<void()>("use");
  notes.clear();
  std::jthread(use).join();
  EXPECT_EQ(notes, "ba");

  std::barrier step(2);
  std::jthread outliving([&] {
    use();
    step.arrive_and_wait();
    step.arrive_and_wait();
  });
  step.arrive_and_wait();
  module.reset();
  step.arrive_and_wait();
  outliving.join();
  EXPECT_EQ(notes, "ba");
}

TEST(Handlers, ForSignalsGoWithTheirModule) {
  notes.clear();
  {
    const JitModule module =
        withHandlers(note, "(CALL_STMT 0 (NAME signal) (CONST " + to_string(SIGURG) + ") (NAME a))");
    raise(SIGURG);
  }
  EXPECT_EQ(std::signal(SIGURG, SIG_DFL), SIG_DFL);
  EXPECT_EQ(notes, "a");
}

TEST(Fork, LeavesTheChildAbleToCompileAndThrow) {
  const auto work = [] {
    Throwers modules;
    modules.add(1);
    const JitModule module = unwrap(JitModule::compile(
        unit("m", counter + "(start) (FUNC start (CALL_STMT 0 (NAME atexit) (NAME next)))"), {.lineTables = true}));
    return Throwers::caughtFrom(modules.function(1)) == 1 && module.function<long()>("next")() == 6;
  };
  const std::jthread busy([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) work();
  });
  for (int round = 0; round < 100; ++round) {
    const pid_t child = fork();
    if (child == 0) {
      // A deadlock fails the test, and does not hang it.
      alarm(60);
      std::_Exit(work() ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    ASSERT_EQ(status, 0) << "round " << round;
  }
}

TEST(Constructors, GetTheArgumentsAndTheEnvironment) {
  struct {
    long count;
    char** arguments;
    char** variables;
  } seen{};
  const auto load = [&](char** arguments) {
    Context context({}, {.symbols = {{"seen", &seen}}, .arguments = arguments});
    unwrap(context.add(unit("m", R"((start) (FUNC start (PARAMS (n i32) (v ptr) (e ptr))
      (SEQ (MOVE (MEM (NAME seen)) (SEXT (TEMP n))) (MOVE (MEM (ADD (NAME seen) (CONST 8))) (TEMP v))
           (MOVE (MEM (ADD (NAME seen) (CONST 16))) (TEMP e)))))")));
  };
  char word[] = "word";
  char* given[] = {word, word, nullptr};
  load(given);
  EXPECT_EQ(std::tuple(seen.count, seen.arguments, seen.variables), std::tuple(2L, +given, environ));
  load(nullptr);
  EXPECT_STREQ(seen.arguments[0], program_invocation_name);
  EXPECT_EQ(seen.arguments[seen.count], nullptr);
}

}  // namespace
}  // namespace irc

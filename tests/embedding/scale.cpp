// Times a throw in the host, a throw through a module, and adding and freeing a module, with few and with many modules
// alive. Fails if a cost grows. It is too noisy for `./dev test`: `./dev check-embedding scale` runs it.
#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>
#include <random>

#include "modules.h"

namespace irc {
namespace {

enum class Order : uint8_t { OldestFirst, LatestFirst, Shuffled };
constexpr const char* orderNames[] = {"oldest first", "latest first", "shuffled"};

/// Microseconds for a throw in the host, a throw through a module, adding and freeing.
using Costs = std::array<double, 4>;

[[gnu::noinline]] void raise() { throw 1; }

template <class Step>
double microsecondsEach(int count, Step step) {
  const std::clock_t start = std::clock();
  for (int i = 0; i < count; ++i) step(i);
  return 1e6 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / count;
}

double timeToCatch(void (*function)()) {
  return microsecondsEach(5000, [&](int) {
    try {
      function();
    } catch (int) {
      return;
    }
    std::abort();
  });
}

/// It has data, thread-local data and an exit handler.
Module moduleNumber(int number) {
  return unit("m", R"((DATA d :local (0)) (DATA t :local :thread (0)) (start) (FUNC end :local (RETURN))
    (FUNC start :local (MOVE (MEM (NAME t) :volatile) (CALL (NAME atexit) (NAME end))))
    (FUNC f)" + std::to_string(number) +
                       " (MOVE (MEM (NAME d) :volatile) (CALL (NAME raise))))");
}

Costs measure(int count, Order order) {
  Context context({.level = 0});
  unwrap(context.define("raise", raise));
  std::vector<ModuleId> ids;
  const double adding = microsecondsEach(count, [&](int i) { ids.push_back(unwrap(context.add(moduleNumber(i)))); });
  const double inHost = timeToCatch(raise);
  const double through = timeToCatch(unwrap(context.function<void()>("f" + std::to_string(count / 2))));
  if (order == Order::LatestFirst) std::ranges::reverse(ids);
  if (order == Order::Shuffled) std::ranges::shuffle(ids, std::mt19937(1));
  const double freeing = microsecondsEach(count, [&](int i) { unwrap(context.remove(ids[i])); });
  std::printf("%7d  %-12s %8.2f %8.2f %8.2f %8.2f\n", count, orderNames[static_cast<int>(order)], inHost, through,
              adding, freeing);
  return {inHost, through, adding, freeing};
}

bool isFlat() {
  constexpr double tolerance = 3;
  std::printf("modules  freed           throw  through      add     free  (microseconds each)\n");
  std::printf("%7d  %-12s %8.2f\n", 0, "", timeToCatch(raise));
  bool isFlat = true;
  for (const Order order : {Order::OldestFirst, Order::LatestFirst, Order::Shuffled}) {
    const Costs few = measure(1000, order);
    const Costs many = measure(40'000, order);
    isFlat &= std::ranges::equal(few, many, [](double a, double b) { return b < tolerance * a; });
  }
  return isFlat;
}

}  // namespace
}  // namespace irc

int main() { return irc::isFlat() ? 0 : 1; }

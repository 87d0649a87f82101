#include "runtime/jit/handlers.h"

#include <cxxabi.h>
#include <pthread.h>
#include <threads.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "ir/once.h"
#include "runtime/jit/memory.h"
#include "runtime/jit/process_lock.h"

namespace irc {
namespace {

enum Kind : uint8_t { atExit, atQuickExit, atFork, atThreadExit, threadKey, kindCount };
enum ForkPhase : uint8_t { beforeFork, inParent, inChild };

/// Handlers are numbered in rising order, and the number also tells the kind.
using Number = uint64_t;
using Numbers = std::set<Number>;
Kind kindOf(Number number) { return static_cast<Kind>(number % kindCount); }

/// Takes the exit status or the phase of a fork.
using Action = std::function<void(int)>;

struct Handler {
  Action action;
  std::vector<Numbers*> lists;  ///< Of the modules that it involves, and of its thread.
};

/// The C library searches all its exit handlers to take one back, so it is given only so many. Each is a mark, which
/// stands for the handlers from its number on. Until they run out, the order among the host's handlers is exact.
constexpr size_t maxMarks = 256;

/// Needs the process's lock.
struct Registry {
  struct Range {
    const char* end;
    Numbers* list;
  };

  std::map<const char*, Range> ranges;
  std::map<Number, Handler> handlers[kindCount];
  Number count = 0;
  Numbers marks;
  std::map<pthread_key_t, Number> keys;
  bool isHooked[kindCount] = {};

  Number add(Kind kind, Action action, std::initializer_list<const void*> addresses, Numbers* thread = nullptr) {
    const Number number = ++count * kindCount + kind;
    Handler& handler = handlers[kind][number] = {std::move(action)};
    const auto enter = [&](Numbers* list) {
      if (list && list->insert(number).second) handler.lists.push_back(list);
    };
    for (const void* address : addresses) enter(listAt(static_cast<const char*>(address)));
    enter(thread);
    return number;
  }

  Numbers* listAt(const char* address) {
    const auto next = ranges.upper_bound(address);
    return next != ranges.begin() && address < std::prev(next)->second.end ? std::prev(next)->second.list : nullptr;
  }

  Action take(Number number) {
    auto node = handlers[kindOf(number)].extract(number);
    for (Numbers* list : node.mapped().lists) list->erase(number);
    return std::move(node.mapped().action);
  }

  /// Removes and gives the mark that stood for an exit handler, if it stands for no other. Otherwise gives 0.
  Number takeIdleMark(Number number) {
    const auto next = marks.upper_bound(number);
    if (next == marks.begin()) return 0;
    const auto other = handlers[atExit].lower_bound(*std::prev(next));
    if (other != handlers[atExit].end() && (next == marks.end() || other->first < *next)) return 0;
    return marks.extract(std::prev(next)).value();
  }
};

Registry& registry() {
  return *once([] { return new Registry; });
}

template <class Function>
const void* addressOf(Function* function) {
  return reinterpret_cast<const void*>(function);
}

/// Runs the handlers that `choose` gives, until it gives 0. Each may add or remove others.
template <class Choose>
void runEach(Choose choose, int argument) {
  const auto takeNext = [&] {
    const ProcessLock lock;
    const Number number = choose();
    return number != 0 ? registry().take(number) : nullptr;
  };
  while (const Action action = takeNext()) action(argument);
}

Number latestOf(Kind kind, Number least = 0) {
  const auto& handlers = registry().handlers[kind];
  return !handlers.empty() && handlers.rbegin()->first >= least ? handlers.rbegin()->first : 0;
}

// Exit.

constinit thread_local bool isTakingMarkBack = false;

/// It is odd, and so no library's handle.
void* handleOf(Number mark) { return reinterpret_cast<void*>(mark * 2 + 1); }

/// The C library passes the exit status too.
void reachMark(void* handle, int status) {
  if (isTakingMarkBack) return;
  const Number mark = reinterpret_cast<uintptr_t>(handle) / 2;
  {
    const ProcessLock lock;
    registry().marks.erase(mark);
  }
  runEach([&] { return latestOf(atExit, mark); }, status);
}

void takeMarkBack(Number mark) {
  const ForkDelay delay;
  isTakingMarkBack = true;
  abi::__cxa_finalize(handleOf(mark));
  isTakingMarkBack = false;
}

int addExitHandler(Action action, std::initializer_list<const void*> addresses) {
  Number mark = 0;
  {
    const ProcessLock lock;
    mark = registry().add(atExit, std::move(action), addresses);
    if (registry().marks.size() >= maxMarks) return 0;
    registry().marks.insert(mark);
  }
  const ForkDelay delay;
  const auto anyFunction = reinterpret_cast<void (*)()>(reachMark);
  return abi::__cxa_atexit(reinterpret_cast<void (*)(void*)>(anyFunction), handleOf(mark), handleOf(mark));
}

int ownAtExit(void (*function)()) {
  return addExitHandler([=](int) { function(); }, {addressOf(function)});
}

int ownCxaAtExit(void (*function)(void*), void* argument, void* dso) {
  return addExitHandler([=](int) { function(argument); }, {addressOf(function), argument, dso});
}

int ownOnExit(void (*function)(int, void*), void* argument) {
  return addExitHandler([=](int status) { function(status, argument); }, {addressOf(function), argument});
}

/// Returns whether this is the first of its kind, for which the C library must be given a hook.
bool addHooked(Kind kind, Action action, std::initializer_list<const void*> addresses) {
  const ProcessLock lock;
  registry().add(kind, std::move(action), addresses);
  return !std::exchange(registry().isHooked[kind], true);
}

int ownCxaAtQuickExit(void (*function)(), void* dso) {
  if (!addHooked(atQuickExit, [=](int) { function(); }, {addressOf(function), dso})) return 0;
  const ForkDelay delay;
  return std::at_quick_exit([] { runEach([] { return latestOf(atQuickExit); }, 0); });
}

int ownAtQuickExit(void (*function)()) { return ownCxaAtQuickExit(function, nullptr); }

// Fork.

/// A handler that is added during a fork takes no part in it.
constinit thread_local Number lastBeforeFork = 0;

/// The latest handler is the first before a fork, and the last after it.
template <ForkPhase phase>
void runForkHandlers() {
  Number previous = phase == beforeFork ? UINT64_MAX : 0;
  const auto copyNext = [&]() -> Action {
    const ProcessLock lock;
    const auto& handlers = registry().handlers[atFork];
    if (previous == UINT64_MAX) lastBeforeFork = latestOf(atFork);
    auto next = phase == beforeFork ? handlers.lower_bound(previous) : handlers.upper_bound(previous);
    if (phase == beforeFork ? next == handlers.begin() : next == handlers.end() || next->first > lastBeforeFork)
      return nullptr;
    if (phase == beforeFork) --next;
    previous = next->first;
    return next->second.action;
  };
  while (const Action action = copyNext()) action(phase);
}

int ownRegisterAtFork(void (*before)(), void (*parent)(), void (*child)(), void* dso) {
  const auto action = [=](int phase) {
    if (const auto function = phase == beforeFork ? before : phase == inParent ? parent : child) function();
  };
  if (!addHooked(atFork, action, {addressOf(before), addressOf(parent), addressOf(child), dso})) return 0;
  return pthread_atfork(runForkHandlers<beforeFork>, runForkHandlers<inParent>, runForkHandlers<inChild>);
}

int ownAtFork(void (*before)(), void (*parent)(), void (*child)()) {
  return ownRegisterAtFork(before, parent, child, nullptr);
}

// The end of a thread.

constinit thread_local Numbers* ownThreadHandlers = nullptr;

void endThread(void*) {
  runEach([] { return ownThreadHandlers->empty() ? 0 : *ownThreadHandlers->rbegin(); }, 0);
  delete std::exchange(ownThreadHandlers, nullptr);
}

int ownThreadAtExit(void (*function)(void*), void* argument, void* dso) {
  if (!ownThreadHandlers) {
    ownThreadHandlers = new Numbers;
    abi::__cxa_thread_atexit(endThread, nullptr, const_cast<void*>(addressOf(endThread)));
  }
  const ProcessLock lock;
  registry().add(
      atThreadExit, [=](int) { function(argument); }, {addressOf(function), argument, dso}, ownThreadHandlers);
  return 0;
}

int ownKeyDelete(pthread_key_t key) {
  {
    const ProcessLock lock;
    const auto known = registry().keys.extract(key);
    if (known && registry().handlers[threadKey].contains(known.mapped())) registry().take(known.mapped());
  }
  return pthread_key_delete(key);
}

int ownKeyCreate(pthread_key_t* key, void (*destructor)(void*)) {
  if (const int error = pthread_key_create(key, destructor); error != 0) return error;
  const ProcessLock lock;
  registry().keys[*key] = registry().add(threadKey, [key = *key](int) { ownKeyDelete(key); }, {addressOf(destructor)});
  return 0;
}

int ownTssCreate(tss_t* key, tss_dtor_t destructor) {
  return ownKeyCreate(key, destructor) == 0 ? thrd_success : thrd_error;
}

}  // namespace

void* handlerRegistrarNamed(std::string_view name) {
  const std::pair<std::string_view, const void*> registrars[] = {
      {"atexit", addressOf(ownAtExit)},
      {"__cxa_atexit", addressOf(ownCxaAtExit)},
      {"on_exit", addressOf(ownOnExit)},
      {"at_quick_exit", addressOf(ownAtQuickExit)},
      {"__cxa_at_quick_exit", addressOf(ownCxaAtQuickExit)},
      {"pthread_atfork", addressOf(ownAtFork)},
      {"__register_atfork", addressOf(ownRegisterAtFork)},
      {"__cxa_thread_atexit", addressOf(ownThreadAtExit)},
      {"__cxa_thread_atexit_impl", addressOf(ownThreadAtExit)},
      {"pthread_key_create", addressOf(ownKeyCreate)},
      {"pthread_key_delete", addressOf(ownKeyDelete)},
      {"tss_create", addressOf(ownTssCreate)},
      {"tss_delete", addressOf(ownKeyDelete)},
  };
  for (const auto& [known, address] : registrars)
    if (name == known) return const_cast<void*>(address);
  return nullptr;
}

void ModuleHandlers::watch(std::span<const char> range) {
  const ProcessLock lock;
  if (!range.empty()) registry().ranges[range.data()] = {range.data() + range.size(), &numbers_};
}

void ModuleHandlers::watch(const Memory& memory) {
  watch(code_ = memory.code());
  watch(data_ = memory.data());
}

void* ModuleHandlers::dsoHandle() {
  if (!std::exchange(hasDsoHandle_, true)) watch({&dsoHandle_, 1});
  return &dsoHandle_;
}

void ModuleHandlers::noteUseOf(std::string_view name) {
  for (const std::string_view setter : {"sigaction", "signal", "bsd_signal", "sysv_signal", "__sysv_signal", "sigset"})
    setsSignals_ |= name == setter;
}

void ModuleHandlers::runAsAtExit() {
  while (true) {
    // A handler may add others, which then make up the next round.
    std::vector<Number> due;
    {
      const ProcessLock lock;
      for (const Number number : numbers_)
        if (kindOf(number) == atExit || (ownThreadHandlers && ownThreadHandlers->contains(number)))
          due.push_back(number);
    }
    if (due.empty()) return;
    std::ranges::stable_partition(due, [](Number number) { return kindOf(number) == atExit; });
    for (size_t i = due.size(); i-- > 0;) {
      Action action;
      Number idleMark = 0;
      {
        const ProcessLock lock;
        if (!numbers_.contains(due[i])) continue;
        action = registry().take(due[i]);
        if (kindOf(due[i]) == atExit) idleMark = registry().takeIdleMark(due[i]);
      }
      if (idleMark != 0) takeMarkBack(idleMark);
      action(0);
    }
  }
}

void ModuleHandlers::resetSignals() const {
  for (int number = 1; number < NSIG; ++number) {
    struct sigaction action{};
    if (sigaction(number, nullptr, &action) != 0) continue;
    const auto* const handler = static_cast<const char*>(addressOf(action.sa_handler));
    if (handler >= code_.data() && handler < code_.data() + code_.size()) std::signal(number, SIG_DFL);
  }
}

ModuleHandlers::~ModuleHandlers() {
  if (setsSignals_) resetSignals();
  std::vector<Action> keyDeletions;
  {
    const ProcessLock lock;
    registry().ranges.erase(code_.data());
    if (!data_.empty()) registry().ranges.erase(data_.data());
    if (hasDsoHandle_) registry().ranges.erase(&dsoHandle_);
    while (!numbers_.empty()) {
      const Number number = *numbers_.begin();
      Action action = registry().take(number);
      if (kindOf(number) == threadKey) keyDeletions.push_back(std::move(action));
    }
  }
  for (const Action& deleteKey : keyDeletions) deleteKey(0);
}

}  // namespace irc

#include "runtime/jit/thread_data.h"

#include <pthread.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <list>
#include <utility>
#include <vector>

#include "ir/bits.h"
#include "runtime/jit/process_lock.h"

namespace irc {
namespace {

/// Its thread reads it freely. Any change needs the lock.
struct Copies {
  std::vector<void*> byIndex;
  std::list<Copies>::iterator place;
  unsigned reprieves = 2;
};

struct Registry {
  std::list<Copies> threads;
  std::vector<uintptr_t> freeIndexes;
  uintptr_t lastIndex = 0;
  pthread_key_t key{};
};

constinit Registry* registry = nullptr;
/// It has no destructor, which on the main thread would run before the exit handlers.
constinit thread_local Copies* ownCopies = nullptr;

[[noreturn]] void runOutOfMemory() {
  std::fputs("irc: out of memory for thread-local data\n", stderr);
  std::abort();
}

void endThread(void* value) {
  auto* const copies = static_cast<Copies*>(value);
  // The destructors of other keys may still use the data. Those of keys that are set again run in a later round.
  if (copies->reprieves-- != 0 && pthread_setspecific(registry->key, copies) == 0) return;
  const ProcessLock lock;
  for (void* copy : copies->byIndex) std::free(copy);
  registry->threads.erase(copies->place);
  ownCopies = nullptr;
}

void registerThisThread() {
  if (!registry) {
    registry = new Registry;
    if (pthread_key_create(&registry->key, endThread) != 0) runOutOfMemory();
  }
  ownCopies = &registry->threads.emplace_front();
  ownCopies->place = registry->threads.begin();
  if (pthread_setspecific(registry->key, ownCopies) != 0) runOutOfMemory();
}

uintptr_t newIndex() {
  if (registry->freeIndexes.empty()) return ++registry->lastIndex;
  const uintptr_t index = registry->freeIndexes.back();
  registry->freeIndexes.pop_back();
  return index;
}

[[gnu::noinline]] void* makeCopy(ThreadVariable& variable) noexcept {
  const size_t alignment = std::max<size_t>(variable.alignment, sizeof(void*));
  void* const copy = std::aligned_alloc(alignment, alignUp(std::max<size_t>(variable.size, 1), alignment));
  if (!copy) runOutOfMemory();
  if (variable.first)
    std::memcpy(copy, variable.first, variable.size);
  else
    std::memset(copy, 0, variable.size);

  const ProcessLock lock;
  if (!ownCopies) registerThisThread();
  if (variable.index == 0) std::atomic_ref(variable.index).store(newIndex(), std::memory_order_release);
  if (variable.index >= ownCopies->byIndex.size()) ownCopies->byIndex.resize(variable.index + 1);
  return ownCopies->byIndex[variable.index] = copy;
}

}  // namespace

void* addressInThisThread(ThreadVariable* variable) {
  const Copies* const copies = ownCopies;
  const uintptr_t index = std::atomic_ref(variable->index).load(std::memory_order_acquire);
  void* const copy = copies && index < copies->byIndex.size() ? copies->byIndex[index] : nullptr;
  return copy ? copy : makeCopy(*variable);
}

void freeInAllThreads(std::span<ThreadVariable> variables) {
  if (variables.empty()) return;
  const ProcessLock lock;
  for (const ThreadVariable& variable : variables) {
    if (variable.index == 0) continue;
    for (Copies& copies : registry->threads)
      if (variable.index < copies.byIndex.size()) std::free(std::exchange(copies.byIndex[variable.index], nullptr));
    registry->freeIndexes.push_back(variable.index);
  }
}

}  // namespace irc

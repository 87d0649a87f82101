#include "runtime/jit/process_lock.h"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

namespace irc {
namespace {

constinit std::mutex mutex;
constinit std::atomic<unsigned> delays = 0;
constinit thread_local unsigned ownDelays = 0;
/// The forking thread holds the mutex while other fork handlers run, and those may call compiled code.
constinit thread_local bool isForking = false;

/// A delay begins under the mutex, so none can once this holds it. One may be waiting for the forking thread, if that
/// is inside `dlopen`, so the wait has an end.
void beforeFork() {
  using Clock = std::chrono::steady_clock;
  mutex.lock();
  isForking = true;
  if (delays == ownDelays) return;
  const Clock::time_point end = Clock::now() + std::chrono::seconds(2);
  while (delays != ownDelays && Clock::now() < end) std::this_thread::sleep_for(std::chrono::microseconds(50));
}

void afterFork() {
  isForking = false;
  mutex.unlock();
}

void afterForkInChild() {
  delays = ownDelays;
  afterFork();
}

[[gnu::constructor(101)]] void watchForks() { pthread_atfork(beforeFork, afterFork, afterForkInChild); }

}  // namespace

ProcessLock::ProcessLock() {
  if (!isForking) mutex.lock();
}

ProcessLock::~ProcessLock() {
  if (!isForking) mutex.unlock();
}

ForkDelay::ForkDelay() {
  const ProcessLock lock;
  ++delays;
  ++ownDelays;
}

ForkDelay::~ForkDelay() {
  --ownDelays;
  --delays;
}

}  // namespace irc

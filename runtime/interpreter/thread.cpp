#include "runtime/interpreter/thread.h"

#include <pthread.h>

#include <csignal>

#include "ir/once.h"
#include "runtime/interpreter/machine.h"

namespace irc::interpreter {
namespace {

constexpr size_t stackBytes = size_t{1} << 30;
/// What a call of a C function may use of the host's stack, if that is large enough.
constexpr size_t hostStackReserve = size_t{128} << 10;

/// Holds each thread's list of states. A `thread_local` would be destroyed before the program's exit handlers run.
pthread_key_t stateKey() {
  return once([] {
    pthread_key_t made;
    pthread_key_create(&made, [](void* first) {
      Thread::current = nullptr;
      delete static_cast<Thread*>(first);
    });
    return made;
  });
}

uint64_t findHostStackLimit() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 0;
  void* lowest = nullptr;
  size_t size = 0;
  pthread_attr_getstack(&attributes, &lowest, &size);
  pthread_attr_destroy(&attributes);
  return addressOf(lowest) + std::min(hostStackReserve, size / 4);
}

const char* brokenPromise(const Instruction& origin) {
  if (origin.has(Attribute::Exact)) return ":exact";
  if (origin.has(Attribute::Safe)) return ":safe";
  if (!origin.has(Attribute::NoUnsignedWrap)) return ":nsw";
  return origin.has(Attribute::NoSignedWrap) ? ":nsw :nuw" : ":nuw";
}

}  // namespace

thread_local Thread* Thread::current = nullptr;

Thread::Thread(Machine& machine)
    : machine(machine),
      cells_{nullptr, machine.constants()},
      stack_(stackBytes + machine.largestFrame() + machine.threadLocalImage().size()),
      top_(std::ranges::copy(machine.threadLocalImage(), stack_.begin()).out),
      hostStackLimit_(findHostStackLimit()) {
  for (const Object& object : machine.threadLocalObjects())
    addObject(stack_.begin() + object.start, object.size, object.name);
}

Thread& Thread::of(Machine& machine) {
  auto* const first = static_cast<Thread*>(pthread_getspecific(stateKey()));
  for (Thread* thread = first; thread != nullptr; thread = thread->next_.get())
    if (&thread->machine == &machine) return *thread;
  auto* const thread = new Thread(machine);
  thread->next_.reset(first);
  pthread_setspecific(stateKey(), thread);
  return *thread;
}

void Thread::release(const Machine& machine) {
  std::unique_ptr<Thread> first(static_cast<Thread*>(pthread_getspecific(stateKey())));
  std::unique_ptr<Thread>* link = &first;
  while (*link && &(*link)->machine != &machine) link = &(*link)->next_;
  if (*link) *link = std::move((*link)->next_);
  pthread_setspecific(stateKey(), first.release());
}

std::byte* Thread::allocate(uint64_t size, size_t alignment) {
  // The end of the stack has every alignment, so the start is not beyond it.
  std::byte* const start = pointerAt(alignUp(addressOf(top_), alignment));
  if (size > static_cast<uint64_t>(stack_.end() - start))
    fail("stack overflow: the interpreter's stack holds {} MiB", stackBytes >> 20);
  top_ = start + size;
  return start;
}

Value Thread::addObject(std::byte* start, uint64_t size, const char* name, Object::State state) {
  shadow.forget(addressOf(start), size);
  return {addressOf(start), stackObjects_.push(addressOf(start), size, name, state).bits()};
}

Value Thread::allocateObject(uint64_t size, size_t alignment, const char* name) {
  std::byte* const start = allocate(size, alignment);
  allocate(redZoneBytes, 1);
  return addObject(start, size, name);
}

void Thread::checkHostStack() {
  // Far below the limit is another stack, such as that of a signal handler.
  if (hostStackLimit_ - addressOf(__builtin_frame_address(0)) < hostStackReserve)
    fail("stack overflow: calls from C back into the interpreter nest too deeply");
}

Value Thread::threadLocalAddress(SymbolId symbol) const {
  const uint64_t address = addressOf(machine.threadLocalAddress(symbol, stack_.begin()));
  const Object* const object = objectNear(stackObjects_.all(), address);
  return {address, object != nullptr ? Base(*object).bits() : 0};
}

void Thread::offerTrap(int signal) const {
  struct sigaction action{};
  sigaction(signal, nullptr, &action);
  if (machine.routineAt(addressOf(action.sa_handler)) != nullptr) raise(signal);
}

void Thread::failAt(const Instruction* place, fmt::string_view format, fmt::format_args arguments) {
  // Nothing is allocated, since the fault may have struck inside malloc.
  Fault fault;
  fault.position = place != nullptr ? place->position : Position::None;
  fault.routine = frame_ != nullptr ? frame_->routine : nullptr;
  // The program may have overwritten its frames.
  const Frame* frame = frame_;
  for (const Instruction*& call : fault.calls) {
    if (addressOf(frame) < addressOf(stack_.begin()) || addressOf(frame) > addressOf(top_) - sizeof(Frame)) break;
    call = frame->call;
    frame = frame->caller;
  }
  fmt::vformat_to_n(fault.message.data(), fault.message.size() - 1, format, arguments);
  machine.stop(fault);
}

void Thread::reportPoison(const Instruction& origin, const char* use) {
  const std::string_view spelling = infoOf(origin.op).spelling;
  const char* const promise = brokenPromise(origin);
  failAt(&origin, "this {} breaks its promise '{}', and its value {}", fmt::make_format_args(spelling, promise, use));
}

}  // namespace irc::interpreter

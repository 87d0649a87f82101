// A run of a program, from its constructors to its exit or its first fault.
#include <cxxabi.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "ir/guard.h"
#include "irc/run.h"
#include "runtime/interpreter/machine.h"
#include "runtime/interpreter/thread.h"
#include "runtime/jit/process_lock.h"

namespace irc {
namespace interpreter {
namespace {

/// While one of these lives, a bad memory access by an interpreted program is a fault at its instruction.
class BadAccessHandler {
 public:
  BadAccessHandler() {
    const ProcessLock lock;
    if (users_++ != 0) return;
    struct sigaction action{};
    action.sa_sigaction = handle;
    action.sa_flags = SA_SIGINFO;
    for (size_t index = 0; index < signals.size(); ++index) sigaction(signals[index], &action, &previous_[index]);
  }
  ~BadAccessHandler() {
    const ProcessLock lock;
    if (--users_ == 0) restore();
  }

 private:
  static constexpr std::array signals{SIGSEGV, SIGBUS};

  static void restore() {
    for (size_t index = 0; index < signals.size(); ++index) sigaction(signals[index], &previous_[index], nullptr);
  }

  static void handle(int signal, siginfo_t* details, void*) {
    const bool wasSent = details->si_code <= 0;
    if (Thread* const thread = Thread::current) {
      if (thread->machine.hasFaulted()) thread->machine.unwindIfMainThread();
      if (!wasSent) {
        const Op op = thread->instruction != nullptr ? thread->instruction->op : Op::Const;
        const char* const where = op == Op::Call || op == Op::CallStmt ? " during this call" : "";
        if (details->si_code == SI_KERNEL) thread->fail("invalid memory access{}", where);
        thread->fail("invalid memory access at address {:#x}{}", addressOf(details->si_addr), where);
      }
    }
    // It is not ours. A faulting instruction runs again and meets the earlier handler.
    restore();
    if (wasSent) raise(signal);
  }

  // Signal handlers belong to the whole process.
  static inline unsigned users_ = 0;
  static inline struct sigaction previous_[signals.size()];
};

}  // namespace

int Machine::run(const std::vector<std::string>& arguments, const SourceMap& sources) {
  arguments_ = arguments;
  for (std::string& argument : arguments_) argumentPointers_.push_back(argument.data());
  argumentPointers_.push_back(nullptr);

  Thread* const outer = std::exchange(Thread::current, &Thread::of(*this));
  {
    const BadAccessHandler handler;
    runToEnd();
  }
  // After a fault the exit handlers are still registered. They return at once.
  abi::__cxa_finalize(this);
  std::fflush(nullptr);
  Thread::current = outer;
  Thread::release(*this);

  if (!hasFaulted_) return status_;
  if (fault_.position == Position::None && fault_.routine != nullptr)
    fail(Position::None, "in function '{}': {}", fault_.routine->name, fault_.message.data());
  fail(fault_.position, "{}{}", fault_.message.data(), callFromAnotherFile(sources));
}

/// A fault in a library is more likely that of the file which called it.
std::string Machine::callFromAnotherFile(const SourceMap& sources) const {
  const std::optional<Location> place = sources.locate(fault_.position);
  for (const Instruction* instruction : fault_.calls) {
    if (std::ranges::none_of(routines_, [&](const Routine& routine) { return routine.holds(instruction); })) break;
    const std::optional<Location> call = sources.locate(instruction->position);
    // A name in angle brackets is text inside irc, which is no help to look at.
    if (place && call && call->file != place->file && (!call->file.starts_with('<') || call->file == "<stdin>"))
      return fmt::format(", in a call from {}:{}:{}", call->file, call->line, call->column);
  }
  return {};
}

void Machine::runToEnd() {
  if (sigsetjmp(end_, 1) == 0) {
    mainThread_ = pthread_self();
    isRunning_ = true;
    for (size_t index = destructors_.size(); index-- > 0;) atExit(pointerAt<void()>(destructors_[index]));
    const auto start = [&](uint64_t function) {
      return pointerAt<int(int, char**, char**)>(function)(static_cast<int>(arguments_.size()),
                                                           argumentPointers_.data(), environ);
    };
    for (const uint64_t constructor : constructors_) start(constructor);
    exit(start(main_));
  }
  isRunning_ = false;
}

// The C library keeps the handlers, so that they also run if C code ends the process.
void Machine::atExit(void (*handler)()) {
  abi::__cxa_atexit([](void* function) { reinterpret_cast<void (*)()>(function)(); }, reinterpret_cast<void*>(handler),
                    this);
}

void Machine::exit(int status) {
  status_ = status;
  abi::__cxa_finalize(this);
  unwindIfMainThread();
  std::exit(status);
}

void Machine::unwindIfMainThread() {
  if (isRunning_ && pthread_equal(pthread_self(), mainThread_) != 0) siglongjmp(end_, 1);
}

void Machine::stop(const Fault& fault) {
  const bool isFirst = !faultIsClaimed_.test_and_set();
  if (isFirst) {
    fault_ = fault;
    hasFaulted_ = true;
  }
  while (!hasFaulted_) sched_yield();
  unwindIfMainThread();
  if (isFirst) {
    // Once `run` has returned there is nobody to tell, and a trap is what it is in compiled code.
    if (!isRunning_) __builtin_trap();
    // The main thread may be waiting for this one.
    pthread_kill(mainThread_, SIGSEGV);
  }
  while (true) pause();
}

}  // namespace interpreter

Result<int> interpret(const Module& module, const std::vector<std::string>& arguments, const Environment& environment) {
  if (const Status verified = module.verify(); !verified) return verified.error();
  return guarded(module.unit(), [&] {
    const auto dispose = [](interpreter::Machine* machine) {
      if (!machine->mayBeCalledBack()) delete machine;
    };
    const std::unique_ptr<interpreter::Machine, decltype(dispose)> machine(
        new interpreter::Machine(module.unit(), environment));
    return machine->run(arguments, module.unit().sources);
  });
}

}  // namespace irc

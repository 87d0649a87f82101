// The program may have wrecked the heap, or hold any lock. So the handler allocates nothing, and whatever else goes
// wrong in it, a second fault or a wait without end, still ends the process by the first signal.
#include "traps.h"

#include <fmt/format.h>
#include <pthread.h>
#include <sys/mman.h>
#include <threads.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

#include <atomic>
#include <climits>
#include <csetjmp>
#include <csignal>
#include <cstdio>
#include <ctime>

namespace irc {
namespace {

constexpr int trapSignals[] = {SIGFPE, SIGILL, SIGSEGV, SIGBUS, SIGTRAP};

const Unit* programUnit = nullptr;
const CodeMap* programMap = nullptr;
constinit std::atomic<int> fatalSignal = 0;
constinit thread_local bool isReporting = false;
constinit thread_local uintptr_t stackTop = 0;
/// Where to go on if a step of the report faults.
constinit sigjmp_buf* recovery = nullptr;

struct Registers {
  uintptr_t instruction = 0;
  uintptr_t stack = 0;
};

Registers registersOf([[maybe_unused]] const ucontext_t& context) {
#ifdef __x86_64__
  return {static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RIP]),
          static_cast<uintptr_t>(context.uc_mcontext.gregs[REG_RSP])};
#else
  return {};
#endif
}

/// The innermost frame of the program that has a place worth showing.
struct Place {
  const CodeMap::Entry* function = nullptr;
  std::optional<Location> location;
  bool isCall = false;
  unsigned framesSeen = 0;

  /// Returns whether the search is over.
  bool consider(uintptr_t address, bool isInCall) {
    for (const CodeMap::Entry& each : programMap->functions) {
      const uintptr_t offset = address - reinterpret_cast<uintptr_t>(each.start);
      if (offset >= each.size) continue;
      const auto next = std::ranges::upper_bound(each.lines, offset, {}, &EncodedFunction::Line::offset);
      const std::optional<Location> found =
          programUnit->sources.locateByScanning(next == each.lines.begin() ? each.position : next[-1].position);
      // A name in angle brackets is text inside irc, which is no help to look at.
      const bool isUseful = found && (!found->file.starts_with('<') || found->file == "<stdin>");
      if (isUseful || !function) *this = {&each, found, isInCall, framesSeen};
      return isUseful;
    }
    return false;
  }
};

_Unwind_Reason_Code considerFrame(_Unwind_Context* frame, void* argument) {
  constexpr unsigned maxFrames = 200;
  auto& place = *static_cast<Place*>(argument);
  int isInterrupted = 0;
  const uintptr_t address = _Unwind_GetIPInfo(frame, &isInterrupted);
  const bool isDone = (!isInterrupted && place.consider(address - 1, true)) || ++place.framesSeen == maxFrames;
  return isDone ? _URC_END_OF_STACK : _URC_NO_REASON;
}

void findPlace(Place& place, const siginfo_t& details, Registers registers) {
  // A breakpoint is reported once it has run.
  if (place.consider(registers.instruction - (details.si_signo == SIGTRAP), false)) return;
  // After a call of a bad address there is no frame yet, only the way back.
  if (details.si_signo == SIGSEGV && reinterpret_cast<uintptr_t>(details.si_addr) == registers.instruction)
    place.consider(*reinterpret_cast<const uintptr_t*>(registers.stack) - 1, true);
  else
    _Unwind_Backtrace(considerFrame, &place);
}

/// Everything from the stack pointer up to the top is stack, unless the program has switched to one of its own.
bool isStackOverflow(uintptr_t address, uintptr_t stack) {
  constexpr uintptr_t redZone = 256;
  return stack < stackTop && stackTop - stack <= UINT32_MAX && address >= stack - redZone && address < stackTop;
}

/// A line of bounded length.
class Message {
 public:
  template <class... Arguments>
  void add(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    end_ = fmt::format_to_n(end_, std::end(text_) - 1 - end_, format, std::forward<Arguments>(arguments)...).out;
  }
  void print() {
    *end_++ = '\n';
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text_, end_ - text_);
  }

 private:
  char text_[PATH_MAX + 512];
  char* end_ = text_;
};

void describe(const Place& place, const siginfo_t& details, Registers registers) {
  Message message;
  if (place.location) {
    message.add("{}:{}", place.location->file, place.location->line);
    if (place.location->column != 0) message.add(":{}", place.location->column);
  }
  message.add("{}: error: ", place.location ? "" : "irc");
  const auto address = reinterpret_cast<uintptr_t>(details.si_addr);
  if (details.si_signo == SIGFPE)
    message.add("{}", details.si_code == FPE_INTDIV ? "division by zero" : "floating-point exception");
  else if (details.si_signo == SIGILL)
    message.add("the program reached a TRAP or an UNREACHABLE");
  else if (details.si_signo == SIGTRAP)
    message.add("the program reached a breakpoint");
  else if (details.si_code == SI_KERNEL)
    message.add("invalid memory access");
  else if (isStackOverflow(address, registers.stack))
    message.add("stack overflow");
  else
    message.add("invalid memory access at address {:#x}", address);
  if (place.isCall) message.add(" during this call");
  if (place.function) message.add(", in function '{}'", programUnit->nameOf(place.function->symbol));
  message.print();
}

[[noreturn]] void endBy(int number) {
  std::signal(number, SIG_DFL);
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, number);
  pthread_sigmask(SIG_UNBLOCK, &set, nullptr);
  raise(number);
  _exit(128 + number);
}

/// Sends the signal again, after which the process ends.
void startWatchdog(int number) {
  constexpr time_t seconds = 5;
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = number;
  timer_t timer{};
  const itimerspec delay{{}, {seconds, 0}};
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) == 0) timer_settime(timer, 0, &delay, nullptr);
}

template <class Step>
void attempt(Step step) {
  sigjmp_buf here;
  recovery = &here;
  if (sigsetjmp(here, 1) == 0) step();
  recovery = nullptr;
}

void handleTrap(int number, siginfo_t* details, void* context) {
  // A signal that was sent is no trap.
  if (details->si_code <= 0) endBy(fatalSignal != 0 ? fatalSignal.load() : number);
  if (isReporting && recovery) siglongjmp(*recovery, 1);
  if (isReporting) endBy(fatalSignal);
  if (int none = 0; !fatalSignal.compare_exchange_strong(none, number))
    while (true) pause();
  isReporting = true;

  // A slow reader of the output is waited for.
  attempt([] { fflush_unlocked(stdout); });
  startWatchdog(number);
  const Registers registers = registersOf(*static_cast<const ucontext_t*>(context));
  static Place place;
  attempt([&] { findPlace(place, *details, registers); });
  attempt([] { fflush_unlocked(stderr); });
  attempt([&] { describe(place, *details, registers); });
  // This flushes the other streams as `exit` does.
  attempt([] { fcloseall(); });
  endBy(number);
}

struct sigaction reportingAction() {
  struct sigaction action{};
  action.sa_sigaction = handleTrap;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  // Output that nobody reads must not change the signal that ends the process.
  sigaddset(&action.sa_mask, SIGPIPE);
  return action;
}

/// The stack for this thread's signal handlers, for as long as this object lives.
class SignalStack {
 public:
  SignalStack() : memory_(mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    stackTop = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
    const stack_t stack{memory_, 0, size};
    if (memory_ != MAP_FAILED) sigaltstack(&stack, nullptr);
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;
  ~SignalStack() {
    const stack_t none{nullptr, SS_DISABLE, 0};
    if (memory_ != MAP_FAILED && sigaltstack(&none, nullptr) == 0) munmap(memory_, size);
  }

 private:
  /// A handler of the program's that asks for this stack without making one gets it too.
  static constexpr size_t size = 1 << 20;
  void* memory_;
};

// What the program calls.

int programSigaction(int number, const struct sigaction* action, struct sigaction* old) {
  const struct sigaction reporting = reportingAction();
  if (action && action->sa_handler == SIG_DFL && std::ranges::count(trapSignals, number) != 0) action = &reporting;
  const int status = sigaction(number, action, old);
  if (status == 0 && old && old->sa_sigaction == handleTrap) *old = {};
  return status;
}

template <sighandler_t (*set)(int, sighandler_t) noexcept>
sighandler_t programSignal(int number, sighandler_t handler) {
  const sighandler_t old = set(number, handler);
  const struct sigaction reporting = reportingAction();
  if (handler == SIG_DFL && std::ranges::count(trapSignals, number) != 0) sigaction(number, &reporting, nullptr);
  return old == reporting.sa_handler ? SIG_DFL : old;
}

template <class Result>
struct ThreadStart {
  Result (*function)(void*);
  void* argument;

  static Result run(void* self) {
    const ThreadStart start = *std::unique_ptr<ThreadStart>(static_cast<ThreadStart*>(self));
    const SignalStack stack;
    return start.function(start.argument);
  }
};

int programPthreadCreate(pthread_t* thread, const pthread_attr_t* attributes, void* (*function)(void*),
                         void* argument) {
  auto* const start = new ThreadStart<void*>{function, argument};
  const int error = pthread_create(thread, attributes, ThreadStart<void*>::run, start);
  if (error != 0) delete start;
  return error;
}

int programThrdCreate(thrd_t* thread, int (*function)(void*), void* argument) {
  auto* const start = new ThreadStart<int>{function, argument};
  const int status = thrd_create(thread, ThreadStart<int>::run, start);
  if (status != thrd_success) delete start;
  return status;
}

}  // namespace

void reportTraps(const Unit& unit, const CodeMap& map) {
  programUnit = &unit;
  programMap = &map;
  [[maybe_unused]] static const SignalStack* const forMainThread = new SignalStack;
  const struct sigaction reporting = reportingAction();
  for (const int number : trapSignals)
    if (struct sigaction old{}; sigaction(number, nullptr, &old) == 0 && old.sa_handler == SIG_DFL)
      sigaction(number, &reporting, nullptr);
}

std::vector<HostSymbol> functionsThatHideTrapHandlers() {
  return {{"sigaction", reinterpret_cast<void*>(programSigaction)},
          {"signal", reinterpret_cast<void*>(programSignal<signal>)},
          {"sysv_signal", reinterpret_cast<void*>(programSignal<sysv_signal>)},
          {"__sysv_signal", reinterpret_cast<void*>(programSignal<sysv_signal>)},
          {"pthread_create", reinterpret_cast<void*>(programPthreadCreate)},
          {"thrd_create", reinterpret_cast<void*>(programThrdCreate)}};
}

}  // namespace irc

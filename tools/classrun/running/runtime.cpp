#include "running/runtime.h"

#include <gc/gc.h>
#include <gc/gc_mark.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <map>
#include <optional>
#include <utility>

#include "loading/loader.h"
#include "running/text.h"

namespace classrun {

Array nullArray{0};
Throwable* pending = nullptr;

namespace {

constexpr uint32_t noSite = ~0U;
constexpr rlim_t machineStackBytes = rlim_t{64} << 20;
/// The collector runs no more often than once in this many bytes.
constexpr size_t bytesBetweenCollections = size_t{8} << 20;
/// One row that is still in use keeps this much of its matrix from the collector.
constexpr size_t maxBytesOfRows = size_t{1} << 20;
/// All that classes may allocate ahead of a first use that may never come.
constexpr size_t maxEarlyBytes = size_t{1} << 20;

struct Runtime {
  const Program* program = nullptr;
  std::vector<Slot> firstStatics;
  Slot* statics = nullptr;
  std::map<std::string_view, String> constants;
  std::deque<String> arguments;
  std::optional<size_t> allowance;  ///< What may still be allocated, while an initialiser runs early.
  std::function<void(int)> end;
  InitialiserRunner runInitialiser;
  std::function<std::span<Slot>()> liveSlots;
  GC_push_other_roots_proc pushStacks = nullptr;
  uintptr_t stackTop = 0;
  rlim_t stackBytes = 0;
} runtime;

void pushRoots() {
  if (runtime.pushStacks) runtime.pushStacks();
  GC_push_all(runtime.statics, runtime.statics + runtime.firstStatics.size());
  GC_push_all(&pending, &pending + 1);
  if (!runtime.liveSlots) return;
  const std::span<Slot> slots = runtime.liveSlots();
  GC_push_all(slots.data(), slots.data() + slots.size());
}

void startCollector() {
  GC_set_no_dls(1);
  GC_INIT();
  GC_set_warn_proc(GC_ignore_warn_proc);
  GC_set_min_bytes_allocd(bytesBetweenCollections);
  GC_set_free_space_divisor(1);
  // As much as `java` allows by default.
  GC_set_max_heap_size(static_cast<GC_word>(sysconf(_SC_PHYS_PAGES)) / 4 * sysconf(_SC_PAGESIZE));
  runtime.pushStacks = GC_get_push_other_roots();
  GC_set_push_other_roots(pushRoots);
}

void onSegmentationFault(int signal, siginfo_t* fault, void*) {
  constexpr uintptr_t largestFrame = 16 << 20;
  if (runtime.stackTop - reinterpret_cast<uintptr_t>(fault->si_addr) < runtime.stackBytes + largestFrame)
    endByStackOverflow();
  std::signal(signal, SIG_DFL);
}

/// Compiled code does not count its depth: it runs into the end of the machine's stack.
void watchStack() {
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  limit.rlim_cur = runtime.stackBytes = std::min(machineStackBytes, limit.rlim_max);
  setrlimit(RLIMIT_STACK, &limit);
  runtime.stackTop = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));

  static char handlerStack[1 << 16];
  const stack_t stack{.ss_sp = handlerStack, .ss_size = sizeof handlerStack};
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_sigaction = onSegmentationFault;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(SIGSEGV, &action, nullptr);
}

Slot firstValueOf(const Field& field) {
  if (field.text)
    return Slot::of(&runtime.constants.try_emplace(*field.text, decodeModifiedUtf8(*field.text)).first->second);
  return kindOf(field.type) == 'A' && field.bits == 0 ? Slot::of(&nullArray) : Slot{field.bits};
}

size_t sizeOf(int32_t length, int32_t elementBytes) {
  const size_t bytes = static_cast<size_t>(length) * (elementBytes == 0 ? sizeof(Array*) : elementBytes);
  return (bytes + 2 * sizeof(Array) - 1) / sizeof(Array) * sizeof(Array);
}

/// Makes some equal arrays end to end, which the collector frees together, and gives the first.
Array* allocate(int32_t length, int32_t elementBytes, size_t count) {
  const size_t size = sizeOf(length, elementBytes);
  Array* first = nullptr;
  if (size * count <= runtime.allowance.value_or(SIZE_MAX)) {
    first = static_cast<Array*>((elementBytes == 0 ? GC_malloc : GC_malloc_atomic)(size * count));
    if (runtime.allowance) *runtime.allowance -= size * count;
  }
  if (!first) raiseException(OutOfMemory, "Java heap space");
  for (Array* array = first; first && count-- != 0; array += size / sizeof(Array)) {
    array->length = length;
    if (elementBytes == 0)
      std::fill_n(array->elements<Array*>(), length, &nullArray);
    else
      std::memset(array->elements<char>(), 0, size - sizeof(Array));
  }
  return first;
}

void setState(const Class& type, ClassState state) { runtime.statics[type.state->slot] = Slot::of(state); }

bool isSelfContained(const Class& type) {
  const auto isDone = [](const Class* above) { return stateOf(*above) == ClassState::Done; };
  if (!std::ranges::all_of(type.prerequisites, isDone)) return false;
  return !type.initialiser || std::ranges::all_of(type.initialiser->code, [&](const Instruction& instruction) {
    const Opcode opcode = instruction.opcode;
    if (opcode == Opcode::getstatic || opcode == Opcode::putstatic)
      return !instruction.field->owner || instruction.field->owner == &type;
    return opcode != Opcode::invokestatic && opcode != Opcode::CallLibrary && opcode != Opcode::Initialise &&
           instruction.targets().empty() && type.initialiser->handlers.empty();
  });
}

std::string_view nameOf(Exceptions kind) {
  switch (kind) {
    case Arithmetic: return "ArithmeticException";
    case IndexOutOfBounds: return "ArrayIndexOutOfBoundsException";
    case NullPointer: return "NullPointerException";
    case NegativeSize: return "NegativeArraySizeException";
    case NumberFormat: return "NumberFormatException";
    case OutOfMemory: return "OutOfMemoryError";
    case InitialiserFailed: return "ExceptionInInitializerError";
    default: return "NoClassDefFoundError";
  }
}

std::string describeSite(uint32_t site) {
  const Method& method = std::ranges::upper_bound(runtime.program->methods, site, {}, &Method::firstSite)[-1];
  Code::Line best{0, 0};
  for (const Code::Line& line : method.declaration->code->lines)
    if (line.start >= best.start && line.start <= method.code[site - method.firstSite].offset) best = line;
  const ClassFile& file = method.owner->file;
  return fmt::format("\tat {}.{}({}{})\n", javaName(file.name), method.declaration->name,
                     file.sourceFile.empty() ? "Unknown Source" : file.sourceFile,
                     best.number == 0 ? "" : fmt::format(":{}", best.number));
}

void printUncaught(std::string_view report) {
  std::fflush(stdout);
  std::fputs("Exception in thread \"main\" ", stderr);
  std::fwrite(report.data(), 1, report.size(), stderr);
}

}  // namespace

void startRuntime(const Program& program, std::function<void(int)> end) {
  runtime.end = std::move(end);
  runtime.program = &program;
  for (const Field& field : program.fields) runtime.firstStatics.push_back(firstValueOf(field));
  runtime.statics = runtime.firstStatics.data();
  watchStack();
  startCollector();
}

void setInitialiserRunner(InitialiserRunner runner) { runtime.runInitialiser = std::move(runner); }

void setLiveSlots(std::function<std::span<Slot>()> slots) { runtime.liveSlots = std::move(slots); }

Slot* statics() { return runtime.statics; }

void moveStatics(Slot* place) {
  std::copy_n(runtime.statics, runtime.firstStatics.size(), place);
  runtime.statics = place;
}

ClassState stateOf(const Class& type) {
  return type.state ? runtime.statics[type.state->slot].as<ClassState>() : ClassState::Done;
}

int32_t initialise(uint32_t classIndex) {
  const Class& type = runtime.program->classes[classIndex];
  if (stateOf(type) == ClassState::Failed)
    raiseException(NoClassDefinition, "Could not initialize class ", static_cast<int32_t>(classIndex));
  if (stateOf(type) != ClassState::Untouched) return stateOf(type) != ClassState::Failed;
  setState(type, ClassState::Running);
  const bool isDone =
      std::ranges::all_of(type.prerequisites, [](const Class* above) { return initialise(above->index); }) &&
      (!type.initialiser || runtime.runInitialiser(*type.initialiser));
  setState(type, isDone ? ClassState::Done : ClassState::Failed);
  if (!isDone && pending->kind & RuntimeExceptions) {
    const Throwable* cause = pending;
    raiseException(InitialiserFailed);
    pending->cause = cause;
  }
  return isDone;
}

void initialiseSelfContainedClasses() {
  size_t allowance = maxEarlyBytes;
  // A class is loaded before those above it.
  for (size_t index = runtime.program->classes.size(); index-- > 0;) {
    const Class& type = runtime.program->classes[index];
    if (stateOf(type) != ClassState::Untouched || !isSelfContained(type)) continue;
    // The main class is the only one that is certain to be used.
    if (&type != runtime.program->mainClass) runtime.allowance = allowance;
    const bool isDone = initialise(type.index);
    allowance = std::exchange(runtime.allowance, std::nullopt).value_or(allowance);
    if (isDone) continue;
    // It must run, and perhaps fail, where the program first uses it.
    pending = nullptr;
    setState(type, ClassState::Untouched);
    for (const Field& field : runtime.program->fields)
      if (field.owner == &type) runtime.statics[field.slot] = firstValueOf(field);
  }
}

Array* newArray(int32_t length, int32_t elementBytes) {
  if (length >= 0) return allocate(length, elementBytes, 1);
  raiseException(NegativeSize, "{}", length);
  return nullptr;
}

Array* newArrays(const Slot* lengths, int32_t count, int32_t elementBytes) {
  // A negative length counts even behind a zero.
  for (const Slot& length : std::span(lengths, count))
    if (length.as<int32_t>() < 0) return newArray(length.as<int32_t>(), elementBytes);
  Array* array = allocate(lengths[0].as<int32_t>(), count == 1 ? elementBytes : 0, 1);
  if (!array || count == 1) return array;

  // Rows lie end to end. By themselves they would have the same few places in their pages, and a column would fall
  // into the same few sets of the cache.
  const auto rowLength = lengths[1].as<int32_t>();
  const size_t rowBytes = sizeOf(rowLength, elementBytes);
  const size_t together = count == 2 ? std::max<size_t>(1, maxBytesOfRows / rowBytes) : 1;
  Array** rows = array->elements<Array*>();
  for (size_t i = 0, size = array->length; i < size; ++i) {
    if (i % together != 0)
      rows[i] = rows[i - 1] + rowBytes / sizeof(Array);
    else if (count == 2)
      rows[i] = allocate(rowLength, elementBytes, std::min(together, size - i));
    else
      rows[i] = newArrays(lengths + 1, count - 1, elementBytes);
    if (!rows[i]) return nullptr;
  }
  return array;
}

Array* newArguments(std::span<const std::string> arguments) {
  Array* array = newArray(static_cast<int32_t>(arguments.size()), 0);
  for (size_t i = 0; i < arguments.size(); ++i)
    array->elements<const String*>()[i] = &runtime.arguments.emplace_back(decodeArgument(arguments[i]));
  return array;
}

void raiseException(Exceptions kind, const char* format, int32_t first, int32_t second) {
  static Throwable lastResort;
  void* memory = GC_malloc(sizeof(Throwable));
  pending = new (memory ? memory : &lastResort) Throwable{kind, noSite, format, {first, second}, nullptr};
}

void rethrow(Throwable* exception) {
  if (isNull(exception))
    raiseException(NullPointer);
  else
    pending = exception;
}

void fail(uint32_t site, Fault fault, Array* array, int32_t index) {
  if (fault == Fault::DivisionByZero)
    raiseException(Arithmetic, "/ by zero");
  else if (fault == Fault::Access && isNull(array))
    raiseException(NullPointer);
  else if (fault == Fault::Access)
    raiseException(IndexOutOfBounds, "Index {} out of bounds for length {}", index, array->length);
  if (pending->site == noSite) pending->site = site;
}

void failFatally(uint32_t site, Fault fault, Array* array, int32_t index) {
  fail(site, fault, array, index);
  endByException();
}

void endWithStatus(int32_t status) {
  runtime.end(status);
  std::abort();
}

void endByException() {
  std::string report;
  for (const Throwable* next = pending; next; next = next->cause) {
    std::string message = fmt::format(fmt::runtime(next->format), next->numbers[0], next->numbers[1]);
    if (next->kind == NoClassDefinition) message += javaName(runtime.program->classes[next->numbers[0]].file.name);
    report += fmt::format("{}java.lang.{}{}{}\n", next == pending ? "" : "Caused by: ", nameOf(next->kind),
                          message.empty() ? "" : ": ", message);
    if (next->site != noSite) report += describeSite(next->site);
  }
  printUncaught(report);
  endWithStatus(1);
}

void endByStackOverflow() {
  printUncaught("java.lang.StackOverflowError\n");
  // This may have interrupted anything, so nothing more is safe.
  std::_Exit(1);
}

}  // namespace classrun

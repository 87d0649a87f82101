#include "runtime/interpreter/calls.h"

#include "runtime/interpreter/accesses.h"
#include "runtime/interpreter/c_library.h"
#include "runtime/interpreter/machine.h"
#include "runtime/interpreter/substitutes.h"

namespace irc::interpreter {
namespace {

constexpr const char* leavesProgram = "leaves the program";

bool typesAgree(Type a, Type b) { return a == b || ((a.isUntyped() || b.isUntyped()) && a.bits() == b.bits()); }

/// A surplus of arguments is ignored, and missing ones are 0.
bool argumentsAgree(const Signature& caller, const Signature& callee) {
  if (&caller == &callee) return true;
  for (size_t index = 0; index < callee.parameters.size(); ++index) {
    const Passed& expected = callee.parameters[index];
    if (index >= caller.parameters.size()) {
      if (expected.passing != Passing::Value) return false;
      continue;
    }
    const Passed& given = caller.parameters[index];
    if (!typesAgree(given.type, expected.type) || given.passing != expected.passing || given.size != expected.size)
      return false;
  }
  return true;
}

/// Where a frame returns to.
struct Link {
  Frame* caller;
  const Instruction* call;
  std::byte* base;
};

/// Makes a frame whose parameters are still to be set.
Frame& pushFrame(Thread& thread, const Routine& routine, const Link& link, ArgumentImage* image = nullptr) {
  std::byte* const memory = thread.allocate(sizeof(Frame) + routine.cellCount * sizeof(Value), alignof(Frame));
  Frame& frame = *new (memory) Frame{&routine, link.caller, link.call, link.base, image};
  if (!routine.isInSsaForm) std::memset(static_cast<void*>(frame.cells()), 0, routine.cellCount * sizeof(Value));
  if (!routine.slots.empty()) {
    std::byte* const slots = thread.allocate(routine.slotBytes, routine.slotAlignment);
    for (const Routine::Slot& slot : routine.slots)
      frame.cells()[indexOf(slot.address)] =
          thread.addObject(slots + slot.offset, slot.size, slot.name.c_str(), slot.stateOnEntry);
  }
  return frame;
}

Value allocateArgument(Thread& thread, const Routine& routine, const Passed& parameter) {
  return thread.allocateObject(parameter.size, parameter.alignment, routine.argumentName.c_str());
}

template <class ArgumentAt>
Frame& enterWithValues(Thread& thread, const Routine& routine, const Link& link, size_t count, ArgumentAt argumentAt) {
  Frame& frame = pushFrame(thread, routine, link);
  const std::vector<Passed>& parameters = routine.signature->parameters;
  for (size_t index = 0; index < parameters.size(); ++index) {
    Value& value = frame.cells()[index] = index < count ? argumentAt(index) : Value{};
    if (parameters[index].passing == Passing::ByValue) {
      const uint64_t source = value.low;
      value = allocateArgument(thread, routine, parameters[index]);
      std::memcpy(pointerAt(value.low), pointerAt(source), parameters[index].size);
    }
  }
  return frame;
}

Value narrowed(Type type, uint64_t low, uint64_t high) {
  return type == I128 ? Value{low, high} : Value{zeroExtend(low, type.bits())};
}

/// `resultAt` is where an aggregate result goes if the image does not say.
Frame& enterWithImage(Thread& thread, const Routine& routine, const Link& link, ArgumentImage& image, void* resultAt) {
  Frame& frame = pushFrame(thread, routine, link, &image);
  Value* value = frame.cells();
  for (const Passed& parameter : routine.signature->parameters) {
    if (parameter.passing == Passing::ByValue) {
      *value = allocateArgument(thread, routine, parameter);
      parameter.get(image, pointerAt(value++->low));
    } else {
      uint64_t bits[2] = {addressOf(resultAt), 0};
      parameter.get(image, bits);
      *value++ = narrowed(parameter.type, bits[0], bits[1]);
    }
  }
  return frame;
}

/// Puts the image on the interpreter's stack, with room for as many stack arguments as the callee reads.
template <class ArgumentAt>
ArgumentImage& makeImage(Thread& thread, const Signature& signature, size_t stackBytes, ArgumentAt argumentAt) {
  auto& image = *new (thread.allocate(sizeof(ArgumentImage), 16)) ArgumentImage;
  image.stack = thread.allocate(std::max(stackBytes, signature.stackBytes), 64);
  for (size_t index = 0; index < signature.parameters.size(); ++index)
    signature.parameters[index].put(argumentAt(index), image);
  return image;
}

template <class ArgumentAt>
const Instruction* enter(Thread& thread, const Signature& site, const Routine& callee, const Link& link,
                         ArgumentAt argumentAt) {
  if (!callee.isVariadic && argumentsAgree(site, *callee.signature)) {
    thread.setFrame(&enterWithValues(thread, callee, link, site.parameters.size(), argumentAt));
  } else {
    ArgumentImage& image = makeImage(thread, site, callee.signature->stackBytes, argumentAt);
    // A front end may read variadic arguments by code of its own.
    auto* const start = reinterpret_cast<std::byte*>(&image);
    thread.addObject(start, thread.top() - start, callee.argumentName.c_str());
    void* const resultAt = site.aggregateResult() != nullptr ? pointerAt(argumentAt(0).low) : nullptr;
    thread.setFrame(&enterWithImage(thread, callee, link, image, resultAt));
  }
  return callee.code.data();
}

const Instruction* replaceFrame(Thread& thread, const Call& call, const Routine& callee) {
  SmallVector<Value, 16> arguments;
  for (const Cell cell : call.arguments) arguments.push_back(thread[cell]);
  const Link link{thread.frame()->caller, thread.frame()->call, thread.frame()->base};
  thread.popTo(link.base);
  return enter(thread, *call.signature, callee, link, [&](size_t index) { return arguments[index]; });
}

ResultImage callWithImage(Thread& thread, const Call& call, uint64_t callee) {
  const Signature& signature = *call.signature;
  std::byte* const top = thread.top();
  ArgumentImage& image = makeImage(thread, signature, 0, [&](size_t index) {
    thread.trusted(call.arguments[index], leavesProgram);
    return thread[call.arguments[index]];
  });
  if (interceptSetJump(thread, callee, image)) {
    thread.popTo(top);
    return {};
  }
  // A longjmp within C may skip the end of a callback, which would have put these back.
  Frame* const frame = thread.frame();
  Activation* const activation = thread.activation;
  const ResultImage results = signature.call(pointerAt(callee), image);
  thread.setFrame(frame);
  thread.activation = activation;
  thread.popTo(top);
  return results;
}

void callC(Thread& thread, const Call& call, uint64_t callee) {
  const Signature& signature = *call.signature;
  if (callee == 0) thread.fail("call of a null address");
  if (signature.resultEightbytes > 2) thread.fail("a C function cannot return more than two 8-byte results");
  checkCallOfC(thread, call, callee);
  const ResultImage results = callWithImage(thread, call, callee);
  const Base base = noteCallOfC(thread, call, callee, results[0]);
  if (const Passed* aggregate = signature.aggregateResult(); aggregate != nullptr && aggregate->isReturnedInRegisters())
    std::memcpy(pointerAt(thread[call.arguments[0]].low), results.data(), aggregate->size);
  for (size_t index = 0; index < call.results.size(); ++index)
    thread[call.results[index]] = narrowed(signature.results[index], results[index], results[1]);
  if (base && !call.results.empty() && signature.results[0].bits() == 64) thread[call.results[0]].high = base.bits();
}

void checkAggregates(Thread& thread, const Call& call) {
  for (size_t index = 0; index < call.arguments.size(); ++index) {
    const Passed& argument = call.signature->parameters[index];
    if (argument.passing == Passing::Value) continue;
    const Direction direction = argument.passing == Passing::ByValue ? Direction::Load : Direction::Store;
    checkBounds(thread, thread[call.arguments[index]], argument.size, direction);
  }
}

/// Results beyond two eightbytes are lost.
void returnToC(Thread& thread, std::span<const Cell> values) {
  const std::vector<Type>& types = thread.frame()->routine->signature->results;
  ResultImage& image = thread.activation->results;
  size_t used = 0;
  for (size_t index = 0; index < values.size() && used < image.size(); ++index) {
    image[used++] = extendedForC(types[index], thread.trusted(values[index], leavesProgram));
    if (types[index] == I128 && used < image.size()) image[used++] = thread[values[index]].high;
  }
}

/// It is a function of its own because the compiler keeps nothing in registers in one that calls `setjmp`.
[[gnu::noinline]] void runInstructions(Thread& thread) {
  for (const Instruction* at = thread.instruction; at != nullptr; at = at->step(*at, thread)) thread.instruction = at;
}

void runResumably(Thread& thread) {
  // A longjmp in the program comes back here, having set the frame and the instruction.
  setjmp(thread.activation->resumption);
  runInstructions(thread);
}

}  // namespace

bool resultsAgree(const Signature& caller, const Signature& callee) {
  if (&caller == &callee) return true;
  if ((caller.aggregateResult() == nullptr) != (callee.aggregateResult() == nullptr)) return false;
  for (size_t index = 0; index < std::min(caller.results.size(), callee.results.size()); ++index)
    if (!typesAgree(caller.results[index], callee.results[index])) return false;
  return true;
}

const Instruction* callStep(const Instruction& at, Thread& thread) {
  const Call& call = thread.frame()->routine->calls[at.index];
  if (call.hasAggregates) checkAggregates(thread, call);
  const Routine* callee = call.callee;
  if (callee == nullptr) {
    const uint64_t address = thread.trusted(at.operands[0], "is called");
    callee = thread.machine.routineAt(address);
    if (callee == nullptr || !resultsAgree(*call.signature, *callee->signature)) {
      callC(thread, call, address);
      return &at + 1;
    }
    if (callee->signature->hasResultsInMemory && call.signature->results.size() != callee->signature->results.size())
      thread.fail("an indirect call must take all {} results of '{}'", callee->signature->results.size(), callee->name);
  }
  if (at.has(Attribute::Tail)) return replaceFrame(thread, call, *callee);
  return enter(thread, *call.signature, *callee, {thread.frame(), &at, thread.top()},
               [&](size_t index) { return thread[call.arguments[index]]; });
}

const Instruction* returnStep(const Instruction& at, Thread& thread) {
  const Frame& frame = *thread.frame();
  const std::vector<Cell>& values = frame.routine->resultLists[at.index];
  if (frame.call == nullptr) {
    returnToC(thread, values);
    return nullptr;
  }
  const std::vector<Cell>& results = frame.caller->routine->calls[frame.call->index].results;
  for (size_t index = 0; index < results.size(); ++index)
    frame.caller->cells()[indexOf(results[index])] = index < values.size() ? thread[values[index]] : Value{};
  const Instruction* const next = frame.call + 1;
  thread.setFrame(frame.caller);
  thread.popTo(frame.base);
  return next;
}

ResultImage runFromC(Machine& machine, const Routine& routine, ArgumentImage& arguments) {
  Thread& thread = Thread::of(machine);
  Thread* const outerThread = std::exchange(Thread::current, &thread);
  thread.checkHostStack();
  Activation activation;
  activation.results = {};
  Activation* const outerActivation = std::exchange(thread.activation, &activation);
  const Instruction* const outerInstruction = thread.instruction;
  const Link link{thread.frame(), nullptr, thread.top()};
  // C has run before this, and will after it.
  thread.shadow.forgetAll();

  alignas(16) ResultImage aggregate{};
  thread.setFrame(&enterWithImage(thread, routine, link, arguments, aggregate.data()));
  thread.instruction = routine.code.data();
  runResumably(thread);

  thread.setFrame(link.caller);
  thread.popTo(link.base);
  thread.shadow.forgetAll();
  thread.instruction = outerInstruction;
  thread.activation = outerActivation;
  Thread::current = outerThread;
  const Passed* const resultAt = routine.signature->aggregateResult();
  if (resultAt == nullptr) return activation.results;
  return resultAt->isReturnedInRegisters() ? aggregate : ResultImage{arguments.integers[0]};
}

}  // namespace irc::interpreter

#include "runtime/interpreter/substitutes.h"

#include <unistd.h>

#include <csignal>

#include "runtime/interpreter/machine.h"

namespace irc::interpreter {
namespace {

/// What our `setjmp` puts in a `jmp_buf`. A saved signal mask follows.
struct JumpBuffer {
  static constexpr uint64_t plain = 0x6a6d70'697263'00;
  static constexpr uint64_t withMask = plain + 1;

  uint64_t mark;
  Activation* activation;
  Frame* frame;
  const Instruction* call;
  std::byte* top;

  sigset_t* mask() { return reinterpret_cast<sigset_t*>(this + 1); }
};
static_assert(sizeof(JumpBuffer) + sizeof(sigset_t) <= sizeof(sigjmp_buf));

// The interpreter knows these two by their addresses, so only C ever calls them.
void setJump() { Thread::current->fail("C code cannot call the interpreter's setjmp"); }
void signalSetJump() { Thread::current->fail("C code cannot call the interpreter's sigsetjmp"); }

/// Puts a frame back as the second return of a `setjmp` finds it.
void resume(Thread& thread, Frame& frame, const Instruction* call) {
  // The jump may enter the scope of a slot again.
  for (const Routine::Slot& slot : frame.routine->slots)
    if (const Base base = frame.cells()[indexOf(slot.address)].base()) base.object()->state = Object::State::Live;
  // In SSA form one value may serve both a temp that has been assigned since and one that has not.
  if (const auto saved = thread.cellsAtSetJump.find({&frame, call}); saved != thread.cellsAtSetJump.end())
    std::ranges::copy(saved->second, frame.cells());
}

void longJump(JumpBuffer* buffer, int value) {
  if (buffer->mark != JumpBuffer::plain && buffer->mark != JumpBuffer::withMask)
    siglongjmp(*reinterpret_cast<sigjmp_buf*>(buffer), value);
  Thread& thread = *Thread::current;
  Frame* live = thread.frame();
  while (live != nullptr && live != buffer->frame) live = live->caller;
  if (live == nullptr || !live->routine->holds(buffer->call)) thread.fail("longjmp to a function that has returned");

  if (buffer->mark == JumpBuffer::withMask) pthread_sigmask(SIG_SETMASK, buffer->mask(), nullptr);
  thread.setFrame(live);
  thread.popTo(buffer->top);
  thread.shadow.forgetAll();
  resume(thread, *live, buffer->call);
  thread.activation = buffer->activation;
  thread.instruction = buffer->call + 1;
  const Call& call = live->routine->calls[buffer->call->index];
  if (!call.results.empty())
    thread[call.results[0]] = {zeroExtend(value != 0 ? value : 1, std::min(call.signature->results[0].bits(), 64U))};
  std::longjmp(thread.activation->resumption, 1);
}

void exitProgram(int status) {
  if (Thread::current == nullptr) std::exit(status);
  Thread::current->machine.exit(status);
}

int registerExitHandler(void (*handler)()) {
  if (Thread::current == nullptr) return std::atexit(handler);
  Thread::current->machine.atExit(handler);
  return 0;
}

}  // namespace

void* substituteFor(std::string_view name) {
  if (name == "setjmp" || name == "_setjmp") return reinterpret_cast<void*>(setJump);
  if (name == "sigsetjmp" || name == "__sigsetjmp") return reinterpret_cast<void*>(signalSetJump);
  if (name == "longjmp" || name == "_longjmp" || name == "siglongjmp" || name == "__longjmp_chk")
    return reinterpret_cast<void*>(longJump);
  if (name == "exit") return reinterpret_cast<void*>(exitProgram);
  if (name == "atexit") return reinterpret_cast<void*>(registerExitHandler);
  // A child that shared our memory would overwrite the frames to which the parent returns.
  if (name == "vfork") return reinterpret_cast<void*>(fork);
  return nullptr;
}

bool interceptSetJump(Thread& thread, uint64_t callee, const ArgumentImage& arguments) {
  if (callee != addressOf(setJump) && callee != addressOf(signalSetJump)) return false;
  const bool savesMask = callee == addressOf(signalSetJump) && static_cast<int>(arguments.integers[1]) != 0;
  auto* const buffer = pointerAt<JumpBuffer>(arguments.integers[0]);
  *buffer = {savesMask ? JumpBuffer::withMask : JumpBuffer::plain, thread.activation, thread.frame(),
             thread.instruction, thread.top()};
  if (Frame* const frame = thread.frame(); frame->routine->isInSsaForm)
    thread.cellsAtSetJump[{frame, thread.instruction}].assign(frame->cells(),
                                                              frame->cells() + frame->routine->cellCount);
  if (savesMask) pthread_sigmask(SIG_SETMASK, nullptr, buffer->mask());
  return true;
}

}  // namespace irc::interpreter

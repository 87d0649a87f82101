// One thread of an interpreted program: its stack, and the way out after a fault.
#pragma once

#include <csetjmp>
#include <map>

#include "runtime/interpreter/shadow.h"
#include "runtime/interpreter/system_v.h"

namespace irc::interpreter {

class Machine;

/// The head of a call's memory. Its cells follow, then its slots, then whatever it allocates.
struct Frame {
  const Routine* routine;
  Frame* caller;
  const Instruction* call;  ///< Null if C made the call.
  std::byte* base;          ///< The top of the stack before the call.
  ArgumentImage* image;     ///< Only for a variadic routine.

  Value* cells() { return reinterpret_cast<Value*>(this + 1); }
};

/// One entry from C into the interpreter. Calls between interpreted functions use none of the host's stack.
struct Activation {
  std::jmp_buf resumption;  ///< For a `longjmp` to one of its frames.
  ResultImage results;
};

class Thread {
 public:
  /// The calling thread's state for a machine, made on first use.
  static Thread& of(Machine& machine);
  /// Frees the calling thread's state for a machine.
  static void release(const Machine& machine);
  /// The state of the machine that the calling thread is running, or null.
  static thread_local Thread* current;

  Machine& machine;
  const Instruction* instruction = nullptr;  ///< The one being carried out.
  Activation* activation = nullptr;
  Shadow shadow;
  HeapObjects heapObjects;
  /// The cells of a frame in SSA form, as they were at the last `setjmp` from each call.
  std::map<std::pair<const Frame*, const Instruction*>, std::vector<Value>> cellsAtSetJump;

  Frame* frame() const { return frame_; }
  void setFrame(Frame* frame) {
    frame_ = frame;
    cells_[0] = reinterpret_cast<Value*>(addressOf(frame) + sizeof(Frame));
  }
  Value& operator[](Cell cell) const { return cells_[indexOf(cell) / firstConstant][indexOf(cell) % firstConstant]; }

  /// The bits of a cell whose value matters. `use` says how, as in "decides a branch".
  uint64_t trusted(Cell cell, const char* use) {
    const Value& value = (*this)[cell];
    if (value.poison != nullptr) reportPoison(*value.poison, use);
    return value.low;
  }

  /// The stack grows upwards.
  std::byte* top() const { return top_; }
  std::byte* allocate(uint64_t size, size_t alignment);
  /// Makes an object of memory that has been allocated, above any other, and gives its address.
  Value addObject(std::byte* start, uint64_t size, const char* name, Object::State state = Object::State::Live);
  Value allocateObject(uint64_t size, size_t alignment, const char* name);
  void popTo(std::byte* top) {
    stackObjects_.popTo(addressOf(top));
    top_ = top;
  }
  bool isOnStack(uint64_t address) const { return stack_.contains(address); }
  const StackObjects& stackObjects() const { return stackObjects_; }

  /// Fails if C and the interpreter have called each other so deeply that the host's stack is nearly used up.
  void checkHostStack();
  Value threadLocalAddress(SymbolId symbol) const;

  /// Raises the signal that a trap is in compiled code, if the program has a handler for it. The trap is still a fault
  /// if the handler returns.
  void offerTrap(int signal) const;

  /// Stops the program with an error at the current instruction. It unwinds by `longjmp`, as C's frames may be between.
  template <class... Arguments>
  [[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    failAt(instruction, format, fmt::make_format_args(arguments...));
  }

 private:
  explicit Thread(Machine& machine);
  [[noreturn]] void failAt(const Instruction* place, fmt::string_view format, fmt::format_args arguments);
  [[noreturn]] void reportPoison(const Instruction& origin, const char* use);

  Value* cells_[2];  ///< Those of the frame, and the constants.
  Frame* frame_ = nullptr;
  Mapping stack_;  ///< It begins with the thread-local data.
  std::byte* top_;
  StackObjects stackObjects_;
  uint64_t hostStackLimit_ = 0;
  std::unique_ptr<Thread> next_;  ///< The same thread's state for another machine.
};

}  // namespace irc::interpreter

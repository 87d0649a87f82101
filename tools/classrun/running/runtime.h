// What a running program has in every mode: its values, arrays, statics and exceptions, and initialisation of classes.
// There is one program to a process, and compiled code calls these functions directly.
#pragma once

#include <bit>
#include <cstring>
#include <functional>

#include "loading/program.h"

namespace classrun {

/// A value of any kind, in its low bytes. It is always written whole, so that a copy need not wait for a narrow store.
struct Slot {
  uint64_t bits;

  // NOLINTBEGIN(bugprone-sizeof-expression): a reference is a value like any other.
  template <class T>
  T as() const {
    T value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }
  template <class T>
  static Slot of(T value) {
    return {std::bit_cast<std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>>(value)};
  }
  // NOLINTEND(bugprone-sizeof-expression)
};

/// The elements follow it.
struct alignas(8) Array {
  int32_t length;

  template <class T>
  T* elements() {
    return reinterpret_cast<T*>(this + 1);
  }
};

/// Java's `null` is the address of this array of no elements. So the check of an index is also the check for null.
extern Array nullArray;
inline bool isNull(const void* reference) { return reference == &nullArray; }

using String = std::u16string;

struct Throwable {
  Exceptions kind;
  uint32_t site;
  const char* format;  ///< Of the message, which may hold the two numbers.
  int32_t numbers[2];  ///< For `NoClassDefinition`, the first is the index of the class.
  const Throwable* cause;
};

/// The exception that is on its way to a handler, if any.
extern Throwable* pending;

/// Why an instruction failed.
enum class Fault : int32_t {
  Pending,  ///< What it called has raised an exception.
  DivisionByZero,
  Access,  ///< The array is null, or lacks the index.
};

/// The value of a class's `state`. Code may use the class from `Running` on.
enum class ClassState : int32_t { Failed = -1, Untouched, Running, Done };

/// How a mode runs a class's initialiser. It gives false if that raises an exception.
using InitialiserRunner = std::function<bool(const Method&)>;

/// Starts the collector, and gives the statics their first values. `end` must end the process with a status.
void startRuntime(const Program& program, std::function<void(int)> end);
void setInitialiserRunner(InitialiserRunner runner);
/// Tells the collector of slots that are not on the machine's stack.
void setLiveSlots(std::function<std::span<Slot>()> slots);
/// By the fields' slots.
Slot* statics();
/// Copies the statics to where compiled code has them.
void moveStatics(Slot* place);
ClassState stateOf(const Class& type);

/// Runs the initialiser of a class, by its index, unless that has begun. It gives 0 if it raises an exception.
int32_t initialise(uint32_t classIndex);
/// Initialises the classes for which nobody could tell that it was early, as their initialisers only compute their own
/// fields, without a loop and in little memory. Compiled code then needs no checks for them, and knows their final
/// fields.
void initialiseSelfContainedClasses();

/// `elementBytes` is 0 for references. These give a real null pointer if they raise an exception.
Array* newArray(int32_t length, int32_t elementBytes);
Array* newArrays(const Slot* lengths, int32_t count, int32_t elementBytes);
Array* newArguments(std::span<const std::string> arguments);

void raiseException(Exceptions kind, const char* format = "", int32_t first = 0, int32_t second = 0);
void rethrow(Throwable* exception);
/// Raises the exception for a fault, and notes the site in it unless it has one.
void fail(uint32_t site, Fault fault, Array* array, int32_t index);
/// The same, where no handler can be waiting.
[[noreturn]] void failFatally(uint32_t site, Fault fault, Array* array, int32_t index);

// These end the process as `java` does.
[[noreturn]] void endWithStatus(int32_t status);
[[noreturn]] void endByException();
[[noreturn]] void endByStackOverflow();

}  // namespace classrun

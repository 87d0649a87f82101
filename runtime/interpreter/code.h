// What the interpreter runs: each function as a list of instructions over the cells of its frame.
#pragma once

#include <string>

#include "ir/node.h"
#include "runtime/interpreter/objects.h"

namespace irc::interpreter {

class Thread;
struct Instruction;
struct Routine;
struct Signature;

using Wide = unsigned __int128;

/// An integer, zero-extended from its width, or the bits of a float.
struct Value {
  uint64_t low = 0;
  uint64_t high = 0;  ///< The upper half of an `i128`. Any other value has its base here, which is mostly none.
  /// An instruction that broke a promise and on which this value depends. It is reported once the value matters.
  const Instruction* poison = nullptr;

  Base base() const { return Base(high); }
};

/// The index of a value in the frame or, from `firstConstant` on, in the machine's pool of constants.
enum class Cell : uint32_t {};
inline constexpr uint32_t firstConstant = 1U << 31;

/// Carries out one instruction and returns the next, or null to return to C.
using Step = const Instruction* (*)(const Instruction&, Thread&);

struct Call {
  const Signature* signature = nullptr;
  const Routine* callee = nullptr;  ///< Null if the instruction's first operand gives the address.
  std::vector<Cell> arguments;
  std::vector<Cell> results;
  bool hasAggregates = false;
};

/// A jump's target is its distance in instructions.
struct JumpTable {
  struct Case {
    int64_t value;
    int32_t target;
  };
  std::vector<Case> cases;  ///< In rising order.
  int32_t otherwise = 0;
};

struct Instruction {
  Step step = nullptr;
  Cell result{};
  Cell operands[3]{};
  Op op = Op::Const;
  uint8_t width = 0;         ///< Of the result or the stored value, in bits.
  uint8_t operandWidth = 0;  ///< Of the first operand.
  Attribute attributes = Attribute::None;
  Position position = Position::None;
  union {
    int32_t targets[2];  ///< Of a jump or a branch.
    /// Of the routine's call, jump table or list of results; an access's alias class; a thread-local symbol.
    uint32_t index = 0;
  };

  bool has(Attribute anyOf) const { return irc::has(attributes, anyOf); }
};

/// A function, ready to run.
struct Routine {
  struct Slot {
    Cell address;
    size_t offset;
    uint32_t size;
    std::string name;  ///< As that of an `Object`.
    Object::State stateOnEntry = Object::State::Live;
  };

  std::string name;
  const Signature* signature = nullptr;
  bool isVariadic = false;
  bool isInSsaForm = false;
  std::string allocaName;    ///< As that of an `Object`.
  std::string argumentName;  ///< Likewise, for what it is passed in memory.

  std::vector<Instruction> code;
  std::vector<Call> calls;
  std::vector<JumpTable> jumpTables;
  std::vector<std::vector<Cell>> resultLists;

  uint32_t cellCount = 0;  ///< The parameters are the first cells.
  std::vector<Slot> slots;
  size_t slotBytes = 0;
  size_t slotAlignment = 16;

  bool holds(const Instruction* instruction) const {
    const uintptr_t offset = reinterpret_cast<uintptr_t>(instruction) - reinterpret_cast<uintptr_t>(code.data());
    return offset < code.size() * sizeof(Instruction) && offset % sizeof(Instruction) == 0;
  }
};

/// What the address of a label points at.
struct LabelTarget {
  const Routine* routine = nullptr;
  uint32_t instruction = 0;
};

template <class T = std::byte>
T* pointerAt(uint64_t address) {
  return reinterpret_cast<T*>(address);
}

template <class T>
uint64_t addressOf(T* pointer) {
  return reinterpret_cast<uint64_t>(pointer);
}

}  // namespace irc::interpreter

// The meaning of the operators that read and write memory, and the checks of the memory model in docs/ir.md.
#pragma once

#include "runtime/interpreter/thread.h"

namespace irc::interpreter {

enum class Direction : uint8_t { Load, Store };

/// Fails unless the bytes lie within one live object, as far as that can be told. It must be the address's base, if it
/// has one.
void checkBounds(Thread& thread, const Value& address, uint64_t size, Direction direction);

/// The address in a cell, at which the interpreter is about to write bytes that have no class. Checks their bounds.
void* overwrittenAt(Cell address, Thread& thread, uint64_t size);

/// The step for a load, a store or an atomic update. The instruction's index is its alias class.
Step accessStep(Op op, Type type, Attribute attributes);
const Instruction* fenceStep(const Instruction& at, Thread& thread);
const Instruction* copyStep(const Instruction& at, Thread& thread);
const Instruction* fillStep(const Instruction& at, Thread& thread);
/// For `SLOT_BEGIN` and `SLOT_END`, whose operand is the slot's address.
const Instruction* markSlotStep(const Instruction& at, Thread& thread);

}  // namespace irc::interpreter

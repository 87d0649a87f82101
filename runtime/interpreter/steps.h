// The meaning of the operators that move values, touch memory or jump.
#pragma once

#include "runtime/interpreter/code.h"

namespace irc::interpreter {

/// The step for any operator that becomes one instruction. The types are those of its first operand and of its node.
/// That of `NAME` is for thread-local symbols, and that of `MOVE` copies a cell.
Step stepFor(Op op, Type operand, Type type, Attribute attributes = Attribute::None);

/// Follows a `:noreturn` call.
const Instruction* returnedStep(const Instruction& at, Thread& thread);
/// Ends the body of a function that has results.
const Instruction* fellOffStep(const Instruction& at, Thread& thread);

}  // namespace irc::interpreter

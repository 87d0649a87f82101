// The meaning of each arithmetic operator, test and conversion. None of it is shared with the compiler's folding.
#pragma once

#include "runtime/interpreter/code.h"

namespace irc::interpreter {

/// The step for an operator whose shape is not `Special`. The types are those of its first operand and of its value.
Step arithmeticStep(Op op, Type operand, Type result);

/// An `ADD` of words that has the base of its first operand.
const Instruction* basedSumStep(const Instruction& at, Thread& thread);

}  // namespace irc::interpreter

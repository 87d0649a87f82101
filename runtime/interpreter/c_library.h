// What a call of C does to the program's objects and to what is known of their contents.
#pragma once

#include "runtime/interpreter/thread.h"

namespace irc::interpreter {

/// Checks the bounds of the memory that `memcpy`, `memmove` or `memset` is about to touch.
void checkCallOfC(Thread& thread, const Call& call, uint64_t callee);

/// Follows each call, while the arguments are still in their cells. Returns the base of its first result.
/// A function that is not known here may have written anything.
Base noteCallOfC(Thread& thread, const Call& call, uint64_t callee, uint64_t result);

}  // namespace irc::interpreter

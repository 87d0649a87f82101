// What a program under --run says before a trap ends it.
#pragma once

#include "runtime/jit/loaded_module.h"

namespace irc {

/// From now on, a fault that the program does not handle flushes its streams and prints its place, and then ends the
/// process by its signal. Both arguments must last until then.
void reportTraps(const Unit& unit, const CodeMap& map);

/// For the program to use in place of the C library's. To `sigaction` and `signal` the report is the default action,
/// and a new thread gets a stack on which its overflow can be reported.
std::vector<HostSymbol> functionsThatHideTrapHandlers();

}  // namespace irc

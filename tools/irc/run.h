// --run: compiling a program into this process, and ending the process with it.
#pragma once

#include "irc/run.h"

namespace irc {

/// `arguments` starts with the program's name. Returns only if the module cannot be compiled.
Error runAsProgram(Module module, const CompileOptions& options, Environment environment,
                   std::vector<std::string> arguments);

}  // namespace irc

// The canonical shape of loops.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Gives each loop a preheader. The pass manager runs it before each pass that needs them. Works on any types.
Changed simplifyLoops(Function& function, const PassContext& context);

}  // namespace irc

// DCE: dead code elimination.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Removes the values and slots that no effect depends on. Works on any types, and renumbers the nodes.
Changed dce(Function& function, const PassContext& context);

}  // namespace irc

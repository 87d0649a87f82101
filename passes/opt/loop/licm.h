// LICM: loop-invariant code motion.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Moves invariant arithmetic, loads and calls without effects to the coldest preheader around them. Needs preheaders.
Changed licm(Function& function, const PassContext& context);

}  // namespace irc

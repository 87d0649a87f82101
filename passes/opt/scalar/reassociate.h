// Reassociation.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Regroups integer sums and bitwise chains in loops by rank (Briggs and Cooper). Needs preheaders.
Changed reassociate(Function& function, const PassContext& context);

}  // namespace irc

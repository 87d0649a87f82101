// Predictive commoning.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Forwards a store to the next iteration's load of the same address (O'Brien). Needs preheaders.
Changed predictiveCommoning(Function& function, const PassContext& context);

}  // namespace irc

// Loop versioning for bounds checks.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Gives a counted loop a copy without its bounds checks, for when none can fail. Needs rotated loops with preheaders.
Changed versionLoops(Function& function, const PassContext& context);

/// A quick test of whether the pass may find anything.
bool hasBoundsChecks(const Function& function);

}  // namespace irc

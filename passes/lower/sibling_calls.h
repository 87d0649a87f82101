// Tail calls that are required, and sibling calls that are merely possible.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Afterwards each call with `:tail` is followed in its block by the `RETURN` of its results and nothing else.
Changed findSiblingCalls(Function& function, const PassContext& context);

}  // namespace irc

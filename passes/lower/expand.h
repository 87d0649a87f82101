// Expansion of the operators that a target lacks.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Rewrites each operator that the target has no tile for, or whose instruction does less than the IR defines.
Changed expandOperators(Function& function, const PassContext& context);

}  // namespace irc

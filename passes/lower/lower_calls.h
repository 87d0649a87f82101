// Aggregates and several results under a calling convention.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Passes aggregates in registers where the convention does, and surplus results through memory, so that the optimiser
/// sees the scalars. Gives a `main` without results the status 0. What is left of `BYVAL` is a copy among the stack
/// arguments, and of `RESULT_AT` a hidden address.
Changed lowerCalls(Function& function, const PassContext& context);

}  // namespace irc

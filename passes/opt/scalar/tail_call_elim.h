// Tail call elimination.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Gives a call in tail position its own return, and makes a loop of tail recursion, also under a sum or a product.
Changed eliminateTailCalls(Function& function, const PassContext& context);

}  // namespace irc

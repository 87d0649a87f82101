// Loop unrolling and peeling.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Unrolls short innermost loops fully, and peels an iteration off those that repeat a check. Needs preheaders.
Changed unroll(Function& function, const PassContext& context);

}  // namespace irc

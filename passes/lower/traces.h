// Trace scheduling.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Orders blocks so that the likelier successor of each branch follows it, and cold blocks come last
/// (Pettis and Hansen). Afterwards a `CJUMP` that falls through does so on false.
Changed scheduleTraces(Function& function, const PassContext& context);

}  // namespace irc

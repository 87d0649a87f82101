// Jump threading.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Sends an edge past a branch whose outcome it decides. Makes no new entry into a loop.
Changed threadJumps(Function& function, const PassContext& context);

}  // namespace irc

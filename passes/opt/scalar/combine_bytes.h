// Load and store merging.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes one access of neighbouring bytes that are loaded into, or stored from, one number, in either byte order.
Changed combineBytes(Function& function, const PassContext& context);

}  // namespace irc

// Code sinking.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Moves each value towards its users, if a block on the way there runs less often.
Changed sink(Function& function, const PassContext& context);

}  // namespace irc

// Switch lowering.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Afterwards a `SWITCH` is a jump table: its value is a word, and its cases count from 0 and cover every value it has.
Changed lowerSwitches(Function& function, const PassContext& context);

}  // namespace irc

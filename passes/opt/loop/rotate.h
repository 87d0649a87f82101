// Loop rotation.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Moves each loop's test to its bottom, behind a copy that guards the entry. Needs preheaders.
Changed rotate(Function& function, const PassContext& context);

}  // namespace irc

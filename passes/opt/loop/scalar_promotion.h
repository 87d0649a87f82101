// Scalar promotion, also known as store motion.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Keeps memory that a loop updates in a value (Cooper and Lu). Adds no store that another thread could see. Needs
/// preheaders.
Changed promoteScalars(Function& function, const PassContext& context);

}  // namespace irc

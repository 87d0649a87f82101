// DSE: dead store elimination.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Removes stores that their block overwrites before anything can read them, and stores to slots that are not read
/// again.
Changed dse(Function& function, const PassContext& context);

}  // namespace irc

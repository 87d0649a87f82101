// If-conversion.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Replaces short branches by selects, and two tests of one value by a test of its range. Speculates no load and no
/// division.
Changed ifConvert(Function& function, const PassContext& context);

}  // namespace irc

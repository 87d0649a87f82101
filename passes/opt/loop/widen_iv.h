// Induction variable widening.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Keeps a narrow induction variable that cannot wrap as a word, so that an index needs no extension. Needs preheaders.
Changed widenIvs(Function& function, const PassContext& context);

}  // namespace irc

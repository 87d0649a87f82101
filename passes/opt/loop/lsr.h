// LSR: loop strength reduction.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Replaces products in affine addresses by pointers that step (Allen, Cocke and Kennedy). Needs preheaders.
Changed lsr(Function& function, const PassContext& context);

}  // namespace irc

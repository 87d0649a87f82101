// SROA: scalar replacement of aggregates.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes values of the slots whose address is not needed, field by field. Leaves casts and shifts for GVN to fold.
Changed sroa(Function& function, const PassContext& context);

}  // namespace irc

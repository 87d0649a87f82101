// Stack colouring.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes one slot of those whose `SLOT_BEGIN` and `SLOT_END` show that no two are live at once. Needs canonical form.
Changed colourStack(Function& function, const PassContext& context);

}  // namespace irc

// Leaving SSA form.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes trees that suit the tiler, and copies in place of phis. Needs SSA form, on any types, and leaves canonical
/// form.
Changed leaveSsa(Function& function, const PassContext& context);

}  // namespace irc

// Building SSA form.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Places phis at iterated dominance frontiers (Cytron et al.), and folds and numbers arithmetic on the way. Slots that
/// are only used whole become values too. Needs canonical form, on any types.
Changed buildSsa(Function& function, const PassContext& context);

}  // namespace irc

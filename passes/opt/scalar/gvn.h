// GVN: global value numbering.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Walks the dominator tree, folds each value, and reuses what has been computed, loaded or stored before (Briggs,
/// Cooper and Simpson). Folds the branches that it decides. Leaves dead values for DCE.
Changed gvn(Function& function, const PassContext& context);

}  // namespace irc

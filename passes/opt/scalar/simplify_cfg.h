// Simplification of the control-flow graph.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Folds branches on constants, removes trivial phis, skips empty blocks and merges chains of blocks.
Changed simplifyCfg(Function& function, const PassContext& context);

/// The part of it that also works on canonical form: it skips empty blocks and merges chains.
Changed tidyJumps(Function& function, Scratch& scratch);

}  // namespace irc

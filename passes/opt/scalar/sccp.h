// SCCP: sparse conditional constant propagation.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Replaces the values that are constant on every path that can run (Wegman and Zadeck). Leaves the branches on them
/// for simplify-cfg.
Changed sccp(Function& function, const PassContext& context);

}  // namespace irc

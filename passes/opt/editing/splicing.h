// The mechanics of inlining.
#pragma once

#include "passes/opt/editing/side_tables.h"

namespace irc {

/// Replaces calls by copies of their callees' bodies. `calleeOf` gives the callee for each node that is such a call,
/// and null for all others. All functions are in SSA form, and each call matches its callee's signature.
Changed spliceCalls(Function& caller, const SideTable<NodeId, const Function*>& calleeOf, const PassContext& context);

}  // namespace irc

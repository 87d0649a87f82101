// Hashes of a function, by which a checked build tells that a pass has changed more than it reports.
#pragma once

#include "ir/function.h"

namespace irc {

/// Of the blocks' numbers and successors.
uint64_t cfgFingerprint(const Function& function);
/// Of the nodes that the blocks list, and of the operators and constants just below them. Ids do not count.
uint64_t valueFingerprint(const Function& function);

}  // namespace irc

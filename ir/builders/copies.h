// Coalescing of the copies between an operand stack and locals, after CACAO's unified variables.
#pragma once

#include "ir/function.h"
#include "irc/stack_builder.h"

namespace irc {

/// The labels that a statement of tree form may jump to.
SmallVector<BlockId, 2> labelsReachedBy(const Function& function, const Node& statement);
/// Whether the next statement may run after this one.
bool fallsThrough(const Node& statement);

/// Removes the moves to and from block variables that are not needed. Each of those temps is assigned by one move.
///
/// A load is not needed if its source stays the same for as long as the value is used. A store is not needed if the
/// value can be computed straight into the local: it has no other use, and nothing between the two touches the local,
/// makes a call or may leave the block.
StackBuilder::Statistics coalesceCopies(Function& function, std::vector<NodeId>& statements,
                                        std::span<const TempId> blockVariables);

}  // namespace irc

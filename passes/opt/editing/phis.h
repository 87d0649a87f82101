// Finding, adding and removing `Phi` nodes.
#pragma once

#include "passes/opt/editing/replacements.h"

namespace irc {

std::span<const NodeId> phisOf(const Function& function, BlockId block);
IdSet<NodeId> phiOperandsOf(const Function& function);
/// The operand that a `Phi` of `block` takes from a predecessor.
NodeId incomingValue(const Function& function, NodeId phi, BlockId block, BlockId from);
/// Adds a `Phi` to the start of a block.
NodeId addPhi(Function& function, BlockId block, Type type, std::span<const NodeId> operands);
/// Notes as replaced each `Phi` that can only have one value.
void replaceTrivialPhis(Function& function, Replacements& replacements);

}  // namespace irc

// The first half of `renameTemps`: where the `Phi` nodes go.
#pragma once

#include "passes/opt/editing/renaming.h"

namespace irc {

/// For each temp, the slot that carries it from block to block in place of `Phi` nodes, or `None`.
using Demotions = SideTable<TempId, SlotId>;

/// Adds a `Phi` without operands, whose home is the temp, wherever assignments to a temp meet.
///
/// Even pruned SSA form can be of quadratic size, as when each of n states assigns one of n temps. So there is a budget
/// that is linear in the function's size, and ordinary functions stay far below it. Once it is spent, the temps that
/// would need many `Phi` operands are demoted to slots.
void placePhis(Function& function, const Dominators& dominators, Homes& homes, Demotions& demotions, Scratch& scratch);

}  // namespace irc

// Turning assignments into SSA values. Building SSA ends with this step, and so do the passes that make variables of
// memory or that copy blocks.
#pragma once

#include "passes/opt/editing/side_tables.h"

namespace irc {

/// A value that has a home is assigned to that temp where it is defined, and read from it wherever it is used.
/// So a value and its copies need only share a home.
class Homes : public SideTable<NodeId, TempId> {
 public:
  Homes(const Function& function, Scratch& scratch) : SideTable(scratch, function.nodes.size(), TempId::None) {}
};

enum class Folding : bool { Off, On };

/// Needs SSA form with no unreachable block, except that blocks may also list `Move` and `Temp` nodes, and that values
/// may have homes. Leaves SSA form. `Phi` nodes go at the iterated dominance frontier of the assignments (Cytron et
/// al.).
void renameTemps(Function& function, Homes& homes, Scratch& scratch, Folding folding = Folding::Off);

}  // namespace irc

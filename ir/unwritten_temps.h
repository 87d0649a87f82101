// Temps that are read and never written. The IR allows them, but in a text they are mostly slips of the pen.
#pragma once

#include "ir/unit.h"

namespace irc {

/// The first read of each, in a function of tree or canonical form. The fixed temps of a classic one count as written.
std::vector<NodeId> findUnwrittenTemps(const Function& function, const NameTable& names);

/// Says that the temp is never written, and what may have been meant.
std::string describeUnwrittenTemp(const Unit& unit, const Function& function, TempId temp);

}  // namespace irc

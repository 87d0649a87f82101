// What the grammar allows but is probably a mistake. Only the whole file tells what was meant, so these wait for its
// end.
#pragma once

#include "ir/unit.h"

namespace irc {

struct Doubt {
  FunctionId function;
  /// A `TEMP` that is never written, or a `CALL_STMT` whose list of results looks like `(NAME f)` or `(TEMP f)`.
  NodeId node;
};

/// Adds those of a function that has just been read. `oddCalls` are its calls with such a list.
void findDoubts(const Unit& unit, FunctionId function, std::span<const NodeId> oddCalls, std::vector<Doubt>& doubts);

/// Fails for a call that lacks its list of results, and adds the rest to the unit's warnings.
void reportDoubts(Unit& unit, std::span<const Doubt> doubts);

/// `position` is that of the `CALL_STMT`.
[[noreturn]] void failOnMissingResults(Position position);

}  // namespace irc

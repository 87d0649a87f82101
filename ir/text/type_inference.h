// The types that the text leaves unsaid.
#pragma once

#include "ir/unit.h"

namespace irc {

// While a function is being read, these attributes mark a constant without a suffix, and one that is 2^63 or more.
inline constexpr Attribute unsuffixed = Attribute::Exact;
inline constexpr Attribute aboveSignedRange = Attribute::NoUnsignedWrap;

/// Gives types to undeclared temps and to `TEMP` and `ESEQ` nodes, and fits unsuffixed constants to their places.
/// Needs each node to follow its operands in the array, and tests to have their suffix as their type.
void inferTypes(const Unit& unit, Function& function);

/// Fits the unsuffixed arguments of direct calls, which needs every signature, and makes words of the other constants.
void settleConstants(const Unit& unit, Function& function);

}  // namespace irc

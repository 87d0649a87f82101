// Removes the integer types that no register holds.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Needs canonical form, with aggregates lowered and untyped bits resolved. Afterwards every integer is an `i8`, `i16`,
/// `i32` or word. Odd widths are masked in a wider type, as in Ghidra's p-code JIT, and wider ones become pairs.
Changed legalize(Function& function, const PassContext& context);

}  // namespace irc

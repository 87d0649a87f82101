// From tree form to canonical form.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Hoists `ESEQ`, calls and other effects out of expressions, and forms basic blocks (Appel, chapter 8).
/// An operand gets a temp only if it does not commute with a statement that is hoisted over it, or is very deep.
/// Afterwards every block is reachable.
Changed canonicalize(Function& function, const PassContext& context);

}  // namespace irc

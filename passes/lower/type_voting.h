// Type voting: chooses the register bank of values that are only copied, so that the fewest moves cross between banks.
// The idea is that of Ghidra's JIT type model. docs/type-flow.md gives the rules, and shows why the vote ends.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Makes each `b32` and `b64` an integer or a float, as its definitions and uses vote, with a `BITCAST` for each loser.
/// Needs canonical form. Afterwards there are no untyped bits.
Changed resolveBits(Function& function, const PassContext& context);

/// The same without a vote: all become integers. It shows what the vote is worth.
Changed resolveBitsAsIntegers(Function& function, const PassContext& context);

/// Votes again on typed temps, loads and stores, each of which keeps its type unless a change saves moves. Inlining and
/// the splitting of slots make copies that the first vote could not see. Needs canonical form.
Changed voteOnBanks(Function& function, const PassContext& context);

}  // namespace irc

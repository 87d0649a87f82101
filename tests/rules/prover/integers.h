// Restates a formula on bit vectors as one on unbounded integers, where a few laws of products decide what no
// circuit of 64 bits could.
#pragma once

#include <z3++.h>

namespace irc::prover {

/// Whether the formula is shown to have no solution. The translation only loosens it, so a solution of that says
/// nothing.
bool isRefutedOverIntegers(const z3::expr& formula);

}  // namespace irc::prover

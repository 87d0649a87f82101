// The lemma that an operation on narrow floats may be done in a wide format and rounded again.
#pragma once

#include <z3++.h>

#include "ir/op.h"

namespace irc::prover {

/// Tries to prove that for `Add`, `Mul`, `Div` or `Sqrt` on finite operands other than zero (and positive for `Sqrt`),
/// rounding to `wideDigits` and then to `narrowDigits` equals rounding once. The wide format must neither overflow nor
/// underflow.
bool provesDoubleRounding(z3::context& context, Op op, unsigned narrowDigits, unsigned wideDigits);

/// The instances of the lemma, for `f32` and `f64`, that concern the terms of a formula. Each is proved first.
z3::expr doubleRoundingFacts(const z3::expr& formula);

}  // namespace irc::prover

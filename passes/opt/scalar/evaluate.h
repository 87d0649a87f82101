// Constant folding.
#pragma once

#include <optional>

#include "ir/node.h"

namespace irc {

/// The value of a unary or binary operator on constants, all in the form of `Node::value`. Nothing if it traps.
/// The types are floats or integers of at most 64 bits.
std::optional<int64_t> evaluate(Op op, Type type, Type operandType, int64_t left, int64_t right);

}  // namespace irc

// Division by constants.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Multiplies by a scaled reciprocal (Granlund and Montgomery), and takes a remainder from a quotient near it.
Changed divideByConstants(Function& function, const PassContext& context);

}  // namespace irc

// What to write where types disagree. Each function gives the end of a message, which starts with "; " or is empty.
#pragma once

#include "ir/unit.h"

namespace irc {

/// For an operand that does not have the type that `user` needs. The suffix of a test is `expected`.
std::string adviceOnOperand(const Unit& unit, const Function& function, const Node& user, NodeId operand,
                            Type expected);

/// For a conversion that cannot make its type from `from`.
std::string adviceOnConversion(const Function& function, const Node& conversion, Type from);

}  // namespace irc

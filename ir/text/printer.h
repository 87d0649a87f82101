// Printing as `.tir` text.
#pragma once

#include "ir/unit.h"

namespace irc {

/// Reading the text and printing again gives the same text.
std::string print(const Unit& unit);
/// One `FUNC` item.
std::string print(const Unit& unit, const Function& function);

}  // namespace irc

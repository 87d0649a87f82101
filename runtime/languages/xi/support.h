// The support library of Xi, the language that classic files are compiled from.
#pragma once

#include <optional>

#include "irc/module.h"

namespace irc {

/// How many results a function has by Xi's name mangling, if this is such a name.
std::optional<unsigned> resultCountOfXiName(std::string_view name);

/// Adds the library functions that the module calls and lacks, and a `main` if its entry is `_Imain_paai`.
Status linkXiSupport(Module& module);

}  // namespace irc

// The tables by which unwinders and debuggers read the code.
#pragma once

#include "targets/formats/elf/image.h"

namespace irc {

/// Fills `.eh_frame`. Needs the functions to be placed.
void addUnwindTables(Image& image, const Unit& unit, const Description& target,
                     std::span<const EncodedFunction> functions);

/// Fills the debugging sections, in DWARF 4, if any function has lines.
void addLineTables(Image& image, const Unit& unit, std::span<const EncodedFunction> functions);

}  // namespace irc

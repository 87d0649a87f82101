// The whole way from a unit to text or to sections. Failures are thrown as `InputError`.
#pragma once

#include "targets/formats/elf/image.h"

namespace irc {

enum class PassSelection : uint8_t {
  Requested,  ///< `options.passes` and nothing else.
  AllOnIr,    ///< All that a compilation runs before tiling.
};
void transform(Unit& unit, const CompileOptions& options, PassSelection selection = PassSelection::Requested);

// These use up the unit's function bodies.
std::string generateAssembly(Unit& unit, const Backend& backend, const CompileOptions& options);
/// For each function of a unit, where its instructions come from.
using FunctionLines = std::vector<std::vector<EncodedFunction::Line>>;
/// Needs a backend with an encoder. Fills in `lines` if that is given, with line tables or without.
Image generateImage(Unit& unit, const Backend& backend, const CompileOptions& options, FunctionLines* lines = nullptr);
/// Compiles only to be watched. The first "pass" that the observer hears of is `input`.
void compileUnder(Observer& observer, Unit& unit, const Backend& backend, const CompileOptions& options);

}  // namespace irc

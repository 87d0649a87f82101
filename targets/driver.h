// The whole way from a unit to text or to sections. Failures are thrown as `InputError`.
#pragma once

#include "targets/formats/elf/image.h"

namespace irc {

/// Runs `options.passes` and nothing else.
void transform(Unit& unit, const CompileOptions& options);

// These use up the unit's function bodies.
std::string generateAssembly(Unit& unit, const Backend& backend, const CompileOptions& options);
/// Needs a backend with an encoder.
Image generateImage(Unit& unit, const Backend& backend, const CompileOptions& options);
/// Compiles only to be watched. The first "pass" that the observer hears of is `input`.
void compileUnder(Observer& observer, Unit& unit, const Backend& backend, const CompileOptions& options);

}  // namespace irc

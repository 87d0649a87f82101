// What the parts of the x86-64 target share.
#pragma once

#include "targets/x86/x86.h"

namespace irc::x86_64 {

using enum x86::Condition;
using x86::based, x86::displaced, x86::inverted, x86::scaled, x86::sum;

#include "x86_64/names.inc"

/// The layout of a `va_list`, and of the area where a variadic function saves its argument registers.
enum VariadicLayout : uint32_t {
  integerOffsetField = 0,
  floatOffsetField = 4,
  stackField = 8,
  saveAreaField = 16,
  firstFloatOffset = 6 * 8,
  saveAreaBytes = firstFloatOffset + 8 * 16,
};

const Description& description();
std::unique_ptr<Backend> makeBackend(std::string_view march, Destination destination);

bool hasTile(Op op, Type type, FeatureSet features);
void tile(const Target& target, Function& function, MachineFunction& machine, const PassContext& context);
EncodedFunction encode(const MachineFunction& function, Scratch& scratch, bool keepsLines);

}  // namespace irc::x86_64

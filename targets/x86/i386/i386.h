// What the parts of the i386 target share.
#pragma once

#include "targets/x86/x86.h"

namespace irc::i386 {

using enum x86::Condition;
using x86::based, x86::displaced, x86::inverted, x86::scaled, x86::sum;

#include "i386/names.inc"

std::unique_ptr<Backend> makeBackend(std::string_view march, Destination destination);

bool hasTile(Op op, Type type, FeatureSet features);
void tile(const Target& target, Function& function, MachineFunction& machine, const PassContext& context);

}  // namespace irc::i386

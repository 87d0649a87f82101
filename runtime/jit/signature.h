// The types of functions, by which a context checks the calls from one module to another and to and from the host.
#pragma once

#include <map>

#include "ir/unit.h"

namespace irc {

/// A function's type as it was written, or the type that a call expects. It refers to no module.
struct Signature {
  /// A parameter that is passed as a struct.
  struct Struct {
    size_t index;
    Passing passing;
    uint32_t size;
    uint32_t alignment;
    std::vector<Field> fields;
    bool operator==(const Struct&) const = default;
  };

  SmallVector<Type, 8> parameters;
  SmallVector<Type, 2> results;
  std::vector<Struct> structs;
  std::string convention;
  bool isClassic = false;  ///< It comes from a classic function, which knows only words and declares nothing.
  bool isInHost = false;   ///< The types are those of C.
  bool isVariadic = false;
  bool operator==(const Signature&) const = default;
};

Signature signatureOf(const Unit& unit, const Function& function);
Signature signatureInHost(Type result, std::span<const Type> parameters);

struct ExternalCall {
  Signature expected;
  Position position;
  std::string caller;  ///< Empty if the position is in text, which says it all.
};
using ExternalCalls = std::map<std::string, std::vector<ExternalCall>, std::less<>>;

/// The direct calls of external symbols in a verified unit, by callee. A call that is like the one before is left out.
ExternalCalls externalCallsOf(const Unit& unit);

[[noreturn]] void failAtCall(const ExternalCall& call, std::string_view message);
/// Throws an `InputError` if the call disagrees with the function.
void checkCall(std::string_view name, const ExternalCall& call, const Signature& callee);
/// Whether the host may call the function by the type that it wants.
Status checkLookup(std::string_view name, const Signature& wanted, const Signature& function);

}  // namespace irc

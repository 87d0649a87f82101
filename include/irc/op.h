// The IR's operators, and the attributes that qualify them.
#pragma once

#include <cstdint>

/// Lets the enumerators of `Flags` be joined with `|` and tested with `has`.
#define IRC_FLAG_OPERATORS(Flags)                                                                              \
  constexpr Flags operator|(Flags a, Flags b) { return static_cast<Flags>(unsigned(a) | unsigned(b)); }        \
  constexpr Flags operator&(Flags a, Flags b) { return static_cast<Flags>(unsigned(a) & unsigned(b)); }        \
  constexpr Flags& operator|=(Flags& a, Flags b) { return a = a | b; }                                         \
  constexpr Flags without(Flags set, Flags bad) { return static_cast<Flags>(unsigned(set) & ~unsigned(bad)); } \
  constexpr bool has(Flags set, Flags anyOf) { return (unsigned(set) & unsigned(anyOf)) != 0; }

namespace irc {

/// `Op::Add` is `ADD` in the text, `Op::ARShift` is `ARSHIFT`, and so on.
enum class Op : uint8_t {
#define IRC_OP(name, ...) name,
#include "irc/opcodes.inc"
#undef IRC_OP
};

/// Promises and requests on one node. The IR reference says which operator takes which.
enum class Attribute : uint16_t {
  None = 0,
  NoSignedWrap = 1 << 0,
  NoUnsignedWrap = 1 << 1,
  Exact = 1 << 2,
  Safe = 1 << 3,
  Volatile = 1 << 4,
  Atomic = 1 << 5,
  Invariant = 1 << 6,
  Likely = 1 << 7,
  Unlikely = 1 << 8,
  Overlap = 1 << 9,
  Tail = 1 << 10,
  NoReturn = 1 << 11,
  ReturnsTwice = 1 << 12,
  Pure = 1 << 13,
  ReadOnly = 1 << 14,
  Base = 1 << 15,
};
IRC_FLAG_OPERATORS(Attribute)

/// Linkage, storage and inlining of a function or of data. Without any, a definition is exported.
enum class SymbolAttribute : uint16_t {
  None = 0,
  Local = 1 << 0,
  Weak = 1 << 1,
  Hidden = 1 << 2,
  ThreadLocal = 1 << 3,
  ReadOnly = 1 << 4,
  Inline = 1 << 5,
  AlwaysInline = 1 << 6,
  NoInline = 1 << 7,
  Cold = 1 << 8,
  Variadic = 1 << 9,
  NoBuiltin = 1 << 10,
};
IRC_FLAG_OPERATORS(SymbolAttribute)

}  // namespace irc

// Numbers as text, in both directions.
#pragma once

#include "ir/text/lexer.h"

namespace irc {

__extension__ using UInt128 = unsigned __int128;

struct IntegerLiteral {
  UInt128 magnitude = 0;
  bool isNegative = false;

  /// Two's complement.
  UInt128 bits() const { return isNegative ? -magnitude : magnitude; }
  /// As a signed or as an unsigned number.
  bool fits(unsigned width) const;
};

/// Whether an atom is written as a float and not as an integer.
bool looksLikeFloat(std::string_view text);

/// Whether an atom is a word that can be no number of any type.
bool looksLikeName(std::string_view text);

/// Fails unless the token is an integer. `wordBytes` is the value of `WORD_SIZE`, if it is not 0.
IntegerLiteral parseInteger(const Token& token, unsigned wordBytes);

/// The bits of a number of a type. Fails if the token is no such number.
UInt128 parseNumber(const Token& token, Type type, unsigned wordBits);

/// The shortest text that `parseNumber` reads as these bits, for a type of at most 64 of them or a sign-extended
/// `i128`.
void appendNumber(std::string& text, Type type, int64_t bits);

}  // namespace irc

#include "ir/text/numbers.h"

#include <bit>
#include <charconv>
#include <cmath>
#include <limits>

namespace irc {
namespace {

bool removePrefix(std::string_view& text, std::string_view prefix) {
  const bool found = Token{Token::Atom, Position::None, text.substr(0, prefix.size())}.is(prefix);
  if (found) text.remove_prefix(prefix.size());
  return found;
}

/// Returns whether the sign is a minus.
bool removeSign(std::string_view& text) {
  const char sign = text[0];
  if (sign == '-' || sign == '+') text.remove_prefix(1);
  return sign == '-';
}

template <class Float, class Bits>
Bits parseFloat(const Token& token, Type type) {
  std::string_view text = token.text;
  if (removePrefix(text, "nan:") && !text.empty()) {
    const IntegerLiteral literal = parseInteger({Token::Atom, token.position, text}, 0);
    const auto bits = static_cast<Bits>(literal.magnitude);
    if (bits != literal.bits() || !std::isnan(std::bit_cast<Float>(bits)))
      fail(token.position, "these are not the bits of an {} NaN", type.name());
    return bits;
  }
  text = token.text;
  const bool isNegative = removeSign(text);
  const auto format = removePrefix(text, "0x") ? std::chars_format::hex : std::chars_format::general;
  Float value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, format);
  if (error == std::errc::invalid_argument || end != text.data() + text.size() || text[0] == '-')
    fail(token.position, "expected a number, but found {}", token.describe());
  if (error != std::errc()) fail(token.position, "{} is out of the range of {}", token.describe(), type.name());
  return std::bit_cast<Bits>(isNegative ? -value : value);
}

template <class Float, class Bits>
void appendFloat(std::string& text, Bits bits) {
  const auto value = std::bit_cast<Float>(bits);
  if (std::isnan(value) && bits != std::bit_cast<Bits>(std::numeric_limits<Float>::quiet_NaN())) {
    text += fmt::format("nan:{:#x}", bits);
    return;
  }
  char buffer[32];
  text.append(buffer, std::to_chars(buffer, std::end(buffer), value).ptr);
}

}  // namespace

bool IntegerLiteral::fits(unsigned width) const {
  return isNegative ? magnitude <= UInt128{1} << (width - 1) : magnitude >> (width - 1) <= 1;
}

bool looksLikeFloat(std::string_view text) {
  removeSign(text);
  if (text.empty()) return false;
  if (text.size() > 1 && (text[1] | 32) == 'x') return text.find_first_of(".pP") != std::string_view::npos;
  if (text[0] > '9') return removePrefix(text, "inf") || removePrefix(text, "nan");
  for (const char character : text)
    if (character == '.' || (character | 32) == 'e') return true;
  return false;
}

bool looksLikeName(std::string_view text) {
  return (text[0] > '9' || text[0] == '\'') && !looksLikeFloat(text) && !removePrefix(text, "WORD_SIZE");
}

IntegerLiteral parseInteger(const Token& token, unsigned wordBytes) {
  std::string_view text = token.text;
  IntegerLiteral literal{0, removeSign(text)};
  if (wordBytes != 0 && text.size() == 9 && removePrefix(text, "WORD_SIZE")) return {wordBytes, literal.isNegative};
  const unsigned base = text.size() > 2 && text[0] == '0' && removePrefix(text, "0x") ? 16 : 10;
  if (text.empty()) fail(token.position, "expected an integer, but found {}", token.describe());
  for (const char character : text) {
    const unsigned digit = character <= '9' ? character - '0' : character >= 'A' ? (character | 32) - 'a' + 10 : base;
    if (digit >= base) fail(token.position, "expected an integer, but found {}", token.describe());
    if (__builtin_mul_overflow(literal.magnitude, UInt128{base}, &literal.magnitude) ||
        __builtin_add_overflow(literal.magnitude, UInt128{digit}, &literal.magnitude))
      fail(token.position, "{} does not fit in any integer type", token.describe());
  }
  literal.isNegative &= literal.magnitude != 0;
  return literal;
}

UInt128 parseNumber(const Token& token, Type type, unsigned wordBits) {
  if (type == F32) return parseFloat<float, uint32_t>(token, type);
  if (type == F64) return parseFloat<double, uint64_t>(token, type);
  const IntegerLiteral literal = parseInteger(token, wordBits / 8);
  const Type resolved = type.resolved(wordBits);
  if (!literal.fits(resolved.bits())) fail(token.position, "{} does not fit in {}", token.describe(), resolved.name());
  return literal.bits();
}

void appendNumber(std::string& text, Type type, int64_t bits) {
  if (type == F32) return appendFloat<float>(text, static_cast<uint32_t>(bits));
  if (type == F64) return appendFloat<double>(text, static_cast<uint64_t>(bits));
  char buffer[24];
  text.append(buffer, std::to_chars(buffer, std::end(buffer), type == I1 ? bits & 1 : bits).ptr);
}

}  // namespace irc

// The tokens of `.tir` text.
#pragma once

#include <array>
#include <optional>

#include "ir/source.h"
#include "irc/type.h"

namespace irc {

inline constexpr std::array<bool, 256> atomCharacters = [] {
  std::array<bool, 256> table{};
  for (int c = 0; c < 256; ++c) table[c] = c >= 0x80 || (c >= '0' && c <= '9') || ((c | 32) >= 'a' && (c | 32) <= 'z');
  for (const char c : std::string_view("_.$*'-%+:")) table[c] = true;
  return table;
}();

struct Token {
  enum Kind : uint8_t { Open, Close, Atom, String, End };
  Kind kind = End;
  Position position = Position::None;
  std::string_view text;  ///< Of a string, with its quotes and escapes.

  /// Whether this is the keyword, in either case.
  bool is(std::string_view keyword) const;
  bool isAttribute() const { return kind == Atom && text[0] == ':'; }
  /// For messages.
  std::string describe() const;
};

/// Has one token of lookahead, and is cheap to copy for more.
class Lexer {
 public:
  /// A zero byte must follow the text.
  Lexer(std::string_view text, Position start);

  const Token& peek() const { return next_; }
  bool at(Token::Kind kind) const { return next_.kind == kind; }
  Token take() {
    const Token token = next_;
    advance();
    return token;
  }
  bool accept(Token::Kind kind) {
    if (!at(kind)) return false;
    advance();
    return true;
  }
  Token expect(Token::Kind kind, std::string_view what) {
    if (!at(kind)) unexpected(what);
    return take();
  }
  /// Goes on from the token at a position.
  void skipTo(Position position) {
    cursor_ = begin_ + (static_cast<uint32_t>(position) - start_);
    advance();
  }
  void expectOpen() { expect(Token::Open, "'('"); }
  void expectClose() { expect(Token::Close, "')'"); }
  /// `advice` ends the message, and starts with "; ".
  [[noreturn]] void unexpected(std::string_view what, std::string_view advice = {}) const;

  /// An atom or a string. The view lasts until the next call of this or of `takeString`.
  std::string_view takeName(std::string_view what);
  std::string_view takeString();
  Type takeType();
  /// A number from 0 to `limit`.
  uint64_t takeCount(std::string_view what, uint64_t limit);

 private:
  void advance();
  void skipString();
  Position positionOf(const char* place) const { return Position{start_ + static_cast<uint32_t>(place - begin_)}; }

  const char* begin_;
  const char* cursor_;
  const char* end_;
  uint32_t start_;
  Token next_;
  std::string unescaped_;
};

std::optional<Type> typeNamed(std::string_view name);

}  // namespace irc

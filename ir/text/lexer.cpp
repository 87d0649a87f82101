#include "ir/text/lexer.h"

#include <algorithm>
#include <charconv>

#include "ir/text/advice.h"
#include "ir/text/numbers.h"

namespace irc {
namespace {

char lowered(char character) {
  return character >= 'A' && character <= 'Z' ? static_cast<char>(character | 32) : character;
}

bool equalIgnoringCase(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lowered, lowered);
}

/// A zero byte follows the text, so there is a next character.
std::string_view adviceOnCharacter(const char* place) {
  if (*place == '#' || (*place == '/' && (place[1] == '/' || place[1] == '*'))) return "a comment starts with ';'";
  if (*place == ',') return "operands are parted by spaces alone";
  if (std::string_view("[]{}").find(*place) != std::string_view::npos) return "lists are in round parentheses";
  if (*place == '@') return "a symbol has no sign before it, as in (NAME main)";
  return "a name that holds it needs double quotes";
}

}  // namespace

bool Token::is(std::string_view keyword) const { return kind == Atom && equalIgnoringCase(text, keyword); }

std::string Token::describe() const {
  constexpr size_t longest = 40;
  if (kind == End) return "the end of the file";
  if (kind == String) return "a string";
  return fmt::format("'{}{}'", text.substr(0, longest), text.size() > longest ? "..." : "");
}

Lexer::Lexer(std::string_view text, Position start)
    : begin_(text.data()), cursor_(begin_), end_(begin_ + text.size()), start_(static_cast<uint32_t>(start)) {
  advance();
}

void Lexer::advance() {
  const char* place = cursor_;
  for (;; ++place) {
    if (*place == ' ' || (*place >= '\t' && *place <= '\r')) continue;
    if (*place != ';') break;
    while (place + 1 != end_ && place[1] != '\n' && place[1] != '\r') ++place;
  }
  const char* first = place;
  next_.position = positionOf(first);
  if (*place == '(' || *place == ')') {
    next_.kind = *place++ == '(' ? Token::Open : Token::Close;
  } else if (atomCharacters[static_cast<unsigned char>(*place)]) {
    while (atomCharacters[static_cast<unsigned char>(*place)]) ++place;
    next_.kind = Token::Atom;
  } else if (*place == '"') {
    cursor_ = place;
    skipString();
    place = cursor_;
    next_.kind = Token::String;
  } else if (place == end_) {
    next_.kind = Token::End;
  } else if (*place > ' ' && *place < 0x7F) {
    fail(next_.position, "unexpected character '{}'; {}", *place, adviceOnCharacter(place));
  } else {
    fail(next_.position, "unexpected byte 0x{:02x}; is this a text file?", *place);
  }
  next_.text = {first, place};
  cursor_ = place;
}

void Lexer::skipString() {
  for (++cursor_; *cursor_ != '"'; ++cursor_) {
    if (*cursor_ == '\\') ++cursor_;
    if (cursor_ >= end_ || *cursor_ == '\n' || *cursor_ == '\r')
      fail(next_.position, "this string is not closed on its line");
  }
  ++cursor_;
}

void Lexer::unexpected(std::string_view what, std::string_view advice) const {
  fail(next_.position, "expected {}, but found {}{}", what, next_.describe(), advice);
}

std::string_view Lexer::takeName(std::string_view what) {
  if (at(Token::Atom) && !next_.isAttribute()) return take().text;
  if (!at(Token::String)) unexpected(what);
  const Position position = next_.position;
  const std::string_view name = takeString();
  if (name.empty() || name.find('\0') != std::string_view::npos)
    fail(position, "a name cannot be empty or hold a zero byte");
  return name;
}

std::string_view Lexer::takeString() {
  const std::string_view text = expect(Token::String, "a string").text;
  unescaped_.clear();
  for (const char *place = text.data() + 1, *last = &text.back(); place != last; ++place) {
    if (*place != '\\') {
      unescaped_ += *place;
    } else if (const size_t index = std::string_view("ntr0\\\"").find(*++place); index != std::string_view::npos) {
      unescaped_ += "\n\t\r\0\\\""[index];
    } else if (uint8_t byte = 0;
               *place == 'x' && last - place > 2 && std::from_chars(place + 1, place + 3, byte, 16).ptr == place + 3) {
      unescaped_ += static_cast<char>(byte);
      place += 2;
    } else {
      fail(positionOf(place - 1), R"(unknown escape; the escapes are \n \t \r \0 \\ \" and \xHH)");
    }
  }
  return unescaped_;
}

Type Lexer::takeType() {
  const std::optional<Type> type = at(Token::Atom) ? typeNamed(next_.text) : std::nullopt;
  if (!type) unexpected("a type", at(Token::Atom) ? adviceOnType(next_.text) : "; a type is a bare word, such as i32");
  advance();
  return *type;
}

uint64_t Lexer::takeCount(std::string_view what, uint64_t limit) {
  const Token token = expect(Token::Atom, what);
  const IntegerLiteral literal = parseInteger(token, 0);
  if (literal.isNegative || literal.magnitude > limit) fail(token.position, "{} must be from 0 to {}", what, limit);
  return static_cast<uint64_t>(literal.magnitude);
}

std::optional<Type> typeNamed(std::string_view name) {
  if (name.size() < 2) return std::nullopt;
  unsigned bits = 0;
  if (name[1] == '0' ||
      std::from_chars(name.data() + 1, name.data() + name.size(), bits).ptr != name.data() + name.size()) {
    if (equalIgnoringCase(name, "ptr")) return Ptr;
    if (equalIgnoringCase(name, "word")) return Word;
    return std::nullopt;
  }
  const char letter = lowered(name[0]);
  if (letter == 'i' && !Type::integer(bits).isVoid()) return Type::integer(bits);
  if (letter == 'f' && (bits == 32 || bits == 64)) return bits == 32 ? F32 : F64;
  if (letter == 'b' && (bits == 32 || bits == 64)) return bits == 32 ? B32 : B64;
  return std::nullopt;
}

}  // namespace irc

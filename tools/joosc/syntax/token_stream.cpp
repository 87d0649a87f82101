#include "syntax/token_stream.h"

#include <algorithm>

#include "syntax/parser.h"

namespace joos {
namespace {

Type::Base primitiveOf(const Token& token) {
  if (token.is("int")) return Type::Int;
  if (token.is("boolean")) return Type::Boolean;
  if (token.is("char")) return Type::Char;
  if (token.is("byte")) return Type::Byte;
  if (token.is("short")) return Type::Short;
  return Type::Void;
}

}  // namespace

void rejectNesting(Position position) { reject(position, "the code nests more than {} levels deep", maxNesting); }
void rejectSecondDimension(Position position) { reject(position, "arrays in Joos have only one dimension"); }

TokenStream::Level::Level(TokenStream& tokens) : tokens_(tokens) {
  if (++tokens.depth_ > maxNesting) rejectNesting(tokens.peek().position);
}

const Token& TokenStream::peek(size_t ahead) const { return tokens_[std::min(next_ + ahead, tokens_.size() - 1)]; }

const Token& TokenStream::advance() {
  const Token& token = peek();
  if (token.kind != Token::End) ++next_;
  return token;
}

bool TokenStream::accept(std::string_view spelling) {
  if (!peek().is(spelling)) return false;
  ++next_;
  return true;
}

const Token& TokenStream::expect(std::string_view spelling) {
  if (!peek().is(spelling)) expected(fmt::format("'{}'", spelling));
  return advance();
}

void TokenStream::expected(std::string_view what) const {
  const Token& found = peek();
  if (found.kind == Token::End) reject(previous().position, "expected {}, but the file ends here", what);
  if (found.kind == Token::String || found.kind == Token::Character)
    reject(found.position, "expected {}, found a literal", what);
  reject(found.position, "expected {}, found '{}'", what, found.text);
}

Identifier TokenStream::identifier() {
  if (peek().kind != Token::Identifier) expected("a name");
  const Token& token = advance();
  return {token.text, token.position};
}

QualifiedName TokenStream::qualifiedName() {
  Identifier first = identifier();
  QualifiedName name{std::string(first.text), first.position};
  while (!peek(1).is("*") && !peek(1).is("this") && accept(".")) {
    Identifier part = identifier();
    name.text.append(".").append(part.text);
    name.position.length = part.position.offset + part.position.length - name.position.offset;
  }
  return name;
}

TypeUse TokenStream::namedType() {
  if (peek().kind != Token::Identifier) expected("the name of a class or an interface");
  return {{Type::Named}, qualifiedName()};
}

TypeUse TokenStream::elementType() {
  if (peek().is("void")) reject(peek().position, "'void' can only be the result type of a method");
  if (peek().kind == Token::Identifier) return namedType();
  if (!isPrimitiveType(0)) expected("a type");
  const Token& token = advance();
  return {{primitiveOf(token)}, {std::string(token.text), token.position}};
}

TypeUse TokenStream::type() {
  TypeUse use = elementType();
  if (accept("[")) {
    expect("]");
    use.type.isArray = true;
    if (peek().is("[")) rejectSecondDimension(peek().position);
  }
  return use;
}

bool TokenStream::isPrimitiveType(size_t ahead) const { return primitiveOf(peek(ahead)) != Type::Void; }

size_t TokenStream::skipName(size_t ahead) const {
  if (peek(ahead).kind != Token::Identifier) return ahead;
  for (++ahead; peek(ahead).is(".") && peek(ahead + 1).kind == Token::Identifier;) ahead += 2;
  return ahead;
}

}  // namespace joos

// What to write in place of a word that the format lacks: a misspelling, or a word of LLVM, QBE, C or the textbooks.
// Each function gives the end of a message, which starts with "; " or is empty.
#pragma once

#include <span>

#include "ir/op.h"
#include "ir/text/lexer.h"

namespace irc {

/// `known` are the spellings that could stand there.
std::string adviceOnOperator(std::string_view word, std::span<const std::string_view> known);
std::string adviceOnItem(std::string_view word, std::span<const std::string_view> known);
std::string adviceOnType(std::string_view word);

/// For a word that is no number, in a `CONST` or in data.
std::string adviceOnNumber(std::string_view word, bool isInData);
/// For an operator with the wrong number of operands.
std::string_view adviceOnOperandCount(Op op, size_t count);
/// For a number, a name or a string that stands where an expression in parentheses must.
std::string adviceOnBareOperand(const Token& token);

}  // namespace irc

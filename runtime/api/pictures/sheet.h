// One function's part of the page: its markup, and the column of its source.
#pragma once

#include <map>
#include <span>

#include "ir/source.h"

namespace irc::html {

/// Numbers what it is given, in the order of first sight.
template <class Item>
struct Numbering {
  std::map<Item, size_t> numbers;
  size_t of(const Item& item) { return numbers.try_emplace(item, numbers.size()).first->second; }
};

/// A part of a line that can be clicked.
struct Token {
  size_t start;
  size_t end;
  size_t keys;
};

std::string escaped(std::string_view text);
/// `tokens` are in order, and one that overlaps an earlier one is left out.
std::string row(std::string_view attributes, std::string_view text, std::span<const Token> tokens = {});
std::string column(std::string_view kind, std::string_view title, std::string_view rows);

struct Sheet {
  using Line = std::pair<size_t, unsigned>;  ///< A file and a line in it.

  std::string name;
  std::string passes;
  std::string assembly;
  std::string latestText;
  Numbering<std::string> keyLists;  ///< Each is keys with a space after each.
  Numbering<Line> lines;
  std::map<Line, std::map<size_t, size_t>> operators;  ///< In the text: the keys of the operator at each offset.
  unsigned ssaForms = 0;                               ///< Temps are numbered anew after each.
};

/// The files that a unit's positions are in.
class Sources {
 public:
  explicit Sources(const SourceMap& map) : map_(map) {}

  Sheet::Line lineAt(Position position);
  /// Says which lines a row comes from, and adds them to the sheet.
  std::string linesAttribute(Sheet& sheet, std::span<const Position> positions);
  /// The sheet's lines, and short stretches between them.
  std::string rowsOf(Sheet& sheet) const;

 private:
  struct File {
    std::string name;
    std::string contents;  ///< Of a client's file.
    std::vector<std::string_view> lines;
  };

  std::string sourceRow(Sheet& sheet, Sheet::Line line) const;

  const SourceMap& map_;
  std::vector<std::unique_ptr<File>> files_;
  Numbering<std::pair<std::string, const char*>> fileNumbers_;
};

}  // namespace irc::html

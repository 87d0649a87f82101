#include "runtime/api/pictures/sheet.h"

#include <sys/stat.h>

#include <set>

#include "ir/text/encoding.h"
#include "runtime/api/files.h"
#include "runtime/api/pictures/picture.h"

namespace irc::html {
namespace {

/// A client's file is shown if it can be read from here.
std::string readClientFile(const std::string& path) {
  constexpr off_t largest = 16 << 20;
  struct stat status{};
  if (path == "-" || stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0 ||
      status.st_size > largest)
    return {};
  try {
    return toUtf8(readFile(path));
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string out;
  appendEscaped(out, text, [](char character) -> const char* {
    return character == '<' ? "&lt;" : character == '>' ? "&gt;" : character == '&' ? "&amp;" : nullptr;
  });
  return out;
}

std::string row(std::string_view attributes, std::string_view text, std::span<const Token> tokens) {
  std::string html = fmt::format("<div{}>", attributes);
  size_t done = 0;
  for (const auto& [start, end, keys] : tokens) {
    if (start < done || end > text.size()) continue;
    html += escaped(text.substr(done, start - done));
    html += fmt::format("<b data-value=\"{}\">{}</b>", keys, escaped(text.substr(start, end - start)));
    done = end;
  }
  return html + escaped(text.substr(done)) + "</div>\n";
}

std::string column(std::string_view kind, std::string_view title, std::string_view rows) {
  return fmt::format("<article class=\"{}\"><h2>{}</h2><code>\n{}</code></article>\n", kind, title, rows);
}

Sheet::Line Sources::lineAt(Position position) {
  const Location location = *map_.locate(position);
  const bool isClient = SourceMap::isClient(position);
  const char* const text = isClient ? nullptr : map_.textAround(position).data();
  const size_t number = fileNumbers_.of({std::string(location.file), text});
  if (number == files_.size()) {
    File& file = *files_.emplace_back(std::make_unique<File>(File{std::string(location.file)}));
    if (isClient) file.contents = readClientFile(file.name);
    for (std::string_view rest = isClient ? file.contents : map_.textAround(position); !rest.empty();)
      file.lines.push_back(takeLine(rest));
  }
  return {number, location.line};
}

std::string Sources::linesAttribute(Sheet& sheet, std::span<const Position> positions) {
  std::set<size_t> numbers;
  for (const Position position : positions)
    if (position != Position::None) numbers.insert(sheet.lines.of(lineAt(position)));
  std::string list;
  for (const size_t number : numbers) list += fmt::format("{}{}", list.empty() ? "" : " ", number);
  return list.empty() ? list : fmt::format(" data-lines=\"{}\"", list);
}

std::string Sources::sourceRow(Sheet& sheet, Sheet::Line line) const {
  const std::vector<std::string_view>& lines = files_[line.first]->lines;
  std::string_view text = line.second - 1 < lines.size() ? lines[line.second - 1] : "";
  const std::map<size_t, size_t>& operators = sheet.operators[line];
  // A generated file may be all on one line.
  constexpr size_t margin = 300;
  const size_t first = operators.empty() ? 0 : std::max(operators.begin()->first, margin) - margin;
  const size_t last = (operators.empty() ? 0 : operators.rbegin()->first) + margin;
  text = text.substr(std::min(first, text.size()), last - first);

  std::vector<Token> tokens;
  for (const auto& [offset, keys] : operators) {
    // A leaf is marked with its name or number.
    const size_t start = offset - first;
    if (start >= text.size()) continue;
    size_t end = std::min(text.find_first_of("();", start), text.size());
    if (end == text.size() || text[end] != ')') end = std::min(end, text.find_first_of(" \t", start));
    if (text.substr(start).starts_with("MOVE (TEMP ")) end = std::min(text.find(')', start), text.size() - 1) + 1;
    if (start < end) tokens.push_back({start, end, keys});
  }
  const auto number = sheet.lines.numbers.find(line);
  const bool isUsed = number != sheet.lines.numbers.end();
  return row(fmt::format(" data-number=\"{}\"{}", line.second,
                         isUsed ? fmt::format(" data-lines=\"{}\"", number->second) : ""),
             text, tokens);
}

std::string Sources::rowsOf(Sheet& sheet) const {
  constexpr unsigned longestGap = 10;
  std::string rows;
  std::optional<Sheet::Line> previous;
  for (const auto& [line, number] : sheet.lines.numbers) {
    const File& file = *files_[line.first];
    if (!previous || previous->first != line.first || line.second - previous->second > longestGap)
      rows += row(" class=\"heading\"", file.name);
    else
      for (unsigned between = previous->second + 1; between < line.second && !file.lines.empty(); ++between)
        rows += sourceRow(sheet, {line.first, between});
    rows += sourceRow(sheet, line);
    previous = line;
  }
  return rows;
}

}  // namespace irc::html

#include "ir/source.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace irc {
namespace {

constexpr size_t maxText = size_t{1} << 30;

bool isContinuationByte(char byte) { return (byte & 0xC0) == 0x80; }

bool endsLine(const std::string& text, size_t offset) {
  return text[offset] == '\n' || (text[offset] == '\r' && text[offset + 1] != '\n');
}

}  // namespace

void throwInputError(Position position, fmt::string_view format, fmt::format_args arguments) {
  throw InputError{position, fmt::vformat(format, arguments)};
}

void internalError(std::string_view what) { fail(Position::None, "internal error: {}", what); }

std::string Error::render() const {
  std::string text = file;
  if (line != 0) text += fmt::format(":{}", line);
  if (column != 0) text += fmt::format(":{}", column);
  text += fmt::format("{}{}: {}\n", text.empty() ? "" : ": ", isWarning ? "warning" : "error", message);
  if (sourceLine.empty() || column == 0) return text;

  // Generated files have very long lines: show the part around the fault.
  constexpr size_t margin = 100;
  const size_t place = std::min<size_t>(column - 1, sourceLine.size());
  size_t first = place > margin ? place - margin : 0;
  size_t last = std::min(sourceLine.size(), place + margin);
  while (first < place && isContinuationByte(sourceLine[first])) ++first;
  while (last > place && last < sourceLine.size() && isContinuationByte(sourceLine[last])) --last;

  std::string marks;
  for (size_t i = first; i < last; ++i) {
    const char byte = sourceLine[i];
    text += static_cast<unsigned char>(byte) < ' ' && byte != '\t' ? '?' : byte;
    if (isContinuationByte(byte) || i >= place + length) continue;
    marks += i > place ? '~' : i == place ? '^' : byte == '\t' ? '\t' : ' ';
  }
  if (marks.find('^') == std::string::npos) marks += '^';
  return text + '\n' + marks + '\n';
}

void Error::stop() const {
  std::fflush(stdout);
  std::fprintf(stderr, "irc: the value of a Result is used, but it holds this error:\n%s", render().c_str());
  std::abort();
}

void Error::stopForLackOfOne() {
  std::fflush(stdout);
  std::fputs("irc: the error of a Result is used, but it is a success\n", stderr);
  std::abort();
}

Position SourceMap::addText(std::string fileName, std::shared_ptr<const std::string> text) {
  if (text->size() + end_ > maxText) fail(Position::None, "{}: a module's text is limited to 1 GiB", fileName);
  const uint32_t start = end_;
  end_ += static_cast<uint32_t>(text->size()) + 1;
  texts_.push_back({std::move(fileName), std::move(text), start});
  return Position{start};
}

Position SourceMap::addClientLocation(std::string_view file, unsigned line, unsigned column) {
  uint32_t index = clientLocations_.empty() ? 0 : clientLocations_.back().file;
  if (index >= clientFiles_.size() || clientFiles_[index] != file) {
    index = static_cast<uint32_t>(std::ranges::find(clientFiles_, file) - clientFiles_.begin());
    if (index == clientFiles_.size()) clientFiles_.emplace_back(file);
  }
  clientLocations_.push_back({index, line, column});
  return Position{firstClient + static_cast<uint32_t>(clientLocations_.size() - 1)};
}

Position SourceMap::Shift::operator()(Position position) const {
  if (position == Position::None) return position;
  return Position{static_cast<uint32_t>(position) + (isClient(position) ? client : text)};
}

SourceMap::Shift SourceMap::append(const SourceMap& other) {
  const Shift shift{end_ - 1, static_cast<uint32_t>(clientLocations_.size())};
  for (const Text& text : other.texts_) addText(text.fileName, text.bytes);
  for (const ClientLocation& location : other.clientLocations_)
    addClientLocation(other.clientFiles_[location.file], location.line, location.column);
  return shift;
}

const SourceMap::Text& SourceMap::textAt(Position position) const {
  return *(std::ranges::upper_bound(texts_, static_cast<uint32_t>(position), {}, &Text::start) - 1);
}

std::optional<Location> SourceMap::locate(Position position) const {
  if (position == Position::None) return std::nullopt;
  if (isClient(position)) {
    const ClientLocation& location = clientLocations_[static_cast<uint32_t>(position) - firstClient];
    return Location{clientFiles_[location.file], location.line, location.column};
  }
  const Text& text = textAt(position);
  if (text.lineStarts.empty()) {
    const std::string& bytes = *text.bytes;
    text.lineStarts.push_back(0);
    for (uint32_t i = 0; i < bytes.size(); ++i)
      if (endsLine(bytes, i)) text.lineStarts.push_back(i + 1);
  }
  const uint32_t offset = static_cast<uint32_t>(position) - text.start;
  const auto next = std::ranges::upper_bound(text.lineStarts, offset);
  return Location{text.fileName, static_cast<unsigned>(next - text.lineStarts.begin()), offset - next[-1] + 1};
}

std::optional<Location> SourceMap::locateByScanning(Position position) const {
  if (position == Position::None || isClient(position)) return locate(position);
  const Text& text = textAt(position);
  Location location{text.fileName, 1, 1};
  for (uint32_t i = 0; i < static_cast<uint32_t>(position) - text.start; ++i) {
    const bool isLast = endsLine(*text.bytes, i);
    location.line += isLast;
    location.column = isLast ? 1 : location.column + 1;
  }
  return location;
}

Error SourceMap::describe(const InputError& error) const {
  Error described{error.message};
  const std::optional<Location> location = locate(error.position);
  if (!location) return described;
  described.file = location->file;
  described.line = location->line;
  described.column = location->column;
  if (isClient(error.position)) return described;

  const Text& text = textAt(error.position);
  const std::string_view rest = std::string_view(*text.bytes).substr(text.lineStarts[location->line - 1]);
  described.sourceLine = rest.substr(0, rest.find_first_of("\r\n"));
  const size_t place = location->column - 1;
  const size_t end = std::min(described.sourceLine.find_first_of(" \t();", place), described.sourceLine.size());
  described.length = end > place ? static_cast<unsigned>(end - place) : 1;
  return described;
}

}  // namespace irc

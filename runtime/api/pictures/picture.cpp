#include "runtime/api/pictures/picture.h"

#include "ir/text/function_printer.h"
#include "targets/driver.h"
#include "targets/registry.h"

namespace irc {
namespace {

/// The length of the well-formed sequence of several bytes that begins a text, or 0.
size_t sequenceLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  uint32_t codePoint = lead & (0x7F >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    codePoint = codePoint << 6 | (byte & 0x3F);
  }
  constexpr uint32_t least[] = {0xA0, 0x800, 0x10000};
  const bool isSurrogate = codePoint >= 0xD800 && codePoint < 0xE000;
  return codePoint >= least[length - 2] && codePoint <= 0x10FFFF && !isSurrogate ? length : 0;
}

}  // namespace

void appendEscaped(std::string& out, std::string_view text, const char* (*escape)(char)) {
  while (!text.empty()) {
    const size_t length = (text[0] >= ' ' && text[0] < 0x7F) || text[0] == '\t' ? 1 : sequenceLength(text);
    if (length == 0)
      out += "\uFFFD";
    else if (const char* escaped = length == 1 ? escape(text[0]) : nullptr)
      out += escaped;
    else
      out += text.substr(0, length);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
}

Picture::Picture(Unit& unit, const CompileOptions& options, const PictureOptions& picture)
    : unit_(unit),
      options_(options),
      picture_(picture),
      backend_(makeBackend(unit.target, options.march, Destination::AnyObject)) {
  options_.threads = 1;
  for (const std::string& name : picture.functions) {
    const SymbolId symbol = chosen_.emplace_back(unit.findSymbol(name));
    if (symbol != SymbolId::None && unit.functionOf(symbol)) continue;
    std::vector<std::string_view> names;
    for (const Function& function : unit.functions) names.push_back(unit.nameOf(function.symbol));
    fail(Position::None, "there is no function '{}'{}", name, suggestion(name, names));
  }
}

void Picture::observe() { compileUnder(*this, unit_, *backend_, options_); }

bool Picture::shows(SymbolId function) const { return chosen_.empty() || std::ranges::count(chosen_, function) != 0; }

void Picture::account(size_t bytes) {
  size_ += bytes;
  if (size_ > size_t{256} << 20) fail(Position::None, "a picture is limited to 256 MiB; choose fewer functions");
}

void Picture::beginTile(NodeId root, const char* nonterminal, uint32_t cost, BlockId block, size_t instructions) {
  if (!openTiles_.empty()) tiles_[openTiles_.back()].inside.push_back(tiles_.size());
  tiles_.push_back({root, nonterminal, cost, block, instructions, instructions, openTiles_.empty()});
  openTiles_.push_back(tiles_.size() - 1);
}

void Picture::endTile(size_t instructions) noexcept {
  tiles_[openTiles_.back()].end = instructions;
  openTiles_.pop_back();
}

void Picture::afterSelection(const Function& function, MachineFunction& machine, std::span<const Reg> temps) {
  if (shows(function.symbol)) showTiles(function, machine, temps);
  tiles_.clear();
}

std::vector<size_t> Picture::instructionsOf(const Tile& tile) const {
  std::vector<size_t> places;
  size_t next = tile.start;
  for (const size_t inner : tile.inside) {
    while (next < tiles_[inner].start) places.push_back(next++);
    next = tiles_[inner].end;
  }
  while (next < tile.end) places.push_back(next++);
  return places;
}

std::string Picture::textOf(const MachineFunction& function, const Instruction& instruction) const {
  std::string text = print(function, instruction);
  if (!instruction.anchor.isSymbol()) return text;
  const SymbolId symbol = instruction.anchor.symbol();
  appendName(text += " ; ", unit_.symbols[symbol].kind == SymbolKind::Label ? "label" : unit_.nameOf(symbol));
  return text;
}

}  // namespace irc

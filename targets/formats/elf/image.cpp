#include "targets/formats/elf/image.h"

#include <unordered_map>

#include "ir/bits.h"
#include "targets/formats/dwarf/dwarf.h"

namespace irc {

uint64_t Section::append(std::string_view contents, uint64_t length, uint32_t boundary, char filler) {
  const uint64_t offset = alignUp(size, boundary);
  alignment = std::max(alignment, boundary);
  size = offset + length;
  if (!contents.empty()) {
    bytes.resize(offset, filler);
    bytes += contents;
  }
  return offset;
}

void Section::putUnsigned(uint64_t value) {
  for (; value >= 0x80; value >>= 7) put<uint8_t>(value | 0x80);
  put<uint8_t>(value);
}

void Section::putSigned(int64_t value) {
  for (; !fitsSigned(value, 7); value >>= 7) put<uint8_t>(value | 0x80);
  put<uint8_t>(value & 0x7F);
}

void Section::refer(Relocation::Kind kind, SectionId section, int64_t addend, SymbolId symbol) {
  relocations.push_back({size, kind, section, symbol, addend});
  if (kind == Relocation::Absolute)
    put<uint64_t>(0);
  else
    put<uint32_t>(0);
}

void Section::closeLength(uint64_t offset) {
  const auto length = static_cast<uint32_t>(size - offset - 4);
  std::memcpy(&bytes[offset], &length, sizeof length);
}

namespace {

Relocation::Kind relocationFor(Anchor symbol, bool isBranch) {
  if (symbol.kind == Anchor::SymbolAddress) return Relocation::Entry;
  if (symbol.kind == Anchor::ThreadOffset) return Relocation::ThreadOffset;
  return isBranch ? Relocation::Branch : Relocation::Relative;
}

class ImageBuilder {
 public:
  ImageBuilder(const Unit& unit, Image& image) : unit_(unit), image_(image) {}

  void addFunction(SymbolId symbol, const EncodedFunction& function) {
    Section& text = image_[SectionId::Text];
    const uint64_t start =
        text.append(function.bytes, function.bytes.size(), loopAlignment, image_.machine->codeFiller);
    image_.symbols[symbol] = {SectionId::Text, start, function.bytes.size()};
    for (const auto& [label, offset] : function.labels) image_.symbols[label] = {SectionId::Text, start + offset};

    Section& readOnly = image_[SectionId::ReadOnly];
    SmallVector<uint64_t, 4> tables;
    for (const std::vector<uint32_t>& table : function.jumpTables) {
      tables.push_back(readOnly.append({}, 0, 4));
      for (const uint32_t target : table)
        readOnly.refer(Relocation::Relative, SectionId::Text,
                       static_cast<int64_t>(start + target + readOnly.size - tables.back()));
    }
    for (const auto& [offset, anchor, addend, isBranch] : function.fixups) {
      if (anchor.isSymbol()) {
        const Relocation::Kind kind = relocationFor(anchor, isBranch);
        text.relocations.push_back({start + offset, kind, SectionId::None, anchor.symbol(), addend});
      } else {
        const uint64_t target =
            anchor.kind == Anchor::JumpTable ? tables[anchor.index] : placeOf(function.constants[anchor.index]);
        text.relocations.push_back({start + offset, Relocation::Relative, SectionId::ReadOnly, SymbolId::None,
                                    static_cast<int64_t>(target) + addend});
      }
    }
  }

  void addData(const Data& data) {
    const SectionId id = sectionOf(unit_, data);
    Section& section = image_[id];
    const uint64_t start =
        section.append(infoOf(id).hasBytes() ? data.bytes : std::string_view(), data.size, data.alignment);
    image_.symbols[data.symbol] = {id, start, data.size};
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address)
        section.relocations.push_back(
            {start + piece.offset, Relocation::Absolute, SectionId::None, piece.symbol, piece.addend});
  }

  void addToList(SectionId list, SymbolId function) {
    image_[list].alignment = unit_.word.bytes();
    image_[list].refer(Relocation::Absolute, SectionId::None, 0, function);
  }

 private:
  uint64_t placeOf(uint64_t constant) {
    const auto [entry, isNew] = constants_.try_emplace(constant);
    if (isNew) entry->second = image_[SectionId::ReadOnly].append({reinterpret_cast<const char*>(&constant), 8}, 8, 8);
    return entry->second;
  }

  const Unit& unit_;
  Image& image_;
  std::unordered_map<uint64_t, uint64_t> constants_;
};

}  // namespace

Image buildImage(const Unit& unit, const Backend& backend, std::span<const EncodedFunction> functions) {
  Image image{.machine = &backend.encoder()->elfMachine()};
  image.symbols.resize(unit.symbols.size());
  ImageBuilder builder(unit, image);
  for (const FunctionId id : unit.functions.ids())
    builder.addFunction(unit.functions[id].symbol, functions[indexOf(id)]);
  for (const SymbolId id : unit.symbols.ids())
    if (unit.symbols[id].kind == SymbolKind::Label && image.symbols[id].section == SectionId::None)
      image.symbols[id] = image.symbols[SymbolId{unit.symbols[id].definition}];
  for (const Data& data : unit.data) builder.addData(data);
  for (const SymbolId function : unit.constructors) builder.addToList(SectionId::Constructors, function);
  // The C library runs destructors from the last to the first.
  for (size_t i = unit.destructors.size(); i-- > 0;) builder.addToList(SectionId::Destructors, unit.destructors[i]);
  addUnwindTables(image, unit, backend.description, functions);
  addLineTables(image, unit, functions);
  return image;
}

}  // namespace irc

// Writing a relocatable ELF file.
#include <elf.h>

#include "targets/formats/elf/image.h"

namespace irc {
namespace {

template <class Record>
std::string_view bytesOf(const std::vector<Record>& records) {
  return {reinterpret_cast<const char*>(records.data()), records.size() * sizeof(Record)};
}

class ObjectWriter {
 public:
  ObjectWriter(const Unit& unit, const Image& image)
      : unit_(unit), image_(image), symbolIndices_(unit.symbols.size()) {}

  std::string run() {
    file_.append({}, sizeof(Elf64_Ehdr), 1);
    addContents();
    addSection(".note.GNU-stack", {.sh_type = SHT_PROGBITS, .sh_addralign = 1}, {});
    const uint32_t firstGlobal = addSymbols();

    const auto symbolTable = static_cast<uint32_t>(headers_.size());
    addSection(".symtab",
               {.sh_type = SHT_SYMTAB,
                .sh_link = symbolTable + 1,
                .sh_info = firstGlobal,
                .sh_addralign = 8,
                .sh_entsize = sizeof(Elf64_Sym)},
               bytesOf(symbols_));
    const uint16_t stringTable = addSection(".strtab", {.sh_type = SHT_STRTAB, .sh_addralign = 1}, {});
    for (unsigned i = 0; i < sectionCount; ++i) addRelocations(static_cast<SectionId>(i), symbolTable);
    // One table holds the names of symbols and of sections, so it is written last.
    headers_[stringTable].sh_offset = file_.append(strings_, strings_.size(), 1);
    headers_[stringTable].sh_size = strings_.size();

    const Elf64_Ehdr header{.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
                            .e_type = ET_REL,
                            .e_machine = image_.machine->number,
                            .e_version = EV_CURRENT,
                            .e_shoff = file_.append(bytesOf(headers_), bytesOf(headers_).size(), 8),
                            .e_ehsize = sizeof(Elf64_Ehdr),
                            .e_shentsize = sizeof(Elf64_Shdr),
                            .e_shnum = static_cast<uint16_t>(headers_.size()),
                            .e_shstrndx = stringTable};
    std::memcpy(file_.bytes.data(), &header, sizeof header);
    return std::move(file_.bytes);
  }

 private:
  uint32_t addString(std::string_view text) {
    const auto offset = static_cast<uint32_t>(strings_.size());
    strings_.append(text) += '\0';
    return offset;
  }

  uint16_t addSection(std::string_view name, Elf64_Shdr header, std::string_view bytes) {
    header.sh_name = addString(name);
    header.sh_size = std::max<uint64_t>(header.sh_size, bytes.size());
    header.sh_offset = file_.append(bytes, header.sh_type == SHT_NOBITS ? 0 : header.sh_size,
                                    static_cast<uint32_t>(header.sh_addralign));
    headers_.push_back(header);
    return static_cast<uint16_t>(headers_.size() - 1);
  }

  /// Each section gets a symbol whose index is its own.
  void addContents() {
    bool isUsed[sectionCount + 1] = {};
    for (const Image::Placement& place : image_.symbols) isUsed[indexOf(place.section)] = true;
    for (unsigned i = 0; i < sectionCount; ++i) {
      const Section& section = image_.sections[i];
      if (section.size == 0 && !isUsed[i]) continue;
      const SectionInfo info = infoOf(static_cast<SectionId>(i));
      Elf64_Shdr header{.sh_size = section.size, .sh_addralign = section.alignment};
      header.sh_type = !info.hasBytes()            ? SHT_NOBITS
                       : info.type == "init_array" ? SHT_INIT_ARRAY
                       : info.type == "fini_array" ? SHT_FINI_ARRAY
                                                   : SHT_PROGBITS;
      for (const char flag : info.flags)
        header.sh_flags |= flag == 'a' ? SHF_ALLOC : flag == 'w' ? SHF_WRITE : flag == 'x' ? SHF_EXECINSTR : SHF_TLS;
      sectionIndices_[i] = addSection(info.name, header, section.bytes);
      symbols_.push_back({.st_info = ELF64_ST_INFO(STB_LOCAL, STT_SECTION), .st_shndx = sectionIndices_[i]});
    }
  }

  /// Returns the number of local symbols, which must come first.
  uint32_t addSymbols() {
    IdSet<SymbolId> mentioned(unit_.symbols.size());
    for (const Section& section : image_.sections)
      for (const Relocation& relocation : section.relocations)
        if (relocation.section == SectionId::None) mentioned.insert(relocation.symbol);

    uint32_t firstGlobal = 0;
    for (const bool isLocal : {true, false}) {
      firstGlobal = static_cast<uint32_t>(symbols_.size());
      for (const SymbolId id : unit_.symbols.ids()) {
        const Symbol& symbol = unit_.symbols[id];
        if (symbol.has(SymbolAttribute::Local) != isLocal || symbol.kind == SymbolKind::Label ||
            (!symbol.isDefined() && !mentioned.contains(id)))
          continue;
        const Image::Placement& place = image_.symbols[id];
        const int binding = isLocal ? STB_LOCAL : symbol.has(SymbolAttribute::Weak) ? STB_WEAK : STB_GLOBAL;
        const int type = symbol.has(SymbolAttribute::ThreadLocal) ? STT_TLS
                         : symbol.kind == SymbolKind::Function    ? STT_FUNC
                         : symbol.kind == SymbolKind::Data        ? STT_OBJECT
                                                                  : STT_NOTYPE;
        symbolIndices_[id] = static_cast<uint32_t>(symbols_.size());
        symbols_.push_back({addString(unit_.nameOf(id)), static_cast<uint8_t>(ELF64_ST_INFO(binding, type)),
                            static_cast<uint8_t>(symbol.has(SymbolAttribute::Hidden) ? STV_HIDDEN : STV_DEFAULT),
                            sectionIndices_[indexOf(place.section)], place.offset, place.size});
      }
    }
    return firstGlobal;
  }

  void addRelocations(SectionId id, uint32_t symbolTable) {
    std::vector<Elf64_Rela> records;
    records.reserve(image_[id].relocations.size());
    for (Relocation relocation : image_[id].relocations) {
      if (relocation.section == SectionId::None && unit_.symbols[relocation.symbol].kind == SymbolKind::Label) {
        relocation.section = SectionId::Text;
        relocation.addend += static_cast<int64_t>(image_.symbols[relocation.symbol].offset);
      }
      const uint64_t symbol = relocation.section == SectionId::None ? symbolIndices_[relocation.symbol]
                                                                    : sectionIndices_[indexOf(relocation.section)];
      const uint32_t type = image_.machine->relocationTypes[relocation.kind];
      records.push_back({relocation.offset, ELF64_R_INFO(symbol, type), relocation.addend});
    }
    if (records.empty()) return;
    addSection(fmt::format(".rela{}", infoOf(id).name),
               {.sh_type = SHT_RELA,
                .sh_flags = SHF_INFO_LINK,
                .sh_link = symbolTable,
                .sh_info = sectionIndices_[indexOf(id)],
                .sh_addralign = 8,
                .sh_entsize = sizeof(Elf64_Rela)},
               bytesOf(records));
  }

  const Unit& unit_;
  const Image& image_;
  Section file_;
  std::string strings_{'\0'};
  std::vector<Elf64_Shdr> headers_{1};
  std::vector<Elf64_Sym> symbols_{1};
  uint16_t sectionIndices_[sectionCount + 1] = {};
  IdVector<SymbolId, uint32_t> symbolIndices_;
};

}  // namespace

std::string writeObject(const Unit& unit, const Image& image) { return ObjectWriter(unit, image).run(); }

}  // namespace irc

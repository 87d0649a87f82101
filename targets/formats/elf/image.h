// A unit as bytes in sections, from which an object file or the JIT's memory is made.
#pragma once

#include "targets/backend.h"
#include "targets/formats/elf/sections.h"

namespace irc {

struct Relocation {
  enum Kind : uint8_t {
    Absolute,      ///< The target's address, in a word.
    Offset32,      ///< The target's offset in its section.
    Relative,      ///< The distance to the target, in 32 bits. So are the rest.
    Branch,        ///< To the target, or to a stub that jumps there.
    Entry,         ///< To a table entry that holds the target's address.
    ThreadOffset,  ///< To a table entry that holds the target's offset from the thread pointer.
    kindCount
  };
  uint64_t offset;
  Kind kind;
  SectionId section;  ///< The target is the start of this section, or if it is `None`, the symbol.
  SymbolId symbol;
  int64_t addend;
};

/// What an ELF file says differently for each processor.
struct ElfMachine {
  uint16_t number;                                  ///< `e_machine`.
  uint32_t relocationTypes[Relocation::kindCount];  ///< For each `Relocation::Kind`.
  char codeFiller;                                  ///< Between functions. Running it should trap.
};

struct Section {
  std::string bytes;  ///< It may stop short of `size`, where only zeros follow.
  uint64_t size = 0;
  uint32_t alignment = 1;
  std::vector<Relocation> relocations;

  /// Returns the offset of the new bytes.
  uint64_t append(std::string_view contents, uint64_t length, uint32_t boundary, char filler = 0);
  void append(std::string_view contents) { append(contents, contents.size(), 1); }
  template <class Integer>
  void put(Integer value) {
    append({reinterpret_cast<const char*>(&value), sizeof value});
  }
  void putUnsigned(uint64_t value);
  void putSigned(int64_t value);
  /// Appends the bytes that a relocation fills in.
  void refer(Relocation::Kind kind, SectionId section, int64_t addend, SymbolId symbol = SymbolId::None);
  /// Fills in the 32 bits at `offset` with the number of bytes that follow them.
  void closeLength(uint64_t offset);
};

struct Image {
  struct Placement {
    SectionId section = SectionId::None;
    uint64_t offset = 0;
    uint64_t size = 0;
  };

  const ElfMachine* machine = nullptr;
  Section sections[sectionCount];
  IdVector<SymbolId, Placement> symbols;

  Section& operator[](SectionId id) { return sections[indexOf(id)]; }
  const Section& operator[](SectionId id) const { return sections[indexOf(id)]; }
};

/// `functions` are those of the unit, in order. Needs a backend with an encoder.
Image buildImage(const Unit& unit, const Backend& backend, std::span<const EncodedFunction> functions);

/// The bytes of a relocatable ELF file of 64 bits.
std::string writeObject(const Unit& unit, const Image& image);

}  // namespace irc

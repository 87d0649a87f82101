// The sections that code and data go into.
#pragma once

#include "ir/unit.h"

namespace irc {

enum class SectionId : uint8_t {
  Text,
  ReadOnly,
  Unwind,
  Relocated,  ///< Read-only once its addresses are filled in.
  Constructors,
  Destructors,
  Data,
  Zeros,
  ThreadData,
  ThreadZeros,
  DebugInfo,
  DebugAbbreviations,
  DebugLines,
  None,
};
inline constexpr unsigned sectionCount = indexOf(SectionId::None);

struct SectionInfo {
  std::string_view name;
  std::string_view flags;  ///< As the assembler writes them.
  std::string_view type;

  bool hasBytes() const { return type != "nobits"; }
};

constexpr SectionInfo infoOf(SectionId section) {
  constexpr SectionInfo table[] = {{".text", "ax", "progbits"},         {".rodata", "a", "progbits"},
                                   {".eh_frame", "a", "progbits"},      {".data.rel.ro", "aw", "progbits"},
                                   {".init_array", "aw", "init_array"}, {".fini_array", "aw", "fini_array"},
                                   {".data", "aw", "progbits"},         {".bss", "aw", "nobits"},
                                   {".tdata", "awT", "progbits"},       {".tbss", "awT", "nobits"},
                                   {".debug_info", "", "progbits"},     {".debug_abbrev", "", "progbits"},
                                   {".debug_line", "", "progbits"}};
  return table[indexOf(section)];
}

inline SectionId sectionOf(const Unit& unit, const Data& data) {
  const Symbol& symbol = unit.symbols[data.symbol];
  if (symbol.has(SymbolAttribute::ThreadLocal))
    return data.isAllZero() ? SectionId::ThreadZeros : SectionId::ThreadData;
  if (symbol.has(SymbolAttribute::ReadOnly)) return data.hasAddresses() ? SectionId::Relocated : SectionId::ReadOnly;
  return data.isAllZero() ? SectionId::Zeros : SectionId::Data;
}

}  // namespace irc

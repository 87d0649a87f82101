#include "targets/formats/dwarf/dwarf.h"

#include <unistd.h>

#include <climits>
#include <utility>

namespace irc {
namespace {

// The standard's numbers (DWARF 4, chapter 7).
enum CallFrame : uint8_t {
  cfaAdvance1 = 2,
  cfaAdvance4 = 4,
  cfaDefine = 0x0C,
  cfaAdvance = 0x40,
  cfaOffset = 0x80,
  cfaRestore = 0xC0
};
enum LineOp : uint8_t {
  lineExtended = 0,
  lineCopy = 1,
  lineAdvancePc = 2,
  lineAdvanceLine = 3,
  lineSetFile = 4,
  lineSetColumn = 5
};
enum ExtendedLineOp : uint8_t { lineEndSequence = 1, lineSetAddress = 2 };
enum Tag : uint8_t { tagCompileUnit = 0x11, tagSubprogram = 0x2E };
enum Field : uint8_t { atName = 0x03, atLines = 0x10, atLowPc = 0x11, atHighPc = 0x12, atDirectory = 0x1B };
enum Format : uint8_t { formAddress = 0x01, formData8 = 0x07, formString = 0x08, formOffset = 0x17 };
constexpr uint8_t relativeSigned32 = 0x1B;

void putBytes(Section& section, std::initializer_list<uint8_t> bytes) {
  for (const uint8_t byte : bytes) section.put(byte);
}

void putString(Section& section, std::string_view text) {
  section.append(text.substr(0, text.find('\0')));
  section.put<uint8_t>(0);
}

void putFrameStep(Section& section, const FrameStep& step, unsigned wordBytes) {
  // These forms have six bits for a register. No target with an encoder has a higher number, or an `AdjustCfa`.
  IRC_ASSERT(step.dwarfRegister < 64 && step.opcode != Opcode::AdjustCfa);
  if (step.opcode == Opcode::Restored) {
    section.put<uint8_t>(cfaRestore | step.dwarfRegister);
  } else if (step.opcode == Opcode::SavedAt) {
    section.put<uint8_t>(cfaOffset | step.dwarfRegister);
    section.putUnsigned(-step.offset / wordBytes);
  } else {
    putBytes(section, {cfaDefine, step.dwarfRegister});
    section.putUnsigned(step.offset);
  }
}

void closeRecord(Section& section, uint64_t start) {
  while (section.size % section.alignment != 0) section.put<uint8_t>(0);
  section.closeLength(start);
}

/// Returns the files that the rows name.
std::vector<std::string_view> putLineRows(Section& rows, const Image& image, const Unit& unit,
                                          std::span<const EncodedFunction> functions) {
  std::vector<std::string_view> files;
  uint64_t address = 0;
  int64_t line = 1;
  for (const FunctionId id : unit.functions.ids()) {
    const auto addRow = [&](uint32_t offset, const std::optional<Location>& location) {
      if (!location) return;
      const size_t file = positionIn(files, location->file);
      if (file == files.size()) files.push_back(location->file);
      const uint64_t next = image.symbols[unit.functions[id].symbol].offset + offset;
      for (const auto& [op, value] :
           {std::pair(lineSetFile, file + 1), {lineSetColumn, location->column}, {lineAdvancePc, next - address}}) {
        rows.put(op);
        rows.putUnsigned(value);
      }
      rows.put(lineAdvanceLine);
      rows.putSigned(location->line - line);
      rows.put(lineCopy);
      address = next;
      line = location->line;
    };
    const std::vector<EncodedFunction::Line>& lines = functions[indexOf(id)].lines;
    const Position start = unit.functions[id].position;
    if (!lines.empty())
      addRow(0, unit.sources.locate(start != Position::None ? start : lines[0].position));
    else if (!files.empty())
      addRow(0, noSource);
    for (const auto& [offset, position] : lines) addRow(offset, unit.sources.locate(position));
  }
  rows.put(lineAdvancePc);
  rows.putUnsigned(image[SectionId::Text].size - address);
  putBytes(rows, {lineExtended, 1, lineEndSequence});
  return files;
}

void addCompileUnit(Image& image, const Unit& unit, std::string_view name) {
  // An abbreviation has its number, a tag, whether it has children, and pairs of a field and a form up to two zeros.
  Section& abbreviations = image[SectionId::DebugAbbreviations];
  putBytes(abbreviations, {1, tagCompileUnit, true});
  putBytes(abbreviations, {atName, formString, atDirectory, formString, atLines, formOffset});
  putBytes(abbreviations, {atLowPc, formAddress, atHighPc, formData8, 0, 0});
  putBytes(abbreviations, {2, tagSubprogram, false});
  putBytes(abbreviations, {atName, formString, atLowPc, formAddress, atHighPc, formData8, 0, 0});
  putBytes(abbreviations, {0});

  Section& info = image[SectionId::DebugInfo];
  const auto putRange = [&](uint64_t start, uint64_t size) {
    info.refer(Relocation::Absolute, SectionId::Text, static_cast<int64_t>(start));
    info.put(size);
  };
  info.put<uint32_t>(0);
  info.put<uint16_t>(4);
  info.refer(Relocation::Offset32, SectionId::DebugAbbreviations, 0);
  putBytes(info, {8, 1});
  putString(info, name);
  char folder[PATH_MAX];
  putString(info, getcwd(folder, sizeof folder) ? folder : ".");
  info.refer(Relocation::Offset32, SectionId::DebugLines, 0);
  putRange(0, image[SectionId::Text].size);
  for (const Function& function : unit.functions) {
    info.put<uint8_t>(2);
    putString(info, unit.nameOf(function.symbol));
    putRange(image.symbols[function.symbol].offset, image.symbols[function.symbol].size);
  }
  info.put<uint8_t>(0);
  info.closeLength(0);
}

}  // namespace

void addUnwindTables(Image& image, const Unit& unit, const Description& target,
                     std::span<const EncodedFunction> functions) {
  if (functions.empty()) return;
  Section& section = image[SectionId::Unwind];
  const unsigned wordBytes = section.alignment = unit.word.bytes();
  const auto returnAddress = static_cast<uint8_t>(target.returnAddressDwarfNumber);
  const auto pushed = static_cast<int32_t>(target.returnAddressBytes);

  // What all functions have in common: how the tables are encoded, and the frame on entry.
  section.put<uint64_t>(0);
  putBytes(section, {1, 'z', 'R', 0, 1});
  section.putSigned(-int64_t{wordBytes});
  putBytes(section, {returnAddress, 1, relativeSigned32});
  putFrameStep(section, {Opcode::DefineCfa, target[target.stackPointer].dwarfNumber, pushed}, wordBytes);
  if (pushed != 0) putFrameStep(section, {Opcode::SavedAt, returnAddress, -pushed}, wordBytes);
  closeRecord(section, 0);

  for (const FunctionId id : unit.functions.ids()) {
    const Image::Placement& place = image.symbols[unit.functions[id].symbol];
    const uint64_t start = section.size;
    section.put<uint32_t>(0);
    section.put<uint32_t>(start + 4);
    section.refer(Relocation::Relative, SectionId::Text, static_cast<int64_t>(place.offset));
    section.put<uint32_t>(place.size);
    section.put<uint8_t>(0);
    uint32_t offset = 0;
    for (const auto& [at, step] : functions[indexOf(id)].frameSteps) {
      const uint32_t advance = at - std::exchange(offset, at);
      if (advance > UINT8_MAX) {
        section.put(cfaAdvance4);
        section.put(advance);
      } else if (advance >= cfaAdvance) {
        putBytes(section, {cfaAdvance1, static_cast<uint8_t>(advance)});
      } else if (advance != 0) {
        section.put<uint8_t>(cfaAdvance | advance);
      }
      putFrameStep(section, step, wordBytes);
    }
    closeRecord(section, start);
  }
}

void addLineTables(Image& image, const Unit& unit, std::span<const EncodedFunction> functions) {
  if (std::ranges::all_of(functions, [](const EncodedFunction& each) { return each.lines.empty(); })) return;
  Section rows;
  const std::vector<std::string_view> files = putLineRows(rows, image, unit, functions);

  Section& lines = image[SectionId::DebugLines];
  lines.put<uint32_t>(0);
  lines.put<uint16_t>(4);
  const uint64_t header = lines.size;
  lines.put<uint32_t>(0);
  // Instructions of any length, every row a statement, the standard opcodes with their operand counts, no folders.
  putBytes(lines, {1, 1, 1, 0, 1, 13, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1, 0});
  for (const std::string_view file : files) {
    putString(lines, file.empty() ? "?" : file);
    putBytes(lines, {0, 0, 0});
  }
  lines.put<uint8_t>(0);
  lines.closeLength(header);
  putBytes(lines, {lineExtended, 9, lineSetAddress});
  lines.refer(Relocation::Absolute, SectionId::Text, 0);
  lines.append(rows.bytes);
  lines.closeLength(0);
  addCompileUnit(image, unit, files[0]);
}

}  // namespace irc

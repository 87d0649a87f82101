#include "targets/formats/elf/directives.h"

#include "targets/formats/elf/assembly.h"

namespace irc {
namespace {

/// Both assemblers read octal escapes, each between its own kind of quotes.
std::string quoted(std::string_view bytes, char quote) {
  std::string text(1, quote);
  for (const char byte : bytes) {
    if (byte >= ' ' && byte < 0x7F && byte != quote && byte != '\\')
      text += byte;
    else
      text += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
  }
  return text + quote;
}

std::string displaced(const std::string& name, int64_t addend) {
  return addend == 0 ? name : fmt::format("{}{:+}", name, addend);
}

class GnuDirectives final : public Directives {
 public:
  GnuDirectives(const Unit& unit, const AssemblyNames& names) : unit_(unit), names_(names) {}

  std::string section(SectionId id) const override {
    const SectionInfo info = infoOf(id);
    return id == SectionId::Text ? "\t.text\n"
                                 : fmt::format("\t.section {},\"{}\",@{}\n", info.name, info.flags, info.type);
  }
  std::string align(SectionId, uint32_t alignment) const override { return fmt::format("\t.balign {}\n", alignment); }
  std::string stackNote() const override { return "\t.section .note.GNU-stack,\"\",@progbits\n"; }

  std::string external(SymbolId symbol) const override { return linkageOf(symbol); }
  std::string alias(std::string_view name, std::string_view value) const override {
    return fmt::format("\t.set {}, {}\n", name, value);
  }

  std::string beginFunction(SymbolId symbol, std::string_view start) const override {
    return fmt::format("{}{}:\n\t.cfi_startproc\n", define(symbol, "function"), start);
  }
  std::string endFunction(SymbolId symbol, std::string_view start) const override {
    return fmt::format("\t.cfi_endproc\n\t.size {}, .-{}\n", names_.of(symbol), start);
  }
  std::string frameStep(const FrameStep& step) const override {
    switch (step.opcode) {
      case Opcode::DefineCfa: return fmt::format("\t.cfi_def_cfa {}, {}\n", step.dwarfRegister, step.offset);
      case Opcode::AdjustCfa: return fmt::format("\t.cfi_adjust_cfa_offset\t{}\n", step.offset);
      case Opcode::SavedAt: return fmt::format("\t.cfi_offset {}, {}\n", step.dwarfRegister, step.offset);
      default: return fmt::format("\t.cfi_restore {}\n", step.dwarfRegister);
    }
  }
  std::string locate(const Location& location) override {
    const size_t file = positionIn(files_, location.file);
    const std::string entry = file < files_.size() ? ""
                                                   : fmt::format("\t.file {} {}\n", file + 1,
                                                                 quoted(files_.emplace_back(location.file), '"'));
    return fmt::format("{}\t.loc {} {} {}\n", entry, file + 1, location.line, location.column);
  }

  std::string beginData(const Data& data) const override { return define(data.symbol, "object"); }
  std::string endData(const Data& data) const override {
    return fmt::format("\t.size {}, {}\n", names_.of(data.symbol), data.size);
  }
  std::string zeros(SectionId, uint32_t bytes) const override { return fmt::format("\t.zero {}\n", bytes); }
  std::string text(std::string_view bytes) const override { return fmt::format("\t.ascii {}\n", quoted(bytes, '"')); }
  std::string scalar(unsigned bytes, std::string_view value) const override {
    return fmt::format("\t{} {}\n",
                       bytes == 1   ? ".byte"
                       : bytes == 2 ? ".short"
                       : bytes == 4 ? ".long"
                                    : ".quad",
                       value);
  }
  std::string address(SymbolId symbol, int64_t addend) const override {
    return scalar(unit_.word.bytes(), displaced(names_.of(symbol), addend));
  }

 private:
  std::string linkageOf(SymbolId id) const {
    const Symbol& symbol = unit_.symbols[id];
    const std::string alias = names_.operandOf(id);
    const bool hasAlias = alias != names_.of(id);
    std::string text;
    if (symbol.has(SymbolAttribute::Weak))
      text = fmt::format("\t.weak {}\n", names_.of(id));
    else if (symbol.isDefined() ? !symbol.has(SymbolAttribute::Local) : hasAlias)
      text = fmt::format("\t.globl {}\n", names_.of(id));
    if (hasAlias) text += fmt::format("\t.weakref {}, {}\n", alias, names_.of(id));
    return symbol.has(SymbolAttribute::Hidden) ? fmt::format("{}\t.hidden {}\n", text, names_.of(id)) : text;
  }
  std::string define(SymbolId symbol, std::string_view type) const {
    return fmt::format("{0}\t.type {1},@{2}\n{1}:\n", linkageOf(symbol), names_.of(symbol), type);
  }

  const Unit& unit_;
  const AssemblyNames& names_;
  std::vector<std::string_view> files_;
};

/// NASM has no directives for unwind tables.
class NasmDirectives final : public Directives {
 public:
  NasmDirectives(const Unit& unit, const AssemblyNames& names) : unit_(unit), names_(names) {}

  /// NASM knows all the other sections by name.
  std::string section(SectionId id) const override {
    return fmt::format("\tsection {}{}\n", infoOf(id).name, id == SectionId::Relocated ? " write" : "");
  }
  std::string align(SectionId section, uint32_t alignment) const override {
    if (section == SectionId::Text) return fmt::format("\talign {}\n", alignment);
    return infoOf(section).hasBytes() ? fmt::format("\talign {}, db 0\n", alignment)
                                      : fmt::format("\talignb {}\n", alignment);
  }
  std::string stackNote() const override { return "\tsection .note.GNU-stack noalloc noexec nowrite progbits\n"; }

  std::string external(SymbolId symbol) const override {
    const std::string qualifiers = qualifiersOf(symbol);
    return fmt::format("\textern {}{}{}\n", names_.of(symbol), qualifiers.empty() ? "" : ":notype", qualifiers);
  }
  std::string alias(std::string_view name, std::string_view value) const override {
    return fmt::format("{} equ {}\n", name, value);
  }

  std::string beginFunction(SymbolId symbol, std::string_view start) const override {
    return fmt::format("{}{}:\n", define(symbol, "function", fmt::format("({0}.end-{0})", start)), start);
  }
  std::string endFunction(SymbolId, std::string_view start) const override { return fmt::format("{}.end:\n", start); }
  std::string frameStep(const FrameStep&) const override { return ""; }
  std::string locate(const Location& location) override {
    return fmt::format("%line {}+0 {}\n", location.line, quoted(location.file, '`'));
  }

  std::string beginData(const Data& data) const override {
    const bool isThreadLocal = unit_.symbols[data.symbol].has(SymbolAttribute::ThreadLocal);
    return define(data.symbol, isThreadLocal ? "notype" : "data", std::to_string(data.size));
  }
  std::string endData(const Data&) const override { return ""; }
  std::string zeros(SectionId section, uint32_t bytes) const override {
    return infoOf(section).hasBytes() ? fmt::format("\ttimes {} db 0\n", bytes) : fmt::format("\tresb {}\n", bytes);
  }
  std::string text(std::string_view bytes) const override {
    return bytes.empty() ? "" : fmt::format("\tdb {}\n", quoted(bytes, '`'));
  }
  std::string scalar(unsigned bytes, std::string_view value) const override {
    return fmt::format("\td{} {}\n", "bwdq"[std::countr_zero(bytes)], value);
  }
  /// Without `..sym`, NASM refers to a place in this file, though the symbol may come to lie in another. With it, NASM
  /// looks for the symbol at the address, and so cannot go outside the object.
  std::string address(SymbolId id, int64_t addend) const override {
    const Data* data = unit_.dataOf(id);
    const bool bySymbol = unit_.symbols[id].isDefined() && !names_.isLocal(id) &&
                          (addend == 0 || (data && addend > 0 && addend < data->size));
    return scalar(unit_.word.bytes(), displaced(names_.of(id), addend) + (bySymbol ? " wrt ..sym" : ""));
  }

 private:
  std::string qualifiersOf(SymbolId id) const {
    const Symbol& symbol = unit_.symbols[id];
    return fmt::format("{}{}", symbol.has(SymbolAttribute::Weak) ? " weak" : "",
                       symbol.has(SymbolAttribute::Hidden | SymbolAttribute::Local) ? " hidden" : "");
  }
  std::string define(SymbolId id, std::string_view type, std::string_view size) const {
    const std::string& name = names_.of(id);
    if (names_.isLocal(id) && !unit_.symbols[id].has(SymbolAttribute::ThreadLocal)) return name + ":\n";
    return fmt::format("\tglobal {0}:{1}{2} {3}\n{0}:\n", name, type, qualifiersOf(id), size);
  }

  const Unit& unit_;
  const AssemblyNames& names_;
};

}  // namespace

std::unique_ptr<Directives> makeDirectives(Syntax syntax, const Unit& unit, const AssemblyNames& names) {
  if (syntax == Syntax::Nasm) return std::make_unique<NasmDirectives>(unit, names);
  return std::make_unique<GnuDirectives>(unit, names);
}

}  // namespace irc

// Instructions as text: in the GNU assembler's AT&T and Intel syntaxes, and in NASM's.
#include "targets/formats/elf/assembly.h"
#include "targets/x86/x86.h"

namespace irc::x86 {
namespace {

constexpr std::string_view conditionNames[] = {"o", "no", "b", "ae", "e", "ne", "be", "a",
                                               "s", "ns", "p", "np", "l", "ge", "le", "g"};

/// Whether Intel syntax could read a symbol's name as something else: a register, an operator or a size.
bool isAmbiguousInIntelSyntax(std::string_view name) {
  constexpr std::string_view words[] = {"and",   "or",     "not",   "xor",   "mod",    "shl",     "shr",     "eq",
                                        "ne",    "lt",     "le",    "gt",    "ge",     "byte",    "word",    "dword",
                                        "fword", "qword",  "oword", "tbyte", "mmword", "xmmword", "ymmword", "zmmword",
                                        "ptr",   "offset", "short", "near",  "far",    "flat",    "bcst",    "st"};
  std::string lower(name);
  for (char& character : lower) character = static_cast<char>(std::tolower(static_cast<unsigned char>(character)));
  if (std::ranges::count(words, lower) != 0 || lower.find_first_of("\"$") != std::string::npos) return true;
  // Registers are short, and either end in one of a few letters or hold a number.
  const bool isNumbered = lower.size() <= 5 && lower.find_first_of("0123456789") != std::string::npos;
  return isNumbered || (lower.size() >= 2 && lower.size() <= 3 &&
                        std::string_view("xlhipsz").find(lower.back()) != std::string_view::npos);
}

class Printer {
 public:
  Printer(const Target& target, const Instruction& instruction, SymbolId function, const AssemblyNames& names,
          Syntax syntax)
      : target_(target),
        instruction_(instruction),
        info_(target.description[instruction.opcode]),
        function_(function),
        names_(names),
        isAtt_(syntax == Syntax::Att),
        isNasm_(syntax == Syntax::Nasm),
        is64Bit_(target.description.word == I64) {}

  void printTo(std::string& text) const {
    std::string_view operands = info_.text;
    std::string_view mnemonic = split(operands, " ");
    // On a line of its own, a prefix stays before that of the operand size, where the encoder puts it. NASM wants it on
    // the line of the instruction.
    if (!isNasm_ && mnemonic.find('\t') != std::string_view::npos) text += fmt::format("\t{}\n", split(mnemonic, "\t"));
    (text += '\t') += expand(mnemonic);
    // The record has Intel's order, and AT&T's is the reverse.
    std::string list;
    while (!operands.empty()) {
      const std::string operand = expand(split(operands, ", "));
      if (list.empty())
        list = operand;
      else
        list = isAtt_ ? operand + ", " + list : list + ", " + operand;
    }
    if (!list.empty()) (text += '\t') += list;
    text += '\n';
  }

 private:
  /// Takes what comes before the separator.
  static std::string_view split(std::string_view& text, std::string_view separator) {
    const std::string_view first = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(text.size(), first.size() + separator.size()));
    return first;
  }

  std::string expand(std::string_view pattern) const {
    std::string text;
    for (size_t i = 0; i < pattern.size(); ++i) {
      if (pattern[i] == operandMark) {
        text += textOf(info_.operands[pattern[i + 2] - '0'], pattern[i + 1]);
        i += 2;
      } else if (pattern[i] == '{') {
        const size_t end = pattern.find('}', i);
        for (const char character : choose(pattern.substr(i + 1, end - i - 1)))
          text += character == '#' ? '$' : character;
        i = end;
      } else {
        text += pattern[i];
      }
    }
    return text;
  }

  /// One of `att|intel|nasm`.
  std::string_view choose(std::string_view choices) const {
    const std::string_view att = split(choices, "|");
    if (isAtt_) return att;
    return isNasm_ ? choices.substr(choices.rfind('|') + 1) : split(choices, "|");
  }

  std::string textOf(const OperandInfo& operand, char view) const {
    switch (operand.kind) {
      case OperandKind::Register: return nameOf(instruction_.registerOf(operand), view);
      case OperandKind::Address: return accessSize() + address();
      case OperandKind::Target: return view == 'a' ? std::string(choose("$|offset |")) + anchored() : branchTarget();
      case OperandKind::Immediate: return (isAtt_ ? "$" : "") + std::to_string(instruction_.immediate);
      case OperandKind::Condition: return std::string(conditionNames[instruction_.condition]);
      default: internalError("x86 has no such kind of operand");
    }
  }

  /// The views are AT&T's suffixes for the sizes, and `x` for a vector register. A register's own name is that of the
  /// whole word.
  std::string nameOf(Reg reg, char view = 'q') const {
    std::string name(target_.description[reg].name);
    const bool isNumbered = std::isdigit(static_cast<unsigned char>(name[1])) != 0;
    if (isNumbered && view != 'q')
      name += view == 'l' ? 'd' : view;  // r8d, r8w, r8b
    else if (view == 'l')
      name[0] = 'e';  // eax
    else if (view == 'w')
      name.erase(0, 1);  // ax
    else if (view == 'b')
      name = name.substr(1, name[2] == 'x' ? 1 : 2) + 'l';  // al, sil
    return isAtt_ ? '%' + name : name;
  }

  std::string branchTarget() const {
    const Anchor anchor = instruction_.anchor;
    std::string name = names_.of(anchor, function_);
    if (!anchor.isSymbol() || !is64Bit_ || names_.isLocal(anchor.symbol())) return name;
    if (!isNasm_) return name + "@PLT";
    // NASM has the procedure linkage table only for symbols of other files.
    const Symbol& symbol = names_.symbol(anchor.symbol());
    if (!symbol.isDefined()) return name + " wrt ..plt";
    return target_.isNear(symbol) ? name : "[rel " + names_.entryOf(anchor.symbol()) + "]";
  }

  /// How the linker is to reach the anchor.
  std::string_view relocation() const {
    const bool isFixed = target_.destination == Destination::FixedAddress;
    switch (instruction_.anchor.kind) {
      case Anchor::SymbolAddress:
        if (is64Bit_) return choose("@GOTPCREL|@GOTPCREL| wrt ..got");
        return choose(isFixed ? "|| wrt ..sym" : "@GOT|@GOT| wrt ..got");
      case Anchor::ThreadOffset:
        if (is64Bit_) return choose("@gottpoff|@gottpoff| wrt ..gottpoff");
        return choose(isFixed ? "@indntpoff|@indntpoff| wrt ..tlsie" : "@gotntpoff|@gotntpoff| wrt ..tlsie");
      default: return is64Bit_ || isFixed ? "" : choose("@GOTOFF|@GOTOFF| wrt ..gotoff");
    }
  }

  std::string offset() const {
    return instruction_.displacement == 0 ? "" : fmt::format("{:+}", instruction_.displacement);
  }
  std::string anchored() const {
    std::string text = names_.of(instruction_.anchor, function_);
    return isNasm_ ? (text += offset()) += relocation() : (text += relocation()) += offset();
  }

  /// In AT&T syntax, the mnemonic has it.
  std::string accessSize() const {
    if (isAtt_ || info_.accessBytes == 0) return "";
    constexpr std::string_view intelWords[] = {"byte", "word", "dword", "qword", "xmmword", "ymmword"};
    constexpr std::string_view nasmWords[] = {"byte", "word", "dword", "qword", "oword", "yword"};
    const int logarithm = std::countr_zero(info_.accessBytes);
    return isNasm_ ? fmt::format("{} ", nasmWords[logarithm]) : fmt::format("{} ptr ", intelWords[logarithm]);
  }

  std::string address() const {
    const Address place = instruction_.address();
    const Anchor anchor = place.anchor;
    if (isNasm_ && is64Bit_ && anchor.kind == Anchor::SymbolAddress &&
        names_.symbol(anchor.symbol()).kind == SymbolKind::Function)
      return "[rel " + names_.entryOf(anchor.symbol()) + "]";
    if (anchor.kind != Anchor::None && is64Bit_)
      return isAtt_ ? anchored() + "(%rip)" : (isNasm_ ? "[rel " : "[rip+") + anchored() + "]";
    // NASM has only the absolute form of this entry.
    const Reg base = isNasm_ && anchor.kind == Anchor::ThreadOffset ? Reg::None : place.base;

    std::string registers = base == Reg::None ? "" : nameOf(base);
    if (place.index != Reg::None)
      registers += isAtt_ ? fmt::format(",{},{}", nameOf(place.index), place.scale())
                          : fmt::format("{}{}*{}", base == Reg::None ? "" : "+", nameOf(place.index), place.scale());
    if (anchor.kind == Anchor::None)
      return isAtt_
                 ? fmt::format("{}({})", place.displacement == 0 ? "" : std::to_string(place.displacement), registers)
                 : "[" + registers + offset() + "]";
    if (registers.empty()) return isAtt_ ? anchored() : "[" + anchored() + "]";
    return isAtt_ ? anchored() + "(" + registers + ")" : "[" + registers + "+" + anchored() + "]";
  }

  const Target& target_;
  const Instruction& instruction_;
  const InstructionInfo& info_;
  SymbolId function_;
  const AssemblyNames& names_;
  bool isAtt_;
  bool isNasm_;
  bool is64Bit_;
};

}  // namespace

std::string_view X86Backend::syntaxDirective(Syntax syntax) const {
  return syntax == Syntax::Nasm ? "" : syntax == Syntax::Intel ? "\t.intel_syntax noprefix\n" : "\t.att_syntax\n";
}

void X86Backend::print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names,
                       Syntax syntax) const {
  // The assembler has no way to quote such a name in Intel syntax.
  const bool switches = syntax == Syntax::Intel && instruction.anchor.isSymbol() &&
                        isAmbiguousInIntelSyntax(names.of(instruction.anchor.symbol()));
  if (switches) text += syntaxDirective(Syntax::Att);
  Printer(*this, instruction, function, names, switches ? Syntax::Att : syntax).printTo(text);
  if (switches) text += syntaxDirective(Syntax::Intel);
}

}  // namespace irc::x86

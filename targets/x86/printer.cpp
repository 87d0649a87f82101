// Instructions as text: in the GNU assembler's AT&T and Intel syntaxes, and in NASM's.
#include "targets/formats/elf/assembly.h"
#include "targets/x86/x86.h"

namespace irc::x86 {
namespace {

constexpr char operandMark = '\1';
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
        function_(function),
        names_(names),
        isAtt_(syntax == Syntax::Att),
        isNasm_(syntax == Syntax::Nasm),
        is64Bit_(target.description.word == I64) {}

  void printTo(std::string& text) const {
    for (std::string_view rest = target_.description[instruction_.opcode].text; !rest.empty();) {
      const std::string_view statement = split(rest, "; ");
      std::string_view operands = statement;
      const std::string mnemonic = expand(split(operands, " "));
      if (mnemonic.empty()) continue;
      (text += '\t') += mnemonic;
      std::string list;
      while (!operands.empty()) {
        const std::string operand = expand(split(operands, ", "));
        list = list.empty() ? operand : isAtt_ ? operand + ", " + list : list + ", " + operand;
      }
      if (!list.empty()) (text += '\t') += list;
      // NASM checks a prefix against the instruction on its line.
      if (!isNasm_ || mnemonic != "lock") text += '\n';
    }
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
        text += operand(pattern[i + 1], pattern[i + 2]);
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

  std::string operand(char view, char place) const {
    switch (view) {
      case 'c': return std::string(conditionNames[instruction_.condition]);
      case 'i':
      case 'n':
      case 'u':
      case 'I': return (isAtt_ ? "$" : "") + std::to_string(instruction_.immediate);
      case 'N': return std::to_string(instruction_.immediate);
      case 'a': return (isAtt_ ? "$" : isNasm_ ? "" : "offset ") + anchored();
      case 't': return branchTarget();
      case 'A': return address();
      case 'B': return sized("byte");
      case 'W': return sized("word");
      case 'L': return sized("dword");
      case 'Q': return sized("qword");
      case 'X': return sized(isNasm_ ? "oword" : "xmmword");
      default: return nameOf(place >= '@' ? static_cast<Reg>(place - '@') : instruction_.regs[place - '0'], view);
    }
  }

  /// A register's own name is that of the whole word.
  std::string nameOf(Reg reg, char view = 'q') const {
    std::string name(target_.description[reg].name);
    if (indexOf(reg) >= 8 && view != 'x' && view != 'q')
      name += view == 'l' ? 'd' : view;
    else if (view == 'l')
      name[0] = 'e';
    else if (view == 'w')
      name.erase(0, 1);
    else if (view == 'b')
      name = name.substr(1, name[2] == 'x' ? 1 : 2) + 'l';
    return isAtt_ ? '%' + name : name;
  }

  std::string branchTarget() const {
    const Anchor anchor = instruction_.anchor;
    std::string name = names_.of(anchor, function_);
    if (!anchor.isSymbol() || !is64Bit_ || names_.isLocal(anchor.symbol())) return name;
    if (!isNasm_) return name + "@PLT";
    // NASM has the procedure linkage table only for symbols of other files.
    const Symbol& symbol = names_.symbol(anchor.symbol());
    return !symbol.isDefined()      ? name + " wrt ..plt"
           : target_.isNear(symbol) ? name
                                    : "[rel " + names_.entryOf(anchor.symbol()) + "]";
  }

  /// How the linker is to reach the anchor.
  std::string_view relocation() const {
    const bool isFixed = target_.destination == Destination::FixedAddress;
    switch (instruction_.anchor.kind) {
      case Anchor::SymbolAddress:
        return choose(is64Bit_ ? "@GOTPCREL|@GOTPCREL| wrt ..got" : isFixed ? "|| wrt ..sym" : "@GOT|@GOT| wrt ..got");
      case Anchor::ThreadOffset:
        return choose(is64Bit_  ? "@gottpoff|@gottpoff| wrt ..gottpoff"
                      : isFixed ? "@indntpoff|@indntpoff| wrt ..tlsie"
                                : "@gotntpoff|@gotntpoff| wrt ..tlsie");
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

  std::string sized(std::string_view size) const {
    return isAtt_ ? address() : fmt::format("{}{} {}", size, isNasm_ ? "" : " ptr", address());
  }

  std::string address() const {
    auto [base, index, scale, displacement, anchor] = instruction_.address();
    if (isNasm_ && is64Bit_ && anchor.kind == Anchor::SymbolAddress &&
        names_.symbol(anchor.symbol()).kind == SymbolKind::Function)
      return "[rel " + names_.entryOf(anchor.symbol()) + "]";
    if (anchor.kind != Anchor::None && is64Bit_)
      return isAtt_ ? anchored() + "(%rip)" : (isNasm_ ? "[rel " : "[rip+") + anchored() + "]";
    // NASM has only the absolute form of this entry.
    if (isNasm_ && anchor.kind == Anchor::ThreadOffset) base = Reg::None;

    std::string registers = base == Reg::None ? "" : nameOf(base);
    if (index != Reg::None)
      registers += isAtt_ ? fmt::format(",{},{}", nameOf(index), scale)
                          : fmt::format("{}{}*{}", base == Reg::None ? "" : "+", nameOf(index), scale);
    if (anchor.kind == Anchor::None)
      return isAtt_ ? fmt::format("{}({})", displacement == 0 ? "" : std::to_string(displacement), registers)
                    : "[" + registers + offset() + "]";
    if (registers.empty()) return isAtt_ ? anchored() : "[" + anchored() + "]";
    return isAtt_ ? anchored() + "(" + registers + ")" : "[" + registers + "+" + anchored() + "]";
  }

  const Target& target_;
  const Instruction& instruction_;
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

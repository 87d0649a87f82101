// Instructions as text for the GNU assembler.
#include <utility>

#include "targets/aarch64/aarch64.h"
#include "targets/formats/elf/assembly.h"

namespace irc::aarch64 {
namespace {

constexpr std::string_view conditionNames[] = {"eq", "ne", "hs", "lo", "mi", "pl", "vs",
                                               "vc", "hi", "ls", "ge", "lt", "gt", "le"};

/// The view of a register is the letter before its number.
std::string textOf(Reg reg, char view = 'x') {
  if (reg == SP) return "sp";
  if (reg == Reg::None) return view + std::string("zr");
  return view + std::string(description()[reg].name.substr(1));
}

std::string textOf(ShiftedRegister operand, char view) {
  const Shift shift = operand.shift;
  if (shift == Shift()) return textOf(operand.reg, view);
  if (!shift.extends()) return fmt::format("{}, {} #{}", textOf(operand.reg, view), nameOf(shift.kind), shift.amount);
  const std::string extended = fmt::format("{}, {}", textOf(operand.reg, 'w'), nameOf(shift.kind));
  return shift.amount == 0 ? extended : fmt::format("{} #{}", extended, shift.amount);
}

/// The operator that asks the linker for the page of an anchor, or for its place in the page.
std::string_view relocationOf(Anchor anchor, bool isPage) {
  switch (anchor.kind) {
    case Anchor::SymbolAddress: return isPage ? ":got:" : ":got_lo12:";
    case Anchor::ThreadOffset: return isPage ? ":gottprel:" : ":gottprel_lo12:";
    default: return isPage ? "" : ":lo12:";
  }
}

class Printer {
 public:
  Printer(const Instruction& instruction, SymbolId function, const AssemblyNames& names)
      : instruction_(instruction), function_(function), names_(names) {}

  void printTo(std::string& text) const {
    const InstructionInfo& info = description()[instruction_.opcode];
    text += '\t';
    bool isInMnemonic = true;
    for (const char* next = info.text; *next != '\0'; ++next) {
      if (*next == operandMark) {
        text += operandText(info.operands[next[2] - '0'], next[1]);
        next += 2;
      } else {
        text += *next == ' ' && std::exchange(isInMnemonic, false) ? '\t' : *next;
      }
    }
    text += '\n';
  }

 private:
  std::string operandText(const OperandInfo& operand, char view) const {
    switch (operand.kind) {
      case OperandKind::Register: return textOf(instruction_.registerOf(operand), view);
      case OperandKind::ShiftedRegister: return textOf(instruction_.shiftedAt(operand.place), view);
      case OperandKind::Address: return addressText();
      case OperandKind::Target: return targetText(view);
      case OperandKind::Immediate:
        if (view == 'f') return fmt::format("#{:#}", std::bit_cast<double>(instruction_.immediate));
        return fmt::format("#{}", instruction_.immediate);
      case OperandKind::SmallImmediate: return fmt::format("#{}", instruction_.smallImmediate);
      case OperandKind::Condition:
        if (view == 'z') return instruction_.condition == Equal ? "z" : "nz";
        return std::string(conditionNames[instruction_.condition]);
    }
    return "";
  }

  std::string targetText(char view) const {
    std::string text(view == 't' ? "" : relocationOf(instruction_.anchor, view == 'p'));
    text += names_.of(instruction_.anchor, function_);
    if (instruction_.displacement != 0) text += fmt::format("{:+}", instruction_.displacement);
    return text;
  }

  std::string addressText() const {
    const Address address = instruction_.address();
    const std::string base = textOf(address.base);
    if (address.anchor.kind != Anchor::None) return fmt::format("[{}, {}]", base, targetText('l'));
    if (address.index != Reg::None) {
      IRC_ASSERT(address.displacement == 0);
      return fmt::format("[{}, {}]", base, textOf({address.index, address.shift}, 'x'));
    }
    if (address.writeback == Writeback::PreIndex) return fmt::format("[{}, #{}]!", base, address.displacement);
    if (address.writeback == Writeback::PostIndex) return fmt::format("[{}], #{}", base, address.displacement);
    return address.displacement == 0 ? fmt::format("[{}]", base) : fmt::format("[{}, #{}]", base, address.displacement);
  }

  const Instruction& instruction_;
  SymbolId function_;
  const AssemblyNames& names_;
};

}  // namespace

void print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names) {
  Printer(instruction, function, names).printTo(text);
}

}  // namespace irc::aarch64

// Instructions as text for the GNU assembler.
#include <utility>

#include "targets/aarch64/aarch64.h"
#include "targets/formats/elf/assembly.h"

namespace irc::aarch64 {
namespace {

constexpr std::string_view conditionNames[] = {"eq", "ne", "hs", "lo", "mi", "pl", "vs",
                                               "vc", "hi", "ls", "ge", "lt", "gt", "le"};
constexpr std::string_view modifierNames[] = {"",     "lsl",  "lsr",  "asr",  "ror", "uxtb",
                                              "uxth", "uxtw", "sxtb", "sxth", "sxtw"};

std::string nameOf(Reg reg, char view = 'x') {
  return reg == SP ? "sp" : view + (reg == Reg::None ? "zr" : std::to_string(indexOf(reg) % 32));
}

/// An address's index, or else its offset.
std::string modified(const Address& address, char view) {
  if (address.index == Reg::None) return fmt::format("#{}", address.displacement);
  if (address.scale == Lsl && address.displacement == 0) return nameOf(address.index, view);
  const bool extends = address.scale >= Uxtb;
  return fmt::format("{}, {}{}", nameOf(address.index, extends ? 'w' : view), modifierNames[address.scale],
                     extends && address.displacement == 0 ? "" : fmt::format(" #{}", address.displacement));
}

std::string operand(const Instruction& instruction, char view, unsigned place, const std::string& target) {
  const Address address = instruction.address();
  switch (view) {
    case 'c': return std::string(conditionNames[instruction.condition]);
    case 'z': return instruction.condition == Equal ? "z" : "nz";
    case 'n': return fmt::format("#{}", instruction.condition);
    case 'i': return fmt::format("#{}", instruction.immediate);
    case 'f': return fmt::format("#{:#}", std::bit_cast<double>(instruction.immediate));
    case 't': return target;
    case 'W': return modified(address, 'w');
    case 'X': return modified(address, 'x');
    default: break;
  }
  if (view > '9') return nameOf(instruction.regs[place], view);
  const std::string base = '[' + nameOf(address.base);
  if (address.anchor.kind != Anchor::None) return base + ", :lo12:" + target + ']';
  if (address.scale == StepsAfter) return base + "], " + modified(address, 'x');
  if (address.index == Reg::None && address.displacement == 0) return base + ']';
  return base + ", " + modified(address, 'x') + (address.scale == StepsBefore ? "]!" : "]");
}

}  // namespace

void print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names) {
  std::string target = instruction.anchor.kind == Anchor::None ? "." : names.of(instruction.anchor, function);
  if (instruction.displacement != 0) target += fmt::format("{:+}", instruction.displacement);
  text += '\t';
  bool isInMnemonic = true;
  for (const char* next = description()[instruction.opcode].text; *next != '\0'; ++next) {
    if (*next == '\1') {
      text += operand(instruction, next[1], next[2] - '0', target);
      next += 2;
    } else if (*next == ';') {
      text += "\n\t";
      isInMnemonic = true;
      ++next;
    } else {
      text += *next == ' ' && std::exchange(isInMnemonic, false) ? '\t' : *next;
    }
  }
  text += '\n';
}

}  // namespace irc::aarch64

// Improvements that depend on the registers chosen, or on whether the flags are live.
#include "targets/x86/x86.h"

namespace irc::x86 {
namespace {

/// `mov d, a; add d, b` is `lea d, [a + b]`, and likewise a small shift.
std::optional<Instruction> asAddressArithmetic(const Mode& mode, const Instruction& move, const Instruction& next) {
  if ((move.opcode != mode.word.move && move.opcode != mode.narrow.move) || move.regs[0] != next.regs[0])
    return std::nullopt;
  const Mode::Width& width = move.opcode == mode.word.move ? mode.word : mode.narrow;
  Address address{move.regs[1]};
  if (next.opcode == width.addConstant)
    address.displacement = static_cast<int32_t>(next.immediate);
  else if (next.opcode == width.add)
    address.index = next.regs[2] == move.regs[0] ? move.regs[1] : next.regs[2];
  else if (next.opcode == width.shiftLeft && next.immediate == 1)
    address.index = move.regs[1];
  else if (next.opcode == width.shiftLeft && (next.immediate == 2 || next.immediate == 3))
    address = scaled(move.regs[1], 1 << next.immediate, 0);
  else
    return std::nullopt;
  Instruction lea = make(width.loadAddress, move.regs[0], address);
  lea.position = next.position;
  return lea;
}

/// Whether `test r, r` only repeats what an instruction shortly before it found out about `r`.
bool isRedundantTest(const Mode& mode, const Code& code, size_t index) {
  const Instruction& test = code[index];
  if (test.opcode != mode.narrow.test && test.opcode != mode.word.test) return false;
  while (index-- > 0) {
    const InstructionInfo& info = mode.description[code[index].opcode];
    const bool definesIt = info.defines && code[index].regs[0] == test.regs[0];
    if (definesIt) return info.has(Effect::TestsResult) && info.classes[0] == mode.description[test.opcode].classes[0];
    if (info.has(Effect::SetsFlags) || !info.fixedDefinitions.empty()) return false;
  }
  return false;
}

/// An index without a base costs four bytes of offset, which a scale of 1 or 2 does not need.
void shortenAddress(Instruction& instruction) {
  Reg& base = instruction.regs[Instruction::basePlace];
  Reg& index = instruction.regs[Instruction::indexPlace];
  if (base != Reg::None || index == Reg::None || instruction.shift.amount > 1) return;
  base = index;
  if (instruction.shift.amount == 0) index = Reg::None;
  instruction.shift = {};
}

bool movesZero(const Mode& mode, const Instruction& instruction) {
  return (instruction.opcode == mode.narrow.moveUnsigned || instruction.opcode == mode.word.moveUnsigned) &&
         instruction.immediate == 0;
}

enum class LiveFlags { None, ZeroAndSign, All };

LiveFlags liveBefore(const Instruction& instruction, const InstructionInfo& info, LiveFlags after) {
  const LiveFlags surviving = info.has(Effect::SetsFlags) ? LiveFlags::None : after;
  if (!info.has(Effect::UsesFlags)) return surviving;
  const auto tests = [&](Condition condition) {
    return instruction.condition == condition || instruction.condition == inverted(condition);
  };
  const bool readsOnlyZeroOrSign = info.has(Effect::HasCondition) && (tests(Equal) || tests(Sign));
  return std::max(surviving, readsOnlyZeroOrSign ? LiveFlags::ZeroAndSign : LiveFlags::All);
}

}  // namespace

void peephole(const Mode& mode, Code& code) {
  // The walk goes backwards, and gathers what it keeps at the end of the block.
  LiveFlags live = LiveFlags::None;
  size_t firstKept = code.size();
  for (size_t i = code.size(); i-- > 0;) {
    if (live == LiveFlags::ZeroAndSign && isRedundantTest(mode, code, i)) continue;
    Instruction& instruction = code[--firstKept];
    if (firstKept != i) instruction = code[i];
    // XOR sets the flags, and LEA does not.
    if (live == LiveFlags::None && movesZero(mode, instruction)) {
      instruction.opcode = mode.zero;
    } else if (live == LiveFlags::None && i > 0) {
      if (const std::optional<Instruction> lea = asAddressArithmetic(mode, code[i - 1], instruction)) {
        instruction = *lea;
        --i;
      }
    }
    const InstructionInfo& info = mode.description[instruction.opcode];
    if (info.has(Effect::HasAddress)) shortenAddress(instruction);
    live = liveBefore(instruction, info, live);
  }
  code.erase(code.begin(), code.begin() + static_cast<ptrdiff_t>(firstKept));
}

}  // namespace irc::x86

// Pairs of accesses, and accesses that step their base.
//
//   ldr x1, [x0]; ldr x2, [x0, #8]    =>   ldp x1, x2, [x0]
//   add x0, x0, #8; ldr x1, [x0]      =>   ldr x1, [x0, #8]!
//   ldr x1, [x0]; add x0, x0, #8      =>   ldr x1, [x0], #8
#include "targets/aarch64/aarch64.h"
#include "targets/aarch64/immediates.h"

namespace irc::aarch64 {
namespace {

/// How far back from a step an access is looked for. That spans the body of a short loop, and keeps the time linear.
constexpr size_t searchWindow = 8;

/// A single access at a register plus an offset, which may be merged with its neighbours.
bool isPlainAccess(const Instruction& access) {
  if (!isSingleAccess(description()[access.opcode])) return false;
  const Address address = access.address();
  return address.index == Reg::None && address.anchor.kind == Anchor::None && address.writeback == Writeback::None &&
         !address.isVolatile;
}

std::optional<Opcode> pairFormOf(Opcode single) {
  constexpr std::pair<Opcode, Opcode> forms[] = {{LDRW, LDPW}, {LDRX, LDPX}, {LDRS, LDPS}, {LDRD, LDPD}, {LDRQ, LDPQ},
                                                 {STRW, STPW}, {STRX, STPX}, {STRS, STPS}, {STRD, STPD}, {STRQ, STPQ}};
  for (const auto& [each, pair] : forms)
    if (each == single) return pair;
  return std::nullopt;
}

/// Makes `first` a pair that also does the work of `second`, if it can.
bool mergeIntoPair(Instruction& first, const Instruction& second) {
  if (first.opcode != second.opcode || !isPlainAccess(first) || !isPlainAccess(second)) return false;
  const InstructionInfo& info = description()[first.opcode];
  const std::optional<Opcode> pairForm = pairFormOf(first.opcode);
  const Reg base = first.address().base;
  if (!pairForm || second.address().base != base) return false;
  // The first load must not change the second's base, and a pair cannot load one register twice.
  if (info.defines && (first.regs[0] == base || first.regs[0] == second.regs[0])) return false;

  const bool isRising = first.displacement < second.displacement;
  const Instruction& low = isRising ? first : second;
  const Instruction& high = isRising ? second : first;
  if (high.displacement != low.displacement + info.accessBytes || !isPairOffset(low.displacement, info.accessBytes))
    return false;
  Instruction pair = low;
  pair.opcode = *pairForm;
  pair.regs[1] = high.regs[0];
  first = pair;
  return true;
}

/// What an instruction adds to a register in place, if an access could do that for it. Otherwise 0.
int32_t stepOf(const Instruction& step) {
  const bool isInPlace = (step.opcode == ADD64i || step.opcode == SUB64i) && step.regs[1] == step.regs[0];
  if (!isInPlace || !fitsSigned(step.immediate, 9)) return 0;
  return static_cast<int32_t>(step.opcode == ADD64i ? step.immediate : -step.immediate);
}

bool canWriteBack(const Instruction& access, Reg base) {
  return isPlainAccess(access) && access.address().base == base && access.regs[0] != base;
}

/// Makes `step` a pre-indexed access, if `access` uses the register that it has just stepped.
bool mergeIntoStep(Instruction& step, const Instruction& access) {
  const int32_t amount = stepOf(step);
  if (amount == 0 || !canWriteBack(access, step.regs[0]) || access.displacement != 0) return false;
  step = access;
  step.writeback = Writeback::PreIndex;
  step.displacement = amount;
  return true;
}

/// Lets the last access through a register do the work of `step`.
bool mergeIntoAccess(std::span<Instruction> before, const Instruction& step) {
  const int32_t amount = stepOf(step);
  if (amount == 0) return false;
  const Reg base = step.regs[0];
  for (size_t i = before.size(); i-- > 0 && i + searchWindow >= before.size();) {
    Instruction& access = before[i];
    if (description()[access.opcode].has(Effect::Calls | Effect::DescribesFrame)) return false;
    if (std::ranges::count(access.regs, base) == 0) continue;
    if (!canWriteBack(access, base) || (access.displacement != 0 && access.displacement != amount)) return false;
    access.writeback = access.displacement == 0 ? Writeback::PostIndex : Writeback::PreIndex;
    access.displacement = amount;
    return true;
  }
  return false;
}

bool mergeIntoEarlier(std::span<Instruction> before, const Instruction& next) {
  if (before.empty()) return false;
  return mergeIntoPair(before.back(), next) || mergeIntoStep(before.back(), next) || mergeIntoAccess(before, next);
}

}  // namespace

void optimizeLoadsAndStores(Code& code) {
  size_t kept = 0;
  for (const Instruction& next : code)
    if (!mergeIntoEarlier({code.data(), kept}, next)) code[kept++] = next;
  code.resize(kept);
}

}  // namespace irc::aarch64

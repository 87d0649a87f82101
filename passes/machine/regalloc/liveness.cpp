#include "passes/machine/regalloc/liveness.h"

#include <utility>

namespace irc {

template <class Member>
void Liveness::Lists<Member>::sort(size_t count) {
  starts.assign(count + 2, 0);
  for (const auto& pair : pairs) ++starts[pair.first + 2];
  for (size_t i = 2; i < starts.size(); ++i) starts[i] += starts[i - 1];
  members.resize(pairs.size());
  for (const auto& [list, member] : pairs) members[starts[list + 1]++] = member;
  pairs.clear();
}

void Liveness::findUsesAndDefinitions(const MachineFunction& function) {
  lastUsedIn_.assign(function.registers.size(), BlockId::None);
  lastDefinedIn_.assign(function.registers.size(), BlockId::None);
  for (const BlockId block : function.blocks.ids()) {
    for (const Instruction& instruction : function[block].code) {
      function.forEachUse(instruction, [&](Reg reg, unsigned) {
        if (isVirtual(reg) && lastDefinedIn_[reg] != block && std::exchange(lastUsedIn_[reg], block) != block)
          exposedUses_.pairs.emplace_back(indexOf(reg), block);
      });
      const Reg defined = function.definitionOf(instruction);
      if (isVirtual(defined) && std::exchange(lastDefinedIn_[defined], block) != block)
        definitions_.pairs.emplace_back(indexOf(defined), block);
    }
  }
  exposedUses_.sort(function.registers.size());
  definitions_.sort(function.registers.size());
}

bool Liveness::compute(const MachineFunction& function, size_t limit) {
  findUsesAndDefinitions(function);
  // A prime, since generated code repeats itself with short periods.
  constexpr uint32_t sampled = 61;
  const bool mayBeHuge = function.blocks.size() * function.registers.size() / 16 > limit;
  if ((mayBeHuge && !follow(function, sampled, limit / sampled * 4)) || !follow(function, 1, limit)) return false;
  in_.sort(function.blocks.size());
  out_.sort(function.blocks.size());
  return true;
}

/// Finds the pairs of every `stride`th register.
bool Liveness::follow(const MachineFunction& function, uint32_t stride, size_t limit) {
  in_.pairs.clear();
  out_.pairs.clear();

  // Each field holds the last register of which it was true.
  struct Marks {
    Reg defined = Reg::None;
    Reg liveIn = Reg::None;
    Reg liveOut = Reg::None;
  };
  IdVector<BlockId, Marks> marks(function.blocks.size());
  SmallVector<BlockId, 32> pending;
  for (uint32_t index = physicalLimit; index < function.registers.size(); index += stride) {
    const auto reg = static_cast<Reg>(index);
    if (exposedUses_[indexOf(reg)].empty()) continue;
    for (const BlockId block : definitions_[indexOf(reg)]) marks[block].defined = reg;
    pending.append(exposedUses_[indexOf(reg)]);
    while (!pending.empty()) {
      const BlockId block = pending.back();
      pending.pop_back();
      if (std::exchange(marks[block].liveIn, reg) == reg) continue;
      in_.pairs.emplace_back(indexOf(block), reg);
      for (const BlockId predecessor : function[block].predecessors) {
        if (std::exchange(marks[predecessor].liveOut, reg) == reg) continue;
        out_.pairs.emplace_back(indexOf(predecessor), reg);
        if (marks[predecessor].defined != reg) pending.push_back(predecessor);
      }
    }
    if (in_.pairs.size() > limit) return false;
  }
  return true;
}

}  // namespace irc

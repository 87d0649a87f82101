#include "passes/machine/regalloc/spiller.h"

#include <optional>

#include "passes/machine/regalloc/rematerialization.h"

namespace irc {
namespace {

class Spiller {
 public:
  Spiller(MachineFunction& function, std::span<const Reg> spilled)
      : function_(function), homeIndices_(function.registers.size(), notSpilled) {
    const Rematerializations rematerializations = findRematerializations(function);
    for (const Reg reg : spilled) {
      IRC_ASSERT(function.needsRegister(reg));
      homeIndices_[reg] = static_cast<uint32_t>(homes_.size());
      if (rematerializations[reg])
        homes_.push_back({.rematerialization = *rematerializations[reg]});
      else
        homes_.push_back({.slot = function.addSpillSlot(function.registers[reg].registerClass)});
    }
  }

  void run() {
    for (MachineBlock& block : function_.blocks) {
      code_.clear();
      for (const Instruction& instruction : block.code) rewrite(instruction);
      block.code = code_;
    }
  }

 private:
  static constexpr uint32_t notSpilled = ~0U;

  /// Where a spilled value comes from. It has one of the two.
  struct Home {
    Reg slot = Reg::None;
    std::optional<Instruction> rematerialization;
  };

  /// Null for a register that is not spilled.
  const Home* homeOf(Reg reg) const {
    const bool isSpilled = isVirtual(reg) && indexOf(reg) < homeIndices_.size() && homeIndices_[reg] != notSpilled;
    return isSpilled ? &homes_[homeIndices_[reg]] : nullptr;
  }
  Reg addShortLived(Reg spilled) { return function_.addRegister(function_.registers[spilled].registerClass); }

  void rewrite(Instruction instruction) {
    const Reg defined = function_.definitionOf(instruction);
    if (const Home* home = homeOf(defined)) {
      if (home->rematerialization) return;
      const bool isCopyToItself = instruction.isCopy() && instruction.regs[1] == defined;
      if (isCopyToItself) instruction.regs[0] = instruction.regs[1] = home->slot;
    }
    function_.forEachUse(instruction, [&](Reg reg, unsigned place) {
      if (const Home* home = homeOf(reg)) rewriteUse(instruction, place, *home);
    });
    appendWithStore(instruction);
  }

  void rewriteUse(Instruction& instruction, unsigned place, const Home& home) {
    const Reg reg = instruction.regs[place];
    const InstructionInfo& info = function_.infoOf(instruction);
    const bool isUsedOnce = std::count(instruction.regs + 1, std::end(instruction.regs), reg) == 1;
    if (!home.rematerialization && isUsedOnce && function_.canFold(instruction, place)) {
      instruction.regs[place] = home.slot;
      if (place == 1 && info.has(Effect::Tied)) instruction.regs[0] = home.slot;
      return;
    }
    const Reg reloaded = addShortLived(reg);
    Instruction reload = home.rematerialization.value_or(makeCopy(reloaded, home.slot, function_.classOf(reg).bytes));
    reload.regs[0] = reloaded;
    reload.position = instruction.position;
    code_.push_back(reload);
    std::replace(instruction.regs + info.defines, std::end(instruction.regs), reg, reloaded);
  }

  void appendWithStore(Instruction instruction) {
    const Reg defined = function_.definitionOf(instruction);
    const Home* home = homeOf(defined);
    if (!home) return code_.push_back(instruction);
    const bool becomesStore = instruction.isCopy() && !function_.isInMemory(instruction.regs[1]);
    instruction.regs[0] = becomesStore ? home->slot : addShortLived(defined);
    code_.push_back(instruction);
    if (becomesStore) return;
    code_.push_back(makeCopy(home->slot, instruction.regs[0], function_.classOf(defined).bytes, instruction.position));
  }

  MachineFunction& function_;
  IdVector<Reg, uint32_t> homeIndices_;
  std::vector<Home> homes_;
  Code code_;
};

}  // namespace

void spillEverywhere(MachineFunction& function, std::span<const Reg> spilled) { Spiller(function, spilled).run(); }

}  // namespace irc

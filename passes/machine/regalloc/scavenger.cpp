// The splitter has left no more values at any point than there are registers. So a value without a colour has a free
// register nearly everywhere, though not the same one throughout, and its spill code can use that.
#include "passes/machine/regalloc/scavenger.h"

#include <optional>
#include <tuple>
#include <utility>

namespace irc {
namespace {

class Scavenger {
 public:
  Scavenger(MachineFunction& function, const Liveness& liveness, IdVector<Reg, Reg>& colours)
      : function_(function), liveness_(liveness), colours_(colours), unsaved_(function.convention->calleeSaved) {
    for (const Reg colour : colours)
      if (colour != Reg::None) unsaved_.erase(colour);
  }

  bool run() {
    const auto needsColour = [&](const Instruction& each) { return isUncoloured(function_.definitionOf(each)); };
    for (const BlockId block : function_.blocks.ids())
      if (std::ranges::any_of(function_[block].code, needsColour) && !scan(block)) return false;
    insertLoans();
    return true;
  }

 private:
  /// An uncoloured register whose last use the backward scan has passed.
  struct Pending {
    Reg reg;
    uint32_t lastUse;
    RegisterSet allowed;
    Reg hint;  ///< The colour of what its last use defines.
  };
  /// A register is saved before `first` and restored after `last`.
  struct Loan {
    BlockId block;
    uint32_t first;
    uint32_t last;
    Reg physical;
  };

  bool isUncoloured(Reg reg) const { return function_.needsRegister(reg) && colours_[reg] == Reg::None; }
  /// `None` for a slot and for an uncoloured register.
  Reg colourOf(Reg reg) const { return isVirtual(reg) ? colours_[reg] : reg; }
  RegisterSet setOf(Reg reg) const { return colourOf(reg) == Reg::None ? RegisterSet() : RegisterSet{colourOf(reg)}; }

  /// From the end to the start, with the rules by which `InterferenceGraph` adds edges.
  bool scan(BlockId block) {
    live_ = liveFixed_ = {};
    for (const Reg reg : liveness_.liveOut(block)) live_ |= setOf(reg);
    const Code& code = function_[block].code;
    for (auto now = static_cast<uint32_t>(code.size()); now-- > 0;) {
      const Instruction& instruction = code[now];
      const Reg defined = function_.definitionOf(instruction);
      const size_t loansBefore = loans_.size();
      if (isUncoloured(defined) && !colourDefinition(block, now)) return false;

      const RegisterSet fixedWrites = function_.physicalDefinitions(instruction);
      const RegisterSet written = fixedWrites | setOf(defined);
      for (Pending& pending : pending_) pending.allowed -= written;
      liveFixed_ = (liveFixed_ - fixedWrites) | function_.physicalUses(instruction);
      live_ = (live_ - written) | liveFixed_;
      // The lender is live again before its save.
      if (loans_.size() != loansBefore) live_ |= setOf(defined);
      function_.forEachUse(instruction, [&](Reg reg, unsigned place) {
        live_ |= setOf(reg);
        if (isUncoloured(reg)) noteUse(instruction, place, now);
      });
    }
    IRC_ASSERT(pending_.empty());
    return true;
  }

  void noteUse(const Instruction& instruction, unsigned place, uint32_t now) {
    const Reg reg = instruction.regs[place];
    const Reg defined = function_.definitionOf(instruction);
    auto pending = std::ranges::find(pending_, reg, &Pending::reg);
    if (pending == pending_.end())
      pending = pending_.insert(pending, {reg, now, function_.allowedFor(reg), colourOf(defined)});
    pending->allowed -= function_.infoOf(instruction).fixedDefinitions;
    if (function_.clobbersUse(instruction, place)) pending->allowed -= setOf(defined);
  }

  bool colourDefinition(BlockId block, uint32_t now) {
    const Instruction& instruction = function_[block].code[now];
    const InstructionInfo& info = function_.infoOf(instruction);
    const auto found = std::ranges::find(pending_, instruction.regs[0], &Pending::reg);
    IRC_ASSERT(found != pending_.end());  // Spill code has no dead definition.
    const Pending pending = *found;
    pending_.erase(found);

    RegisterSet free = pending.allowed - live_;
    if (info.has(Effect::Tied | Effect::EarlyClobber)) free -= info.fixedUses;
    function_.forEachUse(instruction, [&](Reg reg, unsigned place) {
      if (function_.clobbersUse(instruction, place)) free -= setOf(reg);
    });
    if (free.empty()) return borrow(block, now, pending);

    const RegisterSet tied = info.has(Effect::Tied) ? setOf(instruction.regs[1]) : RegisterSet();
    for (const RegisterSet better : {tied, setOf(pending.hint), free - unsaved_})
      if (!(free & better).empty()) free &= better;
    assign(pending.reg, free);
    return true;
  }

  /// Takes the register of a value that merely lives through the instructions from `first` to the last use.
  bool borrow(BlockId block, uint32_t first, const Pending& pending) {
    const Code& code = function_[block].code;
    if (function_.infoOf(code[pending.lastUse]).has(Effect::EndsBlock | Effect::LeavesFunction)) return false;
    RegisterSet idle = function_.allowedFor(pending.reg) - liveFixed_;
    for (uint32_t i = first; i <= pending.lastUse; ++i) {
      idle -= function_.physicalUses(code[i]) | function_.physicalDefinitions(code[i]);
      for (const Reg reg : code[i].regs) idle -= setOf(reg);
    }
    if (idle.empty()) return false;
    assign(pending.reg, idle);
    loans_.push_back({block, first, pending.lastUse, colours_[pending.reg]});
    return true;
  }

  void assign(Reg reg, RegisterSet choices) {
    colours_[reg] =
        *std::ranges::find_if(function_.classOf(reg).order, [&](Reg each) { return choices.contains(each); });
    unsaved_.erase(colours_[reg]);
  }

  /// A class that can hold whatever the function keeps in a register of this bank.
  RegisterClassId widestClassOf(Bank bank) const {
    RegisterClassId widest{};
    unsigned bytes = 0;
    for (const VirtualRegister& each : std::span(function_.registers).subspan(physicalLimit)) {
      const RegisterClass& candidate = function_.target[each.registerClass];
      if (candidate.bank != bank || candidate.bytes <= bytes) continue;
      widest = each.registerClass;
      bytes = candidate.bytes;
    }
    return widest;
  }

  void insertLoans() {
    struct Insertion {
      BlockId block;
      uint32_t before;
      bool isSave;  ///< At one place, the restores of one loan come before the saves of the next.
      Instruction copy;
    };
    std::vector<Insertion> insertions;
    std::optional<RegisterClassId> classes[bankCount];
    for (const Loan& loan : loans_) {
      const Bank bank = function_.target[loan.physical].bank;
      if (!classes[indexOf(bank)]) classes[indexOf(bank)] = widestClassOf(bank);
      const Reg slot = function_.addSpillSlot(*classes[indexOf(bank)]);
      const unsigned bytes = function_.classOf(slot).bytes;
      insertions.push_back({loan.block, loan.first, true, makeCopy(slot, loan.physical, bytes)});
      insertions.push_back({loan.block, loan.last + 1, false, makeCopy(loan.physical, slot, bytes)});
    }
    std::ranges::stable_sort(insertions, {},
                             [](const Insertion& each) { return std::tuple(each.block, each.before, each.isSave); });

    for (auto next = insertions.begin(); next != insertions.end();) {
      const BlockId block = next->block;
      const Code old = std::exchange(function_[block].code, {});
      Code& code = function_[block].code;
      for (uint32_t i = 0; i <= old.size(); ++i) {
        for (; next != insertions.end() && next->block == block && next->before == i; ++next)
          code.push_back(next->copy);
        if (i < old.size()) code.push_back(old[i]);
      }
    }
  }

  MachineFunction& function_;
  const Liveness& liveness_;
  IdVector<Reg, Reg>& colours_;
  RegisterSet unsaved_;  ///< The callee-saved registers that nothing uses yet, so each would cost a save.
  std::vector<Loan> loans_;

  // After the instruction that the scan is at.
  RegisterSet live_;
  RegisterSet liveFixed_;  ///< The part of `live_` that the code names itself, such as arguments.
  std::vector<Pending> pending_;
};

}  // namespace

bool scavengeRegisters(MachineFunction& function, const Liveness& liveness, IdVector<Reg, Reg>& colours) {
  return Scavenger(function, liveness, colours).run();
}

}  // namespace irc

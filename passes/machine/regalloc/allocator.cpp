#include "passes/machine/regalloc/allocator.h"

#include <utility>

#include "passes/machine/regalloc/coalescing.h"
#include "passes/observer.h"

namespace irc {
namespace {

/// Spills whole groups: each use is reloaded, recomputed or folded, and each definition is stored.
class Spiller {
 public:
  Spiller(MachineFunction& function, std::span<const Reg> spilled)
      : function_(function), homes_(function.registers.size()) {
    const IdVector<Reg, const Instruction*> recipes = findRematerializable(function);
    for (const Reg reg : spilled) {
      if (recipes[reg])
        homes_[reg].recipe = *recipes[reg];
      else
        homes_[reg].slot = function.addSpillSlot(function.registers[reg].registerClass);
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
  struct Home {
    Reg slot = Reg::None;
    std::optional<Instruction> recipe;
  };

  const Home* homeOf(Reg reg) const {
    return isVirtual(reg) && indexOf(reg) < homes_.size() && (homes_[reg].slot != Reg::None || homes_[reg].recipe)
               ? &homes_[reg]
               : nullptr;
  }
  Reg shortLived(Reg spilled) { return function_.addRegister(function_.registers[spilled].registerClass); }

  void rewrite(Instruction instruction) {
    const Reg defined = function_.definitionOf(instruction);
    if (homeOf(defined) && homeOf(defined)->recipe) return;
    const bool isTied = function_.infoOf(instruction).has(Effect::Tied);
    if (instruction.isCopy() && homeOf(defined) && instruction.regs[1] == defined)
      instruction.regs[0] = instruction.regs[1] = homeOf(defined)->slot;

    function_.forEachUse(instruction, [&](Reg reg, unsigned place) {
      const Home* home = homeOf(reg);
      if (!home) return;
      if (!home->recipe && std::count(instruction.regs + 1, std::end(instruction.regs), reg) == 1 &&
          function_.canFold(instruction, place)) {
        instruction.regs[place] = home->slot;
        if (isTied && place == 1) instruction.regs[0] = home->slot;
        return;
      }
      const Reg reloaded = shortLived(reg);
      code_.push_back(home->recipe ? *home->recipe : makeCopy(reloaded, home->slot, function_.classOf(reg).bytes));
      code_.back().regs[0] = reloaded;
      code_.back().position = instruction.position;
      std::replace(instruction.regs + function_.infoOf(instruction).defines, std::end(instruction.regs), reg, reloaded);
    });

    const Home* home = homeOf(function_.definitionOf(instruction));
    if (!home) return code_.push_back(instruction);
    if (instruction.isCopy() && !function_.isInMemory(instruction.regs[1])) {
      instruction.regs[0] = home->slot;
      return code_.push_back(instruction);
    }
    instruction.regs[0] = shortLived(defined);
    code_.push_back(instruction);
    code_.push_back(makeCopy(home->slot, instruction.regs[0], function_.classOf(defined).bytes, instruction.position));
  }

  MachineFunction& function_;
  IdVector<Reg, Home> homes_;
  Code code_;
};

template <class Rename>
void renameAll(MachineFunction& function, Rename rename) {
  for (MachineBlock& block : function.blocks)
    for (Instruction& instruction : block.code)
      for (Reg& reg : instruction.regs)
        if (function.needsRegister(reg)) reg = rename(reg);
}

/// Keeps this round's merges for the next. The short-lived registers of spill code stay apart, so as to stay short.
void keepMerges(MachineFunction& function, Colouring& colouring, const IdSet<Reg>& unspillable) {
  const auto staysApart = [&](Reg reg) {
    return unspillable.contains(reg) || unspillable.contains(colouring.groupOf(reg));
  };
  renameAll(function, [&](Reg reg) {
    const Reg group = colouring.groupOf(reg);
    const RegisterClass& own = function.classOf(reg);
    const RegisterClass& shared = function.classOf(group);
    return !staysApart(reg) && own.mask == shared.mask && own.bytes == shared.bytes ? group : reg;
  });
}

struct Workspace {
  InterferenceGraph graph;
  Colouring colouring;
};

}  // namespace

IdVector<Reg, const Instruction*> findRematerializable(const MachineFunction& function) {
  IdVector<Reg, const Instruction*> recipes(function.registers.size());
  IdSet<Reg> defined(function.registers.size());
  for (const MachineBlock& block : function.blocks)
    for (const Instruction& instruction : block.code)
      if (const Reg reg = function.definitionOf(instruction); isVirtual(reg))
        recipes[reg] = defined.insert(reg) && function.isRematerializable(instruction) ? &instruction : nullptr;
  return recipes;
}

size_t budgetFor(const MachineFunction& function) {
  size_t instructions = 0;
  for (const MachineBlock& block : function.blocks) instructions += block.code.size();
  return 200'000 + 100 * instructions;
}

unsigned allocateByColouring(MachineFunction& function, Scratch& scratch, bool knowsLiveness, Observer* observer) {
  constexpr unsigned mostRounds = 12;
  Liveness& liveness = scratch.get<Liveness>();
  auto& [graph, colouring] = scratch.get<Workspace>();
  const size_t budget = budgetFor(function);
  const size_t firstShortLived = function.registers.size();
  IdSet<Reg> unspillable;
  for (unsigned round = 1; round <= mostRounds; ++round) {
    if (!std::exchange(knowsLiveness, false) && !liveness.compute(function, budget)) break;
    if (!graph.build(function, liveness, budget)) break;
    unspillable.reset(function.registers.size());
    for (size_t i = firstShortLived; i < function.registers.size(); ++i) unspillable.insert(static_cast<Reg>(i));

    if (colouring.run(function, graph, unspillable).empty()) {
      if (observer) observer->afterColouring(function, colouring);
      renameAll(function, [&](Reg reg) { return colouring.colourOf(reg); });
      return round;
    }
    std::vector<Reg> spilled;
    for (const Reg reg : function.registers.ids())
      if (function.needsRegister(reg) && graph[reg].occurs && colouring.colourOf(reg) == Reg::None &&
          !unspillable.contains(reg))
        spilled.push_back(reg);
    if (spilled.empty()) break;
    keepMerges(function, colouring, unspillable);
    Spiller(function, spilled).run();
  }
  return 0;
}

}  // namespace irc

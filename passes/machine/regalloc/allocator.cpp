#include "passes/machine/regalloc/allocator.h"

#include "passes/machine/regalloc/coalescing.h"
#include "passes/machine/regalloc/scavenger.h"
#include "passes/machine/regalloc/spiller.h"
#include "passes/observer.h"

namespace irc {
namespace {

/// Spill code makes only short live ranges, so a second round nearly always succeeds. This stops one that never does.
constexpr unsigned mostRounds = 12;
/// A new round may coalesce a little better than scavenging, but it can fail in a new place. The longer the function,
/// the likelier that is, so beyond this many registers the rounds would make the time more than linear.
constexpr size_t mostRegistersToRecolour = 4096;

// The budget keeps the time linear. After splitting, a definition has fewer new edges than its bank has registers,
// which is well within it, and the base lets a small function have any number of live values.
constexpr size_t baseBudget = 200'000;
constexpr size_t budgetPerInstruction = 100;

template <class Rename>
void renameAll(MachineFunction& function, Rename rename) {
  for (MachineBlock& block : function.blocks)
    for (Instruction& instruction : block.code)
      for (Reg& reg : instruction.regs)
        if (function.needsRegister(reg)) reg = rename(reg);
}

/// Keeps this round's merges for the next. The short-lived registers of spill code stay apart, so as to stay short.
void keepMerges(MachineFunction& function, Colouring& colouring, const IdSet<Reg>& unspillable) {
  renameAll(function, [&](Reg reg) {
    const Reg group = colouring.groupOf(reg);
    const RegisterClass& own = function.classOf(reg);
    const RegisterClass& shared = function.classOf(group);
    const bool isShortLived = unspillable.contains(reg) || unspillable.contains(group);
    const bool isSameClass = own.members == shared.members && own.bytes == shared.bytes;
    return isSameClass && !isShortLived ? group : reg;
  });
}

struct Workspace {
  InterferenceGraph graph;
  Colouring colouring;
};

}  // namespace

size_t budgetFor(const MachineFunction& function) {
  size_t instructions = 0;
  for (const MachineBlock& block : function.blocks) instructions += block.code.size();
  return baseBudget + budgetPerInstruction * instructions;
}

unsigned allocateByColouring(MachineFunction& function, Scratch& scratch, bool knowsLiveness, Observer* observer) {
  Liveness& liveness = scratch.get<Liveness>();
  auto& [graph, colouring] = scratch.get<Workspace>();
  const size_t budget = budgetFor(function);
  const size_t firstShortLived = function.registers.size();
  IdSet<Reg> unspillable;
  for (unsigned round = 1; round <= mostRounds; ++round) {
    const bool needsLiveness = round > 1 || !knowsLiveness;
    if (needsLiveness && !liveness.compute(function, budget, Liveness::SpillSlots::Ignored)) break;
    if (!graph.build(function, liveness, budget)) break;
    unspillable.reset(function.registers.size());
    for (size_t i = firstShortLived; i < function.registers.size(); ++i) unspillable.insert(static_cast<Reg>(i));

    if (colouring.run(function, graph, unspillable)) {
      if (observer) observer->afterColouring(function, colouring);
      renameAll(function, [&](Reg reg) { return colouring.colourOf(reg); });
      return round;
    }
    IdVector<Reg, Reg> colours(function.registers.size(), Reg::None);
    std::vector<Reg> spilled;
    for (const Reg reg : function.registers.ids()) {
      if (!function.needsRegister(reg) || !graph[reg].occurs) continue;
      colours[reg] = colouring.colourOf(reg);
      if (colours[reg] == Reg::None && !unspillable.contains(reg)) spilled.push_back(reg);
    }
    keepMerges(function, colouring, unspillable);
    spillEverywhere(function, spilled);

    const bool isLastChance = spilled.empty() || round == mostRounds;
    if (firstShortLived <= mostRegistersToRecolour && !isLastChance) continue;
    colours.resize(function.registers.size(), Reg::None);
    if (scavengeRegisters(function, liveness, colours)) {
      renameAll(function, [&](Reg reg) { return colours[reg]; });
      return round;
    }
    if (isLastChance) break;
  }
  return 0;
}

}  // namespace irc

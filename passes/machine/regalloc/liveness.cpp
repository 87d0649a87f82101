#include "passes/machine/regalloc/liveness.h"

#include <numeric>
#include <utility>

namespace irc {

template <class Member>
void Liveness::Lists<Member>::allocate() {
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  members.resize(starts.back());
}

bool Liveness::compute(const MachineFunction& function, size_t limit, SpillSlots slots) {
  findOccurrences(function, slots);
  progress_.assign(function.blocks.size(), {});
  results_.clear();
  in_.reset(function.blocks.size());
  out_.reset(function.blocks.size());
  size_t entries = 0;
  for (uint32_t batch = 0; batch * batchSize < function.registers.size(); ++batch) {
    propagate(function, occurrencesByBatch_[batch]);
    entries += recordBatch(batch);
    if (entries > limit) return false;
  }
  listResults();
  return true;
}

void Liveness::findOccurrences(const MachineFunction& function, SpillSlots slots) {
  const auto isTracked = [&](Reg reg) {
    return slots == SpillSlots::Tracked ? isVirtual(reg) : function.needsRegister(reg);
  };
  lastUsedIn_.assign(function.registers.size(), BlockId::None);
  lastDefinedIn_.assign(function.registers.size(), BlockId::None);
  occurrences_.clear();
  for (const BlockId block : function.blocks.ids()) {
    for (const Instruction& instruction : function[block].code) {
      function.forEachUse(instruction, [&](Reg reg, unsigned) {
        if (isTracked(reg) && lastDefinedIn_[reg] != block && std::exchange(lastUsedIn_[reg], block) != block)
          occurrences_.push_back({reg, block, false});
      });
      const Reg defined = function.definitionOf(instruction);
      if (isTracked(defined) && std::exchange(lastDefinedIn_[defined], block) != block)
        occurrences_.push_back({defined, block, true});
    }
  }

  // Most registers never leave the block that defines them.
  std::erase_if(occurrences_, [&](const Occurrence& each) { return lastUsedIn_[each.reg] == BlockId::None; });
  occurrencesByBatch_.reset(function.registers.size() / batchSize + 1);
  for (const Occurrence& each : occurrences_) occurrencesByBatch_.count(indexOf(each.reg) / batchSize, 1);
  occurrencesByBatch_.allocate();
  for (const Occurrence& each : occurrences_) occurrencesByBatch_.add(indexOf(each.reg) / batchSize, each);
}

void Liveness::propagate(const MachineFunction& function, std::span<const Occurrence> occurrences) {
  const auto reach = [&](BlockId block) -> Progress& {
    Progress& progress = progress_[block];
    if ((progress.liveIn | progress.liveOut) == 0) reached_.push_back(block);
    return progress;
  };
  const auto addLiveIn = [&](BlockId block, Progress& progress, Batch regs) {
    if (progress.unpropagated == 0) worklist_.push_back(block);
    progress.liveIn |= regs;
    progress.unpropagated |= regs;
  };

  // The last block ends up on top of the worklist, so one walk to the front gathers the uses on its way.
  for (const auto& [reg, block, isDefinition] : occurrences) {
    const Batch bit = Batch{1} << indexOf(reg) % batchSize;
    if (isDefinition)
      progress_[block].defined |= bit;
    else
      addLiveIn(block, reach(block), bit);
  }
  while (!worklist_.empty()) {
    const BlockId block = worklist_.back();
    worklist_.pop_back();
    const Batch regs = std::exchange(progress_[block].unpropagated, 0);
    for (const BlockId predecessor : function[block].predecessors) {
      if ((regs & ~progress_[predecessor].liveOut) == 0) continue;
      Progress& progress = reach(predecessor);
      progress.liveOut |= regs;
      const Batch passing = regs & ~progress.defined & ~progress.liveIn;
      if (passing != 0) addLiveIn(predecessor, progress, passing);
    }
  }
  for (const Occurrence& each : occurrences) progress_[each.block].defined = 0;
}

/// Returns how many entries the batch adds.
size_t Liveness::recordBatch(uint32_t batch) {
  size_t entries = 0;
  for (const BlockId block : reached_) {
    const Progress progress = std::exchange(progress_[block], {});
    IRC_ASSERT(progress.unpropagated == 0);
    results_.push_back({block, batch * batchSize, progress.liveIn, progress.liveOut});
    const uint32_t liveInCount = std::popcount(progress.liveIn);
    in_.count(indexOf(block), liveInCount);
    out_.count(indexOf(block), std::popcount(progress.liveOut));
    entries += liveInCount;
  }
  reached_.clear();
  return entries;
}

void Liveness::listResults() {
  in_.allocate();
  out_.allocate();
  for (const Result& result : results_) {
    const auto list = [&](Lists<Reg>& lists, Batch regs) {
      for (; regs != 0; regs &= regs - 1)
        lists.add(indexOf(result.block), Reg{result.firstRegister + std::countr_zero(regs)});
    };
    list(in_, result.liveIn);
    list(out_, result.liveOut);
  }
}

}  // namespace irc

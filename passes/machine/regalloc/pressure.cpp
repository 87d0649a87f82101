#include "passes/machine/regalloc/pressure.h"

#include <map>

namespace irc {
namespace {

/// The value is live after each of the instructions from `first` up to `end`, all blocks being numbered in one row.
struct Interval {
  Reg reg;
  uint32_t first;
  uint32_t end;
};

/// The instructions after which one register is taken.
class Occupancy {
 public:
  bool isUnused() const { return isUnused_; }
  bool isFree(std::span<const Interval> intervals) const {
    return std::ranges::none_of(intervals, [&](const Interval& each) {
      const auto next = firstsByEnd_.upper_bound(each.first);
      return each.first != each.end && next != firstsByEnd_.end() && next->second < each.end;
    });
  }
  void take(std::span<const Interval> intervals) {
    isUnused_ = false;
    for (const Interval& each : intervals)
      if (each.first != each.end) firstsByEnd_.emplace(each.end, each.first);
  }

 private:
  std::map<uint32_t, uint32_t> firstsByEnd_;
  bool isUnused_ = true;
};

class PressureSurvey {
 public:
  PressureSurvey(const MachineFunction& function, const Liveness& liveness, Pressure& result)
      : function_(function), result_(result), ends_(function.registers.size()), crossings_(function.registers.size()) {
    live_.reset(function.registers.size());
    intervals_.reserve(function.registers.size());
    for (const BlockId block : function.blocks.ids()) scan(function[block], liveness.liveOut(block));
    // The margin is for the physical registers of fixed operands and arguments.
    constexpr int margin = 3;
    const std::array<RegisterMask, bankCount> allocatable = function.allocatable();
    for (unsigned bank = 0; bank < bankCount; ++bank)
      result.isExcessive |= peaks_[bank] + margin > std::popcount(allocatable[bank]);
  }

  void shareCalleeSaved(const IdVector<Reg, const Instruction*>& recipes) {
    std::erase_if(intervals_, [&](const Interval& each) { return crossings_[each.reg] == 0; });
    std::ranges::sort(intervals_, {}, &Interval::reg);
    struct Candidate {
      float gain;
      std::span<const Interval> intervals;
    };
    std::vector<Candidate> candidates;
    for (auto first = intervals_.begin(); first != intervals_.end();) {
      const Reg reg = first->reg;
      const auto last = std::find_if(first, intervals_.end(), [&](const Interval& each) { return each.reg != reg; });
      const Pressure::Value& value = result_.values[reg];
      const float reloads = std::min(crossings_[reg], value.useFrequency);
      candidates.push_back(
          {recipes[reg] ? reloads / 8 : reloads + std::min(crossings_[reg], value.definitionFrequency), {first, last}});
      first = last;
    }
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::gain);

    // A register's first value must pay for saving and restoring it, which are shorter than a spill and a reload.
    constexpr float gainForNewRegister = 0.9F;
    constexpr float gainForUsedRegister = 0.05F;
    Occupancy occupancies[physicalLimit];
    for (const auto& [gain, intervals] : candidates) {
      Pressure::Value& value = result_.values[intervals[0].reg];
      RegisterMask choices = function_.allowedFor(intervals[0].reg) & function_.convention->calleeSaved;
      for (; choices != 0 && !value.survivesCalls; choices &= choices - 1) {
        Occupancy& occupancy = occupancies[std::countr_zero(choices)];
        value.survivesCalls =
            gain >= (occupancy.isUnused() ? gainForNewRegister : gainForUsedRegister) && occupancy.isFree(intervals);
        if (value.survivesCalls) occupancy.take(intervals);
      }
      result_.isExcessive |= !value.survivesCalls;
    }
  }

 private:
  void scan(const MachineBlock& block, std::span<const Reg> liveOut) {
    const auto length = static_cast<uint32_t>(block.code.size());
    uint32_t calls = 0;  // From here to the block's end.
    int counts[bankCount] = {};
    const auto enter = [&](Reg reg, uint32_t place) {
      if (!live_.insert(reg)) return;
      ends_[reg] = {start_ + place, calls};
      ++counts[indexOf(function_.classOf(reg).bank)];
    };
    const auto leave = [&](Reg reg, uint32_t place) {
      intervals_.push_back({reg, start_ + place, ends_[reg].place});
      crossings_[reg] += static_cast<float>(calls - ends_[reg].calls) * block.frequency;
      --counts[indexOf(function_.classOf(reg).bank)];
    };

    for (const Reg reg : liveOut) enter(reg, length);
    for (uint32_t i = length; i-- > 0;) {
      const Instruction& instruction = block.code[i];
      if (const Reg defined = function_.definitionOf(instruction); isVirtual(defined)) {
        result_.values[defined].definitionFrequency += block.frequency;
        ++result_.values[defined].definitions;
        if (live_.erase(defined)) leave(defined, i);
      }
      calls += function_.infoOf(instruction).has(Effect::Calls);
      function_.forEachUse(instruction, [&](Reg reg, unsigned) {
        if (!isVirtual(reg)) return;
        result_.values[reg].useFrequency += block.frequency;
        enter(reg, i);
      });
      for (unsigned bank = 0; bank < bankCount; ++bank) peaks_[bank] = std::max(peaks_[bank], counts[bank]);
    }
    while (!live_.empty()) leave(live_.pop(), 0);
    start_ += length;
  }

  struct End {
    uint32_t place;
    uint32_t calls;
  };

  const MachineFunction& function_;
  Pressure& result_;
  int peaks_[bankCount] = {};
  SparseSet<Reg> live_;
  IdVector<Reg, End> ends_;
  IdVector<Reg, float> crossings_;
  std::vector<Interval> intervals_;
  uint32_t start_ = 0;
};

}  // namespace

Pressure::Pressure(const MachineFunction& function, const Liveness& liveness,
                   const IdVector<Reg, const Instruction*>& recipes)
    : values(function.registers.size()), isExcessive(function.callsReturnsTwice) {
  PressureSurvey(function, liveness, *this).shareCalleeSaved(recipes);
}

NextUses::NextUses(const MachineFunction& function, const Liveness& liveness, const Pressure& pressure,
                   std::span<const BlockId> order)
    : function_(function), liveness_(liveness), distances_(liveness.entryCount(), never) {
  // For each entry, the distance to its use in the block, or else to the block's end.
  struct Local {
    uint32_t distance;
    bool isUsed;
  };
  std::vector<Local> locals(liveness.entryCount());
  IdVector<Reg, uint32_t> scratch(function.registers.size());
  bool hasLoops = false;
  for (const BlockId id : order) {
    const Code& code = function[id].code;
    hasLoops |= function[id].loopDepth != 0;
    const auto length = static_cast<uint32_t>(code.size());
    for (const Reg reg : liveness.liveIn(id)) scratch[reg] = length;
    uint32_t firstCall = never;
    for (uint32_t i = length; i-- > 0;) {
      if (function.infoOf(code[i]).has(Effect::Calls)) firstCall = i;
      function.forEachUse(code[i], [&](Reg reg, unsigned) { scratch[reg] = i; });
    }
    size_t entry = liveness.firstEntryOf(id);
    for (const Reg reg : liveness.liveIn(id))
      locals[entry++] = {scratch[reg] + (scratch[reg] > firstCall && !pressure.values[reg].survivesCalls ? far : 0),
                         scratch[reg] != length};
  }

  // Each round carries the distances over one more back edge. They are only estimates, so a few rounds do.
  for (int round = 0; round < (hasLoops ? 3 : 1); ++round) {
    for (size_t i = order.size(); i-- > 0;) {
      findOnExit(order[i], scratch);
      size_t entry = liveness.firstEntryOf(order[i]);
      for (const Reg reg : liveness.liveIn(order[i])) {
        distances_[entry] = std::min(locals[entry].distance + (locals[entry].isUsed ? 0 : scratch[reg]), never - 1);
        ++entry;
      }
    }
  }
}

void NextUses::findOnExit(BlockId id, IdVector<Reg, uint32_t>& distances) const {
  const MachineBlock& block = function_[id];
  for (const Reg reg : liveness_.liveOut(id)) distances[reg] = never - 1;
  for (size_t edge = 0; edge < block.successors.size(); ++edge) {
    const MachineBlock& next = function_[block.successors[edge]];
    const uint32_t penalty = next.loopDepth < block.loopDepth ? 4 * far
                             : next.isCold && !block.isCold
                                 ? 2 * far
                                 : static_cast<uint32_t>(4 / std::max(block.probabilities[edge], 0.02F)) - 4;
    const std::span<const Reg> live = liveness_.liveIn(block.successors[edge]);
    const std::span<const uint32_t> there = onEntry(block.successors[edge]);
    for (size_t i = 0; i < live.size(); ++i) distances[live[i]] = std::min(distances[live[i]], there[i] + penalty);
  }
}

}  // namespace irc

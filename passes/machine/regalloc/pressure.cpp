#include "passes/machine/regalloc/pressure.h"

#include <map>

namespace irc {
namespace {

/// The registers of a bank that fixed operands and arguments may take at the point of highest pressure. Too few only
/// leaves a spill to the colouring, and too many only runs the splitter for nothing.
constexpr int fixedRegisterMargin = 3;

// A gain is the number of loads and stores that a callee-saved register saves for each call of the function.

/// A register's first value must pay for the save and the restore. Those are shorter than a spill and a reload, and
/// shrink-wrapping may skip them, so a little under one access does.
constexpr float gainForUnusedRegister = 0.9F;
/// A register that is saved anyway costs nothing, but a value that only cold code needs is better out of the way.
constexpr float gainForUsedRegister = 0.05F;
/// Recomputing a constant waits for no memory, so it counts as this much of a reload.
constexpr float rematerializationCost = 0.125F;

/// A piece of a live range: the value is live after each of the instructions from `first` up to `end`. The
/// instructions of all blocks are numbered in one row.
struct Interval {
  Reg reg;
  uint32_t first;
  uint32_t end;

  bool isEmpty() const { return first == end; }
};
using LiveRange = std::span<const Interval>;

/// The live ranges that one callee-saved register has been given.
class Occupancy {
 public:
  bool isUnused() const { return isUnused_; }
  bool overlaps(LiveRange range) const {
    return std::ranges::any_of(range, [&](const Interval& each) {
      const auto next = firstsByEnd_.upper_bound(each.first);
      return !each.isEmpty() && next != firstsByEnd_.end() && next->second < each.end;
    });
  }
  void add(LiveRange range) {
    isUnused_ = false;
    for (const Interval& each : range)
      if (!each.isEmpty()) firstsByEnd_.emplace(each.end, each.first);
  }

 private:
  std::map<uint32_t, uint32_t> firstsByEnd_;
  bool isUnused_ = true;
};

class PressureSurvey {
 public:
  PressureSurvey(const MachineFunction& function, const Rematerializations& rematerializations)
      : function_(function), rematerializations_(rematerializations), ranges_(function.registers.size()) {
    result_.values.resize(function.registers.size());
    live_.reset(function.registers.size());
    intervals_.reserve(function.registers.size());
  }

  Pressure run(const Liveness& liveness) {
    for (const BlockId block : function_.blocks.ids()) scan(function_[block], liveness.liveOut(block));
    // After a second return nothing is in a register, so each value that lives across it needs a slot of its own.
    result_.isExcessive = function_.callsReturnsTwice;
    const std::array<RegisterSet, bankCount> allocatable = function_.allocatable();
    for (unsigned bank = 0; bank < bankCount; ++bank)
      result_.isExcessive |= peaks_[bank] + fixedRegisterMargin > allocatable[bank].size();
    assignCalleeSaved();
    return std::move(result_);
  }

 private:
  static constexpr uint32_t noInterval = ~0U;

  struct RangeState {
    float callFrequency = 0;  ///< Of the calls that the value lives across.
    /// The latest interval that reaches the end of its block, which the next block may continue.
    uint32_t lastLiveOut = noInterval;
    // Of the interval that the backward scan is in.
    uint32_t end = 0;
    uint32_t callsAfterEnd = 0;
  };
  struct Candidate {
    float gain;
    LiveRange range;
  };

  /// Finds a block's intervals, frequencies and peak pressure, from its end to its start.
  void scan(const MachineBlock& block, std::span<const Reg> liveOut) {
    const uint32_t blockFirst = blockEnd_;
    blockEnd_ += static_cast<uint32_t>(block.code.size());
    uint32_t callsAfter = 0;
    int liveCounts[bankCount] = {};
    const auto openInterval = [&](Reg reg, uint32_t end) {
      if (!live_.insert(reg)) return;
      ranges_[reg].end = end;
      ranges_[reg].callsAfterEnd = callsAfter;
      ++liveCounts[indexOf(function_.classOf(reg).bank)];
    };
    const auto closeInterval = [&](Reg reg, uint32_t first) {
      addInterval({reg, first, ranges_[reg].end});
      ranges_[reg].callFrequency += static_cast<float>(callsAfter - ranges_[reg].callsAfterEnd) * block.frequency;
      --liveCounts[indexOf(function_.classOf(reg).bank)];
    };

    for (const Reg reg : liveOut) openInterval(reg, blockEnd_);
    for (uint32_t now = blockEnd_; now-- > blockFirst;) {
      const Instruction& instruction = block.code[now - blockFirst];
      if (const Reg defined = function_.definitionOf(instruction); isVirtual(defined)) {
        result_.values[defined].definitionFrequency += block.frequency;
        ++result_.values[defined].definitions;
        if (live_.erase(defined)) closeInterval(defined, now);
      }
      callsAfter += function_.infoOf(instruction).has(Effect::Calls);
      function_.forEachUse(instruction, [&](Reg reg, unsigned) {
        if (!isVirtual(reg)) return;
        result_.values[reg].useFrequency += block.frequency;
        openInterval(reg, now);
      });
      for (unsigned bank = 0; bank < bankCount; ++bank) peaks_[bank] = std::max(peaks_[bank], liveCounts[bank]);
    }
    while (!live_.empty()) closeInterval(live_.pop(), blockFirst);
  }

  /// A value that lives through a run of blocks gets one interval, not one for each block.
  void addInterval(const Interval& interval) {
    uint32_t& lastLiveOut = ranges_[interval.reg].lastLiveOut;
    if (lastLiveOut != noInterval && intervals_[lastLiveOut].end == interval.first) {
      intervals_[lastLiveOut].end = interval.end;
      return;
    }
    if (interval.end == blockEnd_) lastLiveOut = static_cast<uint32_t>(intervals_.size());
    intervals_.push_back(interval);
  }

  /// Without a callee-saved register a value is reloaded after each call or before each use, whichever is rarer, and
  /// likewise stored before each call or after each definition.
  float gainOf(Reg reg) const {
    const Pressure::Value& value = result_.values[reg];
    const float reloads = std::min(ranges_[reg].callFrequency, value.useFrequency);
    const float stores = std::min(ranges_[reg].callFrequency, value.definitionFrequency);
    return rematerializations_[reg] ? reloads * rematerializationCost : reloads + stores;
  }

  /// The values that live across a call, with the greatest gain first.
  std::vector<Candidate> findCandidates() {
    std::erase_if(intervals_, [&](const Interval& each) { return ranges_[each.reg].callFrequency == 0; });
    std::ranges::sort(intervals_, {}, &Interval::reg);
    std::vector<Candidate> candidates;
    for (auto first = intervals_.begin(); first != intervals_.end();) {
      const Reg reg = first->reg;
      const auto last = std::find_if(first, intervals_.end(), [&](const Interval& each) { return each.reg != reg; });
      candidates.push_back({gainOf(reg), {first, last}});
      first = last;
    }
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::gain);
    return candidates;
  }

  void assignCalleeSaved() {
    const std::vector<Candidate> candidates = findCandidates();
    if (candidates.empty()) return;
    std::vector<Occupancy> occupancies(function_.target.registers.size());
    for (const Candidate& candidate : candidates) {
      const Reg reg = candidate.range.front().reg;
      bool& survivesCalls = result_.values[reg].survivesCalls;
      const RegisterSet saved = function_.convention->calleeSavedFor(function_.registers[reg].registerClass);
      forEachRegister(function_.allowedFor(reg) & saved, [&](Reg physical) {
        Occupancy& occupancy = occupancies[indexOf(physical)];
        const bool pays = candidate.gain >= (occupancy.isUnused() ? gainForUnusedRegister : gainForUsedRegister);
        if (survivesCalls || !pays || occupancy.overlaps(candidate.range)) return;
        occupancy.add(candidate.range);
        survivesCalls = true;
      });
      result_.isExcessive |= !survivesCalls;
    }
  }

  const MachineFunction& function_;
  const Rematerializations& rematerializations_;
  Pressure result_;
  int peaks_[bankCount] = {};
  IdVector<Reg, RangeState> ranges_;
  std::vector<Interval> intervals_;
  SparseSet<Reg> live_;
  uint32_t blockEnd_ = 0;  ///< Of the block that is being scanned.
};

}  // namespace

Pressure measurePressure(const MachineFunction& function, const Liveness& liveness,
                         const Rematerializations& rematerializations) {
  return PressureSurvey(function, rematerializations).run(liveness);
}

}  // namespace irc

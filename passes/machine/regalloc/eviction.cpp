#include "passes/machine/regalloc/eviction.h"

#include <utility>

#include "passes/machine/regalloc/next_uses.h"

namespace irc {
namespace {

// A value's distance to its next use is multiplied by one of these, and the greatest product is evicted. They are the
// inverse of what the eviction costs: 1 for a rematerialization, 2 for a reload, and 3 for a store and a reload.
constexpr unsigned rematerializablePreference = 6;
constexpr unsigned cleanPreference = 3;
constexpr unsigned dirtyPreference = 2;

// A value's share at a join is the part of the incoming flow that has it in a register. If the block starts with the
// value, the rest of the flow has to reload it.

/// A value that is used soon will be reloaded anyway, so it stays if that puts the reload on the colder edges.
constexpr float shareToKeepNearValue = 0.5F;
/// A value that is not may well be evicted first, which would waste the reload. It stays only if that is nearly free.
constexpr float shareToKeepFarValue = 0.9F;

// A loop header is planned before its back edges. These are shares of its runs that then turn out to need a reload.

/// Below this, as after a call in cold code, the reloads do not matter.
constexpr float negligibleReloadShare = 0.02F;
/// Above this most iterations reload the value, so it may as well be reloaded where it is used. An even branch is
/// below.
constexpr float excessiveReloadShare = 0.55F;

/// Every bank has at least this many registers, so this many candidates need no ranking.
constexpr size_t fewestRegisters = 4;
/// Later calls in one block add no distance, so that times fit in 32 bits.
constexpr uint32_t mostCallsCounted = 4096;

/// The time of the next use of a value that has none.
constexpr uint32_t dead = UINT32_MAX;

class EvictionPlanner {
 public:
  EvictionPlanner(const MachineFunction& function, std::span<const BlockId> order, const Liveness& liveness,
                  const Pressure& pressure, SpillCode& spillCode)
      : function_(function),
        order_(order),
        liveness_(liveness),
        pressure_(pressure),
        spillCode_(spillCode),
        nextUses_(function, liveness, pressure, order),
        plans_(function.blocks.size()),
        values_(function.registers.size()),
        nextUse_(function.registers.size()),
        isBanned_(liveness.entryCount()) {}

  IdVector<BlockId, BlockPlan> run() {
    planAllBlocks();
    if (banFromLoopHeaders()) planAllBlocks();
    return std::move(plans_);
  }

 private:
  struct Value {
    /// The frequency of the incoming edges that have it in a register, while a block's first residents are chosen.
    float residentFrequency = 0;
    bool isResident = false;
    bool isDirty = false;
  };
  /// What holds just after an instruction.
  struct Lookahead {
    uint32_t nextUses[placeCount];  ///< The time of the next use of each of its registers.
    RegisterSet livePhysical;
  };

  unsigned bankOf(Reg reg) const { return indexOf(function_.classOf(reg).bank); }
  size_t timesUsedBy(const Instruction& instruction, Reg reg) const {
    return std::count(instruction.regs + function_.infoOf(instruction).defines, std::end(instruction.regs), reg);
  }
  /// Finding an edge among those of a large switch would be slow, so they all count as its first.
  float edgeFrequency(BlockId from, BlockId to) const {
    const MachineBlock& block = function_[from];
    const size_t edge = block.successors.size() > 2 ? 0 : positionIn(block.successors, to);
    return block.frequency * block.probabilities[edge];
  }

  void planAllBlocks() {
    planned_.reset(function_.blocks.size());
    for (const BlockId block : order_) planBlock(block);
  }

  void planBlock(BlockId id) {
    const Code& code = function_[id].code;
    BlockPlan& plan = plans_[id];
    chooseResidentsOnEntry(id);
    lookAhead(id);
    code_ = &plan.code;
    code_->clear();
    code_->reserve(code.size() + 4);
    callsPassed_ = 0;
    for (now_ = 0; now_ < code.size(); ++now_) planInstruction(code[now_]);

    plan.onExit.clear();
    for (std::vector<Reg>& residents : residents_) {
      for (const Reg reg : residents) {
        plan.onExit.push_back({reg, values_[reg].isDirty});
        values_[reg].isResident = false;
      }
      residents.clear();
    }
    planned_.insert(id);
  }

  /// A block starts with what most of its incoming flow has in registers, and a loop also with what it will soon use.
  void chooseResidentsOnEntry(BlockId id) {
    const std::span<const Reg> live = liveness_.liveIn(id);
    for (const Reg reg : live) values_[reg] = {};
    float incomingFrequency = 0;
    bool isLoopHeader = false;
    for (const BlockId predecessor : function_[id].predecessors) {
      if (!planned_.contains(predecessor)) {
        isLoopHeader = true;
        continue;
      }
      const float frequency = edgeFrequency(predecessor, id);
      incomingFrequency += frequency;
      for (const auto& [reg, isDirty] : plans_[predecessor].onExit) {
        values_[reg].residentFrequency += frequency;
        values_[reg].isDirty |= isDirty;
      }
    }

    const std::span<const uint32_t> distances = nextUses_.onEntry(id);
    candidates_.clear();
    // What is live into the function was never written, so it needs no register before its use.
    for (size_t i = 0; i < live.size() && id != entryBlock; ++i) {
      const float share = values_[live[i]].residentFrequency / incomingFrequency;
      const bool isNear = distances[i] < NextUses::far;
      const bool isWanted =
          isLoopHeader ? !isBanned_[liveness_.firstEntryOf(id) + i] && (isNear || share >= shareToKeepNearValue)
                       : share >= (isNear ? shareToKeepNearValue : shareToKeepFarValue);
      if (isWanted) candidates_.emplace_back(distances[i], live[i]);
    }
    if (candidates_.size() > fewestRegisters) std::ranges::sort(candidates_);

    Residents& chosen = plans_[id].onEntry;
    chosen.clear();
    for (const auto& [distance, reg] : candidates_) {
      if (roomIn(bankOf(reg), {}) <= 0) continue;
      // If the header took a loop's variable for clean, each iteration would have to store it.
      const bool mayChangeInLoop = isLoopHeader && pressure_.values[reg].definitions > 1;
      admit(reg, values_[reg].isDirty || mayChangeInLoop);
      chosen.push_back({reg, values_[reg].isDirty});
    }
  }

  /// A value that a loop evicts should not be reloaded on the back edge just because the header expects it.
  /// Returns whether any such value was found.
  bool banFromLoopHeaders() {
    bool bansAny = false;
    IdSet<BlockId> earlier(function_.blocks.size());
    for (const BlockId id : order_) {
      if (function_[id].predecessors.size() > 1)
        for (const Resident& resident : plans_[id].onEntry) bansAny |= banIfReloaded(id, resident.reg, earlier);
      earlier.insert(id);
    }
    return bansAny;
  }

  bool banIfReloaded(BlockId header, Reg reg, const IdSet<BlockId>& earlier) {
    float reloadFrequency = 0;
    for (const BlockId predecessor : function_[header].predecessors)
      if (!earlier.contains(predecessor) && !findResident(plans_[predecessor].onExit, reg))
        reloadFrequency += edgeFrequency(predecessor, header);
    const float share = reloadFrequency / function_[header].frequency;
    if (share < negligibleReloadShare) return false;

    const std::span<const Reg> live = liveness_.liveIn(header);
    const size_t index = std::ranges::lower_bound(live, reg) - live.begin();
    const bool isFar = nextUses_.onEntry(header)[index] >= NextUses::far;
    const bool isReloadedMoreThanUsed = pressure_.values[reg].useFrequency < reloadFrequency;
    const bool isBanned = share > excessiveReloadShare || isFar || isReloadedMoreThanUsed;
    isBanned_[liveness_.firstEntryOf(header) + index] = isBanned;
    return isBanned;
  }

  /// The time of an instruction of the current block, as a value sees it: calls that it does not survive stretch it.
  uint32_t timeOf(Reg reg, uint32_t instruction, uint32_t callsBefore) const {
    if (pressure_.values[reg].survivesCalls) return instruction;
    return instruction + std::min(callsBefore, mostCallsCounted) * NextUses::far;
  }
  uint32_t distanceTo(uint32_t time, Reg reg) const { return time - timeOf(reg, now_, callsPassed_); }

  /// Fills `lookaheads_`, and leaves `nextUse_` as it is at the block's start.
  void lookAhead(BlockId id) {
    const Code& code = function_[id].code;
    const auto length = static_cast<uint32_t>(code.size());
    uint32_t callsBefore = 0;
    for (const Instruction& instruction : code) {
      callsBefore += function_.infoOf(instruction).has(Effect::Calls);
      for (const Reg reg : instruction.regs)
        if (isVirtual(reg)) nextUse_[reg] = dead;
    }
    nextUses_.findOnExit(id, nextUse_);
    for (const Reg reg : liveness_.liveOut(id)) nextUse_[reg] += timeOf(reg, length, callsBefore);

    lookaheads_.resize(length);
    RegisterSet livePhysical;
    for (uint32_t i = length; i-- > 0;) {
      Lookahead& ahead = lookaheads_[i];
      ahead.livePhysical = livePhysical;
      livePhysical = (livePhysical - function_.physicalDefinitions(code[i])) | function_.physicalUses(code[i]);
      if (const Reg defined = function_.definitionOf(code[i]); isVirtual(defined))
        ahead.nextUses[0] = std::exchange(nextUse_[defined], dead);
      callsBefore -= function_.infoOf(code[i]).has(Effect::Calls);
      // Two walks, since a register may be used in two places.
      function_.forEachUse(code[i], [&](Reg reg, unsigned place) {
        if (isVirtual(reg)) ahead.nextUses[place] = nextUse_[reg];
      });
      function_.forEachUse(code[i], [&](Reg reg, unsigned) {
        if (isVirtual(reg)) nextUse_[reg] = timeOf(reg, i, callsBefore);
      });
    }
  }

  void planInstruction(const Instruction& original) {
    const InstructionInfo& info = function_.infoOf(original);
    const Lookahead& ahead = lookaheads_[now_];
    const RegisterSet written = function_.physicalDefinitions(original);
    const RegisterSet takenBefore =
        (ahead.livePhysical - written) | function_.physicalUses(original) | info.fixedDefinitions;
    const RegisterSet takenAfter = ahead.livePhysical | written;

    const Instruction instruction = reloadOrFoldUses(original, takenBefore);
    if (!info.fixedDefinitions.empty()) makeRoom(indexOf(Bank::Integer), takenBefore, 0, &original);
    // An update in memory has a slot for its definition.
    const Reg defined = function_.definitionOf(instruction);
    const int overlapping = releaseLastUses(original, defined);

    if (info.has(Effect::Calls)) evictForCall();
    for (unsigned bank = 0; !written.empty() && bank < bankCount; ++bank) makeRoom(bank, takenAfter, 0, nullptr);
    if (function_.needsRegister(defined)) {
      release(defined);
      // Values that are no operands go first. If that is not enough, the result takes an operand's register.
      makeRoom(bankOf(defined), takenAfter | info.fixedUses, 1 + overlapping, &original);
      makeRoom(bankOf(defined), takenAfter, 1, nullptr);
      if (ahead.nextUses[0] != dead) admit(defined, true);
    }
    if (const Reg value = function_.definitionOf(original); isVirtual(value)) nextUse_[value] = ahead.nextUses[0];
    code_->push_back(instruction);
    callsPassed_ += info.has(Effect::Calls);
  }

  /// Gives the instruction with slots in place of the operands that it is to read from memory.
  Instruction reloadOrFoldUses(const Instruction& original, RegisterSet taken) {
    Instruction instruction = original;
    function_.forEachUse(original, [&](Reg reg, unsigned place) {
      if (!isVirtual(reg) || values_[reg].isResident) return;
      if (isBetterFolded(instruction, place, taken)) {
        instruction.regs[place] = spillCode_.slotOf(reg);
        if (isUpdated(instruction, place)) instruction.regs[0] = instruction.regs[place];
        return;
      }
      makeRoom(bankOf(reg), taken, 1, &original);
      code_->push_back(spillCode_.reload(reg));
      admit(reg, false);
    });
    return instruction;
  }

  bool isUpdated(const Instruction& instruction, unsigned place) const {
    return place == 1 && function_.infoOf(instruction).has(Effect::Tied);
  }

  /// A value is used from memory if it would only leave its register again before its next use.
  bool isBetterFolded(const Instruction& instruction, unsigned place, RegisterSet taken) const {
    const Reg reg = instruction.regs[place];
    const bool isCopyToItself = instruction.isCopy() && instruction.regs[0] == reg;
    if (spillCode_.isRematerializable(reg) || timesUsedBy(instruction, reg) != 1 || isCopyToItself ||
        !function_.canFold(instruction, place))
      return false;
    const uint32_t distance = distanceTo(lookaheads_[now_].nextUses[isUpdated(instruction, place) ? 0 : place], reg);
    if (distance >= NextUses::far) return true;
    if (roomIn(bankOf(reg), taken) > 0) return false;
    const Reg victim = chooseVictim(bankOf(reg), &instruction);
    return victim != Reg::None && distanceTo(nextUse_[victim], victim) < distance;
  }

  /// Frees the registers of the operands that die here. Returns how many of those the definition may not reuse.
  int releaseLastUses(const Instruction& instruction, Reg defined) {
    int overlapping = 0;
    function_.forEachUse(instruction, [&](Reg reg, unsigned place) {
      if (!isVirtual(reg)) return;
      nextUse_[reg] = lookaheads_[now_].nextUses[place];
      if (nextUse_[reg] != dead) return;
      overlapping += values_[reg].isResident && isVirtual(defined) && bankOf(reg) == bankOf(defined) &&
                     function_.clobbersUse(instruction, place);
      release(reg);
    });
    return overlapping;
  }

  void evictForCall() {
    for (const std::vector<Reg>& residents : residents_)
      for (size_t i = residents.size(); i-- > 0;)
        if (!pressure_.values[residents[i]].survivesCalls) evict(residents[i]);
  }

  /// How many more values the bank can hold while the registers in `taken` are in other use. It may be negative.
  int roomIn(unsigned bank, RegisterSet taken) const {
    return (allocatable_[bank] - taken).size() - static_cast<int>(residents_[bank].size());
  }

  /// Evicts as far as it can without touching the operands of `spared`. The colouring copes with any shortfall.
  void makeRoom(unsigned bank, RegisterSet taken, int needed, const Instruction* spared) {
    // Most code has nothing in one of the banks, and counting registers takes time.
    if (residents_[bank].empty()) return;
    while (roomIn(bank, taken) < needed) {
      const Reg victim = chooseVictim(bank, spared);
      if (victim == Reg::None) return;
      evict(victim);
    }
  }

  Reg chooseVictim(unsigned bank, const Instruction* spared) const {
    Reg victim = Reg::None;
    uint64_t bestScore = 0;
    for (const Reg reg : residents_[bank]) {
      if (spared && timesUsedBy(*spared, reg) != 0) continue;
      const uint64_t score = (uint64_t{distanceTo(nextUse_[reg], reg)} + 1) * evictionPreference(reg);
      if (score <= bestScore) continue;
      victim = reg;
      bestScore = score;
    }
    return victim;
  }

  unsigned evictionPreference(Reg reg) const {
    if (spillCode_.isRematerializable(reg)) return rematerializablePreference;
    return values_[reg].isDirty ? dirtyPreference : cleanPreference;
  }

  void admit(Reg reg, bool isDirty) {
    IRC_ASSERT(function_.needsRegister(reg) && !values_[reg].isResident);
    residents_[bankOf(reg)].push_back(reg);
    values_[reg].isResident = true;
    values_[reg].isDirty = isDirty && !spillCode_.isRematerializable(reg);
  }
  void release(Reg reg) {
    if (std::exchange(values_[reg].isResident, false)) std::erase(residents_[bankOf(reg)], reg);
  }
  void evict(Reg reg) {
    IRC_ASSERT(values_[reg].isResident);
    if (values_[reg].isDirty) code_->push_back(spillCode_.store(reg));
    release(reg);
  }

  const MachineFunction& function_;
  const std::span<const BlockId> order_;
  const Liveness& liveness_;
  const Pressure& pressure_;
  SpillCode& spillCode_;
  const NextUses nextUses_;
  const std::array<RegisterSet, bankCount> allocatable_ = function_.allocatable();

  IdVector<BlockId, BlockPlan> plans_;
  IdSet<BlockId> planned_;
  IdVector<Reg, Value> values_;
  IdVector<Reg, uint32_t> nextUse_;  ///< A time in the current block.
  std::vector<bool> isBanned_;       ///< For each entry of the liveness: the loop header must not start with it.

  // Of the block that is being planned.
  std::vector<std::pair<uint32_t, Reg>> candidates_;  ///< With their distances.
  std::vector<Reg> residents_[bankCount];
  std::vector<Lookahead> lookaheads_;
  Code* code_ = nullptr;
  uint32_t now_ = 0;
  uint32_t callsPassed_ = 0;
};

}  // namespace

IdVector<BlockId, BlockPlan> planEvictions(const MachineFunction& function, std::span<const BlockId> order,
                                           const Liveness& liveness, const Pressure& pressure, SpillCode& spillCode) {
  return EvictionPlanner(function, order, liveness, pressure, spillCode).run();
}

}  // namespace irc

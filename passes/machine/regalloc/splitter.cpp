#include "passes/machine/regalloc/splitter.h"

#include <utility>

#include "ir/analysis/cfg.h"
#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/pressure.h"

namespace irc {
namespace {

/// A value in a register. It is dirty if its slot may be out of date.
struct Resident {
  Reg reg;
  bool isDirty;
};
using Residents = SmallVector<Resident, 14>;

class Splitter {
 public:
  Splitter(MachineFunction& function, const Liveness& liveness, const Pressure& pressure,
           const IdVector<Reg, const Instruction*>& recipes)
      : function_(function),
        liveness_(liveness),
        pressure_(pressure),
        recipes_(recipes),
        order_(reversePostorder(function)),
        nextUses_(function, liveness, pressure, order_),
        blocks_(function.blocks.size()),
        values_(function.registers.size()),
        nextUse_(function.registers.size()),
        isBanned_(liveness.entryCount()),
        split_(function.registers.size()) {}

  /// Returns the registers that left their register somewhere.
  IdSet<Reg> run() {
    for (const BlockId block : order_) simulate(block);
    if (banFromLoopHeaders()) {
      for (BlockState& block : blocks_) block.isDone = false;
      for (const BlockId block : order_) simulate(block);
    }
    for (const BlockId block : order_) connectEdges(block);
    placeStores();
    return std::move(split_);
  }

 private:
  struct BlockState {
    Residents onEntry;
    Residents onExit;
    Code code;
    bool isDone = false;
  };
  struct Value {
    Reg slot = Reg::None;
    float weight = 0;  ///< While the residents on entry are chosen.
    float evictionFrequency = 0;
    bool isResident = false;
    bool isDirty = false;
  };
  /// What a backward scan knows about one instruction.
  struct Lookahead {
    uint32_t nextUses[5];  ///< After the instruction, of each of its registers.
    RegisterMask livePhysical;
  };
  struct EdgeCode {
    BlockId from;
    size_t successorIndex;
    Code code;
  };

  unsigned bankOf(Reg reg) const { return indexOf(function_.classOf(reg).bank); }
  static const Resident* find(const Residents& residents, Reg reg) {
    const Resident* found = std::ranges::find(residents, reg, &Resident::reg);
    return found == residents.end() ? nullptr : found;
  }
  float edgeFrequency(BlockId from, BlockId to) const {
    const MachineBlock& block = function_[from];
    return block.frequency * (block.successors.size() > 2 ? block.probabilities[0]
                                                          : block.probabilities[positionIn(block.successors, to)]);
  }

  Reg slotOf(Reg reg) {
    if (values_[reg].slot == Reg::None)
      values_[reg].slot = function_.addSpillSlot(function_.registers[reg].registerClass);
    split_.insert(reg);
    return values_[reg].slot;
  }
  Instruction store(Reg reg) { return makeCopy(slotOf(reg), reg, function_.classOf(reg).bytes); }
  Instruction reload(Reg reg) {
    split_.insert(reg);
    Instruction instruction = recipes_[reg] ? *recipes_[reg] : makeCopy(reg, slotOf(reg), function_.classOf(reg).bytes);
    instruction.position = Position::None;
    return instruction;
  }

  /// A block starts with what most of its incoming flow has in registers, and a loop also with what it will soon use.
  void chooseResidents(BlockId id) {
    const std::span<const Reg> live = liveness_.liveIn(id);
    const std::span<const uint32_t> distances = nextUses_.onEntry(id);
    float total = 0;
    bool isHeader = false;
    for (const Reg reg : live) values_[reg].weight = values_[reg].isDirty = false;
    for (const BlockId predecessor : function_[id].predecessors) {
      isHeader |= !blocks_[predecessor].isDone;
      if (!blocks_[predecessor].isDone) continue;
      const float frequency = edgeFrequency(predecessor, id);
      total += frequency;
      for (const auto& [reg, isDirty] : blocks_[predecessor].onExit) {
        values_[reg].weight += frequency;
        values_[reg].isDirty |= isDirty;
      }
    }

    candidates_.clear();
    for (size_t i = 0; i < live.size() && id != entryBlock; ++i) {
      const float share = values_[live[i]].weight / total;
      const bool isNear = distances[i] < NextUses::far;
      const bool isWanted = isHeader ? !isBanned_[liveness_.firstEntryOf(id) + i] && (isNear || share >= 0.5F)
                                     : share >= (isNear ? 0.5F : 0.9F);
      if (isWanted) candidates_.emplace_back(distances[i], live[i]);
    }
    if (candidates_.size() > 4) std::ranges::sort(candidates_);
    Residents& chosen = blocks_[id].onEntry;
    chosen.clear();
    for (const auto& [distance, reg] : candidates_) {
      if (std::ssize(residents_[bankOf(reg)]) >= std::popcount(allocatable_[bankOf(reg)])) continue;
      admit(reg, values_[reg].isDirty || (isHeader && pressure_.values[reg].definitions > 1));
      chosen.push_back({reg, values_[reg].isDirty});
    }
  }

  /// The time of a place in the current block, by which a value's uses are compared. Calls stretch it.
  uint32_t timeOf(Reg reg, uint32_t place, uint32_t calls) const {
    constexpr uint32_t mostCalls = 4096;
    return place + (pressure_.values[reg].survivesCalls ? 0 : std::min(calls, mostCalls) * NextUses::far);
  }
  uint32_t distanceOf(Reg reg) const { return nextUse_[reg] - timeOf(reg, now_, calls_); }

  void lookAhead(BlockId id) {
    constexpr uint32_t dead = UINT32_MAX;
    const Code& code = function_[id].code;
    uint32_t calls = 0;
    for (const Instruction& instruction : code) {
      calls += function_.infoOf(instruction).has(Effect::Calls);
      for (const Reg reg : instruction.regs)
        if (isVirtual(reg)) nextUse_[reg] = dead;
    }
    nextUses_.findOnExit(id, nextUse_);
    for (const Reg reg : liveness_.liveOut(id)) nextUse_[reg] += timeOf(reg, static_cast<uint32_t>(code.size()), calls);

    lookaheads_.resize(code.size());
    RegisterMask livePhysical = 0;
    for (auto i = static_cast<uint32_t>(code.size()); i-- > 0;) {
      Lookahead& ahead = lookaheads_[i];
      ahead.livePhysical = livePhysical;
      livePhysical = (livePhysical & ~function_.physicalDefinitions(code[i])) | function_.physicalUses(code[i]);
      if (const Reg defined = function_.definitionOf(code[i]); isVirtual(defined))
        ahead.nextUses[0] = std::exchange(nextUse_[defined], dead);
      calls -= function_.infoOf(code[i]).has(Effect::Calls);
      function_.forEachUse(code[i], [&](Reg reg, unsigned place) {
        if (isVirtual(reg)) ahead.nextUses[place] = nextUse_[reg];
      });
      function_.forEachUse(code[i], [&](Reg reg, unsigned) {
        if (isVirtual(reg)) nextUse_[reg] = timeOf(reg, i, calls);
      });
    }
  }

  void admit(Reg reg, bool isDirty) {
    if (!std::exchange(values_[reg].isResident, true)) residents_[bankOf(reg)].push_back(reg);
    values_[reg].isDirty = isDirty && !recipes_[reg];
  }
  void drop(Reg reg) {
    if (std::exchange(values_[reg].isResident, false)) std::erase(residents_[bankOf(reg)], reg);
  }
  void evict(Reg reg) {
    if (values_[reg].isDirty) code_->push_back(store(reg));
    drop(reg);
  }

  /// The resident whose next use is farthest, leaving out the operands of `spared`. Recomputing is cheaper than
  /// reloading.
  Reg victimIn(unsigned bank, const Instruction* spared) const {
    Reg victim = Reg::None;
    uint64_t farthest = 0;
    for (const Reg reg : residents_[bank]) {
      if (spared && std::count(spared->regs + function_.infoOf(*spared).defines, std::end(spared->regs), reg) != 0)
        continue;
      const uint64_t distance = (uint64_t{distanceOf(reg)} + 1) * (recipes_[reg] ? 6 : values_[reg].isDirty ? 2 : 3);
      if (distance > farthest) std::tie(victim, farthest) = std::pair(reg, distance);
    }
    return victim;
  }
  int roomIn(unsigned bank, RegisterMask taken) const {
    return std::popcount(allocatable_[bank] & ~taken) - static_cast<int>(residents_[bank].size());
  }
  void makeRoom(unsigned bank, RegisterMask taken, int needed, const Instruction* spared) {
    for (Reg victim; roomIn(bank, taken) < needed && (victim = victimIn(bank, spared)) != Reg::None;) evict(victim);
  }

  /// A value is used from memory if it would only leave its register again before its next use.
  bool isBetterFolded(const Instruction& instruction, unsigned place, RegisterMask taken) const {
    const Reg reg = instruction.regs[place];
    const bool isUpdate = place == 1 && function_.infoOf(instruction).has(Effect::Tied);
    if (recipes_[reg] ||
        std::count(instruction.regs + function_.infoOf(instruction).defines, std::end(instruction.regs), reg) != 1 ||
        !function_.canFold(instruction, place) || (instruction.isCopy() && instruction.regs[0] == reg))
      return false;
    const uint32_t distance = lookaheads_[now_].nextUses[isUpdate ? 0 : place] - timeOf(reg, now_, calls_);
    if (distance >= NextUses::far) return true;
    const Reg victim = roomIn(bankOf(reg), taken) > 0 ? Reg::None : victimIn(bankOf(reg), &instruction);
    return victim != Reg::None && distanceOf(victim) < distance;
  }

  void simulate(const Instruction& original) {
    constexpr uint32_t dead = UINT32_MAX;
    Instruction instruction = original;
    const InstructionInfo& info = function_.infoOf(original);
    const Lookahead& ahead = lookaheads_[now_];
    const RegisterMask written = function_.physicalDefinitions(original);
    const RegisterMask takenBefore =
        (ahead.livePhysical & ~written) | function_.physicalUses(original) | info.fixedDefinitions;

    function_.forEachUse(original, [&](Reg reg, unsigned place) {
      if (!isVirtual(reg) || values_[reg].isResident) return;
      if (isBetterFolded(instruction, place, takenBefore)) {
        instruction.regs[place] = slotOf(reg);
        if (place == 1 && info.has(Effect::Tied)) instruction.regs[0] = slotOf(reg);
        return;
      }
      makeRoom(bankOf(reg), takenBefore, 1, &original);
      code_->push_back(reload(reg));
      admit(reg, false);
    });
    if (info.fixedDefinitions != 0) makeRoom(indexOf(Bank::Integer), takenBefore, 0, &original);

    const Reg defined = function_.definitionOf(instruction);
    int overlapping = 0;
    function_.forEachUse(original, [&](Reg reg, unsigned place) {
      if (!isVirtual(reg) || (nextUse_[reg] = ahead.nextUses[place]) != dead) return;
      overlapping += values_[reg].isResident && isVirtual(defined) && bankOf(reg) == bankOf(defined) &&
                     function_.clobbersUse(original, place);
      drop(reg);
    });
    if (info.has(Effect::Calls))
      for (std::vector<Reg>& residents : residents_)
        for (size_t i = residents.size(); i-- > 0;)
          if (!pressure_.values[residents[i]].survivesCalls) evict(residents[i]);
    for (unsigned bank = 0; written != 0 && bank < bankCount; ++bank)
      makeRoom(bank, ahead.livePhysical | written, 0, nullptr);
    if (function_.needsRegister(defined)) {
      drop(defined);
      makeRoom(bankOf(defined), ahead.livePhysical | written | info.fixedUses, 1 + overlapping, &original);
      makeRoom(bankOf(defined), ahead.livePhysical | written, 1, nullptr);
      if (ahead.nextUses[0] != dead) admit(defined, true);
    }
    if (const Reg was = function_.definitionOf(original); isVirtual(was)) nextUse_[was] = ahead.nextUses[0];
    code_->push_back(instruction);
    calls_ += info.has(Effect::Calls);
  }

  void simulate(BlockId id) {
    BlockState& block = blocks_[id];
    chooseResidents(id);
    lookAhead(id);
    code_ = &block.code;
    code_->clear();
    code_->reserve(function_[id].code.size() + 4);
    calls_ = 0;
    for (now_ = 0; now_ < function_[id].code.size(); ++now_) simulate(function_[id].code[now_]);
    block.onExit.clear();
    for (std::vector<Reg>& residents : residents_) {
      for (const Reg reg : residents) {
        block.onExit.push_back({reg, values_[reg].isDirty});
        values_[reg].isResident = false;
      }
      residents.clear();
    }
    block.isDone = true;
  }

  /// A value that a loop evicts should not be reloaded on the way round just because the header expects it.
  bool banFromLoopHeaders() {
    bool bansAny = false;
    IdSet<BlockId> passed(blocks_.size());
    for (const BlockId id : order_) {
      for (const auto& [reg, isDirty] : blocks_[id].onEntry) {
        if (function_[id].predecessors.size() < 2) break;
        float missing = 0;
        for (const BlockId predecessor : function_[id].predecessors)
          if (!passed.contains(predecessor) && !find(blocks_[predecessor].onExit, reg))
            missing += edgeFrequency(predecessor, id);
        const float share = missing / function_[id].frequency;
        if (share < 0.02F) continue;
        const size_t index = std::ranges::lower_bound(liveness_.liveIn(id), reg) - liveness_.liveIn(id).begin();
        if (share > 0.55F || nextUses_.onEntry(id)[index] >= NextUses::far ||
            pressure_.values[reg].useFrequency < missing)
          isBanned_[liveness_.firstEntryOf(id) + index] = bansAny = true;
      }
      passed.insert(id);
    }
    return bansAny;
  }

  void connectEdges(BlockId from) {
    const Residents& before = blocks_[from].onExit;
    for (size_t edge = 0; edge < function_[from].successors.size(); ++edge) {
      const BlockId to = function_[from].successors[edge];
      Code code;
      for (const auto& [reg, isDirty] : before) {
        if (!isDirty || !std::ranges::binary_search(liveness_.liveIn(to), reg)) continue;
        if (const Resident* after = find(blocks_[to].onEntry, reg); !after || !after->isDirty)
          code.push_back(store(reg));
      }
      for (const Resident& after : blocks_[to].onEntry)
        if (!find(before, after.reg)) code.push_back(reload(after.reg));
      if (!code.empty()) edges_.push_back({from, edge, std::move(code)});
    }
  }

  bool isStore(const Instruction& instruction) const {
    return instruction.isCopy() && function_.isInMemory(instruction.regs[0]);
  }
  bool isStoredAtDefinitions(Reg reg) const {
    return isVirtual(reg) && indexOf(reg) < values_.size() && values_[reg].evictionFrequency > 0 &&
           pressure_.values[reg].definitionFrequency <= values_[reg].evictionFrequency;
  }

  void placeStores() {
    const auto charge = [&](const Code& code, float frequency) {
      for (const Instruction& instruction : code)
        if (isStore(instruction)) values_[instruction.regs[1]].evictionFrequency += frequency;
    };
    for (const BlockId block : order_) charge(blocks_[block].code, function_[block].frequency);
    for (const EdgeCode& edge : edges_)
      charge(edge.code, function_[edge.from].frequency * function_[edge.from].probabilities[edge.successorIndex]);
    const auto isNeedless = [&](const Instruction& each) {
      return isStore(each) && isStoredAtDefinitions(each.regs[1]);
    };

    for (const BlockId block : order_) {
      Code& code = function_[block].code;
      code.clear();
      for (const Instruction& instruction : blocks_[block].code) {
        if (isNeedless(instruction)) continue;
        code.push_back(instruction);
        const Reg defined = function_.definitionOf(instruction);
        if (isStoredAtDefinitions(defined) && !(instruction.isCopy() && instruction.regs[1] == values_[defined].slot))
          code.push_back(store(defined));
      }
    }
    for (auto& [from, successorIndex, code] : edges_) {
      std::erase_if(code, isNeedless);
      if (code.empty()) continue;
      const BlockId to = function_[from].successors[successorIndex];
      const bool isOnlyWayIn = function_[to].predecessors.size() == 1;
      const Code& last = function_[from].code;
      const bool isOnlyWayOut = function_[from].successors.size() == 1 &&
                                (last.empty() || !function_.infoOf(last.back()).has(Effect::EndsBlock));
      Code& place = function_[isOnlyWayIn ? to : isOnlyWayOut ? from : function_.splitEdge(from, successorIndex)].code;
      place.insert(isOnlyWayIn ? place.begin() : place.end(), code.begin(), code.end());
    }
  }

  MachineFunction& function_;
  const Liveness& liveness_;
  const Pressure& pressure_;
  const IdVector<Reg, const Instruction*>& recipes_;
  std::vector<BlockId> order_;
  NextUses nextUses_;
  const std::array<RegisterMask, bankCount> allocatable_ = function_.allocatable();

  IdVector<BlockId, BlockState> blocks_;
  IdVector<Reg, Value> values_;
  IdVector<Reg, uint32_t> nextUse_;
  std::vector<uint8_t> isBanned_;  ///< For each entry of the liveness.
  std::vector<EdgeCode> edges_;
  IdSet<Reg> split_;

  // Of the block that is being simulated.
  std::vector<std::pair<uint32_t, Reg>> candidates_;
  std::vector<Reg> residents_[bankCount];
  std::vector<Lookahead> lookaheads_;
  Code* code_ = nullptr;
  uint32_t now_ = 0;
  uint32_t calls_ = 0;
};

}  // namespace

Splitting splitLiveRanges(MachineFunction& function, Liveness& liveness) {
  if (!liveness.compute(function, budgetFor(function))) return Splitting::TooLarge;
  const IdVector<Reg, const Instruction*> recipes = findRematerializable(function);
  const Pressure pressure(function, liveness, recipes);
  if (!pressure.isExcessive) return Splitting::NotNeeded;
  renameWebs(function, Splitter(function, liveness, pressure, recipes).run(), liveness);
  return Splitting::Done;
}

}  // namespace irc

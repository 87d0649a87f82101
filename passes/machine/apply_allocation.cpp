//   spill0 = COPY r1                STORE [slot0] r1
//   r2 = ADD r3 spill0       =>     r2 = MOVE r3
//                                   r2 = ADD_MEMORY r2 [slot0]
#include "passes/machine/apply_allocation.h"

#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/liveness.h"

namespace irc {
namespace {

/// From the first point at which a spill slot is live to the last, with all blocks numbered in one row.
struct LiveInterval {
  uint32_t first = ~0U;
  uint32_t last = 0;
  Reg spill = Reg::None;
};

/// In the order of their starts.
std::vector<LiveInterval> findIntervals(const MachineFunction& function, const Liveness& liveness) {
  IdVector<Reg, LiveInterval> intervals(function.registers.size());
  uint32_t now = 0;
  const auto extend = [&](std::span<const Reg> regs) {
    ++now;
    for (const Reg reg : regs)
      if (isVirtual(reg)) intervals[reg] = {std::min(intervals[reg].first, now), now, reg};
  };
  for (const BlockId block : function.blocks.ids()) {
    extend(liveness.liveIn(block));
    for (const Instruction& instruction : function[block].code)
      extend(std::span(instruction.regs).first(foldablePlaceCount));
    extend(liveness.liveOut(block));
  }
  std::erase_if(intervals, [](const LiveInterval& interval) { return interval.spill == Reg::None; });
  std::ranges::stable_sort(intervals, {}, &LiveInterval::first);
  return intervals;
}

/// Stack slot colouring, by linear scan: spill slots of one size share a frame slot if their intervals are apart.
void colourSpillSlots(MachineFunction& function, IdVector<Reg, SlotId>& frameSlots, Liveness& liveness) {
  // With fewer, the few bytes that could be saved do not pay for computing liveness again.
  constexpr int fewestSpillSlots = 3;
  if (std::ranges::count_if(function.registers, &VirtualRegister::isInMemory) < fewestSpillSlots) return;
  if (!liveness.compute(function, budgetFor(function))) return;

  // For the logarithm of each size, a heap of the frame slots by when they come free.
  std::vector<std::pair<uint32_t, SlotId>> heaps[std::numeric_limits<decltype(RegisterClass::bytes)>::digits];
  for (const LiveInterval& interval : findIntervals(function, liveness)) {
    const uint32_t bytes = function.classOf(interval.spill).bytes;
    auto& heap = heaps[std::countr_zero(bytes)];
    if (!heap.empty() && heap.front().first < interval.first)
      std::ranges::pop_heap(heap, std::greater());
    else
      heap.emplace_back(0, function.slots.add({bytes, bytes}));
    auto& [busyUntil, slot] = heap.back();
    busyUntil = interval.last;
    frameSlots[interval.spill] = slot;
    std::ranges::push_heap(heap, std::greater());
  }
}

class AllocationRewriter {
 public:
  AllocationRewriter(MachineFunction& function, const Target& target, IdVector<Reg, SlotId> frameSlots, Code& code)
      : function_(function), target_(target), frameSlots_(std::move(frameSlots)), code_(code) {}

  void run() {
    for (MachineBlock& block : function_.blocks) {
      code_.clear();
      for (Instruction& instruction : block.code) {
        if (instruction.isCopy()) {
          appendCopy(instruction.regs[0], instruction.regs[1], instruction.copiedBytes(), instruction.position);
          continue;
        }
        const InstructionInfo& info = function_.infoOf(instruction);
        if (info.has(Effect::Tied)) satisfyTie(instruction, info);
        foldSpillSlot(instruction, info);
        IRC_ASSERT(std::ranges::none_of(instruction.regs, isVirtual));
        code_.push_back(instruction);
      }
      block.code = code_;
    }
  }

 private:
  Address addressOf(Reg spill) {
    IRC_ASSERT(function_.isInMemory(spill));
    const uint32_t bytes = function_.classOf(spill).bytes;
    if (frameSlots_[spill] == SlotId::None) frameSlots_[spill] = function_.slots.add({bytes, bytes});
    return {.anchor = {Anchor::Slot, indexOf(frameSlots_[spill])}};
  }

  void appendCopy(Reg to, Reg from, unsigned bytes, Position position) {
    if (to == from) return;
    IRC_ASSERT(isPhysical(to) || isPhysical(from));
    const Bank bank = function_.target[isPhysical(to) ? to : from].bank;
    if (isVirtual(to)) {
      code_.push_back(target_.store(bank, function_.classOf(to).bytes, addressOf(to), from));
    } else if (isVirtual(from)) {
      const unsigned slotBytes = function_.classOf(from).bytes;
      code_.push_back(target_.load(bank, std::min(bytes, slotBytes), to, addressOf(from)));
    } else {
      code_.push_back(target_.move(bank, bytes, to, from));
    }
    code_.back().position = position;
  }

  void satisfyTie(Instruction& instruction, const InstructionInfo& info) {
    const Reg result = instruction.regs[0];
    if (instruction.regs[1] == result) return;
    if (info.has(Effect::Commutes) && instruction.regs[2] == result)
      target_.commute(instruction);
    else
      appendCopy(result, instruction.regs[1], function_.target[info.classes[1]].bytes, instruction.position);
    instruction.regs[1] = result;
  }

  void foldSpillSlot(Instruction& instruction, const InstructionInfo& info) {
    const std::span<Reg> regs = std::span(instruction.regs).first(foldablePlaceCount);
    unsigned place = 0;
    while (place < foldablePlaceCount && !isVirtual(regs[place])) ++place;
    if (place == foldablePlaceCount) return;
    // A slot that is the result is also the tied input, whose memory form updates it.
    if (place == 0 && info.defines) place = 1;
    IRC_ASSERT(info.hasMemoryForm(place));

    const Reg spill = regs[place];
    instruction.opcode = info.memoryForms[place];
    // The other registers move up into its places.
    std::ranges::fill(std::ranges::remove(regs, spill), Reg::None);
    instruction.setAddress(addressOf(spill));
  }

  MachineFunction& function_;
  const Target& target_;
  IdVector<Reg, SlotId> frameSlots_;
  Code& code_;
};

}  // namespace

void applyAllocation(MachineFunction& function, const Target& target, bool sharesSlots, Scratch& scratch) {
  IdVector<Reg, SlotId> frameSlots(function.registers.size(), SlotId::None);
  // After a second return, a slot that seemed dead is read again.
  if (sharesSlots && !function.callsReturnsTwice) colourSpillSlots(function, frameSlots, scratch.get<Liveness>());
  AllocationRewriter(function, target, std::move(frameSlots), scratch.get<Code>()).run();
}

}  // namespace irc

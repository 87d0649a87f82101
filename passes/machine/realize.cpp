// Giving spill slots memory, and the allocator's copies and operands their instructions.
#include "passes/machine/frame.h"
#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/liveness.h"

namespace irc {
namespace {

/// Gives one frame slot to spill slots whose spans, from the first place where they are live to the last, are apart.
void shareSlots(MachineFunction& function, IdVector<Reg, SlotId>& homes, Liveness& liveness) {
  struct Span {
    uint32_t first = ~0U;
    uint32_t last = 0;
    Reg slot = Reg::None;
  };
  if (std::ranges::count_if(function.registers, &VirtualRegister::isInMemory) < 3 ||
      !liveness.compute(function, budgetFor(function)))
    return;
  IdVector<Reg, Span> spans(function.registers.size());
  uint32_t now = 0;
  const auto touch = [&](std::span<const Reg> regs) {
    ++now;
    for (const Reg reg : regs)
      if (isVirtual(reg)) spans[reg] = {std::min(spans[reg].first, now), now, reg};
  };
  for (const BlockId block : function.blocks.ids()) {
    touch(liveness.liveIn(block));
    for (const Instruction& instruction : function[block].code) touch(std::span(instruction.regs).first(3));
    touch(liveness.liveOut(block));
  }
  std::erase_if(spans, [](const Span& span) { return span.slot == Reg::None; });
  std::ranges::stable_sort(spans, {}, &Span::first);

  // For each size, a heap of the frame slots by when they come free.
  std::vector<std::pair<uint32_t, SlotId>> heaps[8];
  for (const Span& span : spans) {
    const uint32_t bytes = function.classOf(span.slot).bytes;
    auto& heap = heaps[std::countr_zero(bytes)];
    if (!heap.empty() && heap.front().first < span.first)
      std::ranges::pop_heap(heap, std::greater());
    else
      heap.emplace_back(0, function.slots.add({bytes, bytes}));
    heap.back().first = span.last;
    homes[span.slot] = heap.back().second;
    std::ranges::push_heap(heap, std::greater());
  }
}

class Realizer {
 public:
  Realizer(MachineFunction& function, const Target& target, IdVector<Reg, SlotId> homes, Code& code)
      : function_(function), target_(target), homes_(std::move(homes)), code_(code) {}

  void run() {
    for (MachineBlock& block : function_.blocks) {
      code_.clear();
      for (const Instruction& instruction : block.code) {
        if (instruction.isCopy())
          realizeCopy(instruction.regs[0], instruction.regs[1], instruction.scale, instruction.position);
        else
          realize(instruction);
      }
      block.code = code_;
    }
  }

 private:
  Address addressOf(Reg spill) {
    const uint32_t bytes = function_.classOf(spill).bytes;
    if (homes_[spill] == SlotId::None) homes_[spill] = function_.slots.add({bytes, bytes});
    return {.anchor = {Anchor::Slot, indexOf(homes_[spill])}};
  }

  void realizeCopy(Reg to, Reg from, unsigned bytes, Position position) {
    if (to == from) return;
    const Bank bank = function_.target[isPhysical(to) ? to : from].bank;
    if (isVirtual(to))
      code_.push_back(target_.store(bank, function_.classOf(to).bytes, addressOf(to), from));
    else if (isVirtual(from))
      code_.push_back(
          target_.load(bank, std::min<unsigned>(bytes, function_.classOf(from).bytes), to, addressOf(from)));
    else
      code_.push_back(target_.move(bank, bytes, to, from));
    code_.back().position = position;
  }

  void realize(Instruction instruction) {
    const InstructionInfo& info = function_.infoOf(instruction);
    Reg* const regs = instruction.regs;
    if (info.has(Effect::Tied) && regs[0] != regs[1]) {
      if (info.has(Effect::Commutes) && regs[0] == regs[2])
        target_.commute(instruction);
      else
        realizeCopy(regs[0], regs[1], function_.target[info.classes[1]].bytes, instruction.position);
      regs[1] = regs[0];
    }
    if (const Reg* slot = std::find_if(regs, regs + 3, isVirtual); slot != regs + 3) {
      const Reg spill = *slot;
      instruction.opcode = info.memoryForms[std::max<size_t>(slot - regs, info.defines)];
      std::fill(std::remove(regs, regs + 3, spill), regs + 3, Reg::None);
      instruction.setAddress(addressOf(spill));
    }
    code_.push_back(instruction);
  }

  MachineFunction& function_;
  const Target& target_;
  IdVector<Reg, SlotId> homes_;
  Code& code_;
};

}  // namespace

void realizeAllocation(MachineFunction& function, const Target& target, bool sharesSlots, Scratch& scratch) {
  IdVector<Reg, SlotId> homes(function.registers.size(), SlotId::None);
  // After a second return, a slot that seemed dead is read again.
  if (sharesSlots && !function.callsReturnsTwice) shareSlots(function, homes, scratch.get<Liveness>());
  Realizer(function, target, std::move(homes), scratch.get<Code>()).run();
}

}  // namespace irc

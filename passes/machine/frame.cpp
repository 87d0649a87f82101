#include "passes/machine/frame.h"

#include <utility>

#include "ir/bits.h"
#include "passes/machine/shrink_wrap.h"

namespace irc {
namespace {

constexpr uint32_t stackAlignment = 16;
/// Room for one slot of the largest size beside the largest stack arguments. Offsets then fit in 32 bits.
constexpr uint64_t largestFrame = maxObjectSize + maxObjectSize / 2;

class FrameBuilder {
 public:
  FrameBuilder(MachineFunction& function, const Target& target)
      : function_(function),
        target_(target),
        frame_{.convention = function.convention, .hasFramePointer = function.hasDynamicFrame},
        references_(function.slots.size()),
        offsets_(function.slots.size()),
        needsFrame_(function.blocks.size()) {}

  void run(bool shrinkWraps) {
    findRequirements();
    layOut();
    for (const BlockId block : function_.blocks.ids()) {
      if (!needsFrame_.contains(block)) continue;
      for (Instruction& instruction : function_[block].code)
        if (instruction.anchor.isInFrame()) resolveAnchor(instruction);
    }

    Code prologue;
    target_.prologue(frame_, prologue);
    if (prologue.empty()) return;
    recordFrameDescription(prologue);
    const bool isShrinkWrapped = shrinkWraps && shrinkWrap(function_, frame_, prologue, needsFrame_);
    insertEpilogues();
    if (!isShrinkWrapped) {
      MachineBlock& entry = function_[entryBlock];
      entry.code.insert(entry.code.begin(), prologue.begin(), prologue.end());
      entry.hasFrame = false;
    }
  }

 private:
  /// Finds the registers to save, the slots in use, and the blocks that need a frame.
  void findRequirements() {
    const RegisterSet calleeSaved = frame_.convention->calleeSaved;
    for (const BlockId id : function_.blocks.ids()) {
      RegisterSet written;
      bool needsFrame = false;
      for (const Instruction& instruction : function_[id].code) {
        written |= function_.physicalDefinitions(instruction);
        if (function_.infoOf(instruction).has(Effect::Calls)) {
          written |= preservedTooLittleBy(instruction);
          makesCalls_ = needsFrame = true;
        }
        if (!instruction.anchor.isInFrame()) continue;
        needsFrame = true;
        if (instruction.anchor.kind == Anchor::Slot) references_[SlotId{instruction.anchor.index}] += 1;
      }
      written &= calleeSaved;
      frame_.saved |= written;
      if (needsFrame || !written.empty()) needsFrame_.insert(id);
    }
    if (frame_.hasFramePointer) {
      frame_.saved.insert(function_.target.framePointer);
      needsFrame_.insert(entryBlock);
    }
  }

  /// The registers of which a callee preserves fewer bytes than this function's caller expects.
  RegisterSet preservedTooLittleBy(const Instruction& call) const {
    const Convention& callee = *function_.calls[call.call].convention;
    RegisterSet damaged;
    if (&callee == frame_.convention) return damaged;
    for (const RegisterClassId id : function_.target.classIds())
      damaged |= frame_.convention->calleeSavedFor(id) - callee.calleeSavedFor(id);
    return damaged;
  }

  /// The slots that are named most often for their size lie nearest to the stack pointer, where offsets are short.
  void layOut() {
    std::vector<SlotId> used;
    for (const SlotId slot : function_.slots.ids())
      if (references_[slot] > 0) used.push_back(slot);
    std::ranges::stable_sort(used, std::greater(), [&](SlotId slot) {
      return references_[slot] / static_cast<float>(function_.slots[slot].size + 1);
    });

    outgoingBytes_ = alignUp(function_.outgoingBytes, stackAlignment);
    uint64_t end = outgoingBytes_;
    for (const SlotId id : used) {
      const Slot& slot = function_.slots[id];
      offsets_[id] = static_cast<uint32_t>(alignUp(end, slot.alignment));
      end = uint64_t{offsets_[id]} + std::max(slot.size, 1U);
      if (end > largestFrame) fail(function_.position, "a frame is limited to 1 GiB");
    }
    frame_.savedBytes = target_.savedBytes(frame_.saved);
    fullSize_ = static_cast<uint32_t>(alignUp(frame_.savedBytes + end, stackAlignment));
    const bool isLeaf = !makesCalls_ && !frame_.hasFramePointer;
    const bool fitsRedZone = end == 0 || fullSize_ - frame_.savedBytes <= target_.redZoneBytes();
    frame_.size = isLeaf && fitsRedZone ? frame_.savedBytes : fullSize_;
  }

  void resolveAnchor(Instruction& instruction) const {
    Address address = instruction.address();
    IRC_ASSERT(address.base == Reg::None);
    const Anchor anchor = std::exchange(address.anchor, {});
    // These two areas follow the stack pointer when `ALLOCA` moves it.
    if (anchor.kind == Anchor::OutgoingArguments || anchor.kind == Anchor::DynamicArea) {
      address.base = function_.target.stackPointer;
      return instruction.setAddress(address + (anchor.kind == Anchor::DynamicArea ? outgoingBytes_ : 0));
    }
    const int64_t fromCfa = anchor.kind == Anchor::Slot ? int64_t{offsets_[SlotId{anchor.index}]} - fullSize_ : 0;
    const int64_t baseToCfa = frame_.hasFramePointer ? target_.framePointerOffset() : frame_.size;
    address.base = frame_.hasFramePointer ? function_.target.framePointer : function_.target.stackPointer;
    instruction.setAddress(address + (baseToCfa + fromCfa));
  }

  void recordFrameDescription(const Code& prologue) {
    Code& description = function_.frameDescription;
    description.reserve(prologue.size());
    const Instruction* cfa = nullptr;
    for (const Instruction& instruction : prologue) {
      if (instruction.opcode == Opcode::SavedAt) description.push_back(instruction);
      if (instruction.opcode == Opcode::DefineCfa) cfa = &instruction;
    }
    IRC_ASSERT(cfa != nullptr);
    description.push_back(*cfa);
  }

  void insertEpilogues() {
    for (MachineBlock& block : function_.blocks) {
      if (!block.hasFrame || block.code.empty() || !function_.infoOf(block.code.back()).has(Effect::LeavesFunction))
        continue;
      const Instruction exit = block.code.back();
      block.code.pop_back();
      target_.epilogue(frame_, block.code);
      block.code.push_back(exit);
    }
  }

  MachineFunction& function_;
  const Target& target_;
  Frame frame_;
  uint32_t fullSize_ = 0;  ///< With the part that is in the red zone.
  uint32_t outgoingBytes_ = 0;
  bool makesCalls_ = false;
  IdVector<SlotId, float> references_;
  IdVector<SlotId, uint32_t> offsets_;
  IdSet<BlockId> needsFrame_;
};

}  // namespace

void buildFrame(MachineFunction& function, const Target& target, bool shrinkWraps) {
  FrameBuilder(function, target).run(shrinkWraps);
}

}  // namespace irc

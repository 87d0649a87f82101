#include "passes/machine/regalloc/webs.h"

namespace irc {
namespace {

/// A web is made of segments, which a union-find joins. A segment runs from a register's entry to a block, or from a
/// definition, to its next definition or the block's end. Those of entries have the entries' numbers.
class WebRenamer {
 public:
  WebRenamer(MachineFunction& function, const IdSet<Reg>& chosen, const Liveness& liveness)
      : function_(function), chosen_(chosen), liveness_(liveness), current_(function.registers.size()) {}

  void run() {
    joinSegments();
    for (uint32_t segment = 0; segment < segments_.size(); ++segment)
      segments_[webOf(segment)].isUsed |= segments_[segment].isUsed;
    rename();
  }

 private:
  struct Segment {
    uint32_t parent;
    Reg name = Reg::None;
    bool isUsed = false;
  };

  bool isChosen(Reg reg) const { return function_.needsRegister(reg) && chosen_.contains(reg); }

  template <class Visit>
  void forEachEntry(BlockId block, Visit visit) const {
    auto segment = static_cast<uint32_t>(liveness_.firstEntryOf(block));
    for (const Reg reg : liveness_.liveIn(block)) {
      if (chosen_.contains(reg)) visit(reg, segment);
      ++segment;
    }
  }
  void enter(BlockId block) {
    forEachEntry(block, [&](Reg reg, uint32_t segment) { current_[reg] = segment; });
  }

  void joinSegments() {
    segments_.reserve(liveness_.entryCount() + function_.registers.size());
    while (segments_.size() < liveness_.entryCount()) addSegment();
    for (const BlockId block : function_.blocks.ids()) {
      enter(block);
      for (const Instruction& instruction : function_[block].code) {
        function_.forEachUse(instruction, [&](Reg reg, unsigned) {
          if (isChosen(reg)) segments_[current_[reg]].isUsed = true;
        });
        const Reg defined = function_.definitionOf(instruction);
        if (!isChosen(defined)) continue;
        const uint32_t segment = addSegment();
        // An update in place keeps one name, so that it needs no copy.
        const bool isUpdate = function_.infoOf(instruction).has(Effect::Tied) && instruction.regs[1] == defined;
        if (isUpdate) join(segment, current_[defined]);
        current_[defined] = segment;
      }
      for (const BlockId successor : function_[block].successors)
        forEachEntry(successor, [&](Reg reg, uint32_t segment) { join(segment, current_[reg]); });
    }
  }

  /// Meets the definitions in the order in which `joinSegments` numbered them.
  void rename() {
    auto nextDefinition = static_cast<uint32_t>(liveness_.entryCount());
    for (const BlockId block : function_.blocks.ids()) {
      enter(block);
      Code& code = function_[block].code;
      for (Instruction& instruction : code) {
        function_.forEachUse(instruction, [&](Reg& reg, unsigned) {
          if (isChosen(reg)) reg = currentNameOf(reg);
        });
        const Reg defined = function_.definitionOf(instruction);
        if (!isChosen(defined)) continue;
        current_[defined] = nextDefinition++;
        const bool isDead = !segments_[webOf(current_[defined])].isUsed && function_.isRematerializable(instruction);
        instruction.regs[0] = isDead ? Reg::None : currentNameOf(defined);
      }
      std::erase_if(
          code, [&](const Instruction& each) { return function_.infoOf(each).defines && each.regs[0] == Reg::None; });
    }
    IRC_ASSERT(nextDefinition == segments_.size());
  }

  uint32_t addSegment() {
    const auto segment = static_cast<uint32_t>(segments_.size());
    segments_.push_back({segment});
    return segment;
  }
  /// The segment that stands for the web. Each step halves the path to it.
  uint32_t webOf(uint32_t segment) {
    while (segments_[segment].parent != segment) {
      uint32_t& parent = segments_[segment].parent;
      parent = segments_[parent].parent;
      segment = parent;
    }
    return segment;
  }
  /// The walk goes forward, so hanging the new on the old keeps the trees flat.
  void join(uint32_t newer, uint32_t older) {
    const uint32_t web = webOf(older);
    segments_[webOf(newer)].parent = web;
  }

  Reg currentNameOf(Reg reg) {
    Reg& name = segments_[webOf(current_[reg])].name;
    if (name == Reg::None) name = function_.addRegister(function_.registers[reg].registerClass);
    return name;
  }

  MachineFunction& function_;
  const IdSet<Reg>& chosen_;
  const Liveness& liveness_;
  IdVector<Reg, uint32_t> current_;  ///< The segment that each register is in, as a block is walked.
  std::vector<Segment> segments_;
};

}  // namespace

void renameWebs(MachineFunction& function, const IdSet<Reg>& chosen, Liveness& liveness) {
  liveness.compute(function, SIZE_MAX, Liveness::SpillSlots::Ignored);
  WebRenamer(function, chosen, liveness).run();
}

}  // namespace irc

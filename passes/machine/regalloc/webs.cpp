// A web is the definitions and uses of a register that reach one another.
#include "passes/machine/regalloc/splitter.h"

namespace irc {
namespace {

class Webs {
 public:
  Webs(MachineFunction& function, const IdSet<Reg>& chosen, const Liveness& liveness)
      : function_(function), chosen_(chosen), liveness_(liveness), current_(function.registers.size()) {}

  void run() {
    // A part is a register's entry to a block, or a definition. Both walks number them alike.
    for (uint32_t i = 0; i < liveness_.entryCount(); ++i) parts_.push_back({i});
    walk([&](Reg&, uint32_t part) { parts_[part].isUsed = true; },
         [&](Instruction& instruction, uint32_t part, uint32_t before) {
           parts_.push_back({part});
           if (function_.infoOf(instruction).has(Effect::Tied) && instruction.regs[1] == instruction.regs[0])
             join(part, before);
         },
         [&](BlockId block) {
           for (const BlockId next : function_[block].successors)
             forEachEntry(next, [&](Reg reg, uint32_t part) { join(current_[reg], part); });
         });
    for (uint32_t part = 0; part < parts_.size(); ++part) parts_[rootOf(part)].isUsed |= parts_[part].isUsed;

    walk([&](Reg& reg, uint32_t part) { reg = nameOf(part, reg); },
         [&](Instruction& instruction, uint32_t part, uint32_t) {
           const bool isDead = !parts_[rootOf(part)].isUsed && function_.isRematerializable(instruction);
           instruction.regs[0] = isDead ? Reg::None : nameOf(part, instruction.regs[0]);
         },
         [&](BlockId block) {
           std::erase_if(function_[block].code, [&](const Instruction& each) {
             return function_.infoOf(each).defines && each.regs[0] == Reg::None;
           });
         });
  }

 private:
  struct Part {
    uint32_t parent;
    Reg name = Reg::None;
    bool isUsed = false;
  };

  bool isChosen(Reg reg) const { return function_.needsRegister(reg) && chosen_.contains(reg); }

  template <class Visit>
  void forEachEntry(BlockId block, Visit visit) const {
    auto part = static_cast<uint32_t>(liveness_.firstEntryOf(block));
    for (const Reg reg : liveness_.liveIn(block)) {
      if (isChosen(reg)) visit(reg, part);
      ++part;
    }
  }

  template <class OnUse, class OnDefinition, class OnEnd>
  void walk(OnUse onUse, OnDefinition onDefinition, OnEnd onEnd) {
    auto next = static_cast<uint32_t>(liveness_.entryCount());
    for (const BlockId block : function_.blocks.ids()) {
      forEachEntry(block, [&](Reg reg, uint32_t part) { current_[reg] = part; });
      for (Instruction& instruction : function_[block].code) {
        function_.forEachUse(instruction, [&](Reg& reg, unsigned) {
          if (isChosen(reg)) onUse(reg, current_[reg]);
        });
        const Reg defined = function_.definitionOf(instruction);
        if (!isChosen(defined)) continue;
        onDefinition(instruction, next, current_[defined]);
        current_[defined] = next++;
      }
      onEnd(block);
    }
  }

  uint32_t rootOf(uint32_t part) {
    while (parts_[part].parent != part) part = parts_[part].parent = parts_[parts_[part].parent].parent;
    return part;
  }
  void join(uint32_t a, uint32_t b) { parts_[rootOf(a)].parent = rootOf(b); }

  Reg nameOf(uint32_t part, Reg old) {
    Reg& name = parts_[rootOf(part)].name;
    if (name == Reg::None) name = function_.addRegister(function_.registers[old].registerClass);
    return name;
  }

  MachineFunction& function_;
  const IdSet<Reg>& chosen_;
  const Liveness& liveness_;
  IdVector<Reg, uint32_t> current_;
  std::vector<Part> parts_;
};

}  // namespace

void renameWebs(MachineFunction& function, const IdSet<Reg>& chosen, Liveness& liveness) {
  liveness.compute(function);
  Webs(function, chosen, liveness).run();
}

}  // namespace irc

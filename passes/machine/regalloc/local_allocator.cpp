// The allocator of -O0, and of functions too large to colour. It walks each block once, loads a value at its first use
// there, and evicts only when a register is needed. No slot is shared, so a second return of `setjmp` finds every
// value.
#include <utility>

#include "passes/machine/regalloc/allocator.h"

namespace irc {
namespace {

class LocalAllocator {
 public:
  void run(MachineFunction& function) {
    function_ = &function;
    findGlobals();
    for (MachineBlock& block : function.blocks) {
      findLastUses(block.code);
      code_.clear();
      for (now_ = 0; now_ < block.code.size(); ++now_) allocate(block.code[now_]);
      forEachRegister(occupied_, [&](Reg physical) { release(occupants_[indexOf(physical)]); });
      block.code = code_;
    }
  }

 private:
  struct Value {
    BlockId block = BlockId::None;  ///< Where it was first seen.
    bool isGlobal = false;          ///< It lives across blocks, so it is stored at each definition.
    bool isStored = false;          ///< Its slot is up to date.
    uint32_t lastUse = 0;           ///< In the current block.
    Reg physical = Reg::None;
    Reg slot = Reg::None;
  };

  void findGlobals() {
    values_.assign(function_->registers.size(), {});
    for (const BlockId block : function_->blocks.ids()) {
      for (const Instruction& instruction : (*function_)[block].code) {
        function_->forEachUse(instruction, [&](Reg reg, unsigned) {
          if (isVirtual(reg)) values_[reg].isGlobal |= values_[reg].block != block;
        });
        if (const Reg reg = function_->definitionOf(instruction); isVirtual(reg) && values_[reg].block == BlockId::None)
          values_[reg].block = block;
      }
    }
  }

  /// Also finds the physical registers that are live after each instruction.
  void findLastUses(const Code& code) {
    for (uint32_t i = 0; i < code.size(); ++i)
      for (const Reg reg : code[i].regs)
        if (isVirtual(reg)) values_[reg].lastUse = i;
    livePhysical_.resize(code.size());
    RegisterMask live = 0;
    for (size_t i = code.size(); i-- > 0;) {
      livePhysical_[i] = live;
      live = (live & ~function_->physicalDefinitions(code[i])) | function_->physicalUses(code[i]);
    }
  }

  void allocate(const Instruction& original) {
    const RegisterMask written = function_->physicalDefinitions(original);
    Instruction instruction = original;
    const RegisterMask readLate = allocateUses(original, written, instruction);
    function_->forEachUse(original, [&](Reg reg, unsigned) {
      if (isVirtual(reg) && values_[reg].lastUse == now_) release(reg);
    });
    evictAll(written);

    const Reg defined = function_->definitionOf(original);
    if (!function_->needsRegister(defined)) return code_.push_back(instruction);
    release(defined);
    const bool isMove = original.isCopy() || function_->infoOf(original).has(Effect::Tied);
    const Reg hint = isMove ? instruction.regs[1] : Reg::None;
    instruction.regs[0] = assign(defined, livePhysical_[now_] | written | readLate, hint);
    code_.push_back(instruction);
    values_[defined].isStored = false;
    if (values_[defined].isGlobal) store(defined);
    if (values_[defined].lastUse == now_) release(defined);
  }

  /// Puts registers, or a copy's slot, in place of the uses of `instruction`. Returns the registers that it reads after
  /// it has begun to write its result.
  RegisterMask allocateUses(const Instruction& original, RegisterMask written, Instruction& instruction) {
    const InstructionInfo& info = function_->infoOf(original);
    const RegisterMask liveBefore = (livePhysical_[now_] & ~written) | function_->physicalUses(original);
    evictAll(info.fixedDefinitions);
    RegisterMask taken = liveBefore | info.fixedDefinitions;
    function_->forEachUse(original, [&](Reg reg, unsigned) {
      if (isVirtual(reg) && values_[reg].physical != Reg::None) taken |= maskOf(values_[reg].physical);
    });

    RegisterMask readLate = info.fixedUses;
    function_->forEachUse(instruction, [&](Reg& reg, unsigned place) {
      if (function_->needsRegister(reg)) {
        const bool becomesLoad =
            original.isCopy() && values_[reg].physical == Reg::None && !function_->isInMemory(original.regs[0]);
        reg = becomesLoad ? slotOf(reg) : reload(reg, taken);
      }
      if (!isPhysical(reg)) return;
      taken |= maskOf(reg);
      if (function_->clobbersUse(original, place)) readLate |= maskOf(reg);
    });
    return readLate;
  }

  Reg slotOf(Reg reg) {
    if (values_[reg].slot == Reg::None)
      values_[reg].slot = function_->addSpillSlot(function_->registers[reg].registerClass);
    return values_[reg].slot;
  }

  Reg reload(Reg reg, RegisterMask taken) {
    if (values_[reg].physical == Reg::None) {
      const Reg physical = assign(reg, taken, Reg::None);
      code_.push_back(makeCopy(physical, slotOf(reg), function_->classOf(reg).bytes));
      values_[reg].isStored = true;
    }
    return values_[reg].physical;
  }

  /// Takes a free register that needs no saving, or else the one whose value is needed longest.
  Reg assign(Reg reg, RegisterMask taken, Reg hint) {
    RegisterMask allowed = function_->allowedFor(reg) & ~taken;
    if (const RegisterMask unsaved = allowed & ~function_->convention->calleeSaved; unsaved != 0) allowed = unsaved;
    if (allowed == 0) internalError("an instruction needs more registers than there are");
    Reg physical = Reg::None;
    if (const RegisterMask free = allowed & ~occupied_; free != 0) {
      physical = isPhysical(hint) && (free & maskOf(hint)) != 0 ? hint : static_cast<Reg>(std::countr_zero(free));
    } else {
      const auto neededUntil = [&](Reg each) { return values_[occupants_[indexOf(each)]].lastUse; };
      forEachRegister(allowed, [&](Reg each) {
        if (physical == Reg::None || neededUntil(each) > neededUntil(physical)) physical = each;
      });
      evict(physical);
    }
    IRC_ASSERT((occupied_ & maskOf(physical)) == 0 && values_[reg].physical == Reg::None);
    occupied_ |= maskOf(physical);
    occupants_[indexOf(physical)] = reg;
    values_[reg].physical = physical;
    return physical;
  }

  void store(Reg reg) {
    if (!std::exchange(values_[reg].isStored, true))
      code_.push_back(makeCopy(slotOf(reg), values_[reg].physical, function_->classOf(reg).bytes));
  }
  void evict(Reg physical) {
    store(occupants_[indexOf(physical)]);
    release(occupants_[indexOf(physical)]);
  }
  void evictAll(RegisterMask registers) {
    forEachRegister(registers & occupied_, [&](Reg physical) { evict(physical); });
  }
  void release(Reg reg) {
    if (values_[reg].physical != Reg::None) occupied_ &= ~maskOf(std::exchange(values_[reg].physical, Reg::None));
  }

  MachineFunction* function_ = nullptr;
  IdVector<Reg, Value> values_;
  Reg occupants_[physicalLimit] = {};
  RegisterMask occupied_ = 0;
  std::vector<RegisterMask> livePhysical_;  ///< After each instruction of the block.
  uint32_t now_ = 0;
  Code code_;
};

}  // namespace

void allocateLocally(MachineFunction& function, Scratch& scratch) { scratch.get<LocalAllocator>().run(function); }

}  // namespace irc

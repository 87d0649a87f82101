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

  /// The registers that an instruction and its neighbours name themselves.
  struct Physicals {
    RegisterSet liveBefore;
    RegisterSet written;
    RegisterSet liveAfter;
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

  /// Also finds the physical registers that are live around each instruction.
  void findLastUses(const Code& code) {
    for (uint32_t i = 0; i < code.size(); ++i)
      for (const Reg reg : code[i].regs)
        if (isVirtual(reg)) values_[reg].lastUse = i;
    physicals_.resize(code.size());
    RegisterSet live;
    for (size_t i = code.size(); i-- > 0;) {
      Physicals& physicals = physicals_[i];
      physicals.liveAfter = live;
      physicals.written = function_->physicalDefinitions(code[i]);
      live = (live - physicals.written) | function_->physicalUses(code[i]);
      physicals.liveBefore = live;
    }
  }

  void allocate(const Instruction& original) {
    const auto& [liveBefore, written, liveAfter] = physicals_[now_];
    Instruction instruction = original;
    const RegisterSet readLate = allocateUses(original, liveBefore, instruction);
    function_->forEachUse(original, [&](Reg reg, unsigned) {
      if (isVirtual(reg) && values_[reg].lastUse == now_) release(reg);
    });
    evictAll(written);
    if (original.call != CallId::None) evictTooWide(original);

    const Reg defined = function_->definitionOf(original);
    if (!function_->needsRegister(defined)) return code_.push_back(instruction);
    release(defined);
    const bool isMove = original.isCopy() || function_->infoOf(original).has(Effect::Tied);
    const Reg hint = isMove ? instruction.regs[1] : Reg::None;
    instruction.regs[0] = assign(defined, liveAfter | written | readLate, hint);
    code_.push_back(instruction);
    values_[defined].isStored = false;
    if (values_[defined].isGlobal) store(defined);
    if (values_[defined].lastUse == now_) release(defined);
  }

  /// Puts registers, or a copy's slot, in place of the uses of `instruction`. Returns the registers that it reads after
  /// it has begun to write its result.
  RegisterSet allocateUses(const Instruction& original, RegisterSet liveBefore, Instruction& instruction) {
    const InstructionInfo& info = function_->infoOf(original);
    evictAll(info.fixedDefinitions);
    RegisterSet taken = liveBefore | info.fixedDefinitions;
    function_->forEachUse(original, [&](Reg reg, unsigned) {
      if (isVirtual(reg) && values_[reg].physical != Reg::None) taken.insert(values_[reg].physical);
    });

    RegisterSet readLate = info.fixedUses;
    function_->forEachUse(instruction, [&](Reg& reg, unsigned place) {
      if (function_->needsRegister(reg)) {
        const bool becomesLoad =
            original.isCopy() && values_[reg].physical == Reg::None && !function_->isInMemory(original.regs[0]);
        reg = becomesLoad ? slotOf(reg) : reload(reg, taken);
      }
      if (!isPhysical(reg)) return;
      taken.insert(reg);
      if (function_->clobbersUse(original, place)) readLate.insert(reg);
    });
    return readLate;
  }

  Reg slotOf(Reg reg) {
    if (values_[reg].slot == Reg::None)
      values_[reg].slot = function_->addSpillSlot(function_->registers[reg].registerClass);
    return values_[reg].slot;
  }

  Reg reload(Reg reg, RegisterSet taken) {
    if (values_[reg].physical == Reg::None) {
      const Reg physical = assign(reg, taken, Reg::None);
      code_.push_back(makeCopy(physical, slotOf(reg), function_->classOf(reg).bytes));
      values_[reg].isStored = true;
    }
    return values_[reg].physical;
  }

  /// Takes a free register that needs no saving, or else the one whose value is needed longest.
  Reg assign(Reg reg, RegisterSet taken, Reg hint) {
    RegisterSet allowed = function_->allowedFor(reg) - taken;
    if (const RegisterSet unsaved = allowed - function_->convention->calleeSaved; !unsaved.empty()) allowed = unsaved;
    if (allowed.empty()) internalError("an instruction needs more registers than there are");
    Reg physical = Reg::None;
    if (const RegisterSet free = allowed - occupied_; !free.empty()) {
      physical = isPhysical(hint) && free.contains(hint) ? hint : free.first();
    } else {
      const auto neededUntil = [&](Reg each) { return values_[occupants_[indexOf(each)]].lastUse; };
      forEachRegister(allowed, [&](Reg each) {
        if (physical == Reg::None || neededUntil(each) > neededUntil(physical)) physical = each;
      });
      evict(physical);
    }
    IRC_ASSERT(!occupied_.contains(physical) && values_[reg].physical == Reg::None);
    occupied_.insert(physical);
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
  void evictAll(RegisterSet registers) {
    forEachRegister(registers & occupied_, [&](Reg physical) { evict(physical); });
  }
  /// Evicts the values of which a callee would save only a part.
  void evictTooWide(const Instruction& call) {
    forEachRegister(function_->partialClobbers(call) & occupied_, [&](Reg physical) {
      if (function_->partialClobbersFor(call, occupants_[indexOf(physical)]).contains(physical)) evict(physical);
    });
  }
  void release(Reg reg) {
    if (values_[reg].physical != Reg::None) occupied_.erase(std::exchange(values_[reg].physical, Reg::None));
  }

  MachineFunction* function_ = nullptr;
  IdVector<Reg, Value> values_;
  Reg occupants_[physicalLimit] = {};
  RegisterSet occupied_;
  std::vector<Physicals> physicals_;  ///< For each instruction of the block.
  uint32_t now_ = 0;
  Code code_;
};

}  // namespace

void allocateLocally(MachineFunction& function, Scratch& scratch) { scratch.get<LocalAllocator>().run(function); }

}  // namespace irc

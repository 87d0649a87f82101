//   v1 = ADD32 v2 v3              v1 = ADD32 v2 v3
//   v4 = COPY v1          =>      v4 = COPY v1        ; now of the whole register
//   v5 = ZERO_EXTEND v4           v5 = COPY v4
#include "passes/machine/extensions.h"

namespace irc {
namespace {

class ExtensionRemover {
 public:
  ExtensionRemover(MachineFunction& function, Opcode extension)
      : function_(function),
        extension_(extension),
        wideClass_(function.target[extension].classes[0]),
        unextended_(function.registers.size()) {}

  void run(std::initializer_list<Opcode> clean) {
    classifyDefinitions(clean);
    if (extensions_.empty()) return;
    propagateUnextended();

    widened_.reset(function_.registers.size());
    for (Instruction* extension : extensions_)
      if (!unextended_.contains(extension->regs[source])) makeWideCopy(*extension);
    // The upper half must now survive copies and spills on the way to the extension.
    followCopies(destination, [&](Instruction& copy) { makeWideCopy(copy); });
  }

 private:
  /// The places of a copy's registers, and of an extension's.
  enum End : unsigned { destination, source };

  void classifyDefinitions(std::initializer_list<Opcode> clean) {
    const auto givesExtended = [&](const Instruction& instruction) {
      if (clean.size() != 0) return std::ranges::count(clean, instruction.opcode) != 0;
      return function_.infoOf(instruction).has(Effect::ZeroesUpperHalf);
    };
    for (MachineBlock& block : function_.blocks) {
      for (Instruction& instruction : block.code) {
        const Reg defined = function_.definitionOf(instruction);
        if (!isVirtual(defined)) continue;
        if (instruction.opcode == extension_) extensions_.push_back(&instruction);
        if (instruction.isCopy() && isVirtual(instruction.regs[source]))
          copies_.push_back(&instruction);
        else if (!givesExtended(instruction))
          unextended_.insert(defined);
      }
    }
  }

  void propagateUnextended() {
    for (const Instruction* copy : copies_)
      if (unextended_.contains(copy->regs[source])) worklist_.push_back(copy->regs[source]);
    std::ranges::sort(worklist_);
    worklist_.erase(std::unique(worklist_.begin(), worklist_.end()), worklist_.end());
    followCopies(source, [&](const Instruction& copy) {
      if (unextended_.insert(copy.regs[destination])) worklist_.push_back(copy.regs[destination]);
    });
  }

  void makeWideCopy(Instruction& instruction) {
    const Reg from = instruction.regs[source];
    const unsigned bytes = function_.target[wideClass_].bytes;
    instruction = makeCopy(instruction.regs[destination], from, bytes, instruction.position);
    function_.registers[from].registerClass = wideClass_;
    if (widened_.insert(from)) worklist_.push_back(from);
  }

  /// Calls `visit` on the copies that have a register of the worklist at one end. It may add more registers.
  template <class Visit>
  void followCopies(End end, Visit visit) {
    const auto registerAtEnd = [end](const Instruction* copy) { return copy->regs[end]; };
    std::ranges::sort(copies_, {}, registerAtEnd);
    while (!worklist_.empty()) {
      const Reg reg = worklist_.back();
      worklist_.pop_back();
      for (Instruction* copy : std::ranges::equal_range(copies_, reg, {}, registerAtEnd)) visit(*copy);
    }
  }

  MachineFunction& function_;
  Opcode extension_;
  RegisterClassId wideClass_;
  std::vector<Instruction*> extensions_;
  std::vector<Instruction*> copies_;
  IdSet<Reg> unextended_;  ///< Their upper bits may be set.
  IdSet<Reg> widened_;
  std::vector<Reg> worklist_;
};

}  // namespace

void removeZeroExtensions(MachineFunction& function, Opcode extension, std::initializer_list<Opcode> clean) {
  ExtensionRemover(function, extension).run(clean);
}

}  // namespace irc

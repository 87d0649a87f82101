// What the passes on machine code ask of a target, beyond its tables.
#pragma once

#include "passes/machine/machine_function.h"
#include "passes/pass.h"

namespace irc {

/// Where the code will be put, which decides how it reaches symbols.
enum class Destination : uint8_t {
  AnyObject,  ///< It may become a shared library, where another definition can take an exported one's place.
  Executable,
  FixedAddress,  ///< An executable that is not position independent.
  Memory,
};

/// From high addresses to low: the return address, saved registers, slots, outgoing arguments.
struct Frame {
  const Convention* convention = nullptr;  ///< It says how much of each saved register must be kept.
  RegisterSet saved;
  uint32_t savedBytes = 0;  ///< With the return address.
  uint32_t size = 0;        ///< From the caller's stack pointer down to this function's.
  bool hasFramePointer = false;
};

class Target : public TargetTraits {
 public:
  Target(const Description& description, FeatureSet features, Destination destination)
      : description(description), features(features), destination(destination) {}

  const Description& description;
  const FeatureSet features;
  const Destination destination;

  unsigned registerCount(Type type) const final { return description[description.classOf(type)].order.size(); }
  std::optional<RegisterBudget> budgetOf(std::string_view name) const final {
    const Convention* convention = description.conventionNamed(name);
    if (!convention) return std::nullopt;
    const auto count = [](const RegisterList* lists, Bank bank) -> unsigned { return lists[indexOf(bank)].size(); };
    return RegisterBudget{.integerArguments = count(convention->arguments, Bank::Integer),
                          .floatArguments = count(convention->arguments, Bank::Float),
                          .integerResults = count(convention->results, Bank::Integer),
                          .floatResults = count(convention->results, Bank::Float),
                          .keepsOrder = convention->keepsOrder,
                          .hasResultAddressRegister = convention->resultAddress != Reg::None,
                          .pushesFloatResult = convention->pushesFloatResult};
  }
  std::string_view localConvention() const final {
    const auto found = std::ranges::find_if(description.conventions, &Convention::isForLocalFunctions);
    return found == description.conventions.end() ? "" : found->name;
  }
  /// Whether code may take a symbol to lie at a fixed distance from itself.
  bool isNear(const Symbol& symbol) const {
    if (!symbol.isDefined())
      return symbol.has(SymbolAttribute::Hidden) && !symbol.has(SymbolAttribute::Weak) &&
             destination != Destination::Memory;
    // NASM binds a near reference to its own file's definition, even if that is weak.
    if (symbol.has(SymbolAttribute::Weak))
      return destination == Destination::Executable || destination == Destination::Memory;
    return destination != Destination::AnyObject || symbol.has(SymbolAttribute::Local | SymbolAttribute::Hidden);
  }

  /// Tiles a function that lowering has prepared.
  virtual void tile(Function& function, MachineFunction& machine, const PassContext& context) const = 0;

  // These take physical or virtual registers, and harm no flags.
  virtual Instruction move(Bank bank, unsigned bytes, Reg to, Reg from) const = 0;
  virtual Instruction load(Bank bank, unsigned bytes, Reg to, const Address& from) const = 0;
  virtual Instruction store(Bank bank, unsigned bytes, const Address& to, Reg from) const = 0;

  virtual Instruction jump(BlockId to) const = 0;
  /// Makes a conditional branch or move happen exactly when it did not.
  virtual void invertCondition(Instruction& instruction) const = 0;
  void commute(Instruction& instruction) const {
    IRC_ASSERT(description[instruction.opcode].has(Effect::Commutes));
    std::swap(instruction.regs[1], instruction.regs[2]);
    if (description[instruction.opcode].has(Effect::HasCondition)) invertCondition(instruction);
  }

  /// The bytes that saving these registers takes.
  virtual uint32_t savedBytes(RegisterSet saved) const = 0;
  /// How far the frame pointer lies below the caller's stack pointer.
  virtual uint32_t framePointerOffset() const = 0;
  /// How many bytes below the stack pointer a function that makes no call may use.
  virtual uint32_t redZoneBytes() const = 0;
  /// Appends the code, with its call frame information. Up to `largestSimpleFrame`, a prologue changes no register
  /// but the stack pointer, the frame pointer and the flags.
  virtual void prologue(const Frame& frame, Code& code) const = 0;
  virtual void epilogue(const Frame& frame, Code& code) const = 0;
  /// One page. A larger frame could leap over the guard page, so a loop probes it.
  static constexpr uint32_t largestSimpleFrame = 4096;

  /// Improves a block of final code, mends the offsets in the frame that its instructions cannot hold, and replaces
  /// the pseudo-instructions whose records give no expansion.
  virtual void peephole(const MachineFunction& function, Code& code) const = 0;
  /// Appends the expansion in a pseudo-instruction's record, by the function that irc-tblgen generates.
  virtual void expand(const Instruction& pseudo, MachineFunction& function, Code& code) const = 0;
  /// Once jumps are placed, lengthens those that cannot reach, unless the assembler or the encoder does.
  virtual void relaxBranches(MachineFunction& /*function*/) const {}
};

}  // namespace irc

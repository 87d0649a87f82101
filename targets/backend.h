// A whole target: the machine passes' view of it, and the two ways in which its code leaves the compiler.
#pragma once

#include "passes/machine/target.h"

namespace irc {

class AssemblyNames;
struct ElfMachine;

/// Of functions, and of the hot loops in them.
inline constexpr uint32_t loopAlignment = 16;

/// An instruction that `DescribesFrame`, in the terms of unwinders.
struct FrameStep {
  Opcode opcode;
  uint8_t dwarfRegister;
  int32_t offset;

  static FrameStep of(const Instruction& instruction, const Description& target) {
    IRC_ASSERT(target[instruction.opcode].has(Effect::DescribesFrame));
    const Reg reg = instruction.regs[0];
    return {instruction.opcode, reg == Reg::None ? uint8_t{0} : target[reg].dwarfNumber,
            static_cast<int32_t>(instruction.immediate)};
  }
};

/// One function's bytes, not yet placed in a section.
struct EncodedFunction {
  /// Four bytes that are to hold the distance from themselves to an anchor plus `addend`.
  struct Fixup {
    uint32_t offset;
    Anchor anchor;
    int32_t addend;
    bool isBranch = false;
  };
  struct PlacedFrameStep {
    uint32_t offset;
    FrameStep step;
  };
  struct Line {
    uint32_t offset;
    Position position;
  };

  std::string bytes;
  std::vector<Fixup> fixups;
  std::vector<PlacedFrameStep> frameSteps;
  std::vector<Line> lines;
  std::vector<uint64_t> constants;
  std::vector<std::vector<uint32_t>> jumpTables;      ///< Of offsets.
  std::vector<std::pair<SymbolId, uint32_t>> labels;  ///< The blocks whose address is taken.
};

/// Makes bytes of machine code, for objects and for the JIT.
class Encoder {
 public:
  virtual EncodedFunction encode(const MachineFunction& function, Scratch& scratch, bool keepsLines) const = 0;
  /// Code that jumps to the address in a table entry, with the fixup for the entry.
  virtual EncodedFunction encodeStub(SymbolId symbol) const = 0;
  virtual const ElfMachine& elfMachine() const = 0;

 protected:
  ~Encoder() = default;
};

class Backend : public Target {
 public:
  using Target::Target;

  /// The lines that make the assembler read this syntax. Fails if the target has no such syntax.
  virtual std::string_view syntaxDirective(Syntax syntax) const = 0;
  /// The lines that the assembler needs before any code.
  virtual std::string_view preamble(Syntax) const { return ""; }
  /// Whether the text reaches the unit's exported functions through `AssemblyNames::entryOf`.
  virtual bool needsOwnEntries(Syntax) const { return false; }
  /// Appends the whole lines of a real instruction. `function` is for the names of its blocks, tables and constants.
  virtual void print(std::string& text, const Instruction& instruction, SymbolId function, const AssemblyNames& names,
                     Syntax syntax) const = 0;

  /// Null if the target's objects are made by its assembler.
  virtual const Encoder* encoder() const { return nullptr; }
};

}  // namespace irc

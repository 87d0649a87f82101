// The passes from lowered IR to final machine code.
#pragma once

#include "passes/machine/regalloc/checker.h"
#include "passes/machine/regalloc/splitter.h"
#include "passes/machine/target.h"
#include "passes/pass.h"

namespace irc {

/// One function on its way through the machine passes.
struct CodeGeneration {
  CodeGeneration(Function& function, const Target& machine)
      : source(function), target(machine), code(machine.description, function.symbol) {}

  Function& source;
  const Target& target;
  MachineFunction code;
  std::optional<Splitting> splitting;        ///< What `split` did, if it has run.
  std::optional<AllocationChecker> checker;  ///< Under `--verify-each`, the code as it was before allocation.

  /// Whether registers are allocated for the whole function at once, and not block by block.
  bool allocatesGlobally() const { return splitting && *splitting != Splitting::TooLarge; }
};

/// Instruction selection. Needs a function that has been lowered, and leaves code on virtual registers.
MachinePass tile;
/// Live range splitting. Afterwards no more values are in registers at once than there are registers.
MachinePass split;
/// Register allocation: by iterated coalescing after `split`, and else in one pass over each block.
MachinePass allocate;
/// Makes spill code, the prologue and epilogues, peepholes and jumps. Afterwards the code is ready to be emitted.
MachinePass frame;

}  // namespace irc

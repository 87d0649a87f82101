// Watching a compilation, in order to draw it.
#pragma once

#include "passes/machine/machine_function.h"

namespace irc {

class Colouring;

/// An observer may change only the positions of nodes and instructions, to follow them through later steps.
class Observer {
 public:
  virtual ~Observer() = default;

  virtual void afterPass(std::string_view pass, const Function& function) = 0;

  /// Tiles nest, and each says how many instructions its block has so far. `cost` includes that of the tiles inside.
  /// Around the tiles of each statement stands one without a nonterminal, for what a convention adds to them.
  virtual void beginTile(NodeId root, const char* nonterminal, uint32_t cost, BlockId block, size_t instructions) = 0;
  virtual void endTile(size_t instructions) noexcept = 0;
  /// The instructions are still where the tiles put them. `temps` has the register of each temp, or `None`.
  virtual void afterSelection(const Function& function, MachineFunction& machine, std::span<const Reg> temps) = 0;

  /// Each virtual register has a colour, and has not yet been replaced by it.
  virtual void afterColouring(const MachineFunction& function, Colouring& colouring) = 0;
  /// `step` is the name of a pass on machine code.
  virtual void afterStep(std::string_view step, const MachineFunction& function) = 0;
};

}  // namespace irc

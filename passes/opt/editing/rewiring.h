// Changing the edges of a function in SSA form.
#pragma once

#include "passes/pass.h"

namespace irc {

/// Adds a block that only jumps, and leaves the predecessors of `target` alone.
BlockId addJumpBlock(Function& function, BlockId target);
/// Makes the block end in a jump, and leaves all predecessors alone.
void setJump(Function& function, BlockId block, BlockId target);
/// The successor that a `CJump` or a `Switch` takes for a value.
BlockId successorFor(const Function& function, BlockId block, int64_t value);

/// Lets a pass change successors freely. Predecessors and `Phi` nodes stay as they were until `finish`.
class Rewiring {
 public:
  Rewiring(Function& function, Scratch& scratch) : function_(function), scratch_(scratch) {}

  /// Says that the edge from `from` to `to` has the `Phi` operands that the edge from `like` has or had.
  void inherit(BlockId from, BlockId to, BlockId like) {
    isChanged_ = true;
    heirs_.push_back({from, to, like});
  }
  /// Makes an edge lead to a block that is no successor yet, with the `Phi` operands of its edge from `like`.
  void redirect(BlockId from, BlockId oldTarget, BlockId newTarget, BlockId like);
  /// Replaces a terminator by a jump to one of its successors.
  void keepOnly(BlockId from, BlockId target) {
    isChanged_ = true;
    setJump(function_, from, target);
  }
  void noteChange() { isChanged_ = true; }
  bool isChanged() const { return isChanged_; }

  /// Rebuilds predecessors and `Phi` operands, drops unreachable blocks, and renumbers the others in reverse postorder.
  /// If any edge has changed, references to the function's cached analyses are no longer valid.
  Changed finish();

 private:
  struct Heir {
    BlockId from, to, like;
  };

  Function& function_;
  Scratch& scratch_;
  std::vector<Heir> heirs_;
  bool isChanged_ = false;
};

}  // namespace irc

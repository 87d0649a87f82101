// Global next-use distances (Braun and Hack, 2009), by which the splitter chooses what to evict.
#pragma once

#include "passes/machine/regalloc/pressure.h"

namespace irc {

/// How far the next use of each live value lies from the start of each block, in instructions, on the nearest path.
class NextUses {
 public:
  /// What a call adds for a value that does not survive it. It is more than any likely run of instructions, so a use
  /// before the call is always nearer than one after it. Leaving a loop and taking a cold edge add multiples of it.
  static constexpr uint32_t far = 1 << 16;
  /// Distances stay below this, which leaves room to add to them.
  static constexpr uint32_t never = 1 << 30;

  /// `order` is a reverse postorder.
  NextUses(const MachineFunction& function, const Liveness& liveness, const Pressure& pressure,
           std::span<const BlockId> order);

  /// In the order of `Liveness::liveIn`.
  std::span<const uint32_t> onEntry(BlockId block) const {
    return {distances_.data() + liveness_.firstEntryOf(block), liveness_.liveIn(block).size()};
  }
  /// Sets the distance from the block's end for each value that is live there.
  void findOnExit(BlockId block, IdVector<Reg, uint32_t>& distances) const;

 private:
  const MachineFunction& function_;
  const Liveness& liveness_;
  std::vector<uint32_t> distances_;  ///< For each entry of the liveness.
};

}  // namespace irc

// What the splitter needs to know about the values of a function before it starts.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

struct Pressure {
  struct Value {
    float useFrequency = 0;
    float definitionFrequency = 0;
    uint32_t definitions = 0;
    /// It may stay in a register across calls. All other values are in memory at each call.
    bool survivesCalls = false;
  };

  /// Gives the callee-saved registers to the values that gain most by them, so that no more such values are ever live
  /// at once than there are registers (Chow and Hennessy).
  Pressure(const MachineFunction& function, const Liveness& liveness, const IdVector<Reg, const Instruction*>& recipes);

  IdVector<Reg, Value> values;
  /// Whether some value has to leave its register somewhere.
  bool isExcessive = false;
};

/// How far the next use of each live value lies from the start of each block, in instructions.
class NextUses {
 public:
  /// What passing a call, leaving a loop or taking a cold edge adds.
  static constexpr uint32_t far = 1 << 16;
  static constexpr uint32_t never = 1 << 30;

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
  std::vector<uint32_t> distances_;
};

}  // namespace irc

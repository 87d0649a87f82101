// Which virtual registers are live at the borders of blocks.
#pragma once

#include "passes/machine/machine_function.h"

namespace irc {

/// Follows each register back from its uses to its definitions, so the time is that of the answer's size. Bit sets
/// would take the product of blocks and registers, nearly all of it zeros.
class Liveness {
 public:
  /// Gives up, and returns false, if the sets would hold more than `limit` members in all, or if a sample of the
  /// registers shows several times as many.
  bool compute(const MachineFunction& function, size_t limit = SIZE_MAX);

  /// In rising order.
  std::span<const Reg> liveIn(BlockId block) const { return in_[indexOf(block)]; }
  std::span<const Reg> liveOut(BlockId block) const { return out_[indexOf(block)]; }

  /// The members of all `liveIn` sets are numbered in one row, for side tables.
  size_t firstEntryOf(BlockId block) const { return in_.starts[indexOf(block)]; }
  size_t entryCount() const { return in_.members.size(); }

 private:
  /// Lists laid end to end, which are filled by sorting pairs of a list and a member.
  template <class Member>
  struct Lists {
    std::vector<std::pair<uint32_t, Member>> pairs;
    std::vector<uint32_t> starts;
    std::vector<Member> members;

    void sort(size_t count);
    std::span<const Member> operator[](size_t list) const {
      return {members.data() + starts[list], members.data() + starts[list + 1]};
    }
  };

  void findUsesAndDefinitions(const MachineFunction& function);
  bool follow(const MachineFunction& function, uint32_t stride, size_t limit);

  Lists<BlockId> exposedUses_;
  Lists<BlockId> definitions_;
  Lists<Reg> in_;
  Lists<Reg> out_;
  IdVector<Reg, BlockId> lastUsedIn_;
  IdVector<Reg, BlockId> lastDefinedIn_;
};

}  // namespace irc

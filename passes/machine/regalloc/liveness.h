// Which virtual registers are live at the borders of blocks.
#pragma once

#include "passes/machine/machine_function.h"

namespace irc {

/// Liveness by path exploration: registers are followed back from their uses to their definitions, 64 at a time, so
/// the work is at most that of the answer's size. A bit set for each block would take the product of blocks and
/// registers, nearly all of it zeros.
class Liveness {
 public:
  enum class SpillSlots : bool { Ignored, Tracked };

  /// Gives up, and returns false, if the `liveIn` sets would hold more than `limit` members in all.
  bool compute(const MachineFunction& function, size_t limit = SIZE_MAX, SpillSlots slots = SpillSlots::Tracked);

  /// In rising order.
  std::span<const Reg> liveIn(BlockId block) const { return in_[indexOf(block)]; }
  std::span<const Reg> liveOut(BlockId block) const { return out_[indexOf(block)]; }

  /// An entry is a member of some block's `liveIn`. The entries are numbered in one row, for side tables.
  size_t firstEntryOf(BlockId block) const { return in_.starts[indexOf(block)]; }
  size_t entryCount() const { return in_.members.size(); }

 private:
  /// A set of the registers in one batch, which is 64 registers with consecutive numbers.
  using Batch = uint64_t;
  static constexpr uint32_t batchSize = 64;

  /// Lists laid end to end, filled as in a counting sort: `reset`, `count` for each member, `allocate`, then `add`.
  template <class Member>
  struct Lists {
    std::vector<uint32_t> starts;
    std::vector<Member> members;

    void reset(size_t lists) { starts.assign(lists + 2, 0); }
    void count(size_t list, uint32_t amount) { starts[list + 2] += amount; }
    void allocate();
    void add(size_t list, Member member) { members[starts[list + 1]++] = member; }
    std::span<const Member> operator[](size_t list) const {
      return {members.data() + starts[list], members.data() + starts[list + 1]};
    }
  };
  /// A block defines a register, or has an upward-exposed use of it.
  struct Occurrence {
    Reg reg;
    BlockId block;
    bool isDefinition;
  };
  /// What is known of the current batch at a block.
  struct Progress {
    Batch defined = 0;
    Batch liveIn = 0;
    Batch liveOut = 0;
    Batch unpropagated = 0;  ///< The part of `liveIn` that the predecessors have yet to hear of.
  };
  struct Result {
    BlockId block;
    uint32_t firstRegister;
    Batch liveIn;
    Batch liveOut;
  };

  void findOccurrences(const MachineFunction& function, SpillSlots slots);
  void propagate(const MachineFunction& function, std::span<const Occurrence> occurrences);
  size_t recordBatch(uint32_t batch);
  void listResults();

  Lists<Reg> in_;
  Lists<Reg> out_;

  // Working memory.
  IdVector<Reg, BlockId> lastUsedIn_;
  IdVector<Reg, BlockId> lastDefinedIn_;
  std::vector<Occurrence> occurrences_;
  Lists<Occurrence> occurrencesByBatch_;
  IdVector<BlockId, Progress> progress_;
  std::vector<BlockId> reached_;  ///< The blocks where some register of the current batch is live.
  std::vector<BlockId> worklist_;
  std::vector<Result> results_;
};

}  // namespace irc

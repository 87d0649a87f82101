// The states that memory goes through, in the manner of memory SSA (Novillo).
#pragma once

#include "passes/opt/analysis/alias.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {

/// The state after a node that may write, or where control flow joins.
enum class MemoryState : uint32_t { Entry = 0, None = ~0U };

class MemoryHistory {
 public:
  MemoryHistory(const Function& function, const Dominators& dominators, const Aliasing& aliasing, Scratch& scratch);

  MemoryState atStart(BlockId block) const { return bounds_[block].start; }
  MemoryState atEnd(BlockId block) const { return bounds_[block].end; }
  /// A block's first writer leads to this state, and each further one to the next.
  MemoryState firstWritten(BlockId block) const { return bounds_[block].firstWritten; }
  /// Says that the writer of a state is now another node, or with `None` that it is gone.
  void setWriter(MemoryState state, NodeId writer) { states_[state].writer = writer; }

  /// Whether a load at `now` can read nothing that was written on any path from `earlier`, which dominates `now`. The
  /// search is bounded, and says no if it runs out.
  bool isUnchanged(const Access& access, MemoryState earlier, MemoryState now);
  /// The nearest writer that may feed a load, if no join comes first.
  MemoryState nearestWrite(const Access& access, MemoryState now) const;
  NodeId writerOf(MemoryState state) const { return states_[state].writer; }

 private:
  struct State {
    NodeId writer = NodeId::None;
    MemoryState previous = MemoryState::None;
    BlockId join = BlockId::None;
    uint32_t search = 0;
  };
  struct Bounds {
    MemoryState start = MemoryState::None;
    MemoryState firstWritten = MemoryState::None;
    MemoryState end = MemoryState::None;
  };

  MemoryState stateOnEntry(BlockId block);

  const Function& function_;
  const Aliasing& aliasing_;
  SideTable<MemoryState, State> states_;
  SideTable<BlockId, Bounds> bounds_;
  std::vector<MemoryState> work_;
  uint32_t search_ = 0;
};

}  // namespace irc

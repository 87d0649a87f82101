// Colouring by iterated register coalescing (George and Appel, 1996).
#pragma once

#include "passes/machine/regalloc/interference.h"

namespace irc {

/// Each node has its own number of colours, that of its allowed registers. So register classes, call clobbers and
/// precoloured neighbours are all one thing. A node is significant if its degree is at least its number of colours.
class Colouring {
 public:
  /// Merges nodes of the graph, and returns whether every group got a register. Those in `unspillable` are the last to
  /// be left without one.
  bool run(const MachineFunction& function, InterferenceGraph& graph, const IdSet<Reg>& unspillable);

  /// The register that stands for the group into which one was merged.
  Reg groupOf(Reg reg);
  /// `None` if it is spilled.
  Reg colourOf(Reg reg) { return isPhysical(reg) ? reg : nodes_[groupOf(reg)].colour; }

  /// How many neighbours and moves the last run looked at. Tests hold it to the size of the graph.
  size_t steps() const { return steps_; }

 private:
  static constexpr uint32_t none = ~0U;

  /// A node before `Stacked` is still in the graph. The significant ones among those are the spill candidates.
  enum class State : uint8_t { Absent, Simplifiable, Freezable, SpillCandidate, Stacked, Merged, Precoloured };
  struct Node {
    State state = State::Absent;
    uint8_t colours = 0;  ///< How many registers it is allowed.
    Reg alias = Reg::None;
    Reg colour = Reg::None;
    uint32_t openMoves = 0;  ///< Those that are not `Done`.
    uint32_t firstWaiter = none;
    uint32_t significantList = none;  ///< Its index in `significantLists_`.
    uint32_t mark = 0;
    std::vector<uint32_t> moves;
  };

  /// A waiting move has failed the conservative tests, and is tried again when a degree near it falls.
  enum class MoveState : uint8_t { Pending, Waiting, Done };
  struct MoveProgress {
    MoveState state = MoveState::Pending;
    uint8_t failures = 0;
  };
  /// A link in a node's list of waiting moves.
  struct Waiter {
    uint32_t move;
    uint32_t next;
  };

  void makeWorklists();
  void simplify();
  void coalesce();
  void freeze();
  void chooseSpill();
  bool select();

  bool isInGraph(Reg reg) const { return nodes_[reg].state < State::Stacked; }
  bool isSignificant(Reg reg) const { return (*graph_)[reg].degree >= nodes_[reg].colours; }
  bool isSpillCandidate(Reg reg) const { return nodes_[reg].state == State::SpillCandidate; }
  const std::vector<Reg>& neighboursOf(Reg reg);
  template <class Test>
  bool allSignificantNeighbours(Reg reg, Test test);
  void noteSignificantNeighbour(Reg reg, Reg neighbour);

  void narrow(Reg reg, RegisterSet allowed);
  void classify(Reg reg);
  void decrementDegree(Reg reg);

  bool hasPendingMoves() const { return !retriedMoves_.empty() || firstUntriedMove_ < moves_.size(); }
  uint32_t takePendingMove();
  Reg endOf(Reg reg);
  void postponeMove(uint32_t move, Reg a, Reg b);
  void enableMoves(Reg reg);
  void closeMove(uint32_t move);
  void freezeMoves(Reg reg);

  bool passesBriggs(Reg a, Reg b);
  bool passesGeorge(Reg into, Reg from);
  bool canPrecolour(Reg reg, Reg physical);
  void merge(Reg into, Reg from);
  void precolour(Reg reg, Reg physical);

  float spillPriority(Reg reg) const;
  void offerForSpilling(Reg reg);
  RegisterSet freeFor(Reg reg);
  Reg chooseColour(Reg reg, RegisterSet free);

  const MachineFunction* function_ = nullptr;
  InterferenceGraph* graph_ = nullptr;
  const IdSet<Reg>* unspillable_ = nullptr;
  IdVector<Reg, Node> nodes_;
  /// For each hub that a conservative test has met: its significant neighbours, and some that no longer are.
  std::vector<std::vector<Reg>> significantLists_;
  uint32_t mark_ = 0;
  RegisterSet usedColours_;
  size_t steps_ = 0;

  // Moves are numbered as in the graph, so the hottest has the lowest number.
  std::vector<MoveProgress> moves_;
  uint32_t firstUntriedMove_ = 0;
  std::vector<uint32_t> retriedMoves_;  ///< A heap, with the hottest on top.
  std::vector<Waiter> waiters_;

  SparseSet<Reg> simplifiable_;
  SparseSet<Reg> freezable_;
  SparseSet<Reg> spillCandidates_;
  std::vector<std::pair<float, Reg>> cheapest_;  ///< A heap of spill candidates, some of them stale.
  std::vector<Reg> stack_;
};

}  // namespace irc

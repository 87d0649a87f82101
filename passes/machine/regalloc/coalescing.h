// Colouring by iterated register coalescing (George and Appel, 1996).
#pragma once

#include "passes/machine/regalloc/interference.h"

namespace irc {

/// Each node has its own number of colours, that of its allowed registers. So register classes, call clobbers and
/// precoloured neighbours are all one thing.
class Colouring {
 public:
  /// Merges nodes of the graph. Returns the groups that got no register. Those in `unspillable` are the last choice.
  std::vector<Reg> run(const MachineFunction& function, InterferenceGraph& graph, const IdSet<Reg>& unspillable);

  /// The register that stands for the group into which one was merged.
  Reg groupOf(Reg reg);
  /// `None` if it is spilled.
  Reg colourOf(Reg reg) { return isPhysical(reg) ? reg : nodes_[groupOf(reg)].colour; }

 private:
  enum class State : uint8_t { Absent, Simplifiable, Freezable, SpillCandidate, Stacked, Merged, Precoloured };
  enum class MoveState : uint8_t { Pending, Waiting, Done };

  struct Node {
    State state = State::Absent;
    Reg alias = Reg::None;
    Reg colour = Reg::None;
    uint32_t colours = 0;  ///< How many registers it is allowed.
    uint32_t openMoves = 0;
    uint32_t mark = 0;
    std::vector<uint32_t> moves;
  };

  void makeWorklists();
  void simplify();
  void coalesce();
  void freeze();
  void chooseSpill();
  std::vector<Reg> select();

  bool isInGraph(Reg reg) const { return nodes_[reg].state < State::Stacked; }
  bool isSignificant(Reg reg) const { return (*graph_)[reg].degree >= nodes_[reg].colours; }
  void narrow(Reg reg, RegisterMask allowed);
  void classify(Reg reg);
  void decrementDegree(Reg reg);
  void enableMoves(Reg reg);
  void closeMove(uint32_t move);
  void freezeMoves(Reg reg);
  Reg endOf(Reg reg);
  bool passesBriggs(Reg a, Reg b);
  bool passesGeorge(Reg into, Reg from) const;
  bool canPrecolour(Reg reg, Reg physical) const;
  void merge(Reg into, Reg from);
  void precolour(Reg reg, Reg physical);
  float spillPriority(Reg reg) const;
  RegisterMask freeFor(Reg reg);
  Reg chooseColour(Reg reg, RegisterMask free);

  const MachineFunction* function_ = nullptr;
  InterferenceGraph* graph_ = nullptr;
  const IdSet<Reg>* unspillable_ = nullptr;
  IdVector<Reg, Node> nodes_;
  std::vector<MoveState> moveStates_;
  uint32_t waitingMoves_ = 0;  ///< At least as many as there are.
  uint32_t mark_ = 0;
  RegisterMask used_ = 0;

  SparseSet<Reg> simplifiable_;
  SparseSet<Reg> freezable_;
  SparseSet<Reg> spillCandidates_;
  std::vector<uint32_t> pendingMoves_;           ///< A heap, with the hottest on top.
  std::vector<std::pair<float, Reg>> cheapest_;  ///< A heap of spill candidates, some of them stale.
  std::vector<Reg> stack_;
};

}  // namespace irc

// The interference graph.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

/// Its nodes are the virtual registers. A physical register is no node: interfering with one takes it out of `allowed`.
/// No edge joins two banks, so each bank is coloured by itself.
class InterferenceGraph {
 public:
  struct Node {
    RegisterMask allowed = 0;
    float spillCost = 0;
    uint32_t degree = 0;
    bool occurs = false;
    std::vector<Reg> neighbours;
  };
  /// A copy, or the tie of a two-address instruction. One end may be physical.
  struct Move {
    Reg to;
    Reg from;
    float weight;
  };

  /// Gives up, and returns false, if there would be more than `limit` edges.
  bool build(const MachineFunction& function, const Liveness& liveness, size_t limit);

  Node& operator[](Reg reg) { return nodes_[reg]; }
  const Node& operator[](Reg reg) const { return nodes_[reg]; }
  /// The hottest first.
  const std::vector<Move>& moves() const { return moves_; }

  bool interfere(Reg a, Reg b) const;
  /// Returns whether the edge is new.
  bool addEdge(Reg a, Reg b);

 private:
  void reset(const MachineFunction& function);
  void addInstruction(const MachineFunction& function, const Instruction& instruction, float frequency);
  void addDefinition(const MachineFunction& function, const Instruction& instruction, float frequency);
  size_t bucketOf(uint64_t key) const;
  void growTable();

  IdVector<Reg, Node> nodes_;
  std::vector<Move> moves_;
  size_t edgeCount_ = 0;

  // The edges are a triangular bit matrix in a small graph, and an open hash table of that matrix's indices otherwise.
  bool isSmall_ = true;
  std::vector<uint64_t> edges_;

  SparseSet<Reg> live_[bankCount];
  RegisterMask livePhysical_ = 0;
};

}  // namespace irc

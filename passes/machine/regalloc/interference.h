// The interference graph.
#pragma once

#include "passes/machine/regalloc/liveness.h"

namespace irc {

/// Its nodes are the virtual registers. A physical register is no node: interfering with one takes it out of `allowed`.
/// No edge joins two banks, so each bank is coloured by itself.
class InterferenceGraph {
 public:
  struct Node {
    RegisterSet allowed;
    float spillCost = 0;     ///< The frequency of its uses and definitions.
    uint32_t degree = 0;     ///< The colouring lowers it as neighbours leave the graph.
    uint32_t edgeCount = 0;  ///< It never falls.
    bool occurs = false;
    /// The colouring drops from a hub's list the neighbours that have left the graph. Any other list is complete.
    std::vector<Reg> neighbours;
  };
  /// A copy, or the tie of a two-address instruction. One end may be physical.
  struct Move {
    Reg to;
    Reg from;
    float weight;
  };

  /// A node with more edges is a hub, such as a value that keeps its register through a long function. Its lists can be
  /// as long as the function, so nothing that happens once for each neighbour may walk them.
  static constexpr uint32_t mostEdgesBelowHub = 64;

  /// Gives up, and returns false, if there would be more than `limit` edges.
  bool build(const MachineFunction& function, const Liveness& liveness, size_t limit);

  Node& operator[](Reg reg) { return nodes_[reg]; }
  const Node& operator[](Reg reg) const { return nodes_[reg]; }
  /// The hottest first.
  const std::vector<Move>& moves() const { return moves_; }

  bool isHub(Reg reg) const { return nodes_[reg].edgeCount > mostEdgesBelowHub; }
  bool interfere(Reg a, Reg b) const;
  /// Returns whether the edge is new.
  bool addEdge(Reg a, Reg b);

 private:
  /// An open hash table of edges.
  class EdgeSet {
   public:
    void clear();
    bool contains(uint64_t key) const { return buckets_[bucketOf(key)] != 0; }
    void insert(uint64_t key);

   private:
    size_t bucketOf(uint64_t key) const;

    std::vector<uint64_t> buckets_;
    size_t size_ = 0;
  };

  void reset(const MachineFunction& function);
  void addInstruction(const MachineFunction& function, const Instruction& instruction, float frequency);
  void addMoves(const MachineFunction& function, const Instruction& instruction, float frequency);
  void addDefinition(const MachineFunction& function, const Instruction& instruction, float frequency);
  bool interfereInLargeGraph(Reg a, Reg b) const;
  void recordNewHub(Reg hub);

  IdVector<Reg, Node> nodes_;
  std::vector<Move> moves_;
  size_t edgeCount_ = 0;

  // A small graph has a triangular bit matrix. A large one finds an edge in the shorter of the two lists, and hashes
  // only those between hubs: a table of all edges would miss the cache at every look.
  bool hasMatrix_ = true;
  std::vector<uint64_t> matrix_;
  EdgeSet hubEdges_;

  // What is live after the instruction that is being added.
  SparseSet<Reg> live_[bankCount];
  RegisterSet livePhysical_;
};

}  // namespace irc

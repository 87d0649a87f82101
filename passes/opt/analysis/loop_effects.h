// What each loop does to memory, and which of its nodes are sure to run.
#pragma once

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/loop_nest.h"

namespace irc {

/// Needs SSA form with preheaders.
class LoopEffects {
 public:
  LoopEffects(const Function& function, const LoopNest& nest, const Aliasing& aliasing, Scratch& scratch);

  // Both include inner loops, and are in the order of `Loops::order`.
  std::span<const NodeId> writersOf(LoopId loop) const { return stretch(writers_, &Start::writer, loop); }
  /// All that read, write or may trap.
  std::span<const NodeId> accessesOf(LoopId loop) const { return stretch(accesses_, &Start::access, loop); }

  /// Whether each iteration of the node's innermost loop reaches it, before anything that could leave the loop, stop
  /// the program or be seen from outside. Such a node may run before the loop with the promises that it makes.
  bool isSureToRun(NodeId node) const { return sureToRun_.contains(node); }
  /// The same, and no store comes before it either. Only such a node may trap before the loop.
  bool precedesAllEffects(NodeId node) const { return first_.contains(node); }

 private:
  struct Start {
    size_t writer, access;
  };
  /// What may have happened so far in an iteration.
  struct Progress {
    bool mayHaveLeft = false;
    bool mayHaveWritten = false;
  };

  void survey(BlockId block, LoopId loop, Progress& progress);
  std::span<const NodeId> stretch(const std::vector<NodeId>& nodes, size_t Start::* field, LoopId loop) const;

  const Function& function_;
  const LoopNest& nest_;
  const Loops& loops_;
  const Aliasing& aliasing_;
  std::vector<NodeId> writers_, accesses_;
  std::vector<Start> starts_;  ///< For each place in the order of the blocks.
  IdSet<NodeId> sureToRun_, first_;
};

}  // namespace irc

// The steps of leaving SSA form. The tiler sees one tree at a time, so they decide which instructions it can choose.
#pragma once

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {

/// Gives each value that is live across a `:returns_twice` call a copy of its own, which is made just before the call.
void copyValuesLiveAcrossSetjmp(Function& function, Scratch& scratch);

/// Rewrites uses of a loop's variable that come after its next value is known, so that the two need not both be live.
void shortenLoopVariables(Function& function, const LoopNest& nest, Scratch& scratch);

/// Gives each load, store, branch and selection its own copy of the address arithmetic or the test that a tile could
/// absorb, and takes costly constants out of loops. A constant held in a temp is a `Bitcast` to its own type.
void shapeTrees(Function& function, const LoopNest& nest, const PassContext& context);

/// Which values are statements, and which are parts of their one user's tree.
///
/// It also gives times within each block. A `Phi` or a parameter is written at time 0. A statement reads at its time
/// and writes one later. Copies for a successor's `Phi` nodes may read and write just before the terminator.
class Forest {
 public:
  /// It may reorder the nodes of a block.
  Forest(Function& function, const Loops& loops, const PassContext& context);

  bool isFolded(NodeId node) const { return entries_[node].isFolded; }
  uint32_t readTime(NodeId node) const { return entries_[node].time; }
  uint32_t writeTime(NodeId node) const;
  uint32_t copyWriteTime(BlockId block) const { return readTime(function_[block].terminator()) - 1; }
  BlockId blockOf(NodeId node) const { return placement_[node]; }

 private:
  class Folder;
  struct Entry {
    uint32_t time = 0;
    bool isFolded = false;
  };

  void delaySteps(BlockId block, const IdSet<NodeId>& feedsPhi);

  Function& function_;
  Placement placement_;
  SideTable<NodeId, Entry> entries_;
  SideTable<NodeId, uint8_t> isDelayed_;
};

/// Groups each `Phi` with those of its operands that can share its temp, because no two are live at once.
class PhiWebs {
 public:
  PhiWebs(const Function& function, const Loops& loops, const Forest& forest, Scratch& scratch);

  /// The member that names a value's group, which is the value itself if it is alone.
  NodeId leaderOf(NodeId value) const { return leaders_[value] == NodeId::None ? value : leaders_[value]; }
  /// Whether a `Phi` is still needed when its group's temp gets the next value, and so must be copied out first.
  bool isIsolated(NodeId phi) const { return isolated_.contains(phi); }
  /// Whether the copy of an operand goes before the predecessor's branch, which saves a block on the edge.
  bool isEarly(NodeId phi, uint32_t operand) const { return isEarly_[indexOf(function_[phi][0]) + operand]; }

 private:
  class Builder;

  const Function& function_;
  SideTable<NodeId, NodeId> leaders_;
  IdSet<NodeId> isolated_;
  std::vector<bool> isEarly_;  ///< Parallel to the pool.
};

}  // namespace irc

#include "passes/opt/editing/phi_placement.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/phis.h"

namespace irc {
namespace {

/// Enough of each block's dominance frontier to give the whole iterated one. If a frontier holds the header of a loop
/// around the block, it leaves out what that header's frontier holds: in full, nested loops would take quadratic space.
class Frontiers : public SideLists<BlockId, BlockId> {
 public:
  Frontiers(const Function& function, const Dominators& dominators, Scratch& scratch)
      : SideLists(scratch, function.blocks.size()) {
    SideTable<BlockId, BlockId> header(scratch, function.blocks.size(), BlockId::None);
    for (auto join = dominators.preorder().rbegin(); join != dominators.preorder().rend(); ++join) {
      for (BlockId runner : function[*join].predecessors) {
        while (runner != dominators.immediate(*join)) {
          if (!(*this)[runner].empty() && (*this)[runner].front() == *join) break;
          if (header[runner] != BlockId::None) {
            runner = header[runner];
            continue;
          }
          add(runner, *join);
          if (runner != *join && dominators.dominates(*join, runner)) header[runner] = *join;
          runner = dominators.immediate(runner);
        }
      }
    }
  }
};

// Work is counted in edges visited and operands made. Each temp may take this much,
constexpr int64_t freeSteps = 64;
constexpr int64_t freeStepsPerAccess = 8;
// and beyond that all temps together this much.
constexpr int64_t sharedSteps = 100'000;
constexpr int64_t sharedStepsPerNode = 2;

class PhiPlacer {
 public:
  PhiPlacer(Function& function, const Dominators& dominators, Homes& homes, Demotions& demotions, Scratch& scratch)
      : function_(function),
        dominators_(dominators),
        homes_(homes),
        demotions_(demotions),
        scratch_(scratch),
        writers_(scratch, function.temps.size()),
        readers_(scratch, function.temps.size()),
        marks_(scratch, function.blocks.size()),
        budget_(sharedSteps + sharedStepsPerNode * static_cast<int64_t>(function.nodes.size())) {
    // A second return would find a slot as it was last written, and not as it was at the first.
    if (callsReturnsTwice(function)) budget_ = INT64_MAX / 2;
  }

  void run() {
    findAccesses();
    const Frontiers frontiers(function_, dominators_, scratch_);
    SideLists<BlockId, TempId> needed(scratch_, function_.blocks.size());
    for (TempId temp : function_.temps.ids()) {
      if (readers_[temp].empty()) continue;
      if (place(temp, frontiers)) {
        for (BlockId join : joins_) needed.add(join, temp);
      } else {
        const unsigned size = std::bit_ceil(function_.temps[temp].type.bytes());
        demotions_.at(temp) = function_.slots.add({size, size});
      }
    }
    std::vector<NodeId> phis, operands;
    for (BlockId block : function_.blocks.ids()) {
      if (needed[block].empty()) continue;
      phis.clear();
      operands.assign(function_[block].predecessors.size(), NodeId::None);
      for (TempId temp : needed[block]) {
        phis.push_back(function_.add(Op::Phi, function_.temps[temp].type, operands));
        homes_.at(phis.back()) = temp;
      }
      function_[block].nodes.insert(function_[block].nodes.begin(), phis.rbegin(), phis.rend());
    }
  }

 private:
  /// The last temp for which each thing was true of a block, and the last search that reached it.
  struct Marks {
    TempId writes = TempId::None;
    TempId isLive = TempId::None;
    uint32_t search = 0;
  };

  static bool endsWith(const SideLists<TempId, BlockId>& lists, TempId temp, BlockId block) {
    return !lists[temp].empty() && lists[temp].front() == block;
  }

  void findAccesses() {
    const PhiEdges edges(function_, scratch_);
    for (BlockId block : function_.blocks.ids()) {
      const auto read = [&](TempId temp) {
        if (temp != TempId::None && !endsWith(writers_, temp, block) && !endsWith(readers_, temp, block))
          readers_.add(temp, block);
      };
      for (NodeId id : function_[block].nodes) {
        const Node& node = function_[id];
        if (node.op == Op::Temp)
          read(node.temp());
        else if (node.op != Op::Phi)
          for (NodeId operand : function_.operands(id)) read(homes_.get(operand));
        const TempId written = node.op == Op::Move ? node.temp() : homes_.get(id);
        if (written != TempId::None && !endsWith(writers_, written, block)) writers_.add(written, block);
      }
      for (OutEdge edge : edges[block])
        for (NodeId phi : phisOf(function_, edge.to)) read(homes_.get(function_.operands(phi)[edge.index]));
    }
  }

  /// Marks the blocks that access a temp. Returns how many accesses there are, and the block that dominates them all.
  std::pair<int64_t, BlockId> markAccesses(TempId temp) {
    int64_t count = 0;
    BlockId top = readers_[temp].front();
    for (BlockId block : writers_[temp]) {
      top = commonDominator(dominators_, top, block);
      marks_[block].writes = temp;
      ++count;
    }
    for (BlockId block : readers_[temp]) {
      top = commonDominator(dominators_, top, block);
      marks_[block].isLive = temp;
      ++count;
    }
    return {count, top};
  }

  /// Marks the blocks on entry to which a temp is live, one step for each edge. Returns false if `steps` run out.
  bool markLiveness(TempId temp, int64_t& steps) {
    work_.clear();
    for (BlockId block : readers_[temp]) work_.push_back(block);
    for (size_t next = 0; next < work_.size(); ++next) {
      for (BlockId from : function_[work_[next]].predecessors) {
        if (--steps < 0) return false;
        if (marks_[from].writes == temp || marks_[from].isLive == temp) continue;
        marks_[from].isLive = temp;
        work_.push_back(from);
      }
    }
    return true;
  }

  /// Puts in `joins_` the iterated dominance frontier of a temp's assignments, as far as `scope` strictly dominates it.
  /// It takes a step for each `Phi` operand. Returns false if `steps` run out.
  bool findJoins(TempId temp, BlockId scope, bool isPruned, const Frontiers& frontiers, int64_t& steps) {
    ++search_;
    work_.clear();
    joins_.clear();
    for (BlockId block : writers_[temp])
      if (block != scope) work_.push_back(block);
    for (size_t next = 0; next < work_.size(); ++next) {
      for (BlockId join : frontiers[work_[next]]) {
        if (--steps < 0) return false;
        if (std::exchange(marks_[join].search, search_) == search_) continue;
        if (join == scope || !dominators_.dominates(scope, join) || (isPruned && marks_[join].isLive != temp)) continue;
        steps -= static_cast<int64_t>(function_[join].predecessors.size());
        joins_.push_back(join);
        if (marks_[join].writes != temp) work_.push_back(join);
      }
    }
    return steps >= 0;
  }

  /// Finds where a temp needs a `Phi`. Returns false if that would cost too much.
  bool place(TempId temp, const Frontiers& frontiers) {
    const auto [accesses, top] = markAccesses(temp);
    const int64_t allowance = freeSteps + freeStepsPerAccess * accesses;
    // Most temps are assigned in the block that dominates their accesses, and need no `Phi` outside its subtree.
    const bool startsAtTop = marks_[top].writes == temp && marks_[top].isLive != temp;
    const BlockId scope = startsAtTop ? top : entryBlock;
    if (int64_t steps = allowance; startsAtTop && findJoins(temp, scope, false, frontiers, steps)) return true;

    // Liveness prunes the frontier, and is quick to find for a temp with a short life.
    int64_t steps = allowance;
    const bool isPruned = markLiveness(temp, steps);
    steps = budget_ + allowance;
    const bool isFound = findJoins(temp, scope, isPruned, frontiers, steps);
    budget_ = std::clamp<int64_t>(steps, 0, budget_);
    return isFound;
  }

  Function& function_;
  const Dominators& dominators_;
  Homes& homes_;
  Demotions& demotions_;
  Scratch& scratch_;
  SideLists<TempId, BlockId> writers_;
  SideLists<TempId, BlockId> readers_;  ///< The blocks that read a temp before they write it.
  SideTable<BlockId, Marks> marks_;
  std::vector<BlockId> work_, joins_;
  uint32_t search_ = 0;
  int64_t budget_;
};

}  // namespace

void placePhis(Function& function, const Dominators& dominators, Homes& homes, Demotions& demotions, Scratch& scratch) {
  if (function.blocks.size() > 1) PhiPlacer(function, dominators, homes, demotions, scratch).run();
}

}  // namespace irc

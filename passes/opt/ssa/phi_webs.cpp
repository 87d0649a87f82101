// Coalescing of `Phi` nodes with their operands. One group grows at a time, along its hottest copies first, so that
// each test for interference only compares one value's live range with the marks that the group has left on the blocks.
#include "ir/analysis/loops.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/ssa/trees.h"

namespace irc {

class PhiWebs::Builder {
 public:
  Builder(PhiWebs& webs, const Loops& loops, const Forest& forest, Scratch& scratch)
      : webs_(webs),
        function_(webs.function_),
        loops_(loops),
        forest_(forest),
        affinities_(scratch, function_.nodes.size()),
        uses_(scratch, function_.nodes.size()),
        occupied_(scratch, function_.blocks.size()),
        visits_(scratch, function_.blocks.size()),
        searches_(scratch, function_.nodes.size()),
        lastTriedIn_(scratch, function_.nodes.size(), NodeId::None),
        tallies_(scratch, function_.nodes.size()),
        firstEdge_(scratch, function_.blocks.size()),
        budget_(sharedSteps + sharedStepsPerNode * static_cast<int64_t>(function_.nodes.size())) {}

  void run() {
    for (BlockId block : loops_.order()) notePhisOf(block);
    if (phis_.empty()) return;
    noteOtherUses();
    for (NodeId phi : phis_)
      if (outlivesItsTemp(phi)) webs_.isolated_.insert(phi);
    std::ranges::sort(phis_, {}, [&](NodeId phi) { return std::pair(~loops_.depth(forest_.blockOf(phi)), phi); });
    for (NodeId phi : phis_)
      if (webs_.leaders_[phi] == NodeId::None) grow(phi);
  }

 private:
  static constexpr uint32_t blockEnd = ~0U;
  // Many values that are live through many blocks would take quadratic time. So the first few searches for a value's
  // live range may visit some edges for each of its uses,
  static constexpr uint8_t freeSearches = 3;
  static constexpr int64_t freeStepsPerUse = 8;
  // and beyond that all searches together this many. A value whose search runs out keeps a temp to itself.
  static constexpr int64_t sharedSteps = 50'000;
  static constexpr int64_t sharedStepsPerNode = 16;
  /// A few edges more or less say little without their frequencies.
  static constexpr uint32_t edgesPerBreadth = 16;

  /// A stretch of a block, without its end, in which a temp holds a value.
  struct Segment {
    BlockId block;
    uint32_t from, to;
    NodeId value;
  };
  struct Affinity {
    uint32_t weight;
    uint32_t breadth;  ///< Of equal weights, an operand that saves copies on many edges goes first.
    NodeId phi, operand;
    auto operator<=>(const Affinity&) const = default;
  };
  /// On how many edges the current phi has an operand, and the weight of the heaviest.
  struct Tally {
    uint32_t edges = 0;
    uint32_t weight = 0;
  };
  struct Use {
    BlockId block;
    uint32_t end;
  };
  struct Visit {
    uint32_t search = 0;
    uint32_t segment = 0;
  };

  bool endsInBranch(BlockId block) const { return function_[function_[block].terminator()].op == Op::CJump; }

  /// Whether an edge repeats a loop that its source otherwise leaves. A block on it would cost a jump in every
  /// iteration.
  bool isBottomTest(BlockId from, BlockId to) const {
    if (!loops_.isHeader(to) || !endsInBranch(from) || loops_.loopOf(from) != loops_.loopOf(to)) return false;
    const auto& successors = function_[from].successors;
    return !loops_.contains(loops_.loopOf(to), successors[successors[0] == to ? 1 : 0]);
  }

  void setEarly(NodeId phi, uint32_t index) { webs_.isEarly_[indexOf(function_[phi][0]) + index] = true; }

  /// What all the phis of a block share. At a wide join, asking the predecessors for each phi would miss the cache.
  struct Edge {
    BlockId from;
    uint32_t copyTime;  ///< When an early copy would write.
    uint32_t weight;    ///< Of a copy on the edge.
    bool isAlwaysEarly;
    bool mayBeEarly;
  };

  Edge edgeOf(BlockId from, BlockId to) const {
    const bool isBackEdge = loops_.isHeader(to) && loops_.contains(loops_.loopOf(to), from);
    // Loop depth counts most, then a back edge, and then a branch, on whose edge a copy needs a block.
    const uint32_t weight = 4 * std::min(loops_.depth(from), loops_.depth(to)) + 2 * isBackEdge + endsInBranch(from);
    // An early copy for leaving a loop would run in every iteration.
    const bool leavesLoop = loops_.loopOf(from) != LoopId::None && !loops_.contains(loops_.loopOf(from), to);
    return {from, forest_.copyWriteTime(from), weight, isBottomTest(from, to), endsInBranch(from) && !leavesLoop};
  }

  std::span<const Edge> edgesOf(NodeId phi) const {
    return std::span(edges_).subspan(firstEdge_[forest_.blockOf(phi)], function_.operands(phi).size());
  }

  void notePhisOf(BlockId block) {
    const std::span<const NodeId> phis = phisOf(function_, block);
    if (phis.empty()) return;
    firstEdge_[block] = static_cast<uint32_t>(edges_.size());
    for (BlockId from : function_[block].predecessors) edges_.push_back(edgeOf(from, block));
    for (NodeId phi : phis) notePhi(phi);
  }

  void notePhi(NodeId phi) {
    phis_.push_back(phi);
    const std::span<const Edge> edges = edgesOf(phi);
    const std::span<const NodeId> operands = function_.operands(phi);
    for (uint32_t index = 0; index < edges.size(); ++index) {
      const Edge& edge = edges[index];
      if (edge.isAlwaysEarly) setEarly(phi, index);
      if (isLeafConstant(function_[operands[index]])) continue;
      uses_.add(operands[index], {edge.from, edge.isAlwaysEarly ? edge.copyTime : blockEnd});
      Tally& tally = tallies_[operands[index]];
      tally = {tally.edges + 1, std::max(tally.weight, edge.weight)};
    }
    for (NodeId operand : operands) {
      const Tally tally = std::exchange(tallies_[operand], {});
      if (tally.edges == 0) continue;
      const Affinity affinity{tally.weight, tally.edges / edgesPerBreadth, phi, operand};
      affinities_.add(phi, affinity);
      affinities_.add(operand, affinity);
    }
  }

  void noteOtherUses() {
    for (BlockId block : function_.blocks.ids()) {
      for (NodeId node : function_[block].nodes) {
        if (function_[node].op == Op::Phi) continue;
        for (NodeId operand : function_.operands(node))
          if (!affinities_[operand].empty() || function_[operand].op == Op::Phi)
            uses_.add(operand, {block, forest_.readTime(node) + 1});
      }
    }
  }

  /// Puts a value's live range in `range_`. It fails if that would take too long.
  bool findLiveRange(NodeId value) {
    range_.clear();
    const bool hasFreeSteps = searches_[value] < freeSearches;
    if (!hasFreeSteps && budget_ == 0) return false;
    searches_[value] += hasFreeSteps;
    int64_t steps = budget_;
    ++search_;
    const auto extend = [&](BlockId block, uint32_t end) {
      Visit& visit = visits_[block];
      if (visit.search != search_) {
        visit = {search_, static_cast<uint32_t>(range_.size())};
        range_.push_back({block, range_.empty() ? forest_.writeTime(value) : 0, 0, value});
      }
      range_[visit.segment].to = std::max(range_[visit.segment].to, end);
    };
    extend(forest_.blockOf(value), forest_.writeTime(value) + 1);
    for (Use use : uses_[value]) {
      extend(use.block, use.end);
      steps += hasFreeSteps ? freeStepsPerUse : -1;
    }
    for (size_t next = 1; next < range_.size() && steps >= 0; ++next) {
      const auto& predecessors = function_[range_[next].block].predecessors;
      steps -= static_cast<int64_t>(predecessors.size());
      for (size_t index = 0; index < predecessors.size() && steps >= 0; ++index) extend(predecessors[index], blockEnd);
    }
    budget_ = std::clamp<int64_t>(steps, 0, budget_);
    return steps >= 0;
  }

  /// The stretch for which an early copy takes the temp of a `Phi`.
  Segment earlySegment(NodeId phi, uint32_t index) const {
    const Edge& edge = edgesOf(phi)[index];
    return {edge.from, edge.copyTime, blockEnd, function_.operands(phi)[index]};
  }

  bool outlivesItsTemp(NodeId phi) {
    bool hasRange = false;
    for (uint32_t index = 0; index < function_.operands(phi).size(); ++index) {
      if (!webs_.isEarly(phi, index) || function_.operands(phi)[index] == phi) continue;
      if (!std::exchange(hasRange, true) && !findLiveRange(phi)) return true;
      const Segment early = earlySegment(phi, index);
      if (visits_[early.block].search == search_ && range_[visits_[early.block].segment].to > early.from) return true;
    }
    return false;
  }

  bool isFree(const Segment& segment) {
    int64_t steps = freeStepsPerUse;
    for (const Segment& other : occupied_[segment.block]) {
      if (--steps < 0) {
        if (budget_ == 0) return false;
        --budget_;
      }
      if (other.value != segment.value && other.from < segment.to && segment.from < other.to) return false;
    }
    return true;
  }

  void occupy(const Segment& segment) {
    occupied_.add(segment.block, segment);
    touched_.push_back(segment.block);
  }

  bool tryToAdd(NodeId value, NodeId leader) {
    const bool isPhi = function_[value].op == Op::Phi;
    if (isPhi && webs_.isIsolated(value))
      range_.assign(1, {forest_.blockOf(value), 0, 1, value});
    else if (!findLiveRange(value))
      return false;
    for (uint32_t index = 0; isPhi && index < function_.operands(value).size(); ++index) {
      if (!webs_.isEarly(value, index)) continue;
      range_.push_back(earlySegment(value, index));
    }
    if (!std::ranges::all_of(range_, [&](const Segment& segment) { return isFree(segment); })) return false;
    for (const Segment& segment : range_) occupy(segment);
    webs_.leaders_[value] = leader;
    if (isPhi) members_.push_back(value);
    for (const Affinity& affinity : affinities_[value]) {
      // The users of an isolated `Phi` read its copy.
      if (webs_.isIsolated(affinity.operand)) continue;
      candidates_.push_back(affinity);
      std::ranges::push_heap(candidates_);
    }
    return true;
  }

  void grow(NodeId leader) {
    tryToAdd(leader, leader);
    while (!candidates_.empty()) {
      std::ranges::pop_heap(candidates_);
      const Affinity affinity = candidates_.back();
      candidates_.pop_back();
      // A group only grows, so a value that has interfered with it once need not be tried again.
      for (NodeId value : {affinity.phi, affinity.operand})
        if (webs_.leaders_[value] == NodeId::None && std::exchange(lastTriedIn_[value], leader) != leader)
          tryToAdd(value, leader);
    }
    for (NodeId phi : members_) placeCopiesEarly(phi);
    for (BlockId block : touched_) occupied_.clear(block);
    members_.clear();
    touched_.clear();
  }

  void placeCopiesEarly(NodeId phi) {
    for (uint32_t index = 0; index < function_.operands(phi).size(); ++index) {
      if (!edgesOf(phi)[index].mayBeEarly || webs_.isEarly(phi, index)) continue;
      const Segment early = earlySegment(phi, index);
      if (!isFree(early)) continue;
      occupy(early);
      setEarly(phi, index);
    }
  }

  PhiWebs& webs_;
  const Function& function_;
  const Loops& loops_;
  const Forest& forest_;
  SideLists<NodeId, Affinity> affinities_;
  SideLists<NodeId, Use> uses_;
  SideLists<BlockId, Segment> occupied_;
  SideTable<BlockId, Visit> visits_;
  SideTable<NodeId, uint8_t> searches_;
  SideTable<NodeId, NodeId> lastTriedIn_;  ///< The leader of a group.
  SideTable<NodeId, Tally> tallies_;
  SideTable<BlockId, uint32_t> firstEdge_;
  std::vector<Edge> edges_;
  std::vector<NodeId> phis_, members_;
  std::vector<Segment> range_;
  std::vector<BlockId> touched_;
  std::vector<Affinity> candidates_;
  uint32_t search_ = 0;
  int64_t budget_;
};

PhiWebs::PhiWebs(const Function& function, const Loops& loops, const Forest& forest, Scratch& scratch)
    : function_(function),
      leaders_(scratch, function.nodes.size(), NodeId::None),
      isolated_(function.nodes.size()),
      isEarly_(function.pool.size()) {
  // A second return needs the temps as they were at the first, whether or not they have been live since.
  if (!callsReturnsTwice(function)) Builder(*this, loops, forest, scratch).run();
}

}  // namespace irc

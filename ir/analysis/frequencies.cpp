#include "ir/analysis/frequencies.h"

namespace irc {
namespace {

// The weight of an edge against an ordinary one's 1.
constexpr float coldWeight = 1.0F / 1000;
constexpr float loopExitWeight = 1.0F / 11;
constexpr float unusualValueWeight = 0.6F;

constexpr float fewestTrips = 6;
constexpr float mostTrips = 48;
// Deep nests would leave the range of a float.
constexpr float lowestFrequency = 1e-12F;
constexpr float highestFrequency = 1e15F;

bool isHintedAgainst(const Node& terminator, size_t successorIndex) {
  return terminator.op == Op::CJump && terminator.has(successorIndex == 0 ? Attribute::Unlikely : Attribute::Likely);
}

bool makesRareCall(const Unit& unit, const Function& function, const Block& block) {
  return std::ranges::any_of(block.nodes, [&](NodeId id) {
    if (function[id].op != Op::CallStmt) return false;
    const Node& callee = function[function.operands(id)[0]];
    return function[id].has(Attribute::NoReturn | Attribute::Unlikely) ||
           (callee.op == Op::Name && unit.symbols[callee.symbol()].has(SymbolAttribute::Cold));
  });
}

/// Values are seldom equal to a given one, and seldom negative.
bool needsUnusualValue(const Function& function, const Node& terminator, size_t successorIndex) {
  if (terminator.op != Op::CJump) return false;
  const Node& test = function[terminator[0]];
  if (!isTest(test.op)) return false;
  const bool againstZero = function[test[1]].isConstant(0);
  if (successorIndex == 0) return test.op == Op::Eq || !isComparison(test.op) || (test.op == Op::Lt && againstZero);
  return test.op == Op::Neq || (test.op == Op::Geq && againstZero);
}

}  // namespace

BlockFrequencies::BlockFrequencies(const Unit& unit, const Function& function, const Loops& loops)
    : frequencies_(function.blocks.size()), firstEdge_(function.blocks.size()), cold_(function.blocks.size()) {
  findColdBlocks(unit, function, loops);
  estimateProbabilities(function, loops);
  propagate(function, loops);
}

void BlockFrequencies::findColdBlocks(const Unit& unit, const Function& function, const Loops& loops) {
  IdSet<BlockId> failing(function.blocks.size());
  const auto isFailing = [&](BlockId block) { return failing.contains(block); };
  for (size_t i = loops.order().size(); i-- > 0;) {
    const Block& block = function[loops.order()[i]];
    const bool leadsToFailure =
        function[block.terminator()].op != Op::Return && std::ranges::all_of(block.successors, isFailing);
    if (leadsToFailure || makesRareCall(unit, function, block)) failing.insert(loops.order()[i]);
  }

  // A block is warm if a warm one leads to it by an edge that nothing speaks against. Where every way on fails, as
  // before a final call of `exit`, failure says nothing.
  IdSet<BlockId> warm(function.blocks.size());
  warm.insert(entryBlock);
  for (const BlockId id : loops.order()) {
    if (!warm.contains(id)) continue;
    const Block& block = function[id];
    const bool allFail = std::ranges::all_of(block.successors, isFailing);
    for (size_t i = 0; i < block.successors.size(); ++i) {
      const BlockId next = block.successors[i];
      if (!isHintedAgainst(function[block.terminator()], i) && (allFail || !isFailing(next))) warm.insert(next);
    }
  }
  for (const BlockId block : function.blocks.ids())
    if (!warm.contains(block)) cold_.insert(block);
}

void BlockFrequencies::estimateProbabilities(const Function& function, const Loops& loops) {
  for (const BlockId id : function.blocks.ids()) {
    const Block& block = function[id];
    const Node& terminator = function[block.terminator()];
    const LoopId loop = loops.loopOf(id);
    firstEdge_[id] = static_cast<uint32_t>(probabilities_.size());
    float total = 0;
    for (size_t i = 0; i < block.successors.size(); ++i) {
      const BlockId next = block.successors[i];
      float weight = 1;
      if (isHintedAgainst(terminator, i) || (isCold(next) && !isCold(id)))
        weight = coldWeight;
      else if (loop != LoopId::None && !loops.contains(loop, next))
        weight = loopExitWeight;
      else if (needsUnusualValue(function, terminator, i) && !loops.isHeader(next))
        weight = unusualValueWeight;
      probabilities_.push_back(weight);
      total += weight;
    }
    for (size_t i = firstEdge_[id]; i < probabilities_.size(); ++i) probabilities_[i] /= total;
  }
}

void BlockFrequencies::propagate(const Function& function, const Loops& loops) {
  struct Flow {
    float trips = fewestTrips;
    float entering = 0;
    float leaving = 0;
  };
  struct Exit {
    BlockId to;
    float frequency;
    unsigned loopsLeft;
  };
  // An edge out of more loops than this at once is taken to be cold, which keeps a deep nest linear.
  constexpr unsigned maxLoopsLeft = 16;
  IdVector<LoopId, Flow> flows(loops.size());
  std::vector<Exit> exits;  // Of the loops that are open, innermost last.
  std::vector<size_t> firstExits;

  const auto send = [&](LoopId loop, BlockId to, float frequency, unsigned loopsLeft) {
    if (loop != LoopId::None && !loops.contains(loop, to)) {
      if (loopsLeft == maxLoopsLeft) return;
      exits.push_back({to, frequency, loopsLeft + 1});
      flows[loop].leaving += frequency;
    } else if (loop == LoopId::None || to != loops[loop].header) {
      frequencies_[to] += frequency;
    }
  };
  // Whatever its trip count is taken to be, a loop is left as often as it is entered.
  const auto close = [&](LoopId loop) {
    Flow& flow = flows[loop];
    const size_t end = exits.size();
    for (size_t i = firstExits.back(); i < end; ++i)
      send(loops[loop].parent, exits[i].to, exits[i].frequency / flow.leaving * flow.entering, exits[i].loopsLeft);
    exits.erase(exits.begin() + firstExits.back(), exits.begin() + end);
    firstExits.pop_back();
    flow.trips =
        std::clamp(frequencies_[loops[loop].header] / std::max(flow.leaving, lowestFrequency), fewestTrips, mostTrips);
  };

  // The first sweep learns each loop's trip count from how much leaves it in one trip.
  for (int sweep = loops.size() == 0 ? 1 : 0; sweep < 2; ++sweep) {
    std::ranges::fill(frequencies_, 0);
    frequencies_[entryBlock] = 1;
    for (const BlockId block : loops.order()) {
      LoopId loop = loops.loopOf(block);
      float frequency = frequencies_[block];
      if (loops.isHeader(block)) {
        flows[loop].entering = std::max(frequency, lowestFrequency);
        flows[loop].leaving = 0;
        frequency *= flows[loop].trips;
        firstExits.push_back(exits.size());
      }
      frequencies_[block] = std::clamp(frequency, lowestFrequency, highestFrequency);
      for (size_t i = 0; i < function[block].successors.size(); ++i)
        send(loop, function[block].successors[i], ofEdge(block, i), 0);
      for (; loop != LoopId::None && loops.blocks(loop).back() == block; loop = loops[loop].parent) close(loop);
    }
  }
}

}  // namespace irc

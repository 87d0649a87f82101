#include "passes/machine/regalloc/next_uses.h"

namespace irc {
namespace {

/// A value that is not used again in a loop should be the first to go: its reload runs once, after the loop.
constexpr uint32_t loopExitDistance = 4 * NextUses::far;
/// A reload in cold code is nearly free too, but it may still be inside the loop.
constexpr uint32_t coldEdgeDistance = 2 * NextUses::far;
/// An edge of probability p is passed over 1/p - 1 times for each time that it is taken. Each counts as a short block.
constexpr uint32_t distancePerMiss = 4;
/// This keeps an edge that is merely unlikely, such as one of a large switch, well below `far`.
constexpr float leastProbability = 0.02F;

/// Each sweep carries the distances over one more back edge. They are estimates, so a fixed point is not worth its
/// time.
constexpr int sweepsWithLoops = 3;

uint32_t distanceAlong(const MachineBlock& from, size_t successorIndex, const MachineBlock& to) {
  if (to.loopDepth < from.loopDepth) return loopExitDistance;
  if (to.isCold && !from.isCold) return coldEdgeDistance;
  const float probability = std::max(from.probabilities[successorIndex], leastProbability);
  return static_cast<uint32_t>(distancePerMiss / probability) - distancePerMiss;
}

/// The distance from a block's start to a value's first use in it, or else to its end.
struct LocalDistance {
  uint32_t distance : 31;
  uint32_t isUsed : 1;
};

/// For each entry of the liveness. `firstUses` is working memory.
std::vector<LocalDistance> findLocalDistances(const MachineFunction& function, const Liveness& liveness,
                                              const Pressure& pressure, IdVector<Reg, uint32_t>& firstUses) {
  std::vector<LocalDistance> locals;
  locals.reserve(liveness.entryCount());
  for (const BlockId id : function.blocks.ids()) {
    IRC_ASSERT(locals.size() == liveness.firstEntryOf(id));
    const Code& code = function[id].code;
    const auto length = static_cast<uint32_t>(code.size());
    for (const Reg reg : liveness.liveIn(id)) firstUses[reg] = length;
    uint32_t firstCall = NextUses::never;
    for (uint32_t i = length; i-- > 0;) {
      if (function.infoOf(code[i]).has(Effect::Calls)) firstCall = i;
      function.forEachUse(code[i], [&](Reg reg, unsigned) { firstUses[reg] = i; });
    }
    for (const Reg reg : liveness.liveIn(id)) {
      const bool isLostToCall = firstUses[reg] > firstCall && !pressure.values[reg].survivesCalls;
      locals.push_back({firstUses[reg] + (isLostToCall ? NextUses::far : 0), firstUses[reg] != length});
    }
  }
  return locals;
}

}  // namespace

NextUses::NextUses(const MachineFunction& function, const Liveness& liveness, const Pressure& pressure,
                   std::span<const BlockId> order)
    : function_(function), liveness_(liveness), distances_(liveness.entryCount(), never) {
  IdVector<Reg, uint32_t> onExit(function.registers.size());
  const std::vector<LocalDistance> locals = findLocalDistances(function, liveness, pressure, onExit);
  const bool hasLoops = std::ranges::any_of(order, [&](BlockId id) { return function[id].loopDepth != 0; });
  for (int sweep = 0; sweep < (hasLoops ? sweepsWithLoops : 1); ++sweep) {
    for (size_t i = order.size(); i-- > 0;) {
      findOnExit(order[i], onExit);
      size_t entry = liveness.firstEntryOf(order[i]);
      for (const Reg reg : liveness.liveIn(order[i])) {
        const LocalDistance local = locals[entry];
        distances_[entry++] = std::min(local.distance + (local.isUsed ? 0 : onExit[reg]), never - 1);
      }
    }
  }
}

void NextUses::findOnExit(BlockId id, IdVector<Reg, uint32_t>& distances) const {
  const MachineBlock& block = function_[id];
  for (const Reg reg : liveness_.liveOut(id)) distances[reg] = never - 1;
  for (size_t edge = 0; edge < block.successors.size(); ++edge) {
    const BlockId successor = block.successors[edge];
    const uint32_t alongEdge = distanceAlong(block, edge, function_[successor]);
    const std::span<const Reg> live = liveness_.liveIn(successor);
    const std::span<const uint32_t> beyond = onEntry(successor);
    for (size_t i = 0; i < live.size(); ++i) distances[live[i]] = std::min(distances[live[i]], alongEdge + beyond[i]);
  }
}

}  // namespace irc

// The iterative solver for dataflow problems over the control-flow graph (Kildall).
#pragma once

#include <queue>

#include "ir/analysis/cfg.h"

namespace irc {

enum class Direction : bool { Forward, Backward };

/// Gives for each block the state with which the flow enters it: at its start going forward, at its end going
/// backward. Needs canonical or SSA form. A problem has:
///
///   using State                                 a lattice of finite height
///   static constexpr Direction direction
///   State initial(BlockId)                      the top, or at the boundary what holds there
///   void transfer(BlockId, State&)              monotone
///   bool meet(State& into, const State& other)  whether `into` changed
template <class Problem>
IdVector<BlockId, typename Problem::State> solveDataflow(const Function& function, Problem& problem) {
  constexpr bool isForward = Problem::direction == Direction::Forward;
  std::vector<BlockId> order = reversePostorder(function);
  if (!isForward) std::ranges::reverse(order);

  IdVector<BlockId, typename Problem::State> states;
  for (BlockId block : function.blocks.ids()) states.push_back(problem.initial(block));

  // Taking the earliest block first settles a region before the flow moves on.
  std::priority_queue<uint32_t, std::vector<uint32_t>, std::greater<>> pending;
  IdVector<BlockId, uint32_t> places(function.blocks.size());
  IdSet<BlockId> settled(function.blocks.size());
  for (uint32_t place = 0; place < order.size(); ++place) pending.push(places[order[place]] = place);
  while (!pending.empty()) {
    const BlockId block = order[pending.top()];
    pending.pop();
    settled.insert(block);
    typename Problem::State state = states[block];
    problem.transfer(block, state);
    for (BlockId next : isForward ? function[block].successors : function[block].predecessors) {
      if (!problem.meet(states[next], state) || !settled.contains(next)) continue;
      settled.erase(next);
      pending.push(places[next]);
    }
  }
  return states;
}

}  // namespace irc

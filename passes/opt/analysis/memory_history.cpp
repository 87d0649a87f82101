#include "passes/opt/analysis/memory_history.h"

namespace irc {
namespace {

/// How many writers and edges each search may visit, which keeps value numbering linear.
constexpr int maxSearchSteps = 160;
constexpr unsigned maxNearestSteps = 16;

}  // namespace

MemoryHistory::MemoryHistory(const Function& function, const Dominators& dominators, const Aliasing& aliasing,
                             Scratch& scratch)
    : function_(function), aliasing_(aliasing), states_(scratch, 1), bounds_(scratch, function.blocks.size()) {
  for (BlockId block : dominators.preorder()) {
    MemoryState state = bounds_[block].start = stateOnEntry(block);
    bounds_[block].firstWritten = static_cast<MemoryState>(states_.size());
    for (NodeId node : function[block].nodes)
      if (aliasing.isWriter(function[node])) state = states_.add({node, state});
    bounds_[block].end = state;
  }
}

MemoryState MemoryHistory::stateOnEntry(BlockId block) {
  const auto& predecessors = function_[block].predecessors;
  if (predecessors.empty()) return MemoryState::Entry;
  const MemoryState first = atEnd(predecessors[0]);
  const bool allAgree = std::ranges::all_of(predecessors, [&](BlockId from) { return atEnd(from) == first; });
  return allAgree && first != MemoryState::None ? first : states_.add({.join = block});
}

bool MemoryHistory::isUnchanged(const Access& access, MemoryState earlier, MemoryState now) {
  if (earlier == now) return true;
  int budget = maxSearchSteps;
  states_[earlier].search = ++search_;
  work_.assign(1, now);
  while (!work_.empty()) {
    State& state = states_[work_.back()];
    work_.pop_back();
    if (std::exchange(state.search, search_) == search_) continue;
    if (state.join != BlockId::None) {
      budget -= static_cast<int>(function_[state.join].predecessors.size());
      if (budget < 0) return false;
      for (BlockId from : function_[state.join].predecessors) work_.push_back(atEnd(from));
    } else {
      if (--budget < 0 || state.previous == MemoryState::None) return false;
      if (state.writer != NodeId::None && aliasing_.mayFeed(state.writer, access)) return false;
      work_.push_back(state.previous);
    }
  }
  return true;
}

MemoryState MemoryHistory::nearestWrite(const Access& access, MemoryState now) const {
  for (unsigned step = 0; step < maxNearestSteps && states_[now].previous != MemoryState::None;
       ++step, now = states_[now].previous)
    if (writerOf(now) != NodeId::None && aliasing_.mayFeed(writerOf(now), access)) return now;
  return MemoryState::None;
}

}  // namespace irc

//   SLOT_BEGIN a; use(a); SLOT_END a    =>    SLOT_BEGIN a; use(a); SLOT_END a
//   SLOT_BEGIN b; use(b); SLOT_END b          SLOT_BEGIN a; use(a); SLOT_END a
#include "passes/lower/stack_coloring.h"

#include <bitset>

#include "ir/analysis/dataflow.h"
#include "passes/opt/analysis/effects.h"

namespace irc {
namespace {

/// Only the largest slots take part, which keeps the pass linear.
constexpr size_t maxCandidates = 256;
using Candidates = std::bitset<maxCandidates>;

/// The slots that have a `SLOT_BEGIN`, largest first. Any other is live from the function's entry.
std::vector<SlotId> findCandidates(const Function& function) {
  std::vector<SlotId> slots;
  IdSet<SlotId> seen(function.slots.size());
  for (const Block& block : function.blocks)
    for (const NodeId node : block.nodes)
      if (function[node].op == Op::SlotBegin && seen.insert(function[node].slot()))
        slots.push_back(function[node].slot());
  std::ranges::sort(slots, {}, [&](SlotId slot) { return std::pair(~function.slots[slot].size, slot); });
  if (slots.size() > maxCandidates) slots.resize(maxCandidates);
  return slots;
}

/// Which candidates may have begun and not yet ended.
class Lifetimes {
 public:
  using State = Candidates;
  static constexpr Direction direction = Direction::Forward;

  Lifetimes(const Function& function, std::span<const SlotId> candidates)
      : function_(function), indices_(function.slots.size(), maxCandidates), interference_(candidates.size()) {
    for (size_t index = 0; index < candidates.size(); ++index) indices_[candidates[index]] = index;
  }

  static State initial(BlockId) { return {}; }
  static bool meet(State& into, const State& other) { return std::exchange(into, into | other) != into; }
  void transfer(BlockId block, State& live) {
    for (const NodeId id : function_[block].nodes) {
      const Node& node = function_[id];
      if (!isSlotMarker(node.op) || indices_[node.slot()] == maxCandidates) continue;
      // An end counts too: on a path where its own slot never began, it would end another's contents.
      interference_[indices_[node.slot()]] |= live;
      live[indices_[node.slot()]] = node.op == Op::SlotBegin;
    }
  }

  /// Once the dataflow is solved, the candidates that may be live at a marker of this one.
  const Candidates& liveAtMarkersOf(size_t candidate) const { return interference_[candidate]; }

 private:
  const Function& function_;
  IdVector<SlotId, size_t> indices_;
  std::vector<Candidates> interference_;
};

/// Candidates that share the slot of the first and largest of them.
struct Colour {
  SlotId slot;
  Candidates members;
  Candidates liveAtMarkers;
};

}  // namespace

Changed colourStack(Function& function, const PassContext&) {
  if (function.slots.size() < 2) return Changed::Nothing;
  const std::vector<SlotId> candidates = findCandidates(function);
  // A second return comes back into a lifetime along no edge.
  if (candidates.size() < 2 || callsReturnsTwice(function)) return Changed::Nothing;
  Lifetimes lifetimes(function, candidates);
  solveDataflow(function, lifetimes);

  std::vector<Colour> colours;
  IdVector<SlotId, SlotId> shared;
  for (const SlotId slot : function.slots.ids()) shared.push_back(slot);
  for (size_t index = 0; index < candidates.size(); ++index) {
    const Candidates& live = lifetimes.liveAtMarkersOf(index);
    auto colour = std::ranges::find_if(
        colours, [&](const Colour& each) { return !each.liveAtMarkers[index] && (each.members & live).none(); });
    if (colour == colours.end()) colour = colours.insert(colour, {candidates[index]});
    colour->members.set(index);
    colour->liveAtMarkers |= live;
    shared[candidates[index]] = colour->slot;
    uint32_t& alignment = function.slots[colour->slot].alignment;
    alignment = std::max(alignment, function.slots[candidates[index]].alignment);
  }
  if (colours.size() == candidates.size()) return Changed::Nothing;

  // A slot that nothing names any longer gets no room in the frame.
  for (Node& node : function.nodes)
    if (node.op == Op::Slot || isSlotMarker(node.op)) node.setPayload(shared[node.slot()]);
  return Changed::Values;
}

}  // namespace irc

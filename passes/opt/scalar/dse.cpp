//   store(p, 1); store(p, 2)    =>    store(p, 2)
//   store(slot, x); return      =>    return
#include "passes/opt/scalar/dse.h"

#include <bitset>

#include "ir/analysis/dataflow.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/replacements.h"

namespace irc {
namespace {

bool isRemovableWrite(const Node& node) {
  return (node.op == Op::Store || node.op == Op::Copy || node.op == Op::Fill) && !node.isOrdered();
}

/// Another thread may read after an atomic access, and a signal handler after a trap.
bool mayObserveMemory(const Node& node) {
  return has(node.op, Property::ReadsMemory) || node.has(Attribute::Atomic) || node.mayTrap() || node.op == Op::Trap;
}

/// Which slots may yet be read. Those beyond the first few hundred always may.
class SlotLiveness {
 public:
  using State = std::bitset<256>;
  static constexpr Direction direction = Direction::Backward;

  SlotLiveness(const Function& function, const Aliasing& aliasing) : function_(function) {
    for (uint32_t slot = 0; slot < std::min(function.slots.size(), escaped_.size()); ++slot)
      escaped_[slot] = !aliasing.isPrivate({Object::Slot, slot});
  }

  static State initial(BlockId) { return {}; }
  static bool meet(State& into, const State& other) { return std::exchange(into, into | other) != into; }
  void transfer(BlockId block, State& live) const {
    for (auto node = function_[block].nodes.rbegin(); node != function_[block].nodes.rend(); ++node)
      stepBack(function_[*node], live);
  }

  void stepBack(const Node& node, State& live) const {
    if (isSlotMarker(node.op)) {
      if (node.payload() < live.size()) live.reset(node.payload());
    } else if (node.op == Op::Mem || node.op == Op::Copy) {
      const Object object = objectOf(function_, node[node.op == Op::Copy ? 1 : 0]);
      if (object.kind == Object::Untraced)
        live.set();
      else if (object.kind == Object::Unknown || node.isOrdered())
        live |= escaped_;
      if (object.kind == Object::Slot && object.id < live.size()) live.set(object.id);
    } else if (mayObserveMemory(node)) {
      live |= escaped_;
    }
  }

 private:
  const Function& function_;
  State escaped_;
};

void findUnreadWrites(const Function& function, const Aliasing& aliasing, Replacements& dead) {
  SlotLiveness liveness(function, aliasing);
  const auto liveOut = solveDataflow(function, liveness);
  for (BlockId block : function.blocks.ids()) {
    SlotLiveness::State live = liveOut[block];
    for (auto id = function[block].nodes.rbegin(); id != function[block].nodes.rend(); ++id) {
      const Node& node = function[*id];
      const Object object = isRemovableWrite(node) ? objectOf(function, node[0]) : Object{};
      if (object.kind == Object::Slot && object.id < live.size() && !live[object.id])
        dead.remove(*id);
      else
        liveness.stepBack(node, live);
    }
  }
}

void findOverwrittenWrites(const Function& function, BlockId block, const Aliasing& aliasing, Replacements& dead) {
  constexpr size_t maxTracked = 12;
  SmallVector<Access, maxTracked> overwritten;
  for (auto id = function[block].nodes.rbegin(); id != function[block].nodes.rend(); ++id) {
    const Node& node = function[*id];
    if (isRemovableWrite(node)) {
      const Access access = aliasing.accessOf(*id);
      if (std::ranges::any_of(overwritten, [&](const Access& later) { return aliasing.covers(later, access); })) {
        dead.remove(*id);
        continue;
      }
      if (overwritten.size() == maxTracked) overwritten.erase(overwritten.begin());
      overwritten.push_back(access);
    }
    if (!mayObserveMemory(node)) continue;
    // The earlier store may have any class.
    const auto isRead = [&](const Access& access) { return aliasing.mayRead(*id, access); };
    overwritten.truncate(std::remove_if(overwritten.begin(), overwritten.end(), isRead) - overwritten.begin());
  }
}

}  // namespace

Changed dse(Function& function, const PassContext& context) {
  if (callsReturnsTwice(function)) return Changed::Nothing;
  const Aliasing aliasing(function, context);
  Replacements dead(function, context.scratch);
  for (BlockId block : function.blocks.ids()) findOverwrittenWrites(function, block, aliasing, dead);
  const Changed changed = dead.apply(function);
  if (function.slots.empty()) return changed;
  findUnreadWrites(function, aliasing, dead);
  return dead.apply(function);
}

}  // namespace irc

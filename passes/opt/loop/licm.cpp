//   loop: x = load(p) * k    =>    x = load(p) * k
//         a[i] = x                 loop: a[i] = x
#include "passes/opt/loop/licm.h"

#include "ir/analysis/frequencies.h"
#include "ir/analysis/loops.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

/// These keep the cost linear in deep nests and in huge loops.
constexpr unsigned maxLevels = 8;
constexpr size_t maxWriters = 96;

class Hoister {
 public:
  Hoister(Function& function, const PassContext& context)
      : function_(function),
        nest_(function),
        loops_(nest_.loops()),
        frequencies_(frequenciesOf(context.unit, function)),
        aliasing_(function, context),
        effects_(function, nest_, aliasing_, context.scratch),
        placement_(function, context.scratch) {}

  Changed run() {
    size_t moved = 0;
    for (BlockId block : loops_.order())
      if (loops_.loopOf(block) != LoopId::None)
        moved += std::erase_if(function_[block].nodes, [&](NodeId id) { return hoist(id, block); });
    return changedIf(moved != 0, Changed::Values);
  }

 private:
  /// How a node stands to the entry of a loop around it.
  struct Certainty {
    bool isSureToRun;
    bool precedesAllEffects;
  };
  struct Destination {
    BlockId block;
    bool isSpeculative = false;
  };

  /// Returns whether the node has left its block.
  bool hoist(NodeId id, BlockId block) {
    Node& node = function_[id];
    const Destination to = node.op == Op::Result ? Destination{placement_[node[0]]} : bestPlace(id, block);
    if (to.block == block) return false;
    // The load now also runs where the program made no promise about the memory.
    if (node.op == Op::Mem && to.isSpeculative) node.setPayload(AliasClassId::Any);
    placement_[id] = to.block;
    Emitter(function_, to.block).place(id);
    return true;
  }

  Destination bestPlace(NodeId id, BlockId block) const {
    const Node& node = function_[id];
    Destination best{block};
    if (!isArithmetic(node) && !isPlainLoad(node) && !isEffectFreeCall(function_, node)) return best;
    Certainty certainty{effects_.isSureToRun(id), effects_.precedesAllEffects(id)};
    LoopId loop = loops_.loopOf(block);
    for (unsigned level = 0; level < maxLevels && loop != LoopId::None; ++level, loop = loops_[loop].parent) {
      const auto isInvariant = [&](NodeId operand) { return !loops_.contains(loop, placement_[operand]); };
      if (!std::ranges::all_of(function_.operands(id), isInvariant) || !mayLeave(id, loop, certainty)) break;
      const BlockId preheader = nest_.preheaderOf(loop);
      if (frequencies_[preheader] < frequencies_[best.block]) best = {preheader, !certainty.isSureToRun};
      const NodeId entry = function_[preheader].terminator();
      certainty.isSureToRun &= effects_.isSureToRun(entry);
      certainty.precedesAllEffects &= effects_.precedesAllEffects(entry);
    }
    return best;
  }

  bool mayLeave(NodeId id, LoopId loop, Certainty certainty) const {
    const Node& node = function_[id];
    if (isArithmetic(node))
      return isSpeculable(function_, id) || (node.mayTrap() ? certainty.precedesAllEffects : certainty.isSureToRun);
    const std::span<const NodeId> writers = effects_.writersOf(loop);
    if (node.op == Op::CallStmt) return certainty.isSureToRun && (node.has(Attribute::Pure) || writers.empty());
    const Access access = aliasing_.accessOf(id);
    // `:invariant` only holds from where the load can be reached, which may be after a store in this loop.
    if (!certainty.isSureToRun && (node.has(Attribute::Invariant) || !aliasing_.isAlwaysValid(access))) return false;
    if (aliasing_.isReadOnly(access.object)) return true;
    if (node.has(Attribute::Invariant) && (writers.empty() || isBefore(id, writers.front()))) return true;
    // The class may be used here even for a load that is not sure to run: where it does not, its value is not needed.
    return writers.size() <= maxWriters &&
           std::ranges::none_of(writers, [&](NodeId writer) { return aliasing_.mayFeed(writer, access); });
  }

  bool isBefore(NodeId load, NodeId writer) const {
    return loops_.placeOf(placement_[load]) < loops_.placeOf(placement_[writer]);
  }

  Function& function_;
  const LoopNest nest_;
  const Loops& loops_;
  const BlockFrequencies& frequencies_;
  const Aliasing aliasing_;
  const LoopEffects effects_;
  Placement placement_;
};

}  // namespace

Changed licm(Function& function, const PassContext& context) {
  return callsReturnsTwice(function) ? Changed::Nothing : Hoister(function, context).run();
}

}  // namespace irc

//   loop: a[i] = f(a[i - 1])    =>    last = a[start - 1]
//                                     loop: last = f(last); a[i] = last
#include "passes/opt/loop/predictive_commoning.h"

#include "ir/analysis/loops.h"
#include "ir/bits.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"

namespace irc {
namespace {

/// Each load is compared with each writer, so these bound the work for one loop.
constexpr size_t maxLoopNodes = 200;
constexpr size_t maxWriters = 8;
/// A stride of this many bits cannot take an address round to where it was.
constexpr unsigned maxStrideBits = 24;

class StoreForwarder {
 public:
  StoreForwarder(Function& function, const PassContext& context)
      : function_(function),
        induction_(function, context.scratch),
        loops_(induction_.loops()),
        aliasing_(function, context),
        replacements_(function, context.scratch) {}

  Changed run() {
    for (LoopId loop : loops_.ids()) {
      if (!loops_[loop].isInnermost || induction_.latchOf(loop) == BlockId::None || !findWriters(loop)) continue;
      for (NodeId id : std::vector(function_[loops_[loop].header].nodes)) {
        // The first iteration's load moves before the loop, and so before all that comes earlier in the header.
        if (function_[id].isOrdered() || function_[id].mayTrap()) break;
        if (isPlainLoad(function_[id])) forwardTo(id, loop);
      }
    }
    return replacements_.apply(function_);
  }

 private:
  bool findWriters(LoopId loop) {
    writers_.clear();
    if (induction_.nodeCount(loop) > maxLoopNodes) return false;
    for (BlockId block : loops_.blocks(loop))
      for (NodeId node : function_[block].nodes)
        if (aliasing_.isWriter(function_[node])) writers_.push_back(node);
    return !writers_.empty() && writers_.size() <= maxWriters;
  }

  /// The one writer of the loop whose bytes the load may read, or `None`.
  NodeId soleWriterFor(NodeId load) const {
    Access access = aliasing_.accessOf(load);
    // An address has another value in each iteration, so offsets from it say nothing.
    access.base = NodeId::None;
    const auto mayFeed = [&](NodeId writer) { return aliasing_.mayFeed(writer, access); };
    return std::ranges::count_if(writers_, mayFeed) == 1 ? *std::ranges::find_if(writers_, mayFeed) : NodeId::None;
  }

  void forwardTo(NodeId load, LoopId loop) {
    const Node node = function_[load];
    const std::optional<AffineAddress> from = induction_.addressOf(node[0], loop);
    if (!from || !from->stride) return;
    // A shorter stride would let this iteration's store reach what this iteration loads.
    if (!fitsSigned(*from->stride, maxStrideBits) || std::abs(*from->stride) < node.type.bytes()) return;
    const NodeId store = soleWriterFor(load);
    if (store == NodeId::None || !isPlainStore(function_[store]) || function_[store].type != node.type) return;
    const AffineForm to = induction_.formOf(function_[store][0], loop);
    if (to.invariant != from->form.invariant || to.varying != from->form.varying) return;
    if (to.offset != from->form.offset + *from->stride) return;
    if (!induction_.dominators().dominates(induction_.blockOf(store), induction_.latchOf(loop))) return;

    Emitter preheader(function_, induction_.preheaderOf(loop));
    const NodeId first = preheader.offset(emitFirstAddress(*from, preheader), static_cast<int64_t>(from->form.offset));
    NodeId operands[2] = {preheader.load(node.type, first, node.aliasClass()), function_[store][1]};
    if (function_.operands(from->variable.phi)[0] == from->variable.next) std::swap(operands[0], operands[1]);
    replacements_.replace(load, addPhi(function_, loops_[loop].header, node.type, operands));
  }

  Function& function_;
  const InductionAnalysis induction_;
  const Loops& loops_;
  const Aliasing aliasing_;
  Replacements replacements_;
  SmallVector<NodeId, maxWriters> writers_;
};

}  // namespace

Changed predictiveCommoning(Function& function, const PassContext& context) {
  return callsReturnsTwice(function) ? Changed::Nothing : StoreForwarder(function, context).run();
}

}  // namespace irc

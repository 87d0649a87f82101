//   for i in 0..n: a[i] = 0       =>    FILL a, 0, n * 4
//   for i in 0..n: a[i] = b[i]    =>    COPY a, b, n * 4
//   for i in 0..n: nothing        =>    nothing
#include "passes/opt/loop/loop_idiom.h"

#include "ir/analysis/loops.h"
#include "ir/bits.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/rewiring.h"

namespace irc {
namespace {

/// Shorter loops are faster than a call.
constexpr uint64_t minKnownBytes = 64;

/// A `Copy` or a `Fill` may become a call of the C library, which must not happen in what implements that library.
bool mayCallLibrary(const Unit& unit, const Function& function) {
  const auto isDefined = [&](Helper helper) { return unit.symbols[Unit::helper(helper)].isDefined(); };
  return !unit.symbols[function.symbol].has(SymbolAttribute::NoBuiltin) && !isDefined(Helper::Memcpy) &&
         !isDefined(Helper::Memmove) && !isDefined(Helper::Memset);
}

class IdiomReplacer {
 public:
  IdiomReplacer(Function& function, const PassContext& context)
      : function_(function),
        induction_(function, context.scratch),
        loops_(induction_.loops()),
        aliasing_(function, context),
        rewiring_(function, context.scratch),
        isUsedElsewhere_(function.blocks.size()),
        mayCallLibrary_(mayCallLibrary(context.unit, function)) {}

  Changed run() {
    for (BlockId block : function_.blocks.ids())
      for (NodeId node : function_[block].nodes)
        for (NodeId operand : function_.operands(node))
          if (induction_.blockOf(operand) != block) isUsedElsewhere_.insert(induction_.blockOf(operand));
    for (LoopId loop : loops_.ids())
      if (loops_[loop].blockCount == 1 && !isUsedElsewhere_.contains(loops_[loop].header)) replace(loop);
    return rewiring_.finish();
  }

 private:
  void replace(LoopId loop) {
    const std::optional<ExitTest> test = induction_.exitTestOf(loop);
    if (!test || !InductionAnalysis::isFinite(*test)) return;
    const BlockId body = loops_[loop].header;
    NodeId store = NodeId::None;
    for (NodeId id : std::span(function_[body].nodes).first(function_[body].nodes.size() - 1)) {
      if (!hasEffect(function_, function_[id])) continue;
      if (store != NodeId::None || !isPlainStore(function_[id])) return;
      store = id;
    }
    if (store != NodeId::None && !replaceStore(store, loop, *test)) return;
    rewiring_.redirect(induction_.preheaderOf(loop), body, test->exit, body);
  }

  /// The address of an access that walks upwards through memory without gaps.
  std::optional<AffineAddress> consecutiveAddressOf(NodeId access, LoopId loop) const {
    std::optional<AffineAddress> address = induction_.addressOf(function_[access][0], loop);
    return address && address->stride == int64_t{function_[access].type.bytes()} ? address : std::nullopt;
  }

  /// The byte that a value repeats, or `None`.
  NodeId byteOf(NodeId value, LoopId loop) {
    const Node node = function_[value];
    if (node.type == I8 && induction_.isInvariant(value, loop)) return value;
    const uint64_t repeated = zeroExtend(node.value(), 8) * 0x0101010101010101;
    if (node.op != Op::Const || zeroExtend(repeated ^ node.value(), node.type.bits()) != 0) return NodeId::None;
    return function_.addConstant(I8, node.value());
  }

  bool replaceStore(NodeId store, LoopId loop, const ExitTest& test) {
    const NodeId value = function_[store][1];
    const unsigned size = function_[store].type.bytes();
    // A narrower counter may go through all its values, and its trip count then does not fit its type.
    if (!mayCallLibrary_ || function_[test.bound].type != function_.word || !induction_.hasTripCount(test))
      return false;
    if (induction_.constantTripCount(test, minKnownBytes / size - 1)) return false;
    const std::optional<AffineAddress> to = consecutiveAddressOf(store, loop);
    if (!to) return false;

    Emitter preheader(function_, induction_.preheaderOf(loop));
    const auto startOf = [&](const AffineAddress& address) {
      return preheader.offset(emitFirstAddress(address, preheader), static_cast<int64_t>(address.form.offset));
    };
    NodeId source = byteOf(value, loop);
    const Op op = source == NodeId::None ? Op::Copy : Op::Fill;
    if (op == Op::Copy) {
      if (!isPlainLoad(function_[value]) || induction_.isInvariant(value, loop)) return false;
      const std::optional<AffineAddress> from = consecutiveAddressOf(value, loop);
      if (!from || !areInDifferentObjects(store, value)) return false;
      source = startOf(*from);
    }
    const NodeId bytes = preheader.binary(Op::Mul, induction_.emitTripCount(test, preheader), int64_t{size});
    preheader.emit(op, Void, {startOf(*to), source, bytes});
    return true;
  }

  bool areInDifferentObjects(NodeId store, NodeId load) const {
    return !aliasing_.mayOverlap({.object = aliasing_.accessOf(store).object},
                                 {.object = aliasing_.accessOf(load).object});
  }

  Function& function_;
  const InductionAnalysis induction_;
  const Loops& loops_;
  const Aliasing aliasing_;
  Rewiring rewiring_;
  IdSet<BlockId> isUsedElsewhere_;  ///< The blocks that have a value that another block uses.
  const bool mayCallLibrary_;
};

}  // namespace

Changed replaceLoopIdioms(Function& function, const PassContext& context) {
  const Loops& loops = loopsOf(function);
  for (LoopId loop : loops.ids())
    if (loops[loop].blockCount == 1) return IdiomReplacer(function, context).run();
  return Changed::Nothing;
}

}  // namespace irc

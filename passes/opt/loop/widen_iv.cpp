// Widening of counters: one that cannot wrap is kept as a word, so that using it as an index needs no extension.
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/transforms.h"

namespace irc {
namespace {

Attribute promiseFor(Op extension) {
  return extension == Op::SExt ? Attribute::NoSignedWrap : Attribute::NoUnsignedWrap;
}

class Widener {
 public:
  Widener(Function& function, Scratch& scratch)
      : function_(function),
        nest_(function, scratch),
        loops_(nest_.loops()),
        placement_(function, scratch),
        wides_(scratch, function.nodes.size()),
        replacements_(function, scratch) {}

  void run() {
    bool isAnyChosen = false;
    for (BlockId block : loops_.order()) {
      if (loops_.loopOf(block) == LoopId::None) continue;
      for (NodeId id : function_[block].nodes)
        if (isExtensionToWord(function_[id]))
          isAnyChosen |= followsCounter(function_[id][0], function_[id].op, loops_.loopOf(block), true, maxDepth);
    }
    if (!isAnyChosen) return;
    for (BlockId block : loops_.order())
      if (loops_.loopOf(block) != LoopId::None) rewrite(block);
    replacements_.apply(function_);
  }

 private:
  static constexpr unsigned maxDepth = 4;

  /// A counter, or its next value, as a word.
  struct Wide {
    Op extension = Op::Const;  ///< `SExt` or `ZExt` once the counter is chosen.
    bool isNonNegative = false;
    NodeId value = NodeId::None;

    bool serves(Op wanted) const { return extension == wanted || isNonNegative; }
  };

  bool isExtensionToWord(const Node& node) const {
    return (node.op == Op::SExt || node.op == Op::ZExt) && node.type == function_.word;
  }

  void choose(NodeId phi, Op extension) {
    const LoopId loop = loops_.loopOf(placement_[phi]);
    const std::optional<Induction> counter =
        loop == LoopId::None ? std::nullopt : nest_.inductionOf(loop, phi, placement_);
    if (!counter) return;
    const auto isNonNegative = [&](NodeId id) { return function_[id].op == Op::Const && function_[id].value() >= 0; };
    const Node& next = function_[counter->next];
    if (next.has(Attribute::NoSignedWrap) && isNonNegative(counter->start) && isNonNegative(counter->step))
      wides_[phi] = {Op::SExt, true};
    else if (next.has(promiseFor(extension)))
      wides_[phi] = {extension};
    wides_[counter->next] = wides_[phi];
  }

  /// Whether an extension can be pushed down to counters and to values from outside the loop.
  bool followsCounter(NodeId id, Op extension, LoopId loop, bool mayChoose, unsigned depth) {
    const Node& node = function_[id];
    if (node.op == Op::Phi && mayChoose && wides_[id].extension == Op::Const) choose(id, extension);
    if (wides_.get(id).serves(extension)) return true;
    const bool isLinear = node.op == Op::Add || node.op == Op::Sub || node.op == Op::Mul ||
                          (node.op == Op::LShift && function_[node[1]].op == Op::Const &&
                           function_[node[1]].value() >= 0 && function_[node[1]].value() < node.type.bits());
    if (depth == 0 || !isLinear || !node.has(promiseFor(extension)) || nest_.isOutside(loop, id, placement_))
      return false;
    return std::ranges::all_of(function_.operands(id), [&](NodeId operand) {
      return nest_.isOutside(loop, operand, placement_) ||
             followsCounter(operand, extension, loop, mayChoose, depth - 1);
    });
  }

  NodeId widened(NodeId id, Op extension, LoopId loop, Emitter& emitter) {
    if (wides_.get(id).serves(extension)) return wides_[id].value;
    if (nest_.isOutside(loop, id, placement_))
      return Emitter(function_, nest_.preheaderOf(loop)).resize(id, function_.word, extension);
    const Node node = function_[id];
    const NodeId left = widened(node[0], extension, loop, emitter);
    return emitter.binary(node.op, left, widened(node[1], extension, loop, emitter), promiseFor(extension));
  }

  /// Puts the wide counter's `Phi` in `phis`. Its step is placed later, where the narrow one stands.
  void addWideCounter(NodeId phi, LoopId loop, std::vector<NodeId>& phis) {
    const Induction counter = *nest_.inductionOf(loop, phi, placement_);
    const Op extension = wides_[phi].extension;
    Emitter before(function_, nest_.preheaderOf(loop));
    const NodeId start = before.resize(counter.start, function_.word, extension);
    const NodeId step = before.resize(counter.step, function_.word, extension);
    const NodeId wide = function_.add(Op::Phi, function_.word, {start, start});
    const NodeId next = function_.add(Op::Add, function_.word, {wide, step}, function_[counter.next].position);
    function_[next].attributes = promiseFor(extension);
    function_.operands(wide)[positionIn(function_.operands(phi), counter.next)] = next;
    wides_[phi].value = wide;
    wides_[counter.next].value = next;
    phis.push_back(wide);
  }

  void rewrite(BlockId block) {
    const LoopId loop = loops_.loopOf(block);
    const std::span<const NodeId> phis = phisOf(function_, block);
    output_.assign(phis.begin(), phis.end());
    for (NodeId phi : phis)
      if (wides_[phi].extension != Op::Const) addWideCounter(phi, loop, output_);
    for (NodeId id : function_[block].nodes) {
      const Node node = function_[id];
      Emitter emitter(function_, output_, node.position);
      if (node.op != Op::Phi) output_.push_back(id);
      if (const NodeId wide = wides_.get(id).value; wide != NodeId::None) {
        if (node.op != Op::Phi) emitter.place(wide);
        replacements_.replace(id, emitter.resize(wide, node.type));
      } else if (isExtensionToWord(node) && followsCounter(node[0], node.op, loop, false, maxDepth)) {
        replacements_.replace(id, widened(node[0], node.op, loop, emitter));
      } else if (isComparison(node.op)) {
        widenComparison(id, loop, emitter);
      }
    }
    function_[block].nodes.assign(output_.begin(), output_.end());
  }

  void widenComparison(NodeId id, LoopId loop, Emitter& emitter) {
    const Node test = function_[id];
    const bool isSigned = test.op == Op::Lt || test.op == Op::Gt || test.op == Op::Leq || test.op == Op::Geq;
    for (unsigned side : {0, 1}) {
      const Wide counter = wides_.get(test[side]);
      // Extending the sign keeps both orders.
      if (counter.value == NodeId::None || (isSigned && counter.extension != Op::SExt)) continue;
      if (nest_.isOutside(loop, test[side], placement_) || !nest_.isOutside(loop, test[1 - side], placement_)) continue;
      // Checks against other bounds stay narrow, which saves their extensions.
      if (placement_[id] != nest_.latchOf(loop)) continue;
      const NodeId bound = widened(test[1 - side], counter.extension, loop, emitter);
      return replacements_.replace(
          id, emitter.binary(side == 0 ? test.op : swappedComparison(test.op), counter.value, bound));
    }
  }

  Function& function_;
  const LoopNest nest_;
  const Loops& loops_;
  const Placement placement_;
  SideTable<NodeId, Wide> wides_;
  Replacements replacements_;
  std::vector<NodeId> output_;
};

}  // namespace

void widenCounters(Function& function, const PassContext& context) {
  if (mayHaveLoops(function)) Widener(function, context.scratch).run();
}

}  // namespace irc

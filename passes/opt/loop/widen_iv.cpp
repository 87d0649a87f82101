//   loop: i = phi(0, i + 1 :nsw)       =>    loop: w = phi(0, w + 1 :nsw); i = trunc(w)
//         load(a + sext(i + k :nsw))               load(a + (sext(k) + w))
#include "passes/opt/loop/widen_iv.h"

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

Attribute promiseFor(Op extension) {
  return extension == Op::SExt ? Attribute::NoSignedWrap : Attribute::NoUnsignedWrap;
}

class Widener {
 public:
  Widener(Function& function, Scratch& scratch)
      : function_(function),
        induction_(function, scratch),
        loops_(induction_.loops()),
        wides_(scratch, function.nodes.size()),
        replacements_(function, scratch) {}

  Changed run() {
    for (BlockId block : loops_.order()) {
      if (loops_.loopOf(block) == LoopId::None) continue;
      for (NodeId id : function_[block].nodes)
        if (isExtensionToWord(function_[id])) chooseVariablesIn(function_[id], loops_.loopOf(block));
    }
    if (!isAnyChosen_) return Changed::Nothing;
    for (BlockId block : loops_.order())
      if (loops_.loopOf(block) != LoopId::None) rewrite(block);
    return replacements_.apply(function_);
  }

 private:
  /// An induction variable, or its next value, as a word.
  struct Wide {
    std::optional<Op> extension;  ///< `SExt` or `ZExt`, once the variable is chosen.
    bool isNonNegative = false;
    NodeId value = NodeId::None;

    bool serves(Op wanted) const { return extension == wanted || isNonNegative; }
  };

  bool isExtensionToWord(const Node& node) const {
    return (node.op == Op::SExt || node.op == Op::ZExt) && node.type == function_.word;
  }

  AffineForm formOfOperand(const Node& extension, LoopId loop) const {
    return induction_.formOf(extension[0], loop, promiseFor(extension.op));
  }

  void chooseVariablesIn(const Node& extension, LoopId loop) {
    // The operand may also be a variable of an outer or an earlier loop.
    if (function_[extension[0]].op == Op::Phi) return choose(extension[0], extension.op);
    for (const Term& term : formOfOperand(extension, loop).varying) choose(term.value, extension.op);
  }

  void choose(NodeId phi, Op extension) {
    const LoopId loop = loops_.loopOf(induction_.blockOf(phi));
    if (loop == LoopId::None || wides_[phi].extension) return;
    const std::optional<InductionVariable> variable = induction_.variableOf(phi, loop);
    if (!variable) return;
    const auto isNonNegative = [&](NodeId id) { return function_[id].op == Op::Const && function_[id].value() >= 0; };
    if (has(variable->noWrap, Attribute::NoSignedWrap) && isNonNegative(variable->start) &&
        isNonNegative(variable->step))
      wides_[phi] = {Op::SExt, true};
    else if (has(variable->noWrap, promiseFor(extension)))
      wides_[phi] = {extension};
    else
      return;
    wides_[variable->next] = wides_[phi];
    isAnyChosen_ = true;
  }

  /// The extension of a chosen variable, or of an invariant.
  NodeId extended(NodeId id, Op extension, LoopId loop) {
    if (wides_.get(id).serves(extension)) return wides_[id].value;
    IRC_ASSERT(induction_.isInvariant(id, loop));
    return Emitter(function_, induction_.preheaderOf(loop)).resize(id, function_.word, extension);
  }

  /// An extension as a sum of wide variables and invariants, or `None` if it is no such sum.
  NodeId distributed(const Node& extension, LoopId loop, Emitter& emitter) {
    const auto isWide = [&](const Term& term) { return wides_.get(term.value).serves(extension.op); };
    if (isWide({extension[0]})) return wides_[extension[0]].value;
    AffineForm form = formOfOperand(extension, loop);
    if (form.varying.empty() || !std::ranges::all_of(form.varying, isWide)) return NodeId::None;
    for (Terms* terms : {&form.invariant, &form.varying}) {
      for (Term& term : *terms) {
        term.value = extended(term.value, extension.op, loop);
        if (!term.isPlain()) term.factor = extended(term.factor, extension.op, loop);
      }
    }
    const NodeId invariant = emitSum(NodeId::None, form.invariant, false, emitter);
    return emitter.offset(emitSum(invariant, form.varying, false, emitter), static_cast<int64_t>(form.offset));
  }

  /// Gives the wide variable's `Phi`. Its step is placed later, where the narrow one stands.
  NodeId addWideVariable(NodeId phi, LoopId loop) {
    const InductionVariable variable = *induction_.variableOf(phi, loop);
    const Op extension = *wides_[phi].extension;
    Emitter preheader(function_, induction_.preheaderOf(loop));
    const NodeId start = preheader.resize(variable.start, function_.word, extension);
    const NodeId step = preheader.resize(variable.step, function_.word, extension);
    const NodeId wide = function_.add(Op::Phi, function_.word, {start, start});
    const NodeId next = function_.add(Op::Add, function_.word, {wide, step}, function_[variable.next].position);
    function_[next].attributes = promiseFor(extension);
    function_.operands(wide)[positionIn(function_.operands(phi), variable.next)] = next;
    wides_[variable.next].value = next;
    return wides_[phi].value = wide;
  }

  void rewrite(BlockId block) {
    const LoopId loop = loops_.loopOf(block);
    const std::span<const NodeId> phis = phisOf(function_, block);
    output_.assign(phis.begin(), phis.end());
    for (NodeId phi : phis)
      if (wides_.get(phi).extension) output_.push_back(addWideVariable(phi, loop));
    for (NodeId id : function_[block].nodes) {
      const Node node = function_[id];
      Emitter emitter(function_, output_, node.position);
      if (node.op != Op::Phi) output_.push_back(id);
      if (const NodeId wide = wides_.get(id).value; wide != NodeId::None) {
        if (node.op != Op::Phi) emitter.place(wide);
        replacements_.replace(id, emitter.resize(wide, node.type));
      } else if (isExtensionToWord(node)) {
        if (const NodeId sum = distributed(node, loop, emitter); sum != NodeId::None) replacements_.replace(id, sum);
      } else if (isComparison(node.op) && block == induction_.latchOf(loop)) {
        // Checks in other blocks stay narrow, which saves the extensions of their bounds.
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
      if (induction_.isInvariant(test[side], loop) || !induction_.isInvariant(test[1 - side], loop)) continue;
      const NodeId bound = extended(test[1 - side], *counter.extension, loop);
      return replacements_.replace(
          id, emitter.binary(side == 0 ? test.op : swappedComparison(test.op), counter.value, bound));
    }
  }

  Function& function_;
  const InductionAnalysis induction_;
  const Loops& loops_;
  SideTable<NodeId, Wide> wides_;
  Replacements replacements_;
  std::vector<NodeId> output_;
  bool isAnyChosen_ = false;
};

}  // namespace

Changed widenIvs(Function& function, const PassContext& context) { return Widener(function, context.scratch).run(); }

}  // namespace irc

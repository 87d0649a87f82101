//   loop: load(a + i * n + k)    =>    p = a + k
//         i += 1                       loop: load(p); p += n; i += 1
//
// Where the target's addresses can scale the index, only the invariant terms are summed before the loop.
#include "passes/opt/loop/lsr.h"

#include "ir/analysis/loops.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

/// In a larger loop a register is worth more than an instruction.
constexpr size_t maxLoopBlocks = 48;
/// New pointers may take one register in this many.
constexpr unsigned registersPerPointer = 3;
/// No target scales an index by more.
constexpr uint64_t maxScale = 16;

class StrengthReducer {
 public:
  StrengthReducer(Function& function, const PassContext& context)
      : function_(function),
        target_(context.target),
        induction_(function, context.scratch),
        loops_(induction_.loops()),
        pointersOf_(context.scratch, loops_.size()) {}

  Changed run() {
    const size_t oldNodes = function_.nodes.size();
    for (BlockId block : loops_.order()) reduceAddressesIn(block);
    for (const Pointer& pointer : pointers_) {
      std::vector<NodeId>& header = function_[loops_[pointer.loop].header].nodes;
      header.insert(header.begin(), pointer.phi);
      Emitter(function_, induction_.latchOf(pointer.loop)).place(pointer.next);
    }
    return changedIf(function_.nodes.size() != oldNodes, Changed::Values);
  }

 private:
  /// A new induction variable that holds an address.
  struct Pointer {
    Terms invariant;
    Term varying;
    bool hasBase;
    LoopId loop;
    NodeId phi, next;
  };

  void reduceAddressesIn(BlockId block) {
    const LoopId loop = loops_.loopOf(block);
    const BlockId latch = loop == LoopId::None ? BlockId::None : induction_.latchOf(loop);
    if (latch == BlockId::None || loops_[loop].blockCount > maxLoopBlocks) return;
    const bool isInEveryIteration = induction_.dominators().dominates(block, latch);
    output_.clear();
    for (NodeId id : function_[block].nodes) {
      if (function_[id].op == Op::Mem || function_[id].op == Op::Store) {
        Emitter emitter(function_, output_, function_[id].position);
        const NodeId address = reduced(id, loop, isInEveryIteration, emitter);
        function_[id].fields[0] = address;
      }
      output_.push_back(id);
    }
    function_[block].nodes.assign(output_.begin(), output_.end());
  }

  NodeId reduced(NodeId access, LoopId loop, bool mayAddPointer, Emitter& emitter) {
    const NodeId original = function_[access][0];
    const AffineForm form = induction_.formOf(original, loop);
    if (form.varying.size() != 1) return original;
    const Term& varying = form.varying[0];
    const auto offset = static_cast<int64_t>(form.offset);
    const bool isScaledForFree = varying.isPlain() && varying.scale != 0 && varying.scale <= maxScale &&
                                 target_.isLegalAddress(function_[access].type, static_cast<int64_t>(varying.scale), 0);
    if (const auto address = isScaledForFree ? std::nullopt : induction_.addressOf(form, loop)) {
      const NodeId pointer = pointerFor(*address, loop, mayAddPointer);
      if (pointer != NodeId::None) return emitter.offset(pointer, offset);
    }
    if (form.invariant.size() < 2 || static_cast<int64_t>(varying.scale) < 0) return original;
    Emitter preheader(function_, induction_.preheaderOf(loop));
    const NodeId invariant = emitSum(NodeId::None, form.invariant, form.hasBase, preheader);
    return emitter.offset(emitSum(invariant, form.varying, form.hasBase, emitter), offset);
  }

  /// `None` if the loop has no such pointer, and cannot be given one.
  NodeId pointerFor(const AffineAddress& address, LoopId loop, bool mayAdd) {
    const AffineForm& form = address.form;
    unsigned count = 0;
    for (size_t index : pointersOf_[loop]) {
      const Pointer& pointer = pointers_[index];
      if (pointer.invariant == form.invariant && pointer.varying == form.varying[0] && pointer.hasBase == form.hasBase)
        return pointer.phi;
      ++count;
    }
    if (!mayAdd || count >= target_.registerCount(function_.word) / registersPerPointer) return NodeId::None;
    Emitter preheader(function_, induction_.preheaderOf(loop));
    const NodeId start = emitFirstAddress(address, preheader);
    const NodeId stride = emitTerm(form.varying[0].of(address.variable.step), preheader);
    const NodeId phi = function_.add(Op::Phi, function_.word, {start, start});
    const NodeId next = function_.add(Op::Add, function_.word, {phi, stride});
    function_.operands(phi)[positionIn(function_.operands(address.variable.phi), address.variable.next)] = next;
    pointersOf_.add(loop, pointers_.size());
    pointers_.push_back({form.invariant, form.varying[0], form.hasBase, loop, phi, next});
    return phi;
  }

  Function& function_;
  const TargetTraits& target_;
  const InductionAnalysis induction_;
  const Loops& loops_;
  std::vector<Pointer> pointers_;
  SideLists<LoopId, size_t> pointersOf_;
  std::vector<NodeId> output_;
};

}  // namespace

Changed lsr(Function& function, const PassContext& context) { return StrengthReducer(function, context).run(); }

}  // namespace irc

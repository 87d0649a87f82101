// The passes that look at how an address moves from one round of a loop to the next.
#include "ir/bits.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/transforms.h"

namespace irc {
namespace {

/// `value * scale`, and times `factor` unless that is `None`.
struct Term {
  NodeId value;
  NodeId factor;
  uint64_t scale;

  bool operator==(const Term&) const = default;
};
using Terms = SmallVector<Term, 4>;

/// An address in a loop as a sum of terms. Factors come from outside the loop.
struct LinearForm {
  Terms fixed;   ///< From outside the loop.
  Terms moving;  ///< From inside.
  uint64_t offset = 0;
};

class StrideAnalysis {
 protected:
  StrideAnalysis(Function& function, Scratch& scratch)
      : function_(function), nest_(function, scratch), loops_(nest_.loops()), placement_(function, scratch) {}

  LinearForm formOf(NodeId address, LoopId loop) const {
    LinearForm form;
    collect({address, NodeId::None, 1}, loop, form, 5);
    return form;
  }

  NodeId product(const Term& term, Emitter& emitter) const {
    const NodeId value = term.factor == NodeId::None ? term.value : emitter.binary(Op::Mul, term.value, term.factor);
    return term.scale == 1 ? value : emitter.binary(Op::Mul, value, static_cast<int64_t>(term.scale));
  }

  /// `None` stands for the empty sum.
  NodeId sum(NodeId total, const Terms& terms, Emitter& emitter) const {
    // What is taken away comes last, so that a distance between addresses stays a difference for alias analysis.
    for (bool subtracts : {false, true}) {
      for (Term term : terms) {
        if ((static_cast<int64_t>(term.scale) < 0) != subtracts) continue;
        if (total != NodeId::None && subtracts) term.scale = -term.scale;
        const NodeId value = product(term, emitter);
        total = total == NodeId::None ? value : emitter.binary(subtracts ? Op::Sub : Op::Add, total, value);
      }
    }
    return total;
  }

  /// The counter that is the only moving part of an address.
  std::optional<Induction> counterOf(const LinearForm& form, LoopId loop) const {
    return form.moving.size() == 1 ? nest_.inductionOf(loop, form.moving[0].value, placement_) : std::nullopt;
  }

  /// The address in the first round, without its offset.
  NodeId firstAddress(const LinearForm& form, const Induction& counter, Emitter& emitter) const {
    Terms terms = form.fixed;
    terms.push_back({counter.start, form.moving[0].factor, form.moving[0].scale});
    return sum(NodeId::None, terms, emitter);
  }

  Function& function_;
  const LoopNest nest_;
  const Loops& loops_;
  Placement placement_;

 private:
  void collect(Term term, LoopId loop, LinearForm& form, unsigned depth) const {
    const Node& node = function_[term.value];
    if (node.op == Op::Const && term.factor == NodeId::None) {
      form.offset += node.value() * term.scale;
      return;
    }
    const auto isOutside = [&](NodeId id) { return nest_.isOutside(loop, id, placement_); };
    const auto part = [&](NodeId value, NodeId factor, uint64_t scale) {
      collect({value, factor, term.scale * scale}, loop, form, depth - 1);
    };
    if (isOutside(term.value)) return form.fixed.push_back(term);
    if (depth == 0 || infoOf(node.op).arity != 2) return form.moving.push_back(term);
    const Node& right = function_[node[1]];
    if (node.op == Op::Add || node.op == Op::Sub) {
      part(node[0], term.factor, 1);
      part(node[1], term.factor, node.op == Op::Add ? 1 : -1);
    } else if (node.op == Op::LShift && right.op == Op::Const) {
      part(node[0], term.factor, uint64_t{1} << (right.value() & (node.type.bits() - 1)));
    } else if (node.op == Op::Mul && right.op == Op::Const) {
      part(node[0], term.factor, right.value());
    } else if (node.op == Op::Mul && term.factor == NodeId::None && isOutside(node[0]) != isOutside(node[1])) {
      part(node[isOutside(node[0])], node[isOutside(node[1])], 1);
    } else {
      form.moving.push_back(term);
    }
  }
};

class StrengthReducer : StrideAnalysis {
 public:
  StrengthReducer(Function& function, const PassContext& context)
      : StrideAnalysis(function, context.scratch),
        target_(context.target),
        pointersOf_(context.scratch, loops_.size()) {}

  void run() {
    std::vector<NodeId> output;
    for (BlockId block : loops_.order()) {
      const LoopId loop = loops_.loopOf(block);
      const BlockId latch = loop == LoopId::None ? BlockId::None : nest_.latchOf(loop);
      if (latch == BlockId::None || loops_[loop].blockCount > maxLoopBlocks) continue;
      output.clear();
      for (NodeId id : function_[block].nodes) {
        Emitter emitter(function_, output, function_[id].position);
        if (function_[id].op == Op::Mem || function_[id].op == Op::Store) {
          const NodeId address = reduced(id, loop, nest_.dominators().dominates(block, latch), emitter);
          function_[id].fields[0] = address;
        }
        output.push_back(id);
      }
      function_[block].nodes.assign(output.begin(), output.end());
    }
    for (const Pointer& pointer : pointers_) {
      std::vector<NodeId>& header = function_[loops_[pointer.loop].header].nodes;
      header.insert(header.begin(), pointer.phi);
      std::vector<NodeId>& latch = function_[nest_.latchOf(pointer.loop)].nodes;
      latch.insert(latch.end() - 1, pointer.next);
    }
  }

 private:
  static constexpr size_t maxLoopBlocks = 48;

  /// A new counter that holds an address.
  struct Pointer {
    Terms fixed;
    Term moving;
    LoopId loop;
    NodeId phi, next;
  };

  NodeId reduced(NodeId access, LoopId loop, bool isInEveryRound, Emitter& emitter) {
    const NodeId address = function_[access][0];
    const LinearForm form = formOf(address, loop);
    if (form.moving.size() != 1) return address;
    const Term& moving = form.moving[0];
    const auto offset = static_cast<int64_t>(form.offset);
    const bool isFree = moving.factor == NodeId::None && moving.scale != 0 && moving.scale <= 16 &&
                        target_.isLegalAddress(function_[access].type, static_cast<int64_t>(moving.scale), 0);
    if (const std::optional<Induction> counter = counterOf(form, loop); counter && !isFree) {
      const NodeId pointer = pointerFor(form, *counter, loop, isInEveryRound);
      if (pointer != NodeId::None) return emitter.offset(pointer, offset);
    }
    if (form.fixed.size() < 2 || static_cast<int64_t>(moving.scale) < 0) return address;
    Emitter before(function_, nest_.preheaderOf(loop));
    return emitter.offset(sum(sum(NodeId::None, form.fixed, before), form.moving, emitter), offset);
  }

  NodeId pointerFor(const LinearForm& form, const Induction& counter, LoopId loop, bool mayAdd) {
    unsigned count = 0;
    for (size_t index : pointersOf_[loop]) {
      if (pointers_[index].fixed == form.fixed && pointers_[index].moving == form.moving[0])
        return pointers_[index].phi;
      ++count;
    }
    if (!mayAdd || count >= target_.registerCount(function_.word) / 3) return NodeId::None;
    Emitter before(function_, nest_.preheaderOf(loop));
    const NodeId start = firstAddress(form, counter, before);
    const NodeId stride = product({counter.step, form.moving[0].factor, form.moving[0].scale}, before);
    const NodeId phi = function_.add(Op::Phi, function_.word, {start, start});
    const NodeId next = function_.add(Op::Add, function_.word, {phi, stride});
    function_.operands(phi)[positionIn(function_.operands(counter.phi), counter.next)] = next;
    pointersOf_.add(loop, pointers_.size());
    pointers_.push_back({form.fixed, form.moving[0], loop, phi, next});
    return phi;
  }

  const TargetTraits& target_;
  std::vector<Pointer> pointers_;
  SideLists<LoopId, size_t> pointersOf_;
};

class StoreCarrier : StrideAnalysis {
 public:
  StoreCarrier(Function& function, const PassContext& context)
      : StrideAnalysis(function, context.scratch),
        aliasing_(function, context),
        replacements_(function, context.scratch) {}

  void run() {
    for (LoopId loop : loops_.ids()) {
      if (!loops_[loop].isInnermost || nest_.latchOf(loop) == BlockId::None || !findWriters(loop)) continue;
      const BlockId header = loops_[loop].header;
      for (NodeId id : std::vector(function_[header].nodes)) {
        // The first round's load moves before the loop, and so before all that comes earlier in the header.
        if (function_[id].isOrdered() || function_[id].mayTrap()) break;
        if (isPlainLoad(function_[id])) carryTo(id, loop);
      }
    }
    replacements_.apply(function_);
  }

 private:
  static constexpr size_t maxWriters = 8;

  bool findWriters(LoopId loop) {
    writers_.clear();
    if (nest_.nodeCount(loop) > 200) return false;
    for (BlockId block : loops_.blocks(loop))
      for (NodeId node : function_[block].nodes)
        if (aliasing_.isWriter(function_[node])) writers_.push_back(node);
    return !writers_.empty() && writers_.size() <= maxWriters;
  }

  void carryTo(NodeId load, LoopId loop) {
    const LinearForm from = formOf(function_[load][0], loop);
    const std::optional<Induction> counter = counterOf(from, loop);
    if (!counter || from.moving[0].factor != NodeId::None || function_[counter->step].op != Op::Const) return;
    const auto stride = static_cast<int64_t>(from.moving[0].scale * function_[counter->step].value());
    const Type type = function_[load].type;
    // A shorter stride would let this round's store reach what this round loads.
    if (!fitsSigned(stride, 24) || std::abs(stride) < type.bytes()) return;
    // Bases say nothing across rounds.
    Access access = aliasing_.accessOf(load);
    access.base = NodeId::None;
    const auto mayWrite = [&](NodeId writer) { return aliasing_.mayWrite(writer, access); };
    if (std::ranges::count_if(writers_, mayWrite) != 1) return;
    const NodeId store = *std::ranges::find_if(writers_, mayWrite);
    if (!isPlainStore(function_[store]) || function_[store].type != type) return;
    const LinearForm to = formOf(function_[store][0], loop);
    if (to.fixed != from.fixed || to.moving != from.moving || to.offset != from.offset + stride) return;
    if (!nest_.dominators().dominates(placement_[store], nest_.latchOf(loop))) return;

    Emitter before(function_, nest_.preheaderOf(loop));
    const NodeId address = before.offset(firstAddress(from, *counter, before), static_cast<int64_t>(from.offset));
    NodeId operands[2] = {before.load(type, address, access.aliasClass), function_[store][1]};
    if (function_.operands(counter->phi)[0] == counter->next) std::swap(operands[0], operands[1]);
    replacements_.replace(load, addPhi(function_, loops_[loop].header, type, operands));
  }

  const Aliasing aliasing_;
  Replacements replacements_;
  SmallVector<NodeId, maxWriters> writers_;
};

class IdiomReplacer : StrideAnalysis {
 public:
  IdiomReplacer(Function& function, const PassContext& context)
      : StrideAnalysis(function, context.scratch),
        aliasing_(function, context),
        rewiring_(function, context.scratch),
        isUsedAfter_(context.scratch, function.blocks.size()) {}

  void run() {
    for (BlockId block : function_.blocks.ids())
      for (NodeId node : function_[block].nodes)
        for (NodeId operand : function_.operands(node))
          if (placement_[operand] != block) isUsedAfter_[placement_[operand]] = true;
    for (LoopId loop : loops_.ids())
      if (loops_[loop].blockCount == 1 && !isUsedAfter_[loops_[loop].header]) replace(loop);
    rewiring_.finish();
  }

 private:
  /// Shorter loops are faster than a call.
  static constexpr int64_t minKnownBytes = 64;

  void replace(LoopId loop) {
    const std::optional<ExitTest> test = nest_.exitTestOf(loop, placement_);
    if (!test || !isCountable(*test)) return;
    const BlockId body = loops_[loop].header;
    NodeId store = NodeId::None;
    for (NodeId id : std::span(function_[body].nodes).first(function_[body].nodes.size() - 1)) {
      if (!hasEffect(function_, function_[id])) continue;
      if (store != NodeId::None || !isPlainStore(function_[id])) return;
      store = id;
    }
    if (store != NodeId::None && !replaceStore(store, loop, *test)) return;
    rewiring_.redirect(nest_.preheaderOf(loop), body, test->exit, body);
  }

  bool isCountable(const ExitTest& test) const {
    const int64_t step = function_[test.counter.step].value();
    if (test.comparison == Op::Neq) return step == 1 || step == -1;
    return step == 1 ? test.comparison == Op::Lt || test.comparison == Op::ULt
                     : step == -1 && (test.comparison == Op::Gt || test.comparison == Op::UGt);
  }

  /// Only for a counter that is a word, which cannot wrap in a loop that stays within an object.
  NodeId roundsOf(const ExitTest& test, Emitter& emitter) const {
    const bool rises = function_[test.counter.step].value() == 1;
    const NodeId start = test.counter.start;
    const NodeId distance =
        rises ? emitter.binary(Op::Sub, test.bound, start) : emitter.binary(Op::Sub, start, test.bound);
    if (test.comparison == Op::Neq) return distance;
    // The test comes after the first round.
    const NodeId isInOrder = emitter.binary(test.comparison, start, test.bound);
    return emitter.emit(Op::Select, function_.word, {isInOrder, distance, function_.addConstant(function_.word, 1)});
  }

  /// Whether stepping from the start might wrap round, and so pass the bound.
  bool mayWrap(const ExitTest& test) const {
    if (test.comparison == Op::Neq || function_[test.counter.start].isConstant(0)) return test.comparison == Op::UGt;
    const bool isSigned = test.comparison == Op::Lt || test.comparison == Op::Gt;
    return !function_[test.counter.next].has(isSigned ? Attribute::NoSignedWrap : Attribute::NoUnsignedWrap);
  }

  /// The counter of an access that walks upwards through memory without gaps.
  std::optional<Induction> denseCounterOf(const LinearForm& form, Type type, LoopId loop) const {
    const std::optional<Induction> counter = counterOf(form, loop);
    if (!counter || form.moving[0].factor != NodeId::None || function_[counter->step].op != Op::Const) return {};
    return form.moving[0].scale * function_[counter->step].value() == type.bytes() ? counter : std::nullopt;
  }

  /// The byte that a value repeats, or `None`.
  NodeId byteOf(NodeId value, LoopId loop) {
    const Node node = function_[value];
    if (node.type == I8 && nest_.isOutside(loop, value, placement_)) return value;
    const uint64_t repeated = zeroExtend(node.value(), 8) * 0x0101010101010101;
    if (node.op != Op::Const || zeroExtend(repeated ^ node.value(), node.type.bits()) != 0) return NodeId::None;
    return function_.addConstant(I8, node.value());
  }

  bool replaceStore(NodeId id, LoopId loop, const ExitTest& test) {
    const Node store = function_[id];
    if (function_[test.bound].type != function_.word || mayWrap(test)) return false;
    const Node &start = function_[test.counter.start], &bound = function_[test.bound];
    if (start.op == Op::Const && bound.op == Op::Const &&
        static_cast<uint64_t>(bound.value()) - start.value() < minKnownBytes / store.type.bytes())
      return false;
    const LinearForm to = formOf(store[0], loop);
    const std::optional<Induction> writing = denseCounterOf(to, store.type, loop);
    if (!writing) return false;

    Emitter before(function_, nest_.preheaderOf(loop));
    const auto startOf = [&](const LinearForm& form, const Induction& counter) {
      return before.offset(firstAddress(form, counter, before), static_cast<int64_t>(form.offset));
    };
    NodeId source = byteOf(store[1], loop);
    const Op op = source == NodeId::None ? Op::Copy : Op::Fill;
    if (op == Op::Copy) {
      if (!isPlainLoad(function_[store[1]]) || nest_.isOutside(loop, store[1], placement_)) return false;
      const LinearForm from = formOf(function_[store[1]][0], loop);
      const std::optional<Induction> reading = denseCounterOf(from, store.type, loop);
      if (!reading || !areInDifferentObjects(id, store[1])) return false;
      source = startOf(from, *reading);
    }
    const NodeId size = before.binary(Op::Mul, roundsOf(test, before), int64_t{store.type.bytes()});
    before.emit(op, Void, {startOf(to, *writing), source, size});
    return true;
  }

  bool areInDifferentObjects(NodeId store, NodeId load) const {
    return !aliasing_.mayOverlap({.object = aliasing_.accessOf(store).object},
                                 {.object = aliasing_.accessOf(load).object});
  }

  const Aliasing aliasing_;
  Rewiring rewiring_;
  SideTable<BlockId, uint8_t> isUsedAfter_;
};

}  // namespace

void reduceStrength(Function& function, const PassContext& context) {
  if (mayHaveLoops(function)) StrengthReducer(function, context).run();
}

void carryStores(Function& function, const PassContext& context) {
  if (mayHaveLoops(function) && !callsReturnsTwice(function)) StoreCarrier(function, context).run();
}

void replaceLoopIdioms(Function& function, const PassContext& context) {
  if (mayHaveLoops(function)) IdiomReplacer(function, context).run();
}

}  // namespace irc

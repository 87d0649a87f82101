//   a = x + y; store(p, a)    =>    a = x + y; store(p, a)
//   b = y + x; c = load(p)          use(a, a)
//   use(b, c)
#include "passes/opt/scalar/gvn.h"

#include "ir/bits.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/memory_history.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/rewiring.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/scalar/simplifier.h"

namespace irc {
namespace {

// Bounds on the searches, which keep the pass linear.
constexpr size_t maxComparedPhis = 16;
constexpr unsigned maxAddressDepth = 5;
constexpr unsigned maxOlderContents = 8;
constexpr size_t maxMergedPredecessors = 4;

class ValueNumbering {
 public:
  ValueNumbering(Function& function, const PassContext& context)
      : function_(function),
        context_(context),
        dominators_(dominatorsOf(function)),
        aliasing_(function, context),
        history_(function, dominators_, aliasing_, context.scratch),
        simplifier_(function, dominators_, context.scratch),
        replacements_(function, context.scratch),
        rewiring_(function, context.scratch),
        places_(context.scratch, function.nodes.size() / 4),
        contents_(context.scratch, 0),
        progress_(context.scratch, function.blocks.size(), Progress::Waiting),
        feedsPhi_(phiOperandsOf(function)),
        originalCount_(function.nodes.size()) {}

  Changed run() {
    for (BlockId block : dominators_.preorder()) {
      if (isReached(block))
        visit(block);
      else
        progress_[block] = Progress::Unreached;
    }
    isChanged_ |= !replacements_.empty() || simplifier_.hasDroppedPromise();
    const Changed changed = rewiring_.finish() | changedIf(isChanged_, Changed::Values);
    // Only the operands of `Phi` nodes can have been replaced after their user's visit.
    for (BlockId block : function_.blocks.ids())
      for (NodeId phi : phisOf(function_, block)) replacements_.updateOperands(function_, phi);
    return changed;
  }

 private:
  enum class Progress : uint8_t { Waiting, Done, Unreached };
  enum class ContentId : uint32_t { None = ~0U };

  /// What a load or a store has shown to be at an address.
  struct Content {
    BaseAndOffset address;
    NodeId value;
    NodeId access;
    BlockId block;
    MemoryState state;
    ContentId older;       ///< At the same address.
    ContentId dominating;  ///< The newest of the older ones whose block dominates this one's.
  };

  bool mayBeTaken(BlockId from, BlockId to) const {
    if (progress_[from] == Progress::Unreached) return false;
    return function_[from].successors.size() != 1 || function_[from].successors[0] == to;
  }

  bool isReached(BlockId block) const {
    if (block == entryBlock) return true;
    if (progress_[dominators_.immediate(block)] == Progress::Unreached) return false;
    return std::ranges::any_of(function_[block].predecessors, [&](BlockId from) {
      return mayBeTaken(from, block) && !dominators_.dominates(block, from);
    });
  }

  void visit(BlockId block) {
    block_ = block;
    state_ = history_.atStart(block);
    nextState_ = history_.firstWritten(block);
    output_.clear();
    newPhis_.clear();
    hasRunEffects_ = false;
    simplifier_.enter(block, output_);
    for (NodeId node : function_[block].nodes) {
      const NodeId value = function_[node].op == Op::Phi ? visitPhi(node) : visitNode(node);
      if (value != node && value != NodeId::None) replacements_.replace(node, value);
    }
    function_[block].nodes.assign(newPhis_.begin(), newPhis_.end());
    function_[block].nodes.insert(function_[block].nodes.end(), output_.begin(), output_.end());
    progress_[block] = Progress::Done;

    const Node& branch = function_[output_.back()];
    if ((branch.op == Op::CJump || branch.op == Op::Switch) && function_[branch[0]].op == Op::Const)
      rewiring_.keepOnly(block, successorFor(function_, block, function_[branch[0]].value()));
  }

  void updateOperands(NodeId node) {
    for (NodeId& operand : function_.operands(node)) {
      operand = replacements_(operand);
      if (isLeafConstant(function_[operand])) operand = simplifier_.intern(operand);
    }
  }

  NodeId visitPhi(NodeId phi) {
    updateOperands(phi);
    const std::span<const NodeId> operands = function_.operands(phi);
    NodeId sole = NodeId::None;
    bool isTrivial = true;
    for (size_t index = 0; index < operands.size() && isTrivial; ++index) {
      if (operands[index] == phi || !mayBeTaken(function_[block_].predecessors[index], block_)) continue;
      const BlockId from = function_[block_].predecessors[index];
      isTrivial =
          (sole == NodeId::None || sole == operands[index]) &&
          (progress_[from] == Progress::Done || sole == operands[index] || isLeafConstant(function_[operands[index]]));
      sole = operands[index];
    }
    if (isTrivial && sole != NodeId::None) return sole;
    for (size_t index = output_.size() - std::min(output_.size(), maxComparedPhis); index < output_.size(); ++index)
      if (isSamePhi(output_[index], phi)) return output_[index];
    return simplifier_.keep(phi);
  }

  /// Two counters that start alike and take the same steps are equal too.
  bool isSamePhi(NodeId a, NodeId b) const {
    return std::ranges::equal(function_.operands(a), function_.operands(b), [&](NodeId x, NodeId y) {
      const Node &first = function_[x], &second = function_[y];
      return x == y || (first.op == Op::Add && second.op == Op::Add && first[0] == a && second[0] == b &&
                        first.attributes == second.attributes && isSameValue(function_, first[1], second[1]));
    });
  }

  /// Gives the node's value, or `None` for a statement that is dropped.
  NodeId visitNode(NodeId id) {
    updateOperands(id);
    const Node node = function_[id];
    if (node.op == Op::Mem || node.op == Op::Store) {
      const NodeId address = withOffsetOutermost(node[0]);
      isChanged_ |= std::exchange(function_[id].fields[0], address) != address;
    }
    if (isPlainLoad(node)) return visitLoad(id);
    if ((node.op == Op::Eq || node.op == Op::Neq) && function_[node[1]].isConstant(0) && isNeverNull(node[0]))
      return simplifier_.constant(node.type, node.op == Op::Neq);
    hasRunEffects_ |= node.isOrdered() || node.mayTrap();
    if (!aliasing_.isWriter(node)) return simplify(id);

    const NodeId writer = node.op == Op::Copy || node.op == Op::Fill ? shortenBlockOperation(id) : id;
    const bool isNeeded = writer != NodeId::None && !isRedundantStore(writer);
    isChanged_ |= !isNeeded || writer != id;
    state_ = std::exchange(nextState_, MemoryState{indexOf(nextState_) + 1});
    history_.setWriter(state_, isNeeded ? simplifier_.keep(writer) : NodeId::None);
    if (isNeeded && isPlainStore(function_[writer])) remember(writer, function_[writer][1]);
    return NodeId::None;
  }

  NodeId simplify(NodeId id) {
    const Node before = function_[id];
    const NodeId value = simplifier_.simplify(id);
    const Node& after = function_[id];
    isChanged_ |= after.op != before.op || after.attributes != before.attributes || after[0] != before[0];
    return value;
  }

  bool isNeverNull(NodeId address) const {
    const Node& node = function_[address];
    return node.op == Op::Slot ||
           (node.op == Op::Name && !context_.unit.symbols[node.symbol()].has(SymbolAttribute::Weak));
  }

  /// Pulls the constants out of an address, so that `a[i]` and `a[i + 1]` share a base and are seen to be apart.
  NodeId withOffsetOutermost(NodeId address) {
    uint64_t offset = 0;
    const Node& node = function_[address];
    const bool hasOffset = node.op == Op::Add && function_[node[1]].op == Op::Const;
    if (function_[hasOffset ? node[0] : address].op != Op::Add) return address;
    const NodeId base = withoutOffset(address, offset, 1, maxAddressDepth);
    if (base == address) return address;
    return simplifier_.make(Op::Add, function_.word, {base, simplifier_.constant(function_.word, offset)});
  }

  /// Adds `scale` times the constant part of a word to `offset`, and gives the rest.
  NodeId withoutOffset(NodeId id, uint64_t& offset, uint64_t scale, unsigned depth) {
    // The next value of a loop's variable is computed anyway, and its old one should die there.
    const auto isStep = [&](NodeId sum) { return indexOf(sum) < originalCount_ && feedsPhi_.contains(sum); };
    const auto isSmall = [&](NodeId constant) {
      return function_[constant].op == Op::Const && fitsSigned(function_[constant].value(), 16) && scale < 1024;
    };
    const Node node = function_[id];
    if (depth == 0 || isStep(id)) return id;
    if (node.op == Op::SExt || node.op == Op::ZExt) {
      const Node sum = function_[node[0]];
      const Attribute promise = node.op == Op::SExt ? Attribute::NoSignedWrap : Attribute::NoUnsignedWrap;
      if (sum.op != Op::Add || !sum.has(promise) || !isSmall(sum[1]) || isStep(node[0])) return id;
      if (node.op == Op::ZExt && function_[sum[1]].value() < 0) return id;
      offset += scale * function_[sum[1]].value();
      return simplifier_.make(node.op, node.type, {sum[0]});
    }
    if (node.op == Op::Add && isSmall(node[1])) {
      offset += scale * function_[node[1]].value();
      return withoutOffset(node[0], offset, scale, depth - 1);
    }
    NodeId left = node[0], right = node[1];
    if (node.op == Op::Add) {
      left = withoutOffset(left, offset, scale, depth - 1);
      right = withoutOffset(right, offset, scale, depth - 1);
    } else if ((node.op == Op::LShift || node.op == Op::Mul) && isSmall(right) && function_[right].value() > 0) {
      const int64_t amount = function_[right].value();
      left = withoutOffset(left, offset, node.op == Op::Mul ? scale * amount : scale << amount % node.type.bits(),
                           depth - 1);
    }
    if (left == node[0] && right == node[1]) return id;
    return simplifier_.make(node.op, node.type, {left, right}, node.attributes & Attribute::Base);
  }

  /// Makes a `Copy` or a `Fill` of one scalar a store. Gives `None` if it does nothing.
  NodeId shortenBlockOperation(NodeId id) {
    const Node node = function_[id];
    if (node.isOrdered() || function_[node[2]].op != Op::Const) return id;
    const auto size = static_cast<uint64_t>(function_[node[2]].value());
    // A copy onto itself still takes the class from its bytes.
    const bool isIdentity = node.op == Op::Copy && node[0] == node[1] && !hasSubclasses(AliasClassId::Any);
    if (size == 0 || isIdentity) return NodeId::None;
    if (!std::has_single_bit(size) || size > function_.word.bytes()) return id;
    if (node.op == Op::Fill && function_[node[1]].op != Op::Const) return id;
    const Type type = Type::integer(size * 8);
    const NodeId value = node.op == Op::Copy ? visitLoad(function_.add(Op::Mem, type, {node[1]}, node.position))
                                             : filledWith(node[1], type);
    return function_.add(Op::Store, type, {node[0], value}, node.position);
  }

  NodeId filledWith(NodeId byte, Type type) {
    return simplifier_.constant(type, zeroExtend(function_[byte].value(), 8) * 0x0101010101010101);
  }

  ContentId& newestAt(BaseAndOffset address) {
    return places_.find(indexOf(address.base) * uint64_t{1009} + address.offset, [&](ContentId other) {
      return contents_[other].address.base == address.base && contents_[other].address.offset == address.offset;
    });
  }

  /// The walk never comes back to blocks that do not dominate the current one.
  ContentId dominatingFrom(ContentId content) const {
    while (content != ContentId::None && !dominators_.dominates(contents_[content].block, block_))
      content = contents_[content].dominating;
    return content;
  }

  void remember(NodeId access, NodeId value) {
    const BaseAndOffset address = splitAddress(function_, function_[access][0]);
    ContentId& newest = newestAt(address);
    newest = contents_.add({address, value, access, block_, state_, newest, dominatingFrom(newest)});
  }

  bool stillHolds(const Content& content, NodeId load, const Access& access, MemoryState now) {
    if (function_[content.value].type.bytes() < access.size) return false;
    const bool isInvariant =
        function_[load].has(Attribute::Invariant) && function_[content.access].has(Attribute::Invariant);
    return isInvariant || aliasing_.isReadOnly(access.object) || history_.isUnchanged(access, content.state, now);
  }

  bool isRedundantStore(NodeId store) {
    if (!isPlainStore(function_[store])) return false;
    const ContentId known = dominatingFrom(newestAt(splitAddress(function_, function_[store][0])));
    if (known == ContentId::None || contents_[known].value != function_[store][1]) return false;
    // A store also sets the class of its bytes. A load has only shown that they have a related one, or none. That lets
    // later loads do all that the store would, unless it may be a subclass.
    const Node& earlier = function_[contents_[known].access];
    Access access = aliasing_.accessOf(store);
    if (earlier.aliasClass() != access.aliasClass) return false;
    // A store makes no promise about the stores before it.
    access.aliasClass = AliasClassId::Any;
    return history_.isUnchanged(access, contents_[known].state, state_) &&
           (earlier.op == Op::Store || !hasSubclasses(earlier.aliasClass()));
  }

  bool hasSubclasses(AliasClassId parent) const {
    // A class comes after its parent.
    const auto& classes = context_.unit.aliasClasses;
    return std::any_of(classes.begin() + indexOf(parent) + 1, classes.end(),
                       [&](const AliasClass& each) { return each.parent == parent; });
  }

  NodeId visitLoad(NodeId load) {
    const Access access = aliasing_.accessOf(load);
    const Type type = function_[load].type;
    if (aliasing_.isReadOnly(access.object))
      if (const NodeId value = readConstantData(access, type); value != NodeId::None) return value;
    const ContentId newest = newestAt({access.base, access.offset});
    const ContentId known = dominatingFrom(newest);
    if (known != ContentId::None && stillHolds(contents_[known], load, access, state_)) {
      const Content content = contents_[known];
      const NodeId value = extract(content.value, 0, type);
      // A newer note shortens the next search.
      if (content.state != state_ && value == content.value) remember(load, value);
      return value == NodeId::None ? simplifier_.keep(load) : value;
    }
    NodeId value = access.object.kind == Object::Slot ? readFromWiderWrite(access, type) : NodeId::None;
    if (value == NodeId::None && newest != ContentId::None) value = mergeFromPredecessors(load, access, newest);
    if (value == NodeId::None) value = simplifier_.keep(load);
    remember(load, value);
    return value;
  }

  /// The part of a value that a load at an offset into it would give. `None` if that needs an integer wider than a
  /// word.
  NodeId extract(NodeId value, int64_t offset, Type type) {
    if (function_[value].type == type) return value;
    const Type whole = Type::integer(function_[value].type.bits());
    if (whole.bits() > function_.word.bits() && function_[value].op != Op::Const) return NodeId::None;
    value = simplifier_.make(Op::Bitcast, whole, {value});
    value = simplifier_.make(Op::RShift, whole, {value, simplifier_.constant(whole, offset * 8)});
    return simplifier_.make(Op::Bitcast, type, {simplifier_.resize(value, Type::integer(type.bits()))});
  }

  NodeId readFromWiderWrite(const Access& access, Type type) {
    const MemoryState state = history_.nearestWrite(access, state_);
    if (state == MemoryState::None) return NodeId::None;
    const Node writer = function_[history_.writerOf(state)];
    const bool fillsConstant = writer.op == Op::Fill && !writer.isOrdered() && function_[writer[1]].op == Op::Const;
    if (!isPlainStore(writer) && !fillsConstant) return NodeId::None;
    const Access written = aliasing_.accessOf(history_.writerOf(state));
    if (!aliasing_.covers(written, access)) return NodeId::None;
    return fillsConstant ? filledWith(writer[1], type) : extract(writer[1], access.offset - written.offset, type);
  }

  NodeId readConstantData(const Access& access, Type type) {
    if (function_[access.base].op != Op::Name) return NodeId::None;
    const SymbolId symbol = function_[access.base].symbol();
    const Data* data = context_.unit.dataOf(symbol);
    if (!data || context_.unit.symbols[symbol].has(SymbolAttribute::Weak)) return NodeId::None;
    if (access.offset < 0 || access.offset + access.size > data->size) return NodeId::None;
    auto piece = std::ranges::upper_bound(data->pieces, access.offset, {}, &Data::Piece::offset) - 1;
    for (; piece != data->pieces.end() && piece->offset < access.offset + access.size; ++piece) {
      if (piece->kind != Data::Piece::Address) continue;
      if (piece->offset != access.offset || type != function_.word) return NodeId::None;
      if (context_.unit.symbols[piece->symbol].kind == SymbolKind::Label) return NodeId::None;
      const NodeId name = simplifier_.intern(function_.addLeaf(Op::Name, type, piece->symbol));
      return simplifier_.make(Op::Add, type, {name, simplifier_.constant(type, piece->addend)});
    }
    uint64_t bits = 0;
    for (size_t index = access.offset + access.size; index-- > static_cast<size_t>(access.offset);)
      bits = bits << 8 | (index < data->bytes.size() ? static_cast<uint8_t>(data->bytes[index]) : 0);
    return simplifier_.constant(type, static_cast<int64_t>(bits));
  }

  NodeId valueAtEndOf(BlockId block, NodeId load, const Access& access, ContentId content) {
    for (unsigned step = 0; step < maxOlderContents && content != ContentId::None;
         ++step, content = contents_[content].older) {
      const Content& known = contents_[content];
      if (!dominators_.dominates(known.block, block)) continue;
      const bool fits = function_[known.value].type == function_[load].type;
      return fits && stillHolds(known, load, access, history_.atEnd(block)) ? known.value : NodeId::None;
    }
    return NodeId::None;
  }

  /// Partial redundancy elimination: where the predecessors know the value, it is a `Phi`. If one of them does not, the
  /// load moves there. It keeps its class, as nothing can then keep it from running.
  NodeId mergeFromPredecessors(NodeId load, const Access& access, ContentId newest) {
    const auto& predecessors = function_[block_].predecessors;
    if (predecessors.size() < 2 || predecessors.size() > maxMergedPredecessors) return NodeId::None;
    if (simplifier_.blockOf(access.base) == block_) return NodeId::None;
    SmallVector<NodeId, maxMergedPredecessors> values;
    size_t missing = predecessors.size();
    for (BlockId from : predecessors) {
      if (progress_[from] != Progress::Done || !mayBeTaken(from, block_)) return NodeId::None;
      values.push_back(valueAtEndOf(from, load, access, newest));
      if (values.back() != NodeId::None) continue;
      if (missing != predecessors.size() || hasRunEffects_ || function_[from].successors.size() != 1)
        return NodeId::None;
      missing = values.size() - 1;
    }
    if (!history_.isUnchanged(access, history_.atStart(block_), state_)) return NodeId::None;
    if (missing != predecessors.size()) {
      if (!dominators_.dominates(simplifier_.blockOf(access.base), predecessors[missing])) return NodeId::None;
      Emitter emitter(function_, predecessors[missing]);
      const NodeId address = emitter.offset(access.base, access.offset);
      values[missing] = emitter.load(function_[load].type, address, access.aliasClass);
    }
    newPhis_.push_back(function_.add(Op::Phi, function_[load].type, values));
    simplifier_.notePlace(newPhis_.back(), block_);
    return newPhis_.back();
  }

  Function& function_;
  const PassContext& context_;
  const Dominators& dominators_;
  const Aliasing aliasing_;
  MemoryHistory history_;
  Simplifier simplifier_;
  Replacements replacements_;
  Rewiring rewiring_;
  IdHashTable<ContentId> places_;
  SideTable<ContentId, Content> contents_;
  SideTable<BlockId, Progress> progress_;
  const IdSet<NodeId> feedsPhi_;
  const size_t originalCount_;
  std::vector<NodeId> output_, newPhis_;
  BlockId block_ = entryBlock;
  MemoryState state_ = MemoryState::Entry;
  MemoryState nextState_ = MemoryState::Entry;
  bool isChanged_ = false;
  bool hasRunEffects_ = false;  ///< Whether this block may have stopped before the current node.
};

}  // namespace

Changed gvn(Function& function, const PassContext& context) { return ValueNumbering(function, context).run(); }

}  // namespace irc

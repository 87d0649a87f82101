//   p[0] | p[1] << 8               =>    load.i16(p)
//   p[0] = x >> 8; p[1] = x        =>    store.i16(p, bswap(x))
//
// The merged accesses have no alias class, as their parts may have several.
#include "passes/opt/scalar/combine_bytes.h"

#include "ir/bits.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

/// Where one byte of a value comes from. Without a source it is zero.
struct ByteSource {
  NodeId source = NodeId::None;
  unsigned index = 0;
};

/// Follows a byte through the operators that only move whole bytes.
ByteSource traceByte(const Function& function, NodeId id, unsigned index, int& budget) {
  const Node& node = function[id];
  if (--budget < 0) return {id, index};
  const auto from = [&](NodeId operand, unsigned at) {
    return at < function[operand].type.bytes() ? traceByte(function, operand, at, budget) : ByteSource{};
  };
  const bool hasConstant = infoOf(node.op).arity == 2 && function[node[1]].op == Op::Const;
  const uint64_t constant = hasConstant ? function[node[1]].value() : 0;
  const bool movesBytes = hasConstant && constant % 8 == 0 && constant < node.type.bits();
  const auto bytes = static_cast<unsigned>(constant / 8);
  if (node.op == Op::ZExt || node.op == Op::Trunc) return from(node[0], index);
  if (node.op == Op::SExt && index < function[node[0]].type.bytes()) return from(node[0], index);
  if (node.op == Op::LShift && movesBytes) return from(node[0], index - bytes);
  if (node.op == Op::RShift && movesBytes) return from(node[0], index + bytes);
  if (node.op == Op::ARShift && movesBytes && index + bytes < node.type.bytes()) return from(node[0], index + bytes);
  if (node.op == Op::And && hasConstant) {
    const uint64_t mask = constant >> 8 * index & 0xFF;
    if (mask == 0 || mask == 0xFF) return mask == 0 ? ByteSource{} : from(node[0], index);
  }
  if (node.op == Op::Or) {
    const ByteSource left = from(node[0], index), right = from(node[1], index);
    if (left.source == NodeId::None || right.source == NodeId::None) return left.source == NodeId::None ? right : left;
  }
  return {id, index};
}

ByteSource traceByte(const Function& function, NodeId id, unsigned index) {
  int budget = 48;
  return traceByte(function, id, index, budget);
}

/// 1 if the places rise one by one, -1 if they fall so, and else 0.
int directionOf(std::span<const int64_t> places) {
  const int64_t step = places[1] - places[0];
  for (size_t index = 1; index < places.size(); ++index)
    if (places[index] - places[index - 1] != step) return 0;
  return step == 1 || step == -1 ? static_cast<int>(step) : 0;
}

class ByteCombiner {
 public:
  ByteCombiner(Function& function, const PassContext& context)
      : function_(function),
        target_(context.target),
        replacements_(function, context.scratch),
        epochs_(context.scratch, function.nodes.size()) {}

  Changed run() {
    for (Block& block : function_.blocks) {
      output_.clear();
      stores_.clear();
      ++epoch_;
      for (NodeId id : block.nodes) visit(id);
      if (output_.size() != block.nodes.size()) block.nodes.assign(output_.begin(), output_.end());
    }
    return replacements_.apply(function_);
  }

 private:
  void visit(NodeId id) {
    const Node node = function_[id];
    output_.push_back(id);
    if (node.op == Op::Or) combineLoads(id);
    if (!has(node.op, Property::ReadsMemory | Property::WritesMemory | Property::MayTrap)) return;
    if (isPlainLoad(node))
      epochs_[id] = epoch_;
    else
      ++epoch_;
    if (isPlainStore(node) && node.type.isInteger())
      combineStores(id);
    else
      stores_.clear();
  }

  bool isUsable(size_t bytes, int direction) const {
    if (bytes > function_.word.bytes() || direction == 0) return false;
    return direction > 0 || bytes == 2 || target_.isLegal(Op::Bswap, Type::integer(8 * bytes));
  }

  NodeId inOrder(NodeId value, int direction, Emitter& emitter) const {
    if (direction > 0) return value;
    const Type type = function_[value].type;
    return type == I16 ? emitter.binary(Op::RotL, value, int64_t{8}) : emitter.emit(Op::Bswap, type, {value});
  }

  void combineLoads(NodeId id) {
    SmallVector<int64_t, 8> places;
    NodeId base = NodeId::None;
    bool isInMemory = false;
    for (unsigned index = 0; index < function_[id].type.bytes(); ++index) {
      const ByteSource byte = traceByte(function_, id, index);
      if (byte.source == NodeId::None) continue;
      // Only a load that nothing has been written since can be made again here.
      const bool isLoad = epochs_.get(byte.source) == epoch_;
      const BaseAndOffset address =
          isLoad ? splitAddress(function_, function_[byte.source][0]) : BaseAndOffset{byte.source, 0};
      if (byte.source == id || places.size() != index) return;
      if (index != 0 && (address.base != base || isLoad != isInMemory)) return;
      base = address.base;
      isInMemory = isLoad;
      places.push_back(address.offset + byte.index);
    }
    if (places.size() < 2 || !std::has_single_bit(places.size())) return;
    const int direction = directionOf(places);
    const int64_t first = std::min(places[0], places.back());
    if (!isUsable(places.size(), direction) || (!isInMemory && first != 0)) return;
    Emitter emitter(function_, output_, function_[id].position);
    const Type type = Type::integer(8 * places.size());
    const NodeId whole = isInMemory ? emitter.load(type, emitter.offset(base, first)) : emitter.resize(base, type);
    replacements_.replace(id, emitter.resize(inOrder(whole, direction, emitter), function_[id].type));
  }

  /// Keeps the run of stores to one base that nothing has read, and combines its end where that fills a wider integer.
  void combineStores(NodeId store) {
    constexpr size_t maxRun = 8;
    const auto baseOf = [&](NodeId id) { return splitAddress(function_, function_[id][0]).base; };
    if (!stores_.empty() && baseOf(stores_.back()) != baseOf(store)) stores_.clear();
    if (stores_.size() == maxRun) stores_.erase(stores_.begin());
    stores_.push_back(store);
    for (size_t count = stores_.size(); count >= 2; --count) {
      if (!combineLast(count)) continue;
      for (; count > 0; --count, stores_.pop_back()) replacements_.remove(stores_.back());
      return combineStores(output_.back());
    }
  }

  bool combineLast(size_t count) {
    SmallVector<NodeId, 8> parts(std::span<const NodeId>(stores_).last(count));
    const auto addressOf = [&](NodeId id) { return splitAddress(function_, function_[id][0]); };
    std::ranges::sort(parts, {}, [&](NodeId id) { return addressOf(id).offset; });
    const BaseAndOffset start = addressOf(parts[0]);
    size_t size = 0;
    for (NodeId part : parts) {
      if (addressOf(part).offset != start.offset + static_cast<int64_t>(size)) return false;
      size += function_[part].type.bytes();
    }
    if (!std::has_single_bit(size) || size > function_.word.bytes()) return false;
    Emitter emitter(function_, output_, function_[parts[0]].position);
    NodeId value = combinedConstant(parts, Type::integer(8 * size));
    if (value == NodeId::None) value = combinedValue(parts, Type::integer(8 * size), emitter);
    if (value != NodeId::None) emitter.store(emitter.offset(start.base, start.offset), value);
    return value != NodeId::None;
  }

  NodeId combinedConstant(std::span<const NodeId> parts, Type type) {
    uint64_t bits = 0;
    unsigned shift = 0;
    for (NodeId part : parts) {
      const Node& value = function_[function_[part][1]];
      if (value.op != Op::Const) return NodeId::None;
      bits |= zeroExtend(value.value(), value.type.bits()) << shift;
      shift += value.type.bits();
    }
    // A wider constant would need a register.
    return fitsSigned(signExtend(bits, shift), 32) ? function_.addConstant(type, static_cast<int64_t>(bits))
                                                   : NodeId::None;
  }

  NodeId combinedValue(std::span<const NodeId> parts, Type type, Emitter& emitter) {
    SmallVector<int64_t, 8> places;
    NodeId source = NodeId::None;
    for (NodeId part : parts) {
      if (function_[part].type != I8) return NodeId::None;
      const ByteSource byte = traceByte(function_, function_[part][1], 0);
      if (byte.source == NodeId::None || (source != NodeId::None && byte.source != source)) return NodeId::None;
      source = byte.source;
      places.push_back(byte.index);
    }
    // Combining a part of the source would hide the whole from the stores that follow.
    const int direction = directionOf(places);
    if (!isUsable(places.size(), direction) || std::min(places[0], places.back()) != 0) return NodeId::None;
    if (direction > 0 && function_[source].type != type) return NodeId::None;
    return inOrder(emitter.resize(source, type), direction, emitter);
  }

  Function& function_;
  const TargetTraits& target_;
  Replacements replacements_;
  SideTable<NodeId, uint32_t> epochs_;  ///< Of each load. A new epoch begins with each block and each write.
  uint32_t epoch_ = 0;
  SmallVector<NodeId, 8> stores_;
  std::vector<NodeId> output_;
};

}  // namespace

Changed combineBytes(Function& function, const PassContext& context) { return ByteCombiner(function, context).run(); }

}  // namespace irc

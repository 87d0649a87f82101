//   store(s, a); store(s + 8, b)     =>    return a + b
//   COPY t, s, 16
//   return load(t) + load(t + 8)
//
// A slot that is only reached at fixed offsets falls into pieces, and each piece becomes a temp.
#include "passes/opt/scalar/sroa.h"

#include "ir/bits.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/emitter.h"
#include "passes/opt/editing/renaming.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/side_tables.h"

namespace irc {
namespace {

/// Larger copies are better left whole.
constexpr int64_t maxSplitBytes = 128;
constexpr int64_t maxBlindSplitBytes = 32;
/// How far the pieces of one slot are handed on through copies to others.
constexpr unsigned maxSplitSweeps = 3;

class ScalarReplacement {
 public:
  ScalarReplacement(Function& function, Scratch& scratch)
      : function_(function),
        scratch_(scratch),
        slots_(scratch, function.slots.size()),
        replacements_(function, scratch) {}

  Changed run() {
    const size_t oldNodes = function_.nodes.size();
    findPieces();
    for (unsigned sweep = 1; sweep <= maxSplitSweeps && hasBlockOperations(); ++sweep) {
      splitBlockOperations(sweep == maxSplitSweeps);
      findPieces();
    }
    if (std::ranges::any_of(pieces_, &Piece::hasFields)) {
      rewriteBlocks([&](NodeId node, Emitter& emitter) { return splitIntoFields(node, emitter); });
      replacements_.apply(function_);
      findPieces();
    }
    for (SlotState& slot : slots_) slot.isKept |= slot.hasBlockOperation;
    bool hasTemps = false;
    for (Piece& piece : pieces_) {
      if (slots_[piece.slot].isKept) continue;
      piece.temp = function_.addTemp(piece.type);
      hasTemps = true;
    }
    if (!hasTemps) return changedIf(function_.nodes.size() != oldNodes, Changed::Values);
    rewriteBlocks([&](NodeId node, Emitter& emitter) { return promote(node, emitter); });
    replacements_.apply(function_);
    Homes homes(function_, scratch_);
    renameTemps(function_, homes, scratch_);
    return Changed::Values;
  }

 private:
  struct SlotState {
    bool isKept = false;
    bool hasBlockOperation = false;
  };
  struct Piece {
    SlotId slot;
    uint32_t begin, end;
    Type type;
    uint8_t borders;  ///< A bit for each offset within it at which an access begins or ends.
    bool isWritten, isPartlyWritten = false, isFloat = type.isFloat();
    TempId temp = TempId::None;

    /// Whether it looks like the fields of a struct that is also moved as a whole, and not like a union.
    bool hasFields() const { return isPartlyWritten && !isFloat; }
  };
  struct Place {
    SlotId slot = SlotId::None;
    int64_t offset = 0;
  };

  Place placeOf(NodeId address) const {
    const BaseAndOffset parts = splitAddress(function_, address);
    return function_[parts.base].op == Op::Slot ? Place{function_[parts.base].slot(), parts.offset} : Place{};
  }
  bool isCandidate(Place place) const { return place.slot != SlotId::None && !slots_[place.slot].isKept; }
  bool hasBlockOperations() const {
    return std::ranges::any_of(slots_, [](SlotState slot) { return slot.hasBlockOperation && !slot.isKept; });
  }

  /// The size of a `Copy` or a `Fill` that could be split, or else 0.
  int64_t splittableSize(const Node& node) const {
    if ((node.op != Op::Copy && node.op != Op::Fill) || node.isOrdered() || function_[node[2]].op != Op::Const)
      return 0;
    const int64_t size = function_[node[2]].value();
    return size > 0 && size <= maxSplitBytes ? size : 0;
  }

  void noteUse(NodeId user, size_t index, Place place) {
    const Node& node = function_[user];
    if (node.op == Op::Add && placeOf(user).slot == place.slot) return;
    const bool isScalar = index == 0 && (isPlainLoad(node) || isPlainStore(node));
    const int64_t size = isScalar ? node.type.bytes() : splittableSize(node);
    if (size == 0 || place.offset < 0 || place.offset + size > function_.slots[place.slot].size) {
      slots_[place.slot].isKept = true;
    } else if (isScalar) {
      const auto begin = static_cast<uint32_t>(place.offset);
      pieces_.push_back({place.slot, begin, begin + node.type.bytes(), node.type, 0, node.op == Op::Store});
    } else {
      slots_[place.slot].hasBlockOperation = true;
    }
  }

  void findPieces() {
    pieces_.clear();
    for (SlotState& slot : slots_) slot.hasBlockOperation = false;
    for (const Block& block : function_.blocks) {
      for (NodeId node : block.nodes) {
        const std::span<const NodeId> operands = function_.operands(node);
        for (size_t index = 0; index < operands.size(); ++index)
          if (const Place place = placeOf(operands[index]); isCandidate(place)) noteUse(node, index, place);
      }
    }
    std::erase_if(pieces_, [&](const Piece& piece) { return slots_[piece.slot].isKept; });
    std::ranges::sort(pieces_, {}, [](const Piece& piece) {
      return std::tuple(piece.slot, piece.begin, ~piece.end, !piece.isFloat);
    });
    mergeOverlappingPieces();
  }

  void mergeOverlappingPieces() {
    size_t count = 0;
    for (const Piece piece : pieces_) {
      Piece* last = count == 0 ? nullptr : &pieces_[count - 1];
      if (!last || last->slot != piece.slot || last->end <= piece.begin) {
        pieces_[count++] = piece;
      } else {
        merge(*last, piece);
      }
    }
    pieces_.resize(count);
  }

  void merge(Piece& whole, const Piece& part) {
    whole.isFloat |= part.isFloat && part.type.bytes() >= whole.type.bytes();
    if (whole.begin != part.begin || whole.end != part.end) {
      const uint32_t size = std::max(whole.end, part.end) - whole.begin;
      if (size > function_.word.bytes()) return void(slots_[part.slot].isKept = true);
      for (uint32_t border : {part.begin, part.end, whole.end}) whole.borders |= 1 << (border - whole.begin);
      whole.isPartlyWritten |= part.isWritten && part.type.bytes() < size;
      whole.end = whole.begin + size;
      whole.type = Type::integer(std::bit_ceil(size) * 8);
    }
  }

  /// The first piece of the slot that ends after a place, or null.
  const Piece* pieceFrom(Place place) const {
    if (!isCandidate(place)) return nullptr;
    const auto piece = std::ranges::partition_point(pieces_, [&](const Piece& each) {
      return each.slot < place.slot || (each.slot == place.slot && each.end <= place.offset);
    });
    return piece != pieces_.end() && piece->slot == place.slot ? &*piece : nullptr;
  }

  /// Calls `rewrite` on each node, and drops those for which it says that it has emitted something else.
  template <class Rewrite>
  void rewriteBlocks(Rewrite rewrite) {
    for (Block& block : function_.blocks) {
      output_.clear();
      for (NodeId node : block.nodes) {
        Emitter emitter(function_, output_, function_[node].position);
        if (!rewrite(node, emitter)) output_.push_back(node);
      }
      block.nodes.assign(output_.begin(), output_.end());
    }
  }

  /// The type with which to move the bytes at an offset, so as to cross no border between pieces on either side.
  Type chunkAt(std::span<const Place> sides, int64_t offset, int64_t size) const {
    int64_t room = size - offset;
    Type exact;
    for (const Place& side : sides) {
      const int64_t at = side.offset + offset;
      const Piece* piece = pieceFrom({side.slot, at});
      if (!piece) continue;
      room = std::min(room, (piece->begin > at ? piece->begin : piece->end) - at);
      if (piece->begin == at) exact = piece->type;
    }
    if (!exact.isVoid() && exact.bytes() <= room) return exact;
    return Type::integer(8 * std::bit_floor(std::min<uint64_t>(room, function_.word.bytes())));
  }

  void splitBlockOperations(bool isLastSweep) {
    rewriteBlocks([&](NodeId id, Emitter& emitter) {
      const Node node = function_[id];
      const int64_t size = splittableSize(node);
      if (size == 0) return false;
      const Place sides[] = {placeOf(node[0]), node.op == Op::Copy ? placeOf(node[1]) : Place{}};
      const bool isGuided = std::ranges::any_of(sides, [&](Place side) { return pieceFrom(side) != nullptr; });
      const bool isWanted = isCandidate(sides[0]) || isCandidate(sides[1]);
      if (!isGuided && !(isWanted && isLastSweep && size <= maxBlindSplitBytes)) return false;
      // All loads come first, as the two sides may overlap.
      SmallVector<NodeId, 16> values;
      for (int64_t offset = 0; offset < size; offset += function_[values.back()].type.bytes()) {
        Type type = chunkAt(sides, offset, size);
        if (node.op == Op::Fill && function_[node[1]].op != Op::Const && type.bits() > function_.word.bits())
          type = function_.word;
        values.push_back(node.op == Op::Copy ? emitter.load(type, emitter.offset(node[1], offset))
                                             : repeated(node[1], type, emitter));
      }
      int64_t offset = 0;
      for (NodeId value : values) {
        emitter.store(emitter.offset(node[0], offset), value);
        offset += function_[value].type.bytes();
      }
      return true;
    });
  }

  /// Cuts a load or a store at the borders of the fields that it spans.
  bool splitIntoFields(NodeId id, Emitter& emitter) {
    const Node node = function_[id];
    if ((node.op != Op::Mem && node.op != Op::Store) || !node.type.isInteger()) return false;
    const Place place = placeOf(node[0]);
    const Piece* piece = pieceFrom(place);
    if (!piece || !piece->hasFields()) return false;
    const unsigned size = node.type.bytes(), borders = piece->borders >> (place.offset - piece->begin) | 1 << size;
    NodeId whole = function_.addConstant(node.type, 0);
    for (int64_t offset = 0; offset < size;) {
      const Type type = Type::integer(8 * std::bit_floor(1U + std::countr_zero(borders >> (offset + 1))));
      if (type == node.type) return false;
      const NodeId address = emitter.offset(node[0], offset);
      if (node.op == Op::Store)
        emitter.store(address, emitter.resize(emitter.binary(Op::RShift, node[1], 8 * offset), type));
      else
        whole = emitter.binary(
            Op::Or, whole,
            emitter.binary(Op::LShift, emitter.resize(emitter.load(type, address), node.type), 8 * offset));
      offset += type.bytes();
    }
    if (node.op == Op::Mem) replacements_.replace(id, whole);
    return true;
  }

  NodeId repeated(NodeId byte, Type type, Emitter& emitter) {
    constexpr uint64_t ones = 0x0101010101010101;
    if (type.bits() > function_.word.bits())
      return function_.addConstant(type, static_cast<int64_t>(zeroExtend(function_[byte].value(), 8) * ones));
    const NodeId wide = emitter.resize(byte, Type::integer(type.bits()));
    return emitter.bitcast(emitter.binary(Op::Mul, wide, static_cast<int64_t>(ones)), type);
  }

  bool promote(NodeId id, Emitter& emitter) {
    const Node node = function_[id];
    if (node.op == Op::SlotBegin) {
      const Piece* piece = pieceFrom({node.slot(), 0});
      for (; piece && piece != pieces_.data() + pieces_.size() && piece->slot == node.slot(); ++piece)
        emitter.assign(piece->temp, function_.addConstant(piece->type, 0));
    }
    if (node.op != Op::Mem && node.op != Op::Store) return false;
    const Place place = placeOf(node[0]);
    const Piece* piece = pieceFrom(place);
    if (!piece) return false;
    const int64_t shift = 8 * (place.offset - piece->begin);
    const Type part = Type::integer(node.type.bits());
    const bool isWhole = node.type.bits() == piece->type.bits();
    if (node.op == Op::Mem) {
      NodeId value = emitter.read(piece->temp);
      if (!isWhole) value = emitter.resize(emitter.binary(Op::RShift, value, shift), part);
      replacements_.replace(id, emitter.bitcast(value, node.type));
    } else if (isWhole) {
      emitter.assign(piece->temp, emitter.bitcast(node[1], piece->type));
    } else {
      const NodeId fresh =
          emitter.binary(Op::LShift, emitter.resize(emitter.bitcast(node[1], part), piece->type), shift);
      const auto others = static_cast<int64_t>(~(lowMask(part.bits()) << shift));
      emitter.assign(piece->temp,
                     emitter.binary(Op::Or, emitter.binary(Op::And, emitter.read(piece->temp), others), fresh));
    }
    return true;
  }

  Function& function_;
  Scratch& scratch_;
  SideTable<SlotId, SlotState> slots_;
  Replacements replacements_;
  std::vector<Piece> pieces_;  ///< In the order of their slots and offsets.
  std::vector<NodeId> output_;
};

}  // namespace

Changed sroa(Function& function, const PassContext& context) {
  if (function.slots.empty() || callsReturnsTwice(function)) return Changed::Nothing;
  return ScalarReplacement(function, context.scratch).run();
}

}  // namespace irc

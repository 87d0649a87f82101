//   static int size = 8;    =>    static const int size = 8;
//   static int count;       =>    the same, and no store through a pointer can change it
#include "passes/opt/ipo/global_opt.h"

#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"

namespace irc {
namespace {

/// Zeros take no room in a file only while they are writable, so no more than this many become read-only.
constexpr uint32_t maxReadOnlyZeros = 64;

struct DataUses {
  bool mayChange = false;
  bool mayBePointedTo = false;
};

void noteDataUses(const Function& function, NodeId id, IdVector<SymbolId, DataUses>& uses) {
  const Node& node = function[id];
  const std::span<const NodeId> operands = function.operands(id);
  for (size_t index = 0; index < operands.size(); ++index) {
    const Object object = objectOf(function, operands[index]);
    if (object.kind != Object::Symbol) continue;
    const bool isAddress = index == 0 && (isPlainLoad(node) || isPlainStore(node));
    const bool isSum = isBaseOf(function, id, index);
    DataUses& entry = uses[SymbolId{object.id}];
    entry.mayChange |= !isPlainLoad(node) && !isSum;
    // Strength reduction may make a pointer of an indexed address.
    entry.mayBePointedTo |= !isAddress && !(isSum && function[splitAddress(function, id).base].op == Op::Name);
  }
}

}  // namespace

Changed globalOpt(Unit& unit, PassManager&) {
  IdVector<SymbolId, DataUses> uses(unit.symbols.size());
  for (const Data& data : unit.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address) uses[piece.symbol] = {true, true};
  for (const Function& function : unit.functions)
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes) noteDataUses(function, node, uses);
  bool isAnyMarked = false;
  for (const Data& data : unit.data) {
    Symbol& symbol = unit.symbols[data.symbol];
    if (!symbol.has(SymbolAttribute::Local)) continue;
    symbol.isOnlyNamed = !uses[data.symbol].mayBePointedTo;
    const bool becomesReadOnly = !uses[data.symbol].mayChange &&
                                 !symbol.has(SymbolAttribute::ThreadLocal | SymbolAttribute::ReadOnly) &&
                                 (data.size <= maxReadOnlyZeros || !data.isAllZero());
    if (becomesReadOnly) symbol.attributes |= SymbolAttribute::ReadOnly;
    isAnyMarked |= symbol.isOnlyNamed || becomesReadOnly;
  }
  return changedIf(isAnyMarked, Changed::Values);
}

}  // namespace irc

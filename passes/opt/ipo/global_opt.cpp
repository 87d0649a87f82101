//   static int size = 8;                 =>    static const int size = 8;
//   static int count;                    =>    the same, and no store through a pointer can change it
//   struct s k = constant; read(&k);     =>    read(&constant);
#include "passes/opt/ipo/global_opt.h"

#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/written_addresses.h"

namespace irc {
namespace {

/// Zeros take no room in a file only while they are writable, so no more than this many become read-only.
constexpr uint32_t maxReadOnlyZeros = 64;

/// Adds the data that a node uses otherwise than by loading or storing at a fixed offset.
void notePointersToData(const Function& function, NodeId id, IdSet<SymbolId>& pointedTo) {
  const Node& node = function[id];
  const std::span<const NodeId> operands = function.operands(id);
  for (size_t index = 0; index < operands.size(); ++index) {
    const Object object = objectOf(function, operands[index]);
    if (object.kind != Object::Symbol || (index == 0 && (isPlainLoad(node) || isPlainStore(node)))) continue;
    // Strength reduction may make a pointer of an indexed address.
    if (!isBaseOf(function, id, index) || function[splitAddress(function, id).base].op != Op::Name)
      pointedTo.insert(SymbolId{object.id});
  }
}

bool markLocalData(Unit& unit, const WrittenAddresses& written) {
  IdSet<SymbolId> inData(unit.symbols.size()), pointedTo(unit.symbols.size());
  for (const Data& data : unit.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address) inData.insert(piece.symbol);
  for (const Function& function : unit.functions)
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes) notePointersToData(function, node, pointedTo);

  bool isAnyMarked = false;
  for (const Data& data : unit.data) {
    Symbol& symbol = unit.symbols[data.symbol];
    if (!symbol.has(SymbolAttribute::Local)) continue;
    symbol.isOnlyNamed = !inData.contains(data.symbol) && !pointedTo.contains(data.symbol);
    const bool becomesReadOnly = !inData.contains(data.symbol) && !written.isWritten(data.symbol) &&
                                 !symbol.has(SymbolAttribute::ThreadLocal | SymbolAttribute::ReadOnly) &&
                                 (data.size <= maxReadOnlyZeros || !data.isAllZero());
    if (becomesReadOnly) symbol.attributes |= SymbolAttribute::ReadOnly;
    isAnyMarked |= symbol.isOnlyNamed || becomesReadOnly;
  }
  return isAnyMarked;
}

bool isCopyToSlot(const Function& function, const Node& node) {
  return node.op == Op::Copy && function[node[0]].op == Op::Slot;
}

/// The read-only data from which a `Copy` fills its whole slot, or `None`.
SymbolId constantCopiedBy(const Unit& unit, const Function& function, const Node& copy) {
  const uint32_t size = function.slots[function[copy[0]].slot()].size;
  if (function[copy[1]].op != Op::Name || !function[copy[2]].isConstant(size)) return SymbolId::None;
  const SymbolId symbol = function[copy[1]].symbol();
  const Data* data = unit.dataOf(symbol);
  const bool isConstant = unit.symbols[symbol].has(SymbolAttribute::ReadOnly) &&
                          !unit.symbols[symbol].has(SymbolAttribute::Weak | SymbolAttribute::ThreadLocal);
  return data && isConstant && data->size >= size ? symbol : SymbolId::None;
}

/// Uses read-only data in place of each slot that only ever holds a copy of it.
bool forwardConstantCopies(Unit& unit, FunctionId id, const WrittenAddresses& written) {
  Function& function = unit.functions[id];
  // Nothing until a copy is seen, and `None` if the slot has to stay.
  IdVector<SlotId, std::optional<SymbolId>> sources(function.slots.size());
  for (const Block& block : function.blocks) {
    for (NodeId node : block.nodes) {
      if (!isCopyToSlot(function, function[node])) continue;
      const SlotId slot = function[function[node][0]].slot();
      const SymbolId source = constantCopiedBy(unit, function, function[node]);
      sources[slot] =
          !written.isWritten(id, slot) && sources[slot].value_or(source) == source ? source : SymbolId::None;
    }
  }
  const auto sourceOf = [&](const Node& slot) { return sources[slot.slot()].value_or(SymbolId::None); };
  size_t removed = 0;
  for (Block& block : function.blocks) {
    removed += std::erase_if(block.nodes, [&](NodeId node) {
      return isCopyToSlot(function, function[node]) && sourceOf(function[function[node][0]]) != SymbolId::None;
    });
  }
  if (removed == 0) return false;
  for (Node& node : function.nodes) {
    if (node.op != Op::Slot || sourceOf(node) == SymbolId::None) continue;
    node.setPayload(sourceOf(node));
    node.op = Op::Name;
  }
  return true;
}

}  // namespace

Changed globalOpt(Unit& unit, PassManager&) {
  if (unit.data.empty()) return Changed::Nothing;
  const WrittenAddresses written(unit);
  bool isChanged = markLocalData(unit, written);
  for (FunctionId id : unit.functions.ids())
    if (!unit.functions[id].slots.empty()) isChanged |= forwardConstantCopies(unit, id, written);
  return changedIf(isChanged, Changed::Values);
}

}  // namespace irc

// How a function's builder turns indexes into the ids that its client holds, and back. See ir/client_ids.h.
#pragma once

#include "ir/builders/misuse.h"
#include "irc/builder.h"

namespace irc {

inline bool FunctionBuilder::check(bool condition, std::string_view misuse) const {
  if (condition && !isFinished_) return true;
  refuse(misuse);
  return false;
}

inline Expr FunctionBuilder::publish(NodeId node) const { return Expr{bases_[nodeTable] + indexOf(node)}; }
inline TempId FunctionBuilder::publish(TempId temp) const { return TempId{bases_[tempTable] + indexOf(temp)}; }

inline uint32_t FunctionBuilder::indexIn(Table table, uint32_t id, size_t size) const {
  const uint32_t index = id - bases_[table];
  return index < size ? index : plainIndexIn(table, id, size);
}

inline NodeId FunctionBuilder::accept(Expr value) const {
  const NodeId node{indexIn(nodeTable, indexOf(value), function_->nodes.size())};
  return node != NodeId::None ? node : function_->addConstant(Word, 0);
}

inline TempId FunctionBuilder::accept(TempId temp) const {
  return TempId{indexIn(tempTable, indexOf(temp), function_->temps.size())};
}

inline SlotId FunctionBuilder::accept(SlotId slot) const {
  return SlotId{indexIn(slotTable, indexOf(slot), function_->slots.size())};
}

inline BlockId FunctionBuilder::accept(BlockId label) const {
  return BlockId{indexIn(labelTable, indexOf(label), function_->blocks.size())};
}

}  // namespace irc

#include "ir/analysis/loops.h"

namespace irc {

Loops::Loops(const Function& function, const Dominators& dominators)
    : innermost_(function.blocks.size(), LoopId::None), places_(function.blocks.size(), ~0U) {
  findLoops(function, dominators);
  orderBlocks(dominators);
}

void Loops::findLoops(const Function& function, const Dominators& dominators) {
  // A union-find forest: the outermost loop found so far around each loop.
  IdVector<LoopId, LoopId> around;
  const auto outermost = [&](LoopId loop) {
    while (around[loop] != loop) loop = around[loop] = around[around[loop]];
    return loop;
  };

  SmallVector<BlockId, 32> pending;
  for (size_t i = dominators.preorder().size(); i-- > 0;) {
    const BlockId header = dominators.preorder()[i];
    for (const BlockId predecessor : function[header].predecessors)
      if (dominators.dominates(header, predecessor)) pending.push_back(predecessor);
    if (pending.empty()) continue;

    const LoopId loop = loops_.add({.header = header, .blockCount = 1});
    around.push_back(loop);
    innermost_[header] = loop;
    while (!pending.empty()) {
      BlockId block = pending.back();
      pending.pop_back();
      if (!dominators.isReachable(block)) continue;
      if (innermost_[block] == LoopId::None) {
        innermost_[block] = loop;
        ++loops_[loop].blockCount;
      } else {
        const LoopId inner = outermost(innermost_[block]);
        if (inner == loop) continue;
        around[inner] = loops_[inner].parent = loop;
        loops_[loop].blockCount += loops_[inner].blockCount;
        loops_[loop].isInnermost = false;
        block = loops_[inner].header;
      }
      pending.append(function[block].predecessors);
    }
  }
}

void Loops::orderBlocks(const Dominators& dominators) {
  order_.resize(dominators.reversePostorder().size());
  IdVector<LoopId, uint32_t> nextPlace(loops_.size());
  uint32_t nextOutside = 0;
  const auto cursorOf = [&](LoopId loop) -> uint32_t& { return loop == LoopId::None ? nextOutside : nextPlace[loop]; };
  for (const BlockId block : dominators.reversePostorder()) {
    const LoopId id = innermost_[block];
    if (isHeader(block)) {
      Loop& loop = loops_[id];
      if (loop.parent != LoopId::None) loop.depth = loops_[loop.parent].depth + 1;
      nextPlace[id] = loop.firstBlock = cursorOf(loop.parent);
      cursorOf(loop.parent) += loop.blockCount;
    }
    places_[block] = cursorOf(id)++;
    order_[places_[block]] = block;
  }
}

}  // namespace irc

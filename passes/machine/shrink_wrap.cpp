//   entry: prologue                 entry: if (n == 0) goto quick
//          if (n == 0) goto done           prologue
//          call g              =>          call g
//   done:  epilogue; return         done:  epilogue; return
//                                   quick: return
#include "passes/machine/shrink_wrap.h"

#include <utility>

namespace irc {
namespace {

/// A return of up to this many instructions is duplicated, so that it can be reached both with and without a frame.
/// That is room for a few results.
constexpr size_t largestDuplicatedReturn = 4;
/// Several copies of the prologue may have this many instructions in all, which is about two that save every register.
constexpr size_t mostPrologueInstructions = 40;

class ShrinkWrapper {
 public:
  ShrinkWrapper(MachineFunction& function, const Frame& frame, const IdSet<BlockId>& needsFrame)
      : function_(function), frame_(frame), needsFrame_(needsFrame), framed_(needsFrame) {}

  bool run(const Code& prologue) {
    findFramedBlocks();
    std::vector<BlockId> borders;
    size_t prologues = 0;
    bool sparesWarmExit = false;
    for (const BlockId id : function_.blocks.ids()) {
      bool runsWithoutFrame = !framed_.contains(id);
      if (isBorder(id)) {
        borders.push_back(id);
        runsWithoutFrame = isSmallReturn(id);
        if (!runsWithoutFrame) ++prologues;
      }
      sparesWarmExit |= runsWithoutFrame && !function_[id].isCold && function_[id].successors.empty();
    }
    if (!sparesWarmExit || (prologues > 1 && prologues * prologue.size() > mostPrologueInstructions)) return false;

    for (const BlockId block : function_.blocks.ids()) function_[block].hasFrame = framed_.contains(block);
    for (const BlockId border : borders) {
      const bool isReturn = isSmallReturn(border);
      const BlockId entrance = divertFramelessEdges(border);
      function_[entrance].code = isReturn ? function_[border].code : prologue;
      if (isReturn) continue;
      function_[entrance].successors = {border};
      function_[entrance].probabilities = {1};
      function_[border].predecessors.push_back(entrance);
    }
    return true;
  }

 private:
  /// A frame stays until the function is left.
  void findFramedBlocks() {
    std::vector<BlockId> worklist;
    for (const BlockId block : function_.blocks.ids())
      if (needsFrame_.contains(block)) worklist.push_back(block);
    while (!worklist.empty()) {
      const BlockId block = worklist.back();
      worklist.pop_back();
      for (const BlockId next : function_[block].successors)
        if (framed_.insert(next)) worklist.push_back(next);
    }
  }

  /// Whether it has a frame, and a predecessor has none.
  bool isBorder(BlockId id) const {
    const auto isFramed = [&](BlockId block) { return framed_.contains(block); };
    return isFramed(id) && !std::ranges::all_of(function_[id].predecessors, isFramed);
  }

  bool isSmallReturn(BlockId id) const {
    const MachineBlock& block = function_[id];
    const auto readsSaved = [&](const Instruction& each) {
      return !(function_.physicalUses(each) & frame_.saved).empty();
    };
    return block.successors.empty() && !needsFrame_.contains(id) && block.code.size() <= largestDuplicatedReturn &&
           std::ranges::none_of(block.code, readsSaved);
  }

  /// Returns the new block that the edges lead to.
  BlockId divertFramelessEdges(BlockId border) {
    const BlockId entrance =
        function_.blocks.add({.frequency = 0, .isCold = function_[border].isCold, .hasFrame = false});
    for (const BlockId id : std::exchange(function_[border].predecessors, {})) {
      MachineBlock& predecessor = function_[id];
      function_[predecessor.hasFrame ? border : entrance].predecessors.push_back(id);
      if (predecessor.hasFrame) continue;
      const size_t index = positionIn(predecessor.successors, border);
      predecessor.successors[index] = entrance;
      function_[entrance].frequency += predecessor.frequency * predecessor.probabilities[index];
    }
    return entrance;
  }

  MachineFunction& function_;
  const Frame& frame_;
  const IdSet<BlockId>& needsFrame_;
  IdSet<BlockId> framed_;
};

}  // namespace

bool shrinkWrap(MachineFunction& function, const Frame& frame, const Code& prologue, const IdSet<BlockId>& needsFrame) {
  if (needsFrame.contains(entryBlock)) return false;
  // The prologue of a larger frame needs a scratch register, which is free only on entry.
  if (frame.size > Target::largestSimpleFrame) return false;
  // The edge of a computed jump cannot be diverted.
  const auto isAddressTaken = [](const MachineBlock& block) { return block.address != SymbolId::None; };
  if (std::ranges::any_of(function.blocks, isAddressTaken)) return false;
  return ShrinkWrapper(function, frame, needsFrame).run(prologue);
}

}  // namespace irc

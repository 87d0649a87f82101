#include "passes/machine/jumps.h"

#include <utility>

#include "ir/analysis/cfg.h"

namespace irc {
namespace {

/// An edge is worth falling through, at the price of a jump on the other one, only if it is clearly the likelier.
constexpr float likelyProbability = 0.6F;
/// Tail duplication copies a return of up to this many instructions, which are hardly longer than the jump.
constexpr size_t largestDuplicatedReturn = 4;
/// A computed jump may be longer: the dispatch of an interpreter fetches, decodes and indexes a table.
constexpr size_t largestDuplicatedDispatch = 8;
/// Padding runs whenever a loop is fallen into. So a header is aligned only if it runs more than this often for each
/// call of the function, and this share of that comes by back edges.
constexpr float leastAlignedFrequency = 2;
constexpr float leastBackEdgeShare = 0.7F;

/// Makes edges skip blocks that only jump on.
void bypassEmptyBlocks(MachineFunction& function) {
  IdVector<BlockId, BlockId> destinations(function.blocks.size(), BlockId::None);
  SmallVector<BlockId, 8> path;
  const auto destinationOf = [&](BlockId block) {
    // A block leads to itself until more is known, which ends the walk in an empty loop.
    for (; destinations[block] == BlockId::None; block = function[block].successors[0]) {
      destinations[block] = block;
      if (!function[block].code.empty() || function[block].successors.size() != 1) break;
      path.push_back(block);
    }
    for (; !path.empty(); path.pop_back()) destinations[path.back()] = destinations[block];
    return destinations[block];
  };
  for (MachineBlock& block : function.blocks)
    for (BlockId& successor : block.successors)
      if (function[successor].address == SymbolId::None) successor = destinationOf(successor);
}

/// Finds places for the blocks that were added since trace scheduling, and drops those that cannot be reached.
class LayoutCompleter {
 public:
  explicit LayoutCompleter(MachineFunction& function)
      : function_(function), reachable_(function.blocks.size()), placed_(function.blocks.size()) {}

  void run() {
    const std::vector<BlockId> order = reversePostorder(function_);
    for (const BlockId block : order) reachable_.insert(block);
    std::erase_if(function_.layout, [&](BlockId block) { return !reachable_.contains(block); });
    if (function_.layout.size() == order.size()) return;
    for (const BlockId block : function_.layout) placed_.insert(block);
    placeAfterPredecessors();
    placeBeforeSuccessors();
    placeRemaining();
    IRC_ASSERT(function_.layout.size() == order.size() && function_.layout[0] == entryBlock);
  }

 private:
  bool isUnplaced(BlockId block) const { return reachable_.contains(block) && !placed_.contains(block); }
  void place(BlockId block) {
    placed_.insert(block);
    function_.layout.push_back(block);
  }

  /// A block follows its predecessor if it lies on that block's fall-through edge, or is its likely successor.
  void placeAfterPredecessors() {
    const std::vector<BlockId> scheduled = std::exchange(function_.layout, {});
    for (size_t i = 0; i < scheduled.size(); ++i) {
      place(scheduled[i]);
      const BlockId next = i + 1 < scheduled.size() ? scheduled[i + 1] : BlockId::None;
      const MachineBlock& block = function_[scheduled[i]];
      for (size_t edge = 0; edge < block.successors.size(); ++edge) {
        if (placed_.contains(block.successors[edge])) continue;
        const MachineBlock& added = function_[block.successors[edge]];
        const bool fallsThrough = added.successors.size() == 1 && added.successors[0] == next;
        const bool isLikely = block.successors.size() <= 2 && (block.probabilities[edge] > likelyProbability ||
                                                               std::ranges::count(block.successors, next) == 0);
        if (!fallsThrough && !isLikely) continue;
        place(block.successors[edge]);
        break;
      }
    }
  }

  /// A block goes before its only successor, if nothing falls into that.
  void placeBeforeSuccessors() {
    IdVector<BlockId, BlockId> entrances(function_.blocks.size(), BlockId::None);
    for (const BlockId block : function_.blocks.ids())
      if (isUnplaced(block) && function_[block].successors.size() == 1)
        entrances[function_[block].successors[0]] = block;
    for (const BlockId block : std::exchange(function_.layout, {})) {
      const bool isFallenInto =
          block == entryBlock || std::ranges::count(function_[function_.layout.back()].successors, block) != 0;
      if (!isFallenInto && entrances[block] != BlockId::None) place(entrances[block]);
      place(block);
    }
  }

  /// A warm block goes after the other warm code, and a cold one at the end.
  void placeRemaining() {
    std::vector<BlockId>& layout = function_.layout;
    std::vector<BlockId> warm;
    for (const BlockId block : function_.blocks.ids())
      if (isUnplaced(block)) (function_[block].isCold ? layout : warm).push_back(block);
    const auto firstCold = std::ranges::find_if(layout, [&](BlockId block) { return function_[block].isCold; });
    layout.insert(firstCold, warm.begin(), warm.end());
  }

  MachineFunction& function_;
  IdSet<BlockId> reachable_;
  IdSet<BlockId> placed_;
};

/// Tail duplication: jumping to a return or to a computed jump is no better than repeating it. With a computed jump of
/// its own, each case of an interpreter gets its own branch prediction.
bool isWorthDuplicating(const MachineFunction& function, const MachineBlock& from, const MachineBlock& to) {
  if (to.code.empty() || from.isCold) return false;
  const InstructionInfo& last = function.infoOf(to.code.back());
  const bool isComputedJump =
      last.has(Effect::EndsBlock) && !to.successors.empty() && function[to.successors[0]].address != SymbolId::None;
  if (isComputedJump) return to.code.size() <= largestDuplicatedDispatch;
  return last.has(Effect::LeavesFunction) && to.code.size() <= largestDuplicatedReturn;
}

void addJumps(MachineFunction& function, const Target& target, BlockId id, BlockId next) {
  MachineBlock& block = function[id];
  const bool hasTerminator = !block.code.empty() && function.infoOf(block.code.back()).has(Effect::EndsBlock);
  if (block.successors.empty() || (hasTerminator && block.code.back().anchor.kind != Anchor::Block)) return;

  BlockId otherwise = block.successors.back();
  if (hasTerminator) {
    IRC_ASSERT(block.successors.size() <= 2 && function.infoOf(block.code.back()).has(Effect::HasCondition));
    BlockId taken = block.successors[0];
    if (taken == next || (otherwise != next && block.probabilities[0] < block.probabilities[1])) {
      target.invertCondition(block.code.back());
      std::swap(taken, otherwise);
    }
    block.code.back().anchor.index = indexOf(taken);
    if (taken == otherwise) block.code.pop_back();
  }
  if (otherwise == next) return;
  if (!hasTerminator && isWorthDuplicating(function, block, function[otherwise]))
    block.code.insert(block.code.end(), function[otherwise].code.begin(), function[otherwise].code.end());
  else
    block.code.push_back(target.jump(otherwise));
}

void alignLoops(MachineFunction& function) {
  // An edge leads back if its target has been passed in the layout.
  constexpr float notPassed = -1;
  IdVector<BlockId, float> backEdgeFrequencies(function.blocks.size(), notPassed);
  for (const BlockId id : function.layout) {
    const MachineBlock& block = function[id];
    backEdgeFrequencies[id] = 0;
    for (size_t i = 0; i < block.successors.size(); ++i)
      if (float& frequency = backEdgeFrequencies[block.successors[i]]; frequency != notPassed)
        frequency += block.frequency * block.probabilities[i];
  }
  for (const BlockId id : function.layout) {
    MachineBlock& block = function[id];
    block.isAligned = block.loopDepth > 0 && !block.isCold && block.frequency > leastAlignedFrequency &&
                      backEdgeFrequencies[id] > leastBackEdgeShare * block.frequency;
  }
}

/// An unwinder reads call frame information in the order of the layout, not of execution. So a block that follows an
/// epilogue must say again that it has a frame, and one without a frame that follows one with a frame must say so too.
void repairCallFrameInformation(MachineFunction& function) {
  if (function.frameDescription.empty()) return;
  const std::span<const Instruction> saves(function.frameDescription.begin(), function.frameDescription.end() - 1);
  const Instruction& cfaWithFrame = function.frameDescription.back();
  const Instruction cfaOnEntry = defineCfa(function.target.stackPointer, function.target.returnAddressBytes);

  // What the unwinder believes so far.
  Instruction cfa = cfaOnEntry;
  bool areSaved = false;
  Code corrections;
  for (const BlockId id : function.layout) {
    MachineBlock& block = function[id];
    corrections.clear();
    if (areSaved != block.hasFrame)
      for (const Instruction& save : saves) corrections.push_back(block.hasFrame ? save : restored(save.regs[0]));
    const Instruction& wanted = block.hasFrame ? cfaWithFrame : cfaOnEntry;
    if (cfa.regs[0] != wanted.regs[0] || cfa.immediate != wanted.immediate) corrections.push_back(wanted);
    if (!corrections.empty()) block.code.insert(block.code.begin(), corrections.begin(), corrections.end());

    areSaved = block.hasFrame;
    for (const Instruction& instruction : block.code) {
      if (instruction.opcode == Opcode::DefineCfa) cfa = instruction;
      if (instruction.opcode == Opcode::SavedAt) areSaved = true;
      if (instruction.opcode == Opcode::Restored) areSaved = false;
    }
  }
}

}  // namespace

void placeJumps(MachineFunction& function, const Target& target) {
  bypassEmptyBlocks(function);
  LayoutCompleter(function).run();
  for (MachineFunction::JumpTable& table : function.jumpTables)
    for (uint32_t& entry : table.targets) entry = indexOf(function[table.block].successors[entry]);
  for (size_t i = 0; i < function.layout.size(); ++i) {
    const BlockId next = i + 1 < function.layout.size() ? function.layout[i + 1] : BlockId::None;
    addJumps(function, target, function.layout[i], next);
  }
  alignLoops(function);
  repairCallFrameInformation(function);
}

}  // namespace irc

// The final order of blocks, and the jumps between them.
#include <utility>

#include "ir/analysis/cfg.h"
#include "passes/machine/frame.h"

namespace irc {
namespace {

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

/// A block that was added since trace scheduling goes after its predecessor if it is that block's likely successor or
/// lies on its fall-through edge; else before its successor, if nothing falls into that; else after the other warm
/// code.
void completeLayout(MachineFunction& function, const IdSet<BlockId>& reachable) {
  IdSet<BlockId> placed(function.blocks.size());
  std::vector<BlockId> scheduled;
  scheduled.reserve(function.layout.size());
  for (const BlockId block : function.layout)
    if (reachable.contains(block) && placed.insert(block)) scheduled.push_back(block);

  function.layout.clear();
  for (size_t i = 0; i < scheduled.size(); ++i) {
    const BlockId next = i + 1 < scheduled.size() ? scheduled[i + 1] : BlockId::None;
    const MachineBlock& block = function[function.layout.emplace_back(scheduled[i])];
    for (size_t edge = 0; edge < block.successors.size(); ++edge) {
      const MachineBlock& added = function[block.successors[edge]];
      const bool fallsThrough = added.successors.size() == 1 && added.successors[0] == next;
      const bool isLikely = block.successors.size() <= 2 &&
                            (block.probabilities[edge] > 0.6F || std::ranges::count(block.successors, next) == 0);
      if ((!fallsThrough && !isLikely) || !placed.insert(block.successors[edge])) continue;
      function.layout.push_back(block.successors[edge]);
      break;
    }
  }

  IdVector<BlockId, BlockId> entrances(function.blocks.size(), BlockId::None);
  for (const BlockId block : function.blocks.ids())
    if (reachable.contains(block) && !placed.contains(block) && function[block].successors.size() == 1)
      entrances[function[block].successors[0]] = block;
  scheduled = std::exchange(function.layout, {});
  for (const BlockId block : scheduled) {
    const bool isFallenInto =
        block == entryBlock || std::ranges::count(function[function.layout.back()].successors, block) != 0;
    if (!isFallenInto && entrances[block] != BlockId::None && placed.insert(entrances[block]))
      function.layout.push_back(entrances[block]);
    function.layout.push_back(block);
  }

  std::vector<BlockId> warm;
  for (const BlockId block : function.blocks.ids())
    if (reachable.contains(block) && !placed.contains(block))
      (function[block].isCold ? function.layout : warm).push_back(block);
  const auto firstCold = std::ranges::find_if(function.layout, [&](BlockId block) { return function[block].isCold; });
  function.layout.insert(firstCold, warm.begin(), warm.end());
}

/// Jumping to a return or to a computed jump is no better than repeating it. With a computed jump of its own, each
/// case of an interpreter gets its own branch prediction.
bool isWorthRepeating(const MachineFunction& function, const MachineBlock& from, const MachineBlock& to) {
  if (to.code.empty() || from.isCold) return false;
  const InstructionInfo& last = function.infoOf(to.code.back());
  const bool isComputed =
      last.has(Effect::EndsBlock) && !to.successors.empty() && function[to.successors[0]].address != SymbolId::None;
  return isComputed ? to.code.size() <= 8 : last.has(Effect::LeavesFunction) && to.code.size() <= 4;
}

void addJumps(MachineFunction& function, const Target& target, BlockId id, BlockId next) {
  MachineBlock& block = function[id];
  const bool hasTerminator = !block.code.empty() && function.infoOf(block.code.back()).has(Effect::EndsBlock);
  if (block.successors.empty() || (hasTerminator && block.code.back().anchor.kind != Anchor::Block)) return;

  BlockId otherwise = block.successors.back();
  if (hasTerminator) {
    BlockId taken = block.successors[0];
    if (taken == next || (otherwise != next && block.probabilities[0] < block.probabilities[1])) {
      target.invertCondition(block.code.back());
      std::swap(taken, otherwise);
    }
    block.code.back().anchor.index = indexOf(taken);
    if (taken == otherwise) block.code.pop_back();
  }
  if (otherwise == next) return;
  if (!hasTerminator && isWorthRepeating(function, block, function[otherwise]))
    block.code.insert(block.code.end(), function[otherwise].code.begin(), function[otherwise].code.end());
  else
    block.code.push_back(target.jump(otherwise));
}

/// The start of a hot loop is aligned if jumps to it outweigh falling into it.
void alignLoops(MachineFunction& function) {
  IdVector<BlockId, float> jumpedBackTo(function.blocks.size(), -1);
  for (const BlockId id : function.layout) {
    const MachineBlock& block = function[id];
    jumpedBackTo[id] = 0;
    for (size_t i = 0; i < block.successors.size(); ++i)
      if (jumpedBackTo[block.successors[i]] >= 0)
        jumpedBackTo[block.successors[i]] += block.frequency * block.probabilities[i];
  }
  for (const BlockId id : function.layout) {
    MachineBlock& block = function[id];
    block.isAligned =
        block.loopDepth > 0 && !block.isCold && block.frequency > 2 && jumpedBackTo[id] > 0.7F * block.frequency;
  }
}

/// Unwinding reads the code from top to bottom, so a block that follows an epilogue must say that it has a frame.
void describeFrames(MachineFunction& function) {
  const auto isDescription = [](const Instruction& each) {
    return each.opcode == Opcode::DefineFrame || each.opcode == Opcode::SavedAt;
  };
  Code saves;
  Instruction framed;
  for (const MachineBlock& block : function.blocks) {
    if (block.hasFrame || framed.opcode == Opcode::DefineFrame) continue;
    for (const Instruction& instruction : block.code) {
      if (instruction.opcode == Opcode::SavedAt)
        saves.push_back(instruction);
      else if (isDescription(instruction) && instruction.condition == 0)
        framed = instruction;
    }
  }
  if (framed.opcode != Opcode::DefineFrame) return;

  Instruction frameless{.opcode = Opcode::DefineFrame,
                        .displacement = static_cast<int32_t>(function.target.returnAddressBytes)};
  frameless.regs[0] = function.target.stackPointer;
  Instruction current = frameless;
  bool isSaved = false;
  for (const BlockId id : function.layout) {
    MachineBlock& block = function[id];
    const Instruction& wanted = block.hasFrame ? framed : frameless;
    Code corrections = isSaved == block.hasFrame ? Code() : saves;
    if (!block.hasFrame)
      for (Instruction& save : corrections) save.opcode = Opcode::Restored;
    if (current.regs[0] != wanted.regs[0] || current.displacement != wanted.displacement) corrections.push_back(wanted);
    block.code.insert(block.code.begin(), corrections.begin(), corrections.end());
    isSaved = block.hasFrame;
    for (const Instruction& instruction : block.code) {
      if (instruction.opcode == Opcode::DefineFrame) current = instruction;
      if (instruction.opcode == Opcode::SavedAt) isSaved = true;
      if (instruction.opcode == Opcode::Restored) isSaved = false;
    }
  }
}

}  // namespace

void placeJumps(MachineFunction& function, const Target& target) {
  bypassEmptyBlocks(function);
  IdSet<BlockId> reachable(function.blocks.size());
  for (const BlockId block : reversePostorder(function)) reachable.insert(block);
  completeLayout(function, reachable);
  for (MachineFunction::JumpTable& table : function.jumpTables)
    for (uint32_t& entry : table.targets) entry = indexOf(function[table.block].successors[entry]);
  for (size_t i = 0; i < function.layout.size(); ++i)
    addJumps(function, target, function.layout[i],
             i + 1 < function.layout.size() ? function.layout[i + 1] : BlockId::None);
  alignLoops(function);
  describeFrames(function);
}

}  // namespace irc

//   tbz x0, #3, far     =>        tbnz x0, #3, skip
//                                 b far
//                           skip:
#include "targets/aarch64/aarch64.h"

namespace irc::aarch64 {
namespace {

constexpr int64_t instructionBytes = 4;

/// A branch to a label stays within an expansion, and so always reaches.
bool isConditionalBranch(const Instruction& instruction) {
  return instruction.anchor.kind == Anchor::Block && instruction.opcode != B;
}

/// How many bytes it can go either way.
int64_t reachOf(const Instruction& branch) {
  const unsigned offsetBits = branch.opcode == TBZ32 || branch.opcode == TBZ64 ? 14 : 19;
  return instructionBytes << (offsetBits - 1);
}

/// Counts a conditional branch as if it were relaxed.
int64_t mostBytesOf(const MachineFunction& function, const Instruction& instruction) {
  if (instruction.opcode == Opcode::Label || function.infoOf(instruction).has(Effect::DescribesFrame)) return 0;
  return isConditionalBranch(instruction) ? 2 * instructionBytes : instructionBytes;
}

}  // namespace

void relaxBranches(MachineFunction& function) {
  // With each block padded and each branch long, no distance can be larger. So one pass finds all that may not reach.
  struct Extent {
    int64_t start;
    int64_t end;
  };
  IdVector<BlockId, Extent> extents(function.blocks.size());
  int64_t offset = 0;
  for (const BlockId id : function.layout) {
    if (function[id].isAligned) offset += loopAlignment;
    extents[id].start = offset;
    for (const Instruction& instruction : function[id].code) offset += mostBytesOf(function, instruction);
    extents[id].end = offset;
  }

  // A block ends with at most the branch, its long form's B, and a B to the other successor.
  constexpr int64_t branchToEnd = 3 * instructionBytes;
  for (const BlockId id : function.layout) {
    Code& code = function[id].code;
    const auto branch = std::ranges::find_if(code, isConditionalBranch);
    if (branch == code.end()) continue;
    const int64_t distance = std::abs(extents[BlockId{branch->anchor.index}].start - extents[id].end) + branchToEnd;
    if (distance < reachOf(*branch)) continue;
    const Instruction far{.opcode = B, .position = branch->position, .anchor = branch->anchor};
    const Instruction skip{.opcode = Opcode::Label, .anchor = function.addLabel().anchor};
    branch->condition = inverted(branch->condition);
    branch->anchor = skip.anchor;
    code.insert(branch + 1, {far, skip});
  }
}

}  // namespace irc::aarch64

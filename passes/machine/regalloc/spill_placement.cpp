#include "passes/machine/regalloc/spill_placement.h"

#include <utility>

namespace irc {
namespace {

class SpillPlacer {
 public:
  SpillPlacer(MachineFunction& function, const Liveness& liveness, const Pressure& pressure, SpillCode& spillCode)
      : function_(function),
        liveness_(liveness),
        pressure_(pressure),
        spillCode_(spillCode),
        evictionFrequencies_(pressure.values.size()) {}

  void run(std::span<const BlockId> order, IdVector<BlockId, BlockPlan>& plans) {
    for (const BlockId block : order)
      for (uint32_t edge = 0; edge < function_[block].successors.size(); ++edge) resolveEdge(block, edge, plans);

    for (const BlockId block : order) countEvictions(plans[block].code, function_[block].frequency);
    for (const EdgeCode& edge : edges_) countEvictions(edge.code, frequencyOf(edge));

    for (const BlockId block : order) writeBlock(function_[block].code, plans[block].code);
    const size_t firstEdgeBlock = function_.blocks.size();
    for (EdgeCode& edge : edges_) writeEdge(edge);
    if (function_.blocks.size() != firstEdgeBlock) linkEdgeBlocks(firstEdgeBlock);
  }

 private:
  struct EdgeCode {
    BlockId from;
    uint32_t successorIndex;
    Code code;
  };

  float frequencyOf(const EdgeCode& edge) const {
    return function_[edge.from].frequency * function_[edge.from].probabilities[edge.successorIndex];
  }

  /// The stores come first, since they free the registers that the reloads need.
  void resolveEdge(BlockId from, uint32_t successorIndex, const IdVector<BlockId, BlockPlan>& plans) {
    const BlockId to = function_[from].successors[successorIndex];
    const Residents& before = plans[from].onExit;
    const Residents& after = plans[to].onEntry;
    Code code;
    for (const auto& [reg, isDirty] : before) {
      if (!isDirty || !std::ranges::binary_search(liveness_.liveIn(to), reg)) continue;
      const Resident* kept = findResident(after, reg);
      if (!kept || !kept->isDirty) code.push_back(spillCode_.store(reg));
    }
    for (const Resident& resident : after)
      if (!findResident(before, resident.reg)) code.push_back(spillCode_.reload(resident.reg));
    if (!code.empty()) edges_.push_back({from, successorIndex, std::move(code)});
  }

  void countEvictions(const Code& code, float frequency) {
    for (const Instruction& instruction : code)
      if (spillCode_.isStore(instruction)) evictionFrequencies_[instruction.regs[1]] += frequency;
  }
  /// On a tie the definitions win: a slot that is always up to date makes every eviction free.
  bool isStoredAtDefinitions(Reg reg) const {
    return function_.needsRegister(reg) && evictionFrequencies_[reg] > 0 &&
           pressure_.values[reg].definitionFrequency <= evictionFrequencies_[reg];
  }
  bool isRedundantStore(const Instruction& instruction) const {
    return spillCode_.isStore(instruction) && isStoredAtDefinitions(instruction.regs[1]);
  }

  void writeBlock(Code& code, const Code& planned) {
    code.clear();
    for (const Instruction& instruction : planned) {
      if (isRedundantStore(instruction)) continue;
      code.push_back(instruction);
      const Reg defined = function_.definitionOf(instruction);
      if (isStoredAtDefinitions(defined) && !spillCode_.isReload(instruction))
        code.push_back(spillCode_.store(defined));
    }
  }

  void writeEdge(EdgeCode& edge) {
    std::erase_if(edge.code, [&](const Instruction& each) { return isRedundantStore(each); });
    if (edge.code.empty()) return;
    MachineBlock& source = function_[edge.from];
    MachineBlock& destination = function_[source.successors[edge.successorIndex]];
    const bool endsInBranch = !source.code.empty() && function_.infoOf(source.code.back()).has(Effect::EndsBlock);
    if (destination.predecessors.size() == 1)
      destination.code.insert(destination.code.begin(), edge.code.begin(), edge.code.end());
    else if (source.successors.size() == 1 && !endsInBranch)
      source.code.insert(source.code.end(), edge.code.begin(), edge.code.end());
    else
      addEdgeBlock(edge);
  }

  /// The block finds its place in the layout when jumps are placed. `linkEdgeBlocks` tells its successor of it.
  void addEdgeBlock(EdgeCode& edge) {
    const BlockId to = function_[edge.from].successors[edge.successorIndex];
    MachineBlock block{.code = std::move(edge.code),
                       .successors = {to},
                       .probabilities = {1},
                       .predecessors = {edge.from},
                       .frequency = frequencyOf(edge),
                       .loopDepth = std::min(function_[edge.from].loopDepth, function_[to].loopDepth),
                       .isCold = function_[edge.from].isCold || function_[to].isCold};
    const BlockId id = function_.blocks.add(std::move(block));
    function_[edge.from].successors[edge.successorIndex] = id;
  }

  /// Puts the new blocks among the predecessors of their successors. Searching a list of predecessors for each of them
  /// would be quadratic at a join of many edges, so each list is walked once.
  void linkEdgeBlocks(size_t firstEdgeBlock) {
    std::vector<BlockId> added;
    for (size_t i = firstEdgeBlock; i < function_.blocks.size(); ++i) added.push_back(static_cast<BlockId>(i));
    const auto successorOf = [&](BlockId block) { return function_[block].successors[0]; };
    std::ranges::sort(added, {}, successorOf);

    IdVector<BlockId, BlockId> replacements(firstEdgeBlock, BlockId::None);
    for (auto next = added.begin(); next != added.end();) {
      const BlockId join = successorOf(*next);
      for (; next != added.end() && successorOf(*next) == join; ++next) {
        BlockId& replacement = replacements[function_[*next].predecessors[0]];
        IRC_ASSERT(replacement == BlockId::None);  // No two edges have the same ends.
        replacement = *next;
      }
      for (BlockId& predecessor : function_[join].predecessors)
        if (replacements[predecessor] != BlockId::None)
          predecessor = std::exchange(replacements[predecessor], BlockId::None);
    }
  }

  MachineFunction& function_;
  const Liveness& liveness_;
  const Pressure& pressure_;
  SpillCode& spillCode_;
  std::vector<EdgeCode> edges_;
  IdVector<Reg, float> evictionFrequencies_;  ///< Of the evictions that need a store.
};

}  // namespace

void placeSpillCode(MachineFunction& function, std::span<const BlockId> order, IdVector<BlockId, BlockPlan> plans,
                    const Liveness& liveness, const Pressure& pressure, SpillCode& spillCode) {
  SpillPlacer(function, liveness, pressure, spillCode).run(order, plans);
}

}  // namespace irc

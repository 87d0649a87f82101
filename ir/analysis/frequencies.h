// Estimates of how often each block and edge runs.
#pragma once

#include "ir/analysis/loops.h"
#include "ir/unit.h"

namespace irc {

/// Branch probabilities come from hints and from heuristics (Ball and Larus), and are propagated loop by loop
/// (Wu and Larus). The entry runs once. Needs canonical or SSA form.
class BlockFrequencies {
 public:
  BlockFrequencies(const Unit& unit, const Function& function, const Loops& loops);

  float operator[](BlockId block) const { return frequencies_[block]; }
  float probability(BlockId from, size_t successorIndex) const {
    return probabilities_[firstEdge_[from] + successorIndex];
  }
  float ofEdge(BlockId from, size_t successorIndex) const { return (*this)[from] * probability(from, successorIndex); }
  /// Whether the block only leads to a failure, or is only reached against a hint.
  bool isCold(BlockId block) const { return cold_.contains(block); }

 private:
  void findColdBlocks(const Unit& unit, const Function& function, const Loops& loops);
  void estimateProbabilities(const Function& function, const Loops& loops);
  void propagate(const Function& function, const Loops& loops);

  IdVector<BlockId, float> frequencies_;
  IdVector<BlockId, uint32_t> firstEdge_;
  std::vector<float> probabilities_;
  IdSet<BlockId> cold_;
};

}  // namespace irc

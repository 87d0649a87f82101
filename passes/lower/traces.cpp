#include "passes/lower/traces.h"

#include "ir/analysis/cfg.h"
#include "ir/analysis/frequencies.h"

namespace irc {
namespace {

struct Edge {
  BlockId from;
  BlockId to;
  float frequency;
};

/// The edges that could fall through, hottest first.
std::vector<Edge> candidateEdges(const Function& function, const Loops& loops, const BlockFrequencies& frequencies) {
  std::vector<Edge> edges;
  edges.reserve(2 * function.blocks.size());
  for (const BlockId from : loops.order()) {
    const Block& block = function[from];
    const Op op = function[block.terminator()].op;
    for (size_t i = 0; (op == Op::Jump || op == Op::CJump) && i < block.successors.size(); ++i) {
      const BlockId to = block.successors[i];
      if (frequencies.isCold(from) != frequencies.isCold(to)) continue;
      // A loop ends with the test that repeats it. Where the test is in the header, the loop is turned so that the
      // header comes last.
      const bool isBackEdge = loops.placeOf(to) <= loops.placeOf(from);
      if (isBackEdge && op == Op::CJump) continue;
      // Between equals, a jump that can vanish is worth more than a branch that is merely not taken.
      edges.push_back({from, to, frequencies.ofEdge(from, i) * (op == Op::Jump ? 1.01F : 1)});
    }
  }
  std::ranges::stable_sort(edges, std::greater(), &Edge::frequency);
  return edges;
}

/// Joins traces end to start along the hottest edges. Gives the block that follows each.
IdVector<BlockId, BlockId> formTraces(size_t blockCount, std::span<const Edge> edges,
                                      IdVector<BlockId, BlockId>& otherEnd) {
  IdVector<BlockId, BlockId> next(blockCount, BlockId::None);
  IdSet<BlockId> isFallenInto(blockCount);
  for (const auto& [from, to, frequency] : edges) {
    if (next[from] != BlockId::None || isFallenInto.contains(to) || otherEnd[from] == to) continue;
    next[from] = to;
    isFallenInto.insert(to);
    const BlockId head = otherEnd[from];
    const BlockId tail = otherEnd[to];
    otherEnd[head] = tail;
    otherEnd[tail] = head;
  }
  return next;
}

void negateCondition(Function& function, Block& block) {
  const NodeId branch = block.terminator();
  const NodeId condition = function[branch][0];
  if (Node& test = function[condition]; isComparison(test.op)) {
    test.op = negatedComparison(test.op, function[test[0]].type.isFloat());
  } else {
    const NodeId isZero =
        function.add(Op::Eq, function.word, {condition, function.addConstant(function[condition].type, 0)});
    function[branch].fields[0] = isZero;
  }
  Attribute& hint = function[branch].attributes;
  hint = has(hint, Attribute::Likely) ? Attribute::Unlikely : has(hint, Attribute::Unlikely) ? Attribute::Likely : hint;
  std::swap(block.successors[0], block.successors[1]);
}

}  // namespace

Changed scheduleTraces(Function& function, const PassContext& context) {
  if (function.blocks.size() == 1) return Changed::Nothing;
  const Loops& loops = loopsOf(function);
  const BlockFrequencies& frequencies = frequenciesOf(context.unit, function);

  IdVector<BlockId, BlockId> otherEnd(function.blocks.size());
  for (const BlockId block : function.blocks.ids()) otherEnd[block] = block;
  const IdVector<BlockId, BlockId> next =
      formTraces(function.blocks.size(), candidateEdges(function, loops, frequencies), otherEnd);
  IdVector<BlockId, BlockId> heads(function.blocks.size(), BlockId::None);
  for (const BlockId tail : loops.order())
    for (BlockId block = otherEnd[tail]; next[tail] == BlockId::None && block != BlockId::None; block = next[block])
      heads[block] = otherEnd[tail];

  // A trace stands where its earliest block stands in the order that keeps loops together.
  std::vector<BlockId> order;
  order.reserve(function.blocks.size());
  IdSet<BlockId> placed(function.blocks.size());
  for (const bool cold : {false, true})
    for (const BlockId earliest : loops.order())
      if (frequencies.isCold(earliest) == cold && placed.insert(heads[earliest]))
        for (BlockId block = heads[earliest]; block != BlockId::None; block = next[block]) order.push_back(block);
  reorderBlocks(function, order);

  for (const BlockId id : function.blocks.ids()) {
    Block& block = function[id];
    if (function[block.terminator()].op == Op::CJump && indexOf(block.successors[0]) == indexOf(id) + 1)
      negateCondition(function, block);
  }
  return Changed::Cfg;
}

}  // namespace irc

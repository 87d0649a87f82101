#include "ir/analysis/dominators.h"

namespace irc {

Dominators::Dominators(const Function& function) : entries_(function.blocks.size()) {
  findImmediateDominators(function);
  numberTree();
}

void Dominators::findImmediateDominators(const Function& function) {
  // Vertices are numbered in the preorder of a depth-first search.
  struct Vertex {
    BlockId block;
    uint32_t dominator;  // The parent in the search, until the last step.
    uint32_t ancestor;   // Towards the root, on a compressed path.
    uint32_t semi;
    uint32_t label;  // The least semidominator on the way to `ancestor`.
    uint32_t unvisited;
  };
  constexpr uint32_t unseen = ~0U;
  SmallVector<Vertex, 32> vertices;
  vertices.reserve(function.blocks.size());
  reversePostorder_.reserve(function.blocks.size());
  SmallVector<uint32_t, 32> numbers(function.blocks.size(), unseen);

  const auto enter = [&](BlockId block, uint32_t parent) {
    const uint32_t number = numbers[indexOf(block)] = static_cast<uint32_t>(vertices.size());
    vertices.push_back(
        {block, parent, parent, number, number, static_cast<uint32_t>(function[block].successors.size())});
    return number;
  };
  for (uint32_t current = enter(entryBlock, unseen); current != unseen;) {
    Vertex& vertex = vertices[current];
    if (vertex.unvisited == 0) {
      reversePostorder_.push_back(vertex.block);
      current = vertex.dominator;
    } else if (const BlockId next = function[vertex.block].successors[--vertex.unvisited];
               numbers[indexOf(next)] == unseen) {
      current = enter(next, current);
    }
  }
  std::ranges::reverse(reversePostorder_);

  SmallVector<uint32_t, 32> path;
  for (uint32_t w = static_cast<uint32_t>(vertices.size()) - 1; w > 0; --w) {
    for (const BlockId predecessor : function[vertices[w].block].predecessors) {
      const uint32_t v = numbers[indexOf(predecessor)];
      if (v == unseen) continue;
      for (uint32_t u = v; u > w && vertices[u].ancestor > w; u = vertices[u].ancestor) path.push_back(u);
      for (; !path.empty(); path.pop_back()) {
        Vertex& below = vertices[path.back()];
        below.label = std::min(below.label, vertices[below.ancestor].label);
        below.ancestor = vertices[below.ancestor].ancestor;
      }
      vertices[w].semi = std::min(vertices[w].semi, vertices[v].label);
    }
    vertices[w].label = vertices[w].semi;
  }

  for (uint32_t w = 1; w < vertices.size(); ++w) {
    Vertex& vertex = vertices[w];
    while (vertex.dominator > vertex.semi) vertex.dominator = vertices[vertex.dominator].dominator;
    entries_[vertex.block].immediate = vertices[vertex.dominator].block;
  }
}

void Dominators::numberTree() {
  for (size_t i = reversePostorder_.size(); i-- > 0;) {
    Entry& entry = entries_[reversePostorder_[i]];
    ++entry.size;
    if (i != 0) entries_[entry.immediate].size += entry.size;
  }
  preorder_.resize(reversePostorder_.size());
  SmallVector<uint32_t, 32> nextChildPlace(entries_.size(), 0);
  for (const BlockId block : reversePostorder_) {
    Entry& entry = entries_[block];
    entry.place = 0;
    if (block != entryBlock) {
      entry.depth = entries_[entry.immediate].depth + 1;
      entry.place = nextChildPlace[indexOf(entry.immediate)];
      nextChildPlace[indexOf(entry.immediate)] += entry.size;
    }
    nextChildPlace[indexOf(block)] = entry.place + 1;
    preorder_[entry.place] = block;
  }
}

}  // namespace irc

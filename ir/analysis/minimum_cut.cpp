#include "ir/analysis/minimum_cut.h"

#include <algorithm>
#include <utility>

namespace irc {

MinimumCut::Vertex MinimumCut::addVertex() {
  firstArc_.push_back(none);
  return static_cast<Vertex>(firstArc_.size() - 1);
}

void MinimumCut::connect(Vertex a, Vertex b, uint64_t forward, uint64_t backward) {
  // No choice changes the cost of these.
  if (a == b || (a < firstFree && b < firstFree)) return;
  arcs_.push_back({b, std::exchange(firstArc_[a], static_cast<uint32_t>(arcs_.size())), forward});
  arcs_.push_back({a, std::exchange(firstArc_[b], static_cast<uint32_t>(arcs_.size())), backward});
}

// Each round makes the shortest path from source to sink longer, so there are fewer rounds than vertices.
void MinimumCut::solve() {
  while (measureDistances()) saturateShortestPaths();
}

/// Returns whether the sink can still be reached.
bool MinimumCut::measureDistances() {
  distance_.assign(firstArc_.size(), none);
  distance_[source] = 0;
  std::vector<Vertex> queue{source};
  for (size_t i = 0; i < queue.size() && distance_[sink] == none; ++i) {
    for (uint32_t arc = firstArc_[queue[i]]; arc != none; arc = arcs_[arc].next) {
      const Vertex to = arcs_[arc].to;
      if (arcs_[arc].room == 0 || distance_[to] != none) continue;
      distance_[to] = distance_[queue[i]] + 1;
      queue.push_back(to);
    }
  }
  return distance_[sink] != none;
}

void MinimumCut::saturateShortestPaths() {
  std::vector<uint32_t> untried = firstArc_;
  std::vector<uint32_t> path;
  while (true) {
    const Vertex at = path.empty() ? source : arcs_[path.back()].to;
    if (at == sink) {
      const auto narrowest = std::ranges::min_element(path, {}, [&](uint32_t arc) { return arcs_[arc].room; });
      const uint64_t flow = arcs_[*narrowest].room;
      for (const uint32_t arc : path) {
        arcs_[arc].room -= flow;
        arcs_[arc ^ 1].room += flow;
      }
      path.erase(narrowest, path.end());
      continue;
    }
    uint32_t& arc = untried[at];
    while (arc != none && (arcs_[arc].room == 0 || distance_[arcs_[arc].to] != distance_[at] + 1))
      arc = arcs_[arc].next;
    if (arc != none) {
      path.push_back(arc);
    } else if (path.empty()) {
      return;
    } else {
      distance_[at] = none;
      path.pop_back();
    }
  }
}

}  // namespace irc

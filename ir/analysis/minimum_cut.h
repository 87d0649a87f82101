// Splits a graph in two at the least cost. Type flow and type voting both come down to this.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace irc {

/// Each vertex ends on the side of the source or on that of the sink. Found as a maximum flow, by Dinic's algorithm.
class MinimumCut {
 public:
  using Vertex = uint32_t;
  static constexpr Vertex source = 0;
  static constexpr Vertex sink = 1;
  static constexpr Vertex firstFree = 2;

  explicit MinimumCut(size_t vertices = firstFree) : firstArc_(vertices, none) {}

  Vertex addVertex();
  /// It costs `forward` if `a` ends with the source and `b` with the sink, and `backward` the other way round.
  void connect(Vertex a, Vertex b, uint64_t forward, uint64_t backward);
  void solve();
  /// Of all cheapest cuts, `solve` finds the one with the fewest vertices on this side.
  bool isWithSource(Vertex vertex) const { return distance_[vertex] != none; }

 private:
  static constexpr uint32_t none = ~0U;

  /// Arcs come in pairs, so that `arc ^ 1` is the way back.
  struct Arc {
    Vertex to;
    uint32_t next;
    uint64_t room;
  };

  bool measureDistances();
  void saturateShortestPaths();

  std::vector<Arc> arcs_;
  std::vector<uint32_t> firstArc_;
  std::vector<uint32_t> distance_;  ///< From the source, along arcs that have room.
};

}  // namespace irc

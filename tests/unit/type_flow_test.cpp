#include "irc/type_flow.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#include "ir/analysis/minimum_cut.h"

namespace irc {
namespace {

using enum ScalarKind;
using FlowNode = TypeFlowGraph::Node;

TEST(TypeFlow, VerifyNamesEachFault) {
  const auto faultOf = [](unsigned a, unsigned b) {
    TypeFlowGraph graph("f");
    graph.addUse(graph.addValue("x", Generic), "use", Signed);
    graph.addValue("y", Generic);
    graph.connect(FlowNode{a}, FlowNode{b});
    const Status status = graph.verify();
    return status ? "none" : status.error().message.substr(status.error().message.find(", ") + 2);
  };
  EXPECT_EQ(faultOf(1, 2), "none");
  EXPECT_EQ(faultOf(1, 3), "an edge leads to no node");
  EXPECT_EQ(faultOf(1, 1), "an edge joins use to itself");
  EXPECT_EQ(faultOf(0, 2), "the values x and y are joined without a use");
  EXPECT_EQ(faultOf(1, 0), "x and use are joined twice");
}

TEST(TypeFlow, LeavesTheFewestCastsBetweenTwoKinds) {
  constexpr unsigned count = 9;
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    TypeFlowGraph graph("f");
    unsigned mustBeSigned = 0;
    unsigned mustBeUnsigned = 0;
    std::vector<std::pair<unsigned, unsigned>> edges;
    for (unsigned node = 0; node < count; ++node) {
      const ScalarKind kind = std::array{Generic, Number, Signed, Unsigned}[random() % 4];
      mustBeSigned |= (kind == Signed) << node;
      mustBeUnsigned |= (kind == Unsigned) << node;
      graph.addUse(FlowNode::None, "use", kind);
      for (unsigned other = 0; other < node; ++other)
        if (random() % 3 == 0) edges.emplace_back(node, other);
    }
    for (const auto& [a, b] : edges) graph.connect(FlowNode{a}, FlowNode{b});
    size_t fewest = edges.size();
    for (unsigned isSigned = 0; isSigned < 1U << count; ++isSigned) {
      const auto isCast = [&](const auto& edge) { return (isSigned >> edge.first ^ isSigned >> edge.second) & 1; };
      if ((isSigned & (mustBeSigned | mustBeUnsigned)) == mustBeSigned)
        fewest = std::min<size_t>(fewest, std::ranges::count_if(edges, isCast));
    }
    graph.propagate();
    ASSERT_TRUE(graph.verify());
    ASSERT_EQ(graph.countCasts(), fewest) << graph.text();
  }
}

TEST(MinimumCut, CutsALongChainAtTheFirstOfItsWeakestLinks) {
  MinimumCut cut;
  MinimumCut::Vertex last = MinimumCut::source;
  for (int link = 0; link < 200000; ++link) {
    const MinimumCut::Vertex next = cut.addVertex();
    cut.connect(last, next, link == 70000 || link == 150000 ? 1 : 2, 2);
    last = next;
  }
  cut.connect(last, MinimumCut::sink, 2, 2);
  cut.solve();
  EXPECT_TRUE(cut.isWithSource(MinimumCut::firstFree + 69999));
  EXPECT_FALSE(cut.isWithSource(MinimumCut::firstFree + 70000));
}

}  // namespace
}  // namespace irc

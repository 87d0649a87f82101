// Finding the fewest casts is the multiway cut problem. It is solved by expansion moves (Boykov, Veksler and Zabih),
// each of which is a minimum cut.
#include "irc/type_flow.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "ir/analysis/minimum_cut.h"

namespace irc {
namespace {

using enum ScalarKind;

struct KindInfo {
  const char* name;
  ScalarKind parent;
};
constexpr KindInfo kinds[] = {{"generic", Generic},         {"float", Generic},          {"pointer-or-number", Generic},
                              {"pointer", PointerOrNumber}, {"number", PointerOrNumber}, {"signed", Number},
                              {"unsigned", Number}};
constexpr ScalarKind leaves[] = {Signed, Unsigned, Pointer, Float};

const char* nameOf(ScalarKind kind) { return kinds[static_cast<size_t>(kind)].name; }

/// Every kind refines itself.
bool refines(ScalarKind kind, ScalarKind ancestor) {
  while (kind != ancestor && kind != Generic) kind = kinds[static_cast<size_t>(kind)].parent;
  return kind == ancestor;
}

/// Labels hold users' names, which must not end a line or a string of Graphviz's.
std::string escaped(std::string_view label) {
  std::string text;
  for (const char letter : label) {
    if (letter == '"' || letter == '\\') text += '\\';
    text += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return text;
}

}  // namespace

TypeFlowGraph::Node TypeFlowGraph::addValue(std::string label, ScalarKind required) {
  nodes_.push_back({std::move(label), required, required, /*isUse=*/false});
  return static_cast<Node>(nodes_.size() - 1);
}

TypeFlowGraph::Node TypeFlowGraph::addUse(Node value, std::string label, ScalarKind required) {
  const Node use = addValue(std::move(label), required);
  nodes_.back().isUse = true;
  if (value != Node::None) connect(value, use);
  return use;
}

void TypeFlowGraph::connect(Node a, Node b) { edges_.push_back({static_cast<uint32_t>(a), static_cast<uint32_t>(b)}); }

Status TypeFlowGraph::verify() const {
  const auto failure = [&](const std::string& fault) {
    return Error{fmt::format("in the type flow graph of '{}', {}", name_, fault)};
  };
  std::vector<std::pair<uint32_t, uint32_t>> ends;
  for (const auto [a, b] : edges_) {
    if (std::max(a, b) >= nodes_.size()) return failure("an edge leads to no node");
    if (a == b) return failure(fmt::format("an edge joins {} to itself", nodes_[a].label));
    if (!nodes_[a].isUse && !nodes_[b].isUse)
      return failure(fmt::format("the values {} and {} are joined without a use", nodes_[a].label, nodes_[b].label));
    ends.emplace_back(std::minmax(a, b));
  }
  std::ranges::sort(ends);
  if (const auto twice = std::ranges::adjacent_find(ends); twice != ends.end())
    return failure(fmt::format("{} and {} are joined twice", nodes_[twice->first].label, nodes_[twice->second].label));
  for (const Entry& node : nodes_)
    if (node.required > Unsigned || !refines(node.kind, node.required))
      return failure(fmt::format("{} is not of the kind that it requires", node.label));
  return {};
}

size_t TypeFlowGraph::countCasts() const {
  return std::ranges::count_if(edges_, [&](Edge edge) { return nodes_.at(edge.a).kind != nodes_.at(edge.b).kind; });
}

// Refining a whole region of one kind never adds a cast, so the search needs only the leaves of the tree of kinds.
void TypeFlowGraph::propagate() {
  if (!verify()) return;
  for (Entry& node : nodes_)
    node.kind = *std::ranges::find_if(leaves, [&](ScalarKind leaf) { return refines(leaf, node.required); });
  for (bool isBetter = true; isBetter;) {
    isBetter = false;
    for (const ScalarKind leaf : leaves) isBetter |= expand(leaf);
  }
  relax();
}

/// Gives `leaf` to the set of nodes that saves the most casts, and returns whether that is any.
bool TypeFlowGraph::expand(ScalarKind leaf) {
  MinimumCut cut(MinimumCut::firstFree + nodes_.size());
  const auto vertexOf = [&](uint32_t node) {
    if (nodes_[node].kind == leaf) return MinimumCut::source;
    return refines(leaf, nodes_[node].required) ? MinimumCut::firstFree + node : MinimumCut::sink;
  };
  for (const auto [a, b] : edges_) {
    if (nodes_[a].kind == nodes_[b].kind) {
      cut.connect(vertexOf(a), vertexOf(b), 1, 1);
      continue;
    }
    // The cast stays unless both ends become `leaf`.
    cut.connect(MinimumCut::source, vertexOf(a), 1, 0);
    cut.connect(vertexOf(a), vertexOf(b), 1, 0);
  }
  cut.solve();
  const size_t before = countCasts();
  for (uint32_t node = 0; node < nodes_.size(); ++node)
    if (cut.isWithSource(vertexOf(node))) nodes_[node].kind = leaf;
  return countCasts() < before;
}

/// Takes each region of one kind back to the strictest requirement in it.
void TypeFlowGraph::relax() {
  std::vector<uint32_t> parents(nodes_.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto regionOf = [&](uint32_t node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (const auto [a, b] : edges_)
    if (nodes_[a].kind == nodes_[b].kind) parents[regionOf(a)] = regionOf(b);
  std::vector<ScalarKind> strictest(nodes_.size(), Generic);
  for (uint32_t node = 0; node < nodes_.size(); ++node)
    if (refines(nodes_[node].required, strictest[regionOf(node)])) strictest[regionOf(node)] = nodes_[node].required;
  for (uint32_t node = 0; node < nodes_.size(); ++node) nodes_[node].kind = strictest[regionOf(node)];
}

std::string TypeFlowGraph::text() const {
  std::string text = fmt::format("function {}\n", escaped(name_));
  for (const Entry& node : nodes_) {
    text += fmt::format("  {} {}: {}", node.isUse ? "use" : "value", escaped(node.label), nameOf(node.kind));
    text += node.kind == node.required ? "\n" : fmt::format(" (was {})\n", nameOf(node.required));
  }
  size_t unrefined = 0;
  for (const Edge edge : edges_) {
    const Entry& a = nodes_.at(edge.a);
    const Entry& b = nodes_.at(edge.b);
    text += fmt::format("  {} {} -- {}", a.kind == b.kind ? "edge" : "cast", escaped(a.label), escaped(b.label));
    text += a.kind == b.kind ? "\n" : fmt::format(": {} to {}\n", nameOf(a.kind), nameOf(b.kind));
    unrefined += a.required != b.required;
  }
  return text + fmt::format("  casts: {} of {} left\n", countCasts(), unrefined);
}

std::string TypeFlowGraph::dot() const {
  std::string text = fmt::format("graph \"{}\" {{\n", escaped(name_));
  for (size_t i = 0; i < nodes_.size(); ++i)
    text += fmt::format("  n{} [label=\"{}\\n{}\", shape={}];\n", i, escaped(nodes_[i].label), nameOf(nodes_[i].kind),
                        nodes_[i].isUse ? "ellipse" : "box");
  for (const auto [a, b] : edges_)
    text += fmt::format("  n{} -- n{}{};\n", a, b,
                        nodes_.at(a).kind == nodes_.at(b).kind ? "" : " [label=\"cast\", color=red]");
  return text + "}\n";
}

}  // namespace irc

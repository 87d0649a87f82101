//   loop: i = phi(0, n); t = a + i    =>    i = 0
//         x = load(t); n = i + 8            loop: x = load(a + i); i = i + 8
//
// Values become trees and temps, and `Phi` nodes become copies. ssa/trees.h lists the steps.
#include "passes/opt/ssa/leave_ssa.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/analysis/loop_nest.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/editing/replacements.h"
#include "passes/opt/editing/rewiring.h"
#include "passes/opt/editing/side_tables.h"
#include "passes/opt/loop/loop_simplify.h"
#include "passes/opt/scalar/dce.h"
#include "passes/opt/scalar/simplify_cfg.h"
#include "passes/opt/ssa/trees.h"

namespace irc {
namespace {

class TreeWriter {
 public:
  TreeWriter(Function& function, const Forest& forest, const PhiWebs& webs, Scratch& scratch)
      : function_(function),
        forest_(forest),
        webs_(webs),
        edges_(function, scratch),
        phis_(scratch, function.blocks.size()),
        temps_(scratch, function.nodes.size(), TempId::None),
        reads_(scratch, function.nodes.size(), NodeId::None),
        edgeBlocks_(scratch, function.blocks.size(), BlockId::None),
        traffic_(scratch, 0) {}

  void run() {
    for (BlockId block : function_.blocks.ids())
      for (NodeId phi : phisOf(function_, block)) phis_.add(block, phi);
    for (NodeId node : function_[entryBlock].nodes)
      if (function_[node].op == Op::Param)
        temps_[webs_.leaderOf(node)] = function_.parameters[function_[node].payload()].temp;
    assignResults();
    for (BlockId block : function_.blocks.ids()) write(block);
  }

 private:
  struct Copy {
    TempId to;
    NodeId from;
  };
  /// A temp's part in one parallel copy.
  struct Traffic {
    uint32_t readers = 0;
    NodeId source = NodeId::None;  ///< Until it has been assigned.
    TempId savedIn = TempId::None;
  };

  TempId tempOf(NodeId value) {
    TempId& temp = temps_[webs_.leaderOf(value)];
    if (temp == TempId::None) temp = function_.addTemp(function_[value].type);
    return temp;
  }

  /// The tree by which a user gets a value.
  NodeId treeOf(NodeId value) {
    if (isLeafConstant(function_[value])) return value;
    if (forest_.isFolded(value)) return expressionOf(value);
    if (reads_[value] == NodeId::None)
      reads_[value] =
          function_.addRead(webs_.isIsolated(value) ? function_.addTemp(function_[value].type) : tempOf(value));
    return reads_[value];
  }

  NodeId expressionOf(NodeId value) const {
    const Node& node = function_[value];
    return node.op == Op::Bitcast && function_[node[0]].type == node.type ? node[0] : value;
  }

  void write(BlockId block) {
    output_.clear();
    for (NodeId node : function_[block].nodes) writeNode(node);
    const NodeId terminator = output_.back();
    output_.pop_back();
    const bool hasOneEdge = function_[terminator].op == Op::Jump;
    for (OutEdge edge : edges_[block]) {
      for (NodeId phi : phis_[edge.to])
        if (hasOneEdge || webs_.isEarly(phi, edge.index)) addCopy(phi, edge.index);
    }
    writeCopies();
    output_.push_back(terminator);
    function_[block].nodes.assign(output_.begin(), output_.end());
    if (!hasOneEdge && !edges_[block].empty()) writeEdges(block);
  }

  void writeNode(NodeId id) {
    const Node node = function_[id];
    if (node.op == Op::Param || node.op == Op::Result) return;
    if (node.op == Op::Phi) {
      if (!webs_.isIsolated(id)) return;
      const TempId copy = function_[treeOf(id)].temp();
      return output_.push_back(function_.addMove(copy, function_.addRead(tempOf(id))));
    }
    for (size_t index = 0, count = function_.operands(id).size(); index < count; ++index) {
      const NodeId tree = treeOf(function_.operands(id)[index]);
      function_.operands(id)[index] = tree;
    }
    if (forest_.isFolded(id)) return;
    if (has(node.op, Property::Statement)) return output_.push_back(id);
    putTargetFirst(id, tempOf(id));
    output_.push_back(function_.addMove(tempOf(id), expressionOf(id), node.position));
  }

  /// Many machines overwrite an operator's first operand.
  void putTargetFirst(NodeId id, TempId target) {
    Node& node = function_[id];
    if (!has(node.op, Property::Commutative) || sourceOf(node[1]) != target) return;
    std::swap(node.fields[0], node.fields[1]);
    node.attributes = without(node.attributes, Attribute::Base);
  }

  /// Puts the copies that must not run on a branch's other edges into blocks of their own.
  void writeEdges(BlockId block) {
    for (OutEdge edge : edges_[block]) {
      output_.clear();
      for (NodeId phi : phis_[edge.to])
        if (!webs_.isEarly(phi, edge.index)) addCopy(phi, edge.index);
      writeCopies();
      if (output_.empty()) continue;
      const BlockId middle = edgeBlocks_[edge.to] = addJumpBlock(function_, edge.to);
      function_[middle].nodes.insert(function_[middle].nodes.begin(), output_.begin(), output_.end());
      function_[middle].predecessors = {block};
      function_[edge.to].predecessors[edge.index] = middle;
    }
    for (BlockId& successor : function_[block].successors)
      if (edgeBlocks_[successor] != BlockId::None) successor = std::exchange(edgeBlocks_[successor], BlockId::None);
  }

  void addCopy(NodeId phi, uint32_t index) {
    const Copy copy{tempOf(phi), treeOf(function_.operands(phi)[index])};
    // Both edges of a branch may ask for the same early copy.
    if (sourceOf(copy.from) == copy.to || traffic_.at(copy.to).source != NodeId::None) return;
    copies_.push_back(copy);
    traffic_[copy.to].source = copy.from;
    if (sourceOf(copy.from) != TempId::None) ++traffic_.at(sourceOf(copy.from)).readers;
  }

  TempId sourceOf(NodeId tree) const { return function_[tree].op == Op::Temp ? function_[tree].temp() : TempId::None; }

  /// Orders copies that are meant to happen at once: none may overwrite a temp that another has yet to read.
  void writeCopies() {
    for (const Copy& copy : copies_) writeChain(copy.to);
    // What is left are cycles.
    for (const Copy& copy : copies_) {
      if (traffic_[copy.to].source == NodeId::None) continue;
      const TempId saved = function_.addTemp(function_.temps[copy.to].type);
      output_.push_back(function_.addMove(saved, function_.addRead(copy.to)));
      traffic_[copy.to].savedIn = saved;
      traffic_[copy.to].readers = 0;
      writeChain(copy.to);
    }
    copies_.clear();
  }

  /// Assigns a temp if nothing waits to read it, and then the temp that this frees, and so on.
  void writeChain(TempId temp) {
    while (temp != TempId::None && traffic_[temp].source != NodeId::None && traffic_[temp].readers == 0) {
      const NodeId from = std::exchange(traffic_[temp].source, NodeId::None);
      const TempId source = sourceOf(from);
      const TempId saved = source == TempId::None ? source : std::exchange(traffic_[source].savedIn, TempId::None);
      output_.push_back(function_.addMove(temp, saved == TempId::None ? from : function_.addRead(saved)));
      if (source != TempId::None && saved == TempId::None) --traffic_[source].readers;
      temp = source;
    }
  }

  /// Gives each call a temp for each of its results, used or not.
  void assignResults() {
    for (const Block& block : function_.blocks) {
      for (NodeId id : block.nodes) {
        const Node& node = function_[id];
        if (node.op == Op::CallStmt) {
          CallSite& site = function_.callSites[node.callSite()];
          for (Type type : site.resultTypes) site.resultTemps.push_back(function_.addTemp(type));
        } else if (node.op == Op::Result) {
          TempId& result = function_.callSites[function_[node[0]].callSite()].resultTemps[node.payload()];
          TempId& shared = temps_[webs_.leaderOf(id)];
          if (shared == TempId::None) shared = result;
          result = shared;
        }
      }
    }
  }

  Function& function_;
  const Forest& forest_;
  const PhiWebs& webs_;
  const PhiEdges edges_;
  SideLists<BlockId, NodeId> phis_;
  SideTable<NodeId, TempId> temps_;
  SideTable<NodeId, NodeId> reads_;
  SideTable<BlockId, BlockId> edgeBlocks_;
  SideTable<TempId, Traffic> traffic_;
  std::vector<Copy> copies_;
  std::vector<NodeId> output_;
};

}  // namespace

Changed leaveSsa(Function& function, const PassContext& context) {
  // This leaves no `Phi` at the targets of a computed jump, whose edges could not be split.
  Replacements replacements(function, context.scratch);
  replaceTrivialPhis(function, replacements);
  replacements.apply(function);

  Changed changed = Changed::Values | simplifyLoops(function, context);
  const LoopNest nest(function);
  const bool hasLoops = nest.loops().size() != 0;
  if (callsReturnsTwice(function)) {
    copyValuesLiveAcrossSetjmp(function, context.scratch);
  } else if (hasLegalTypes(function, context)) {
    if (hasLoops) shortenLoopVariables(function, nest, context.scratch);
    shapeTrees(function, nest, context);
  }
  dce(function, context);

  const size_t oldBlocks = function.blocks.size();
  const Forest forest(function, nest.loops(), context);
  const PhiWebs webs(function, nest.loops(), forest, context.scratch);
  TreeWriter(function, forest, webs, context.scratch).run();
  function.form = Form::Canonical;
  changed |= changedIf(function.blocks.size() != oldBlocks, Changed::Cfg);
  return hasLoops ? changed | tidyJumps(function, context.scratch) : changed;
}

}  // namespace irc

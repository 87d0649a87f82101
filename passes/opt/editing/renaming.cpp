#include "passes/opt/editing/renaming.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/scalar/simplifier.h"

namespace irc {
namespace {

/// Enough of each block's dominance frontier to give the whole iterated one. If a frontier holds the header of a loop
/// around the block, it leaves out what that header's frontier holds: in full, nested loops would take quadratic space.
class Frontiers : public SideLists<BlockId, BlockId> {
 public:
  Frontiers(const Function& function, const Dominators& dominators, Scratch& scratch)
      : SideLists(scratch, function.blocks.size()) {
    SideTable<BlockId, BlockId> header(scratch, function.blocks.size(), BlockId::None);
    for (auto join = dominators.preorder().rbegin(); join != dominators.preorder().rend(); ++join) {
      for (BlockId runner : function[*join].predecessors) {
        while (runner != dominators.immediate(*join)) {
          if (!(*this)[runner].empty() && (*this)[runner].front() == *join) break;
          if (header[runner] != BlockId::None) {
            runner = header[runner];
            continue;
          }
          add(runner, *join);
          if (runner != *join && dominators.dominates(*join, runner)) header[runner] = *join;
          runner = dominators.immediate(runner);
        }
      }
    }
  }
};

class PhiPlacer {
 public:
  PhiPlacer(Function& function, const Dominators& dominators, Homes& homes, Scratch& scratch)
      : function_(function),
        dominators_(dominators),
        homes_(homes),
        scratch_(scratch),
        writers_(scratch, function.temps.size()),
        readers_(scratch, function.temps.size()),
        marks_(scratch, function.blocks.size()) {}

  void run() {
    findAccesses();
    const Frontiers frontiers(function_, dominators_, scratch_);
    SideLists<BlockId, TempId> needed(scratch_, function_.blocks.size());
    for (TempId temp : function_.temps.ids())
      if (!readers_[temp].empty()) place(temp, frontiers, needed);
    std::vector<NodeId> phis, operands;
    for (BlockId block : function_.blocks.ids()) {
      if (needed[block].empty()) continue;
      phis.clear();
      operands.assign(function_[block].predecessors.size(), NodeId::None);
      for (TempId temp : needed[block]) {
        phis.push_back(function_.add(Op::Phi, function_.temps[temp].type, operands));
        homes_.at(phis.back()) = temp;
      }
      function_[block].nodes.insert(function_[block].nodes.begin(), phis.rbegin(), phis.rend());
    }
  }

 private:
  /// The last temp for which each thing was true of a block.
  struct Marks {
    TempId writes = TempId::None;
    TempId isLive = TempId::None;
    TempId hasPhi = TempId::None;
  };

  static bool endsWith(const SideLists<TempId, BlockId>& lists, TempId temp, BlockId block) {
    return !lists[temp].empty() && lists[temp].front() == block;
  }

  void findAccesses() {
    const PhiEdges edges(function_, scratch_);
    for (BlockId block : function_.blocks.ids()) {
      const auto read = [&](TempId temp) {
        if (temp != TempId::None && !endsWith(writers_, temp, block) && !endsWith(readers_, temp, block))
          readers_.add(temp, block);
      };
      for (NodeId id : function_[block].nodes) {
        const Node& node = function_[id];
        if (node.op == Op::Temp)
          read(node.temp());
        else if (node.op != Op::Phi)
          for (NodeId operand : function_.operands(id)) read(homes_.get(operand));
        const TempId written = node.op == Op::Move ? node.temp() : homes_.get(id);
        if (written != TempId::None && !endsWith(writers_, written, block)) writers_.add(written, block);
      }
      for (OutEdge edge : edges[block])
        for (NodeId phi : phisOf(function_, edge.to)) read(homes_.get(function_.operands(phi)[edge.index]));
    }
  }

  /// A block that dominates all accesses of a temp, and on entry to which the temp is dead. No `Phi` is needed outside
  /// its part of the dominator tree.
  BlockId scopeOf(TempId temp) {
    BlockId scope = readers_[temp].front();
    work_.clear();
    for (BlockId block : writers_[temp]) {
      scope = commonDominator(dominators_, scope, block);
      marks_[block].writes = temp;
    }
    for (BlockId block : readers_[temp]) {
      scope = commonDominator(dominators_, scope, block);
      marks_[block].isLive = temp;
      work_.push_back(block);
    }
    if (marks_[scope].isLive == temp) return entryBlock;
    if (marks_[scope].writes == temp) return scope;
    // Exact liveness for every temp could take quadratic time.
    size_t budget = 64 + 4 * work_.size();
    for (size_t next = 0; next < work_.size(); ++next) {
      for (BlockId from : function_[work_[next]].predecessors) {
        if (marks_[from].writes == temp || marks_[from].isLive == temp) continue;
        if (from == scope || budget-- == 0) return entryBlock;
        marks_[from].isLive = temp;
        work_.push_back(from);
      }
    }
    return scope;
  }

  void place(TempId temp, const Frontiers& frontiers, SideLists<BlockId, TempId>& needed) {
    const BlockId scope = scopeOf(temp);
    work_.clear();
    for (BlockId block : writers_[temp])
      if (block != scope) work_.push_back(block);
    for (size_t next = 0; next < work_.size(); ++next) {
      for (BlockId join : frontiers[work_[next]]) {
        if (marks_[join].hasPhi == temp || join == scope || !dominators_.dominates(scope, join)) continue;
        marks_[join].hasPhi = temp;
        needed.add(join, temp);
        if (marks_[join].writes != temp) work_.push_back(join);
      }
    }
  }

  Function& function_;
  const Dominators& dominators_;
  Homes& homes_;
  Scratch& scratch_;
  SideLists<TempId, BlockId> writers_;
  SideLists<TempId, BlockId> readers_;  ///< The blocks that read a temp before they write it.
  SideTable<BlockId, Marks> marks_;
  std::vector<BlockId> work_;
};

class Renamer {
 public:
  Renamer(Function& function, const Dominators& dominators, const Homes& homes, Scratch& scratch, Folding folding)
      : function_(function),
        dominators_(dominators),
        homes_(homes),
        edges_(function, scratch),
        current_(scratch, function.temps.size(), NodeId::None),
        values_(scratch, function.nodes.size(), NodeId::None) {
    if (folding == Folding::On) simplifier_.emplace(function, dominators, scratch);
  }

  void run() {
    for (BlockId block : dominators_.preorder()) {
      for (; !undo_.empty() && !dominators_.dominates(undo_.back().block, block); undo_.pop_back())
        current_[undo_.back().temp] = undo_.back().value;
      block_ = block;
      output_.clear();
      if (simplifier_) simplifier_->enter(block, output_);
      for (NodeId node : function_[block].nodes) visit(node);
      function_[block].nodes.assign(output_.begin(), output_.end());
      for (OutEdge edge : edges_[block]) supplyPhis(edge);
    }
  }

 private:
  struct Undo {
    BlockId block;
    TempId temp;
    NodeId value;
  };

  void assign(TempId temp, NodeId value) {
    undo_.push_back({block_, temp, current_[temp]});
    current_[temp] = value;
  }

  NodeId read(TempId temp) {
    if (current_[temp] != NodeId::None) return current_[temp];
    const NodeId anything = function_.addConstant(function_.temps[temp].type, 0);
    return simplifier_ ? simplifier_->intern(anything) : anything;
  }

  NodeId valueOf(NodeId operand) {
    if (const TempId home = homes_.get(operand); home != TempId::None) return read(home);
    if (values_[operand] != NodeId::None) return values_[operand];
    return simplifier_ && isLeafConstant(function_[operand]) ? simplifier_->intern(operand) : operand;
  }

  void visit(NodeId node) {
    const Op op = function_[node].op;
    if (op == Op::Temp) {
      values_[node] = read(function_[node].temp());
    } else if (op == Op::Move) {
      const NodeId value = valueOf(function_[node][0]);
      assign(function_[node].temp(), value);
    } else {
      for (size_t index = 0, count = op == Op::Phi ? 0 : function_.operands(node).size(); index < count; ++index) {
        const NodeId value = valueOf(function_.operands(node)[index]);
        function_.operands(node)[index] = value;
      }
      if (simplifier_)
        values_[node] = simplifier_->simplify(node);
      else
        output_.push_back(node);
      if (const TempId home = homes_.get(node); home != TempId::None) assign(home, node);
    }
  }

  void supplyPhis(OutEdge edge) {
    for (NodeId phi : phisOf(function_, edge.to)) {
      const NodeId operand = function_.operands(phi)[edge.index];
      const NodeId value = operand == NodeId::None ? read(homes_[phi]) : valueOf(operand);
      function_.operands(phi)[edge.index] = value;
    }
  }

  Function& function_;
  const Dominators& dominators_;
  const Homes& homes_;
  const PhiEdges edges_;
  SideTable<TempId, NodeId> current_;
  SideTable<NodeId, NodeId> values_;
  std::optional<Simplifier> simplifier_;
  std::vector<Undo> undo_;
  std::vector<NodeId> output_;
  BlockId block_ = entryBlock;
};

void keepOnlyParameterTemps(Function& function) {
  IdVector<TempId, Temp> temps;
  for (Parameter& parameter : function.parameters) parameter.temp = temps.add(function.temps[parameter.temp]);
  function.temps = std::move(temps);
}

}  // namespace

void renameTemps(Function& function, Homes& homes, Scratch& scratch, Folding folding) {
  const Dominators& dominators = dominatorsOf(function);
  if (function.blocks.size() > 1) PhiPlacer(function, dominators, homes, scratch).run();
  Renamer(function, dominators, homes, scratch, folding).run();
  keepOnlyParameterTemps(function);
}

}  // namespace irc

#include "passes/opt/editing/renaming.h"

#include "passes/opt/analysis/effects.h"
#include "passes/opt/editing/phi_placement.h"
#include "passes/opt/editing/phis.h"
#include "passes/opt/scalar/simplifier.h"

namespace irc {
namespace {

class Renamer {
 public:
  Renamer(Function& function, const Dominators& dominators, const Homes& homes, const Demotions& demotions,
          Scratch& scratch, Folding folding)
      : function_(function),
        dominators_(dominators),
        homes_(homes),
        demotions_(demotions),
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
      const size_t firstUndo = undo_.size();
      for (NodeId node : function_[block].nodes) visit(node);
      const NodeId terminator = output_.back();
      output_.pop_back();
      for (OutEdge edge : edges_[block]) supplyPhis(edge);
      if (!demotions_.empty()) leaveDemotedTemps(firstUndo);
      output_.push_back(terminator);
      function_[block].nodes.assign(output_.begin(), output_.end());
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
    if (demotions_.get(temp) != SlotId::None) return accessSlot(temp, std::nullopt);
    const NodeId anything = function_.addConstant(function_.temps[temp].type, 0);
    return simplifier_ ? simplifier_->intern(anything) : anything;
  }

  /// Stores a demoted temp, or loads it. The access is volatile, so that no later pass makes `Phi` nodes of it after
  /// all.
  NodeId accessSlot(TempId temp, std::optional<NodeId> stored) {
    const NodeId slot = function_.addLeaf(Op::Slot, function_.word, demotions_[temp]);
    const Type type = function_.temps[temp].type;
    const NodeId access =
        stored ? function_.add(Op::Store, type, {slot, *stored}) : function_.add(Op::Mem, type, {slot});
    function_[access].attributes = Attribute::Volatile;
    output_.push_back(access);
    if (simplifier_) simplifier_->notePlace(access, block_);
    return access;
  }

  /// Stores the demoted temps that the block has assigned, and forgets their values.
  void leaveDemotedTemps(size_t firstUndo) {
    for (const Undo& undo : std::span(undo_).subspan(firstUndo)) {
      if (demotions_.get(undo.temp) == SlotId::None || current_[undo.temp] == NodeId::None) continue;
      const NodeId value = std::exchange(current_[undo.temp], NodeId::None);
      if (!function_[block_].successors.empty()) accessSlot(undo.temp, value);
    }
  }

  NodeId valueOf(NodeId operand) {
    if (const TempId home = homes_.get(operand); home != TempId::None) return read(home);
    if (values_.get(operand) != NodeId::None) return values_[operand];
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
  const Demotions& demotions_;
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
  Demotions demotions(scratch, 0, SlotId::None);
  placePhis(function, dominators, homes, demotions, scratch);
  Renamer(function, dominators, homes, demotions, scratch, folding).run();
  keepOnlyParameterTemps(function);
}

}  // namespace irc

#include "ir/verifier.h"

#include "ir/analysis/dominators.h"
#include "ir/builders/misuse.h"
#include "ir/parallel.h"
#include "ir/type_checker.h"

namespace irc {
namespace {

class FunctionVerifier {
 public:
  FunctionVerifier(const Unit& unit, const Function& function)
      : unit_(unit), function_(function), seen_(function.nodes.size()) {}

  void run() {
    checkDeclarations();
    if (function_.form == Form::Tree) return checkTree();
    checkEdges();
    if (function_.form == Form::Ssa) return checkSsa();
    for (const Block& block : function_.blocks)
      for (const NodeId statement : block.nodes) checkCanonical(statement, NodeId::None, 0);
  }

  /// In tree form, the node that is being checked, if any.
  NodeId current() const { return current_; }

 private:
  void require(bool condition, std::string_view otherwise, NodeId where = NodeId::None) const {
    if (!condition) fail(where == NodeId::None ? function_.position : function_[where].position, "{}", otherwise);
  }

  void checkDeclarations() const {
    require(function_.parameters.size() <= maxArguments && function_.results.size() <= maxArguments,
            "a function is limited to 65535 parameters and as many results");
    for (size_t i = 0; i < function_.parameters.size(); ++i)
      require(function_.parameters[i].transfer.passing != Passing::ResultAt || (i == 0 && function_.results.empty()),
              "only the first parameter can be RESULT_AT, and then the function has no RESULTS");
    uint64_t frameSize = 0;
    for (const Slot& slot : function_.slots) frameSize += slot.size + slot.alignment - 1;
    require(frameSize <= maxObjectSize, "a function's slots are limited to 1 GiB");
  }

  void checkNode(NodeId id) {
    const Op op = function_[id].op;
    const bool isShareable = has(op, Property::Constant) || op == Op::Temp;
    require(seen_.insert(id) || isShareable, "an expression or a statement is used twice", id);
    require(function_.form == Form::Ssa || !has(op, Property::SsaOnly), "PHI needs the header (FORM ssa)", id);
    if (function_.form != Form::Tree) {
      require(!has(op, Property::TreeOnly), "this operator can stand only in tree form", id);
      require(function_[id].type != Word && function_[id].type != Ptr, "this form has no word or ptr type", id);
    }
    checkTypes(unit_, function_, id);
  }

  void checkTree() {
    require(has(function_[function_.body].op, Property::Statement), "the body of a function must be a statement",
            function_.body);
    IdSet<BlockId> placed(function_.blocks.size());
    std::vector<NodeId> jumps;
    std::vector<NodeId> pending{function_.body};
    while (!pending.empty()) {
      const NodeId id = current_ = pending.back();
      pending.pop_back();
      checkNode(id);
      const Node& node = function_[id];
      if (node.op == Op::Label) require(placed.insert(node.label()), "a label is placed twice", id);
      if (has(node.op, Property::Terminator)) jumps.push_back(id);
      const std::span<const NodeId> operands = function_.operands(id);
      for (size_t i = operands.size(); i-- > 0;) pending.push_back(operands[i]);
    }

    current_ = NodeId::None;
    const auto requirePlaced = [&](BlockId label, Position position) {
      if (label != BlockId::None && !placed.contains(label))
        fail(position, "the label '{}' is never placed", unit_.names[function_[label].name]);
    };
    for (const BlockId label : function_.blocks.ids())
      if (function_[label].address != SymbolId::None) requirePlaced(label, function_.position);
    for (const NodeId id : jumps) {
      current_ = id;
      const Node& node = function_[id];
      if (node.op == Op::CJump) requirePlaced(node.trueLabel(), node.position);
      if (node.op == Op::CJump || node.op == Op::Jump) requirePlaced(node.label(), node.position);
      if (node.op != Op::Switch) continue;
      const SwitchTable& table = function_.switches[node.switchTable()];
      requirePlaced(BlockId{table.otherwise}, node.position);
      for (const SwitchTable::Case& each : table.cases) requirePlaced(BlockId{each.target}, node.position);
    }
  }

  void checkEdges() const {
    require(!function_.blocks.empty() && function_[entryBlock].predecessors.empty(),
            "the entry block has a predecessor");
    std::vector<std::pair<BlockId, BlockId>> leaving;
    std::vector<std::pair<BlockId, BlockId>> entering;
    unsigned computedJumps = 0;
    for (const BlockId id : function_.blocks.ids()) {
      const Block& block = function_[id];
      require(!block.nodes.empty(), "a block is empty");
      for (const NodeId node : block.nodes)
        require(has(function_[node].op, Property::Terminator) == (node == block.terminator()),
                "a block must have one jump, at its end", node);
      checkSuccessors(block);
      computedJumps += function_[block.terminator()].op == Op::ComputedJump;
      for (const BlockId successor : block.successors) leaving.emplace_back(id, successor);
      for (const BlockId predecessor : block.predecessors) entering.emplace_back(predecessor, id);
    }
    std::ranges::sort(leaving);
    std::ranges::sort(entering);
    require(leaving == entering, "successors and predecessors disagree");
    require(std::ranges::adjacent_find(leaving) == leaving.end(), "a block has one successor twice");
    require(computedJumps <= 1, "there is more than one computed jump");
  }

  void checkSuccessors(const Block& block) const {
    const Node& terminator = function_[block.terminator()];
    const size_t count = block.successors.size();
    bool fits = count == (terminator.op == Op::Jump ? 1 : terminator.op == Op::CJump ? 2 : 0);
    if (terminator.op == Op::Switch) {
      const SwitchTable& table = function_.switches[terminator.switchTable()];
      fits = table.otherwise < count &&
             std::ranges::all_of(table.cases, [&](const auto& each) { return each.target < count; });
    } else if (terminator.op == Op::ComputedJump) {
      fits = std::ranges::all_of(block.successors, [&](BlockId next) {
        return function_[next].address != SymbolId::None && function_[next].predecessors.size() == 1;
      });
    }
    require(fits, "a block's successors do not fit its jump", block.terminator());
  }

  void checkCanonical(NodeId id, NodeId parent, unsigned depth) {
    const Node& node = function_[id];
    require(depth <= maxCanonicalDepth, "a tree in canonical form is at most 200 deep", id);
    checkNode(id);
    if (parent == NodeId::None)
      require(has(node.op, Property::Statement), "a block holds an expression", id);
    else
      require(!node.isOrdered() || function_[parent].op == Op::Move,
              "in canonical form this must be the whole value of a MOVE to a temp", id);
    for (const NodeId operand : function_.operands(id)) checkCanonical(operand, id, depth + 1);
  }

  struct Place {
    BlockId block = BlockId::None;
    uint32_t index = 0;
  };

  void checkSsa() {
    IdVector<NodeId, Place> places(function_.nodes.size());
    for (const BlockId block : function_.blocks.ids())
      for (uint32_t i = 0; i < function_[block].nodes.size(); ++i) places[function_[block].nodes[i]] = {block, i};

    const Dominators dominators(function_);
    for (const BlockId block : function_.blocks.ids()) {
      NodeId previous = NodeId::None;
      for (const NodeId id : function_[block].nodes) {
        checkNode(id);
        checkSsaPlace(id, previous, block);
        previous = id;
        const std::span<const NodeId> operands = function_.operands(id);
        for (size_t i = 0; i < operands.size(); ++i) {
          if (has(function_[operands[i]].op, Property::Constant)) {
            checkNode(operands[i]);
            continue;
          }
          const Place definition = places[operands[i]];
          const Place use = function_[id].op == Op::Phi ? Place{function_[block].predecessors[i], ~0U} : places[id];
          require(definition.block != BlockId::None, "an operand is in no block", id);
          const bool comesFirst = definition.block == use.block ? definition.index < use.index
                                                                : dominators.dominates(definition.block, use.block);
          require(comesFirst || !dominators.isReachable(use.block),
                  "an operand is not assigned on every path to this use", id);
        }
      }
    }
  }

  void checkSsaPlace(NodeId id, NodeId previous, BlockId block) const {
    const Node& node = function_[id];
    const bool followsItsKind = previous == NodeId::None || function_[previous].op == node.op;
    require(node.op != Op::Temp && node.op != Op::Move && !has(node.op, Property::Constant),
            "SSA form has no such node in a block", id);
    if (node.op == Op::Phi) {
      require(followsItsKind && block != entryBlock, "a PHI must come first in its block, which is not the entry", id);
      require(function_.operands(id).size() == function_[block].predecessors.size(),
              "a PHI needs one operand for each predecessor", id);
    } else if (node.op == Op::Param) {
      require(followsItsKind && block == entryBlock && node.payload() < function_.parameters.size() &&
                  node.type == function_.typeOf(function_.parameters[node.payload()]),
              "a parameter is out of place, or of the wrong type", id);
    } else if (node.op == Op::Result) {
      const bool followsCall =
          previous == node[0] || (previous != NodeId::None && followsItsKind && function_[previous][0] == node[0]);
      require(followsCall && function_[node[0]].op == Op::CallStmt, "a result does not follow its call", id);
      const auto& types = function_.callSites[function_[node[0]].callSite()].resultTypes;
      require(node.payload() < types.size() && node.type == types[node.payload()], "a result does not fit its call",
              id);
    }
  }

  const Unit& unit_;
  const Function& function_;
  IdSet<NodeId> seen_;
  NodeId current_ = NodeId::None;
};

void checkSymbol(const Unit& unit, const Symbol& symbol) {
  using enum SymbolAttribute;
  SymbolAttribute allowed = Local | Weak | Hidden;
  switch (symbol.kind) {
    case SymbolKind::External: allowed = Weak | Hidden | ThreadLocal | Cold; break;
    case SymbolKind::Function: allowed |= Inline | AlwaysInline | NoInline | Cold | Variadic | NoBuiltin; break;
    case SymbolKind::Data: allowed |= ThreadLocal | ReadOnly; break;
    default: return;
  }
  if (symbol.has(Local)) allowed = without(allowed, Weak);
  if (without(symbol.attributes, allowed) == None) return;
  for (const auto& [spelling, attribute] : symbolAttributeSpellings())
    if (symbol.has(without(attribute, allowed)))
      fail(symbol.position, "'{}' cannot be {}", unit.names[symbol.name], spelling);
}

}  // namespace

void verify(const Unit& unit, const Function& function) {
  FunctionVerifier verifier(unit, function);
  try {
    verifier.run();
  } catch (InputError& error) {
    if (error.position == Position::None || SourceMap::isClient(error.position))
      error.message = fmt::format("in function '{}': {}", unit.nameOf(function.symbol), error.message);
    if (function.position == Position::None && verifier.current() != NodeId::None)
      error.message += "; see " + describeBuiltNode(unit, function, verifier.current());
    throw;
  }
}

void verify(const Unit& unit, unsigned threads) {
  if (unit.misuse) throw *unit.misuse;
  for (const Symbol& symbol : unit.symbols) checkSymbol(unit, symbol);
  for (const Data& data : unit.data)
    for (const Data::Piece& piece : data.pieces)
      if (piece.kind == Data::Piece::Address && unit.symbols[piece.symbol].has(SymbolAttribute::ThreadLocal))
        fail(unit.symbols[data.symbol].position, "'{}' cannot hold the address of the thread-local '{}'",
             unit.nameOf(data.symbol), unit.nameOf(piece.symbol));
  for (const auto* list : {&unit.constructors, &unit.destructors})
    for (const SymbolId symbol : *list)
      if (unit.dataOf(symbol))
        fail(unit.symbols[symbol].position, "'{}' is data, and cannot be run", unit.nameOf(symbol));
  forEachInParallel(unit.functions.size(), threads, [&](size_t index, size_t) {
    const Function& function = unit.functions.at(index);
    if (function.form == Form::Tree && function.body == NodeId::None)
      fail(function.position, "the builder of '{}' is not finished", unit.nameOf(function.symbol));
    verify(unit, function);
  });
}

}  // namespace irc

#include "passes/lower/type_voting.h"

#include <utility>

#include "ir/analysis/frequencies.h"
#include "ir/analysis/minimum_cut.h"

namespace irc {
namespace {

/// Votes for float leave the source of the network, and are cancelled by the votes for integer that they can reach.
using Voter = MinimumCut::Vertex;
constexpr Voter floats = MinimumCut::source;
constexpr Voter integers = MinimumCut::sink;
/// A constant, a load or a store, which is as cheap in one bank as in the other.
constexpr Voter indifferent = ~0U;

/// The weight of a vote in a block that runs once for each call. A typed temp's wish to stay as it is weighs 1.
constexpr float entryWeight = 1 << 12;
constexpr uint64_t lightestVote = 16;
constexpr uint64_t heaviestVote = uint64_t{1} << 32;
constexpr uint64_t veto = uint64_t{1} << 60;

/// Each level of a tree may gain a `BITCAST`.
constexpr unsigned maxDepth = maxCanonicalDepth / 2 - 2;

enum class Franchise : uint8_t { Nobody, UntypedBits, AllCopies };

Voter bankOf(Type type) { return type.isFloat() ? floats : integers; }

Type inBank(Type type, Voter bank) {
  if (!type.isUntyped() && bankOf(type) == bank) return type;
  return bank == integers ? Type::integer(type.bits()) : type.bits() == 32 ? F32 : F64;
}

class Election {
 public:
  Election(Function& function, Franchise franchise) : function_(function), franchise_(franchise) {}

  void run(const Unit& unit) {
    enrol();
    if (franchise_ != Franchise::Nobody) collectVotes(unit);
    ballot_.solve();
    applyResult();
  }

 private:
  bool isOpen(Type type) const {
    if (franchise_ != Franchise::AllCopies) return type.isUntyped();
    return (type.bits() == 32 || type.bits() == 64) && type.bits() <= function_.word.bits();
  }

  /// Whether a node takes the type that its place needs.
  bool isIndifferent(const Node& node) const {
    return node.op == Op::Const || (node.op == Op::Mem && !node.has(Attribute::Atomic));
  }

  void enrol() {
    voterOfNode_.assign(function_.nodes.size(), integers);
    for (const Temp& temp : function_.temps) {
      const Voter voter = isOpen(temp.type) ? ballot_.addVertex() : bankOf(temp.type);
      voterOfTemp_.push_back(voter);
      if (!temp.type.isUntyped()) vote(voter, bankOf(temp.type), 1);
    }
  }

  /// It costs `weight` if the two end in different banks.
  void vote(Voter a, Voter b, uint64_t weight) {
    if (a != indifferent && b != indifferent) ballot_.connect(a, b, weight, weight);
  }

  void collectVotes(const Unit& unit) {
    const BlockFrequencies& frequencies = frequenciesOf(unit, function_);
    for (const Parameter& parameter : function_.parameters)
      vote(voterOfTemp_[parameter.temp], bankOf(function_.typeOf(parameter)), entryWeight);
    for (const BlockId block : function_.blocks.ids()) {
      weight_ = static_cast<uint64_t>(std::clamp<float>(frequencies[block] * entryWeight, lightestVote, heaviestVote));
      for (const NodeId statement : function_[block].nodes) poll(statement);
    }
  }

  /// Casts the votes of a tree, and gives who speaks for its value.
  Voter poll(NodeId id) {
    const Node& node = function_[id];
    if (node.op == Op::Temp) return voterOfTemp_[node.temp()];
    if (node.op == Op::Bitcast) return poll(node[0]);
    if (node.op == Op::Select && node.type.isUntyped()) voterOfNode_[id] = ballot_.addVertex();
    const std::span<const NodeId> operands = function_.operands(id);
    for (size_t i = 0; i < operands.size(); ++i) vote(poll(operands[i]), demandOf(id, i), weight_);
    if (node.op == Op::CallStmt) {
      const CallSite& site = function_.callSites[node.callSite()];
      // Nothing may come between a tail call and its return.
      for (size_t i = 0; i < site.resultTemps.size(); ++i)
        vote(voterOfTemp_[site.resultTemps[i]], bankOf(site.resultTypes[i]),
             node.has(Attribute::Tail) ? veto : weight_);
    }
    return isIndifferent(node) ? indifferent : supplyOf(id);
  }

  /// The bank in which an operator leaves its value.
  Voter supplyOf(NodeId id) const {
    const Node& node = function_[id];
    return node.op == Op::Select && node.type.isUntyped() ? voterOfNode_[id] : bankOf(node.type);
  }

  /// The bank in which an operator needs one of its operands.
  Voter demandOf(NodeId id, size_t index) const {
    const Node& node = function_[id];
    switch (node.op) {
      case Op::Move: return voterOfTemp_[node.temp()];
      case Op::Store: return index == 1 && !node.has(Attribute::Atomic) ? indifferent : integers;
      case Op::Exp: return indifferent;
      case Op::Select: return index == 0 ? integers : supplyOf(id);
      case Op::Return: return bankOf(function_.results[index]);
      case Op::CallStmt: return bankOf(function_[function_.operands(id)[index]].type);
      case Op::FToI:
      case Op::FToU:
      case Op::FConv: return floats;
      default: break;
    }
    if (isComparison(node.op)) return function_[node[0]].type.isFloat() ? floats : bankOf(function_[node[1]].type);
    const Shape shape = infoOf(node.op).shape;
    return shape == Shape::Arithmetic || shape == Shape::FloatArithmetic ? bankOf(node.type) : integers;
  }

  Voter winnerOf(Voter voter) const {
    if (voter == indifferent) return indifferent;
    return ballot_.isWithSource(voter) ? floats : integers;
  }

  void applyResult() {
    std::vector<Type> passed;
    for (const Parameter& parameter : function_.parameters) passed.push_back(function_.typeOf(parameter));
    for (const TempId temp : function_.temps.ids())
      function_.temps[temp].type = inBank(function_.temps[temp].type, winnerOf(voterOfTemp_[temp]));
    for (Type& result : function_.results) result = inBank(result, bankOf(result));

    for (size_t i = 0; i < passed.size(); ++i) receive(function_.parameters[i].temp, passed[i]);
    for (Block& block : function_.blocks) {
      for (const NodeId statement : block.nodes) rewriteStatement(statement);
      block.nodes.swap(statements_);
      statements_.clear();
    }
  }

  /// Where a calling convention puts a value in the other bank than its temp's, a second temp takes it from there.
  Type receive(TempId& temp, Type passed) {
    passed = inBank(passed, bankOf(passed));
    const Type type = function_.temps[temp].type;
    if (bankOf(type) == bankOf(passed)) return passed;
    const TempId home = std::exchange(temp, function_.addTemp(passed));
    statements_.push_back(function_.addMove(home, convert(function_.addRead(temp), bankOf(type))));
    return passed;
  }

  void rewriteStatement(NodeId id) {
    rewriteOperands(id, 0);
    const Node node = function_[id];
    if (node.op == Op::Store) function_[id].type = function_[node[1]].type;
    statements_.push_back(id);
    if (node.op != Op::CallStmt) return;
    CallSite& site = function_.callSites[node.callSite()];
    for (size_t i = 0; i < site.resultTemps.size(); ++i)
      site.resultTypes[i] = receive(site.resultTemps[i], site.resultTypes[i]);
  }

  void rewriteOperands(NodeId id, unsigned depth) {
    // What one operand of a comparison needs depends on the other's old type.
    SmallVector<Voter, 8> banks;
    for (size_t i = 0; i < function_.operands(id).size(); ++i) banks.push_back(winnerOf(demandOf(id, i)));
    for (size_t i = 0; i < banks.size(); ++i) {
      const NodeId operand = rewrite(function_.operands(id)[i], banks[i], depth + 1);
      function_.operands(id)[i] = operand;
    }
  }

  /// Gives a tree for the same bits in `bank`. Leaves are shared, so they are replaced and never changed.
  NodeId rewrite(NodeId id, Voter bank, unsigned depth) {
    const Node node = function_[id];
    if (node.op == Op::Bitcast) return rewrite(node[0], bank, depth);
    if (node.op == Op::Temp)
      return convert(node.type == function_.temps[node.temp()].type ? id : function_.addRead(node.temp()), bank);
    const Type type = inBank(node.type, isIndifferent(node) && bank != indifferent ? bank : winnerOf(supplyOf(id)));
    if (node.op == Op::Const) return type == node.type ? id : function_.addConstant(type, node.value());

    const bool isCut = depth >= maxDepth && infoOf(node.op).arity != 0;
    rewriteOperands(id, isCut ? 0 : depth);
    function_[id].type = type;
    // What has an effect must stay the whole right side of a move.
    if (isCut || (node.isOrdered() && bankOf(type) != bank)) {
      const TempId temp = function_.addTemp(type);
      statements_.push_back(function_.addMove(temp, id, node.position));
      id = function_.addRead(temp);
    }
    return convert(id, bank);
  }

  NodeId convert(NodeId value, Voter bank) {
    const Node node = function_[value];
    if (bank == indifferent || bankOf(node.type) == bank) return value;
    return function_.add(Op::Bitcast, inBank(node.type, bank), {value}, node.position);
  }

  Function& function_;
  const Franchise franchise_;
  MinimumCut ballot_;
  IdVector<TempId, Voter> voterOfTemp_;
  IdVector<NodeId, Voter> voterOfNode_;  ///< Of each untyped `SELECT`.
  uint64_t weight_ = 0;
  std::vector<NodeId> statements_;  ///< Of the block that is being rewritten.
};

bool hasUntypedBits(const Function& function) {
  return std::ranges::any_of(function.nodes, &Type::isUntyped, &Node::type) ||
         std::ranges::any_of(function.temps, &Type::isUntyped, &Temp::type) ||
         std::ranges::any_of(function.results, &Type::isUntyped);
}

Changed elect(Function& function, Franchise franchise, const PassContext& context) {
  Election(function, franchise).run(context.unit);
  return Changed::Values;
}

}  // namespace

Changed resolveBits(Function& function, const PassContext& context) {
  return hasUntypedBits(function) ? elect(function, Franchise::UntypedBits, context) : Changed::Nothing;
}

Changed resolveBitsAsIntegers(Function& function, const PassContext& context) {
  return hasUntypedBits(function) ? elect(function, Franchise::Nobody, context) : Changed::Nothing;
}

Changed voteOnBanks(Function& function, const PassContext& context) {
  const bool hasCasts = std::ranges::count(function.nodes, Op::Bitcast, &Node::op) != 0;
  return hasCasts ? elect(function, Franchise::AllCopies, context) : Changed::Nothing;
}

}  // namespace irc

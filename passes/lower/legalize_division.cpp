// Division of integers that are too wide for libgcc, by shifting and subtracting (Warren, "Hacker's Delight", 9-2).
#include <utility>

#include "ir/analysis/cfg.h"
#include "passes/lower/legalize_emitter.h"

namespace irc {
namespace {

class LongDivision : LegalizeEmitter {
 public:
  LongDivision(Function& function, Type whole) : LegalizeEmitter(function), whole_(whole) {}

  bool isDivision(const Node& node) const { return node.type == whole_ && has(node.op, Property::MayTrap); }

  void run() {
    rewriteStatements([&](NodeId statement) {
      replaceInOperands(statement);
      append(statement);
    });
    for (const BlockId block : function_.blocks.ids()) cutAtLoops(block);
  }

 private:
  void replaceInOperands(NodeId id) {
    for (size_t i = 0; i < function_.operands(id).size(); ++i) {
      const NodeId operand = function_.operands(id)[i];
      replaceInOperands(operand);
      if (!isDivision(function_[operand])) continue;
      const NodeId result = divide(function_[operand]);
      function_.operands(id)[i] = result;
    }
  }

  NodeId negateIf(NodeId sign, NodeId value) { return apply(Op::Sub, apply(Op::Xor, value, sign), sign); }

  /// The loop lies between a `JUMP` and a `CJUMP` in the middle of the block.
  NodeId divide(Node node) {
    const unsigned top = whole_.bits() - 1;
    const bool isSigned = node.op == Op::Div || node.op == Op::Mod;
    const NodeId zero = constant(whole_, 0);
    const NodeId a = leafOf(node[0]);
    const NodeId b = leafOf(node[1]);
    const NodeId signOfA = isSigned ? apply(Op::ARShift, a, top) : zero;
    const NodeId signOfB = isSigned ? apply(Op::ARShift, b, top) : zero;
    const NodeId divisor = negateIf(signOfB, b);
    // A division of words traps on zero in its place.
    if (node.mayTrap()) apply(Op::UDiv, constant(function_.word, 1), apply(Op::Neq, b, zero));
    const NodeId quotient = negateIf(signOfA, a);
    const NodeId remainder = copyOf(zero);
    const NodeId iterations = copyOf(constant(function_.word, whole_.bits()));

    append(function_.add(Op::Jump, Void, {}, position_));
    const NodeId shifted = apply(Op::Or, apply(Op::LShift, remainder, 1), apply(Op::RShift, quotient, top));
    const NodeId fits = apply(Op::Or, apply(Op::Lt, remainder, zero), apply(Op::UGeq, shifted, divisor));
    assign(function_[remainder].temp(), apply(Op::Sub, shifted, select(fits, divisor, zero)));
    assign(function_[quotient].temp(), apply(Op::Or, apply(Op::LShift, quotient, 1), resize(fits, whole_)));
    assign(function_[iterations].temp(), apply(Op::Sub, iterations, 1));
    append(function_.add(Op::CJump, Void, {iterations}, position_));

    return node.op == Op::Div || node.op == Op::UDiv ? negateIf(apply(Op::Xor, signOfA, signOfB), quotient)
                                                     : negateIf(signOfA, remainder);
  }

  void cutAtLoops(BlockId first) {
    const std::vector<NodeId> statements = std::exchange(function_[first].nodes, {});
    const SmallVector<BlockId, 2> successors = std::exchange(function_[first].successors, {});
    BlockId block = first;
    for (const NodeId statement : statements) {
      function_[block].nodes.push_back(statement);
      if (statement == statements.back() || !has(function_[statement].op, Property::Terminator)) continue;
      if (function_[statement].op == Op::CJump) addEdge(function_, block, block);
      const BlockId next = function_.addBlock();
      addEdge(function_, std::exchange(block, next), next);
    }
    function_[block].successors = successors;
    for (const BlockId successor : successors) std::ranges::replace(function_[successor].predecessors, first, block);
  }

  const Type whole_;
};

}  // namespace

void expandDivisions(Function& function, Type whole) {
  LongDivision division(function, whole);
  if (std::ranges::any_of(function.nodes, [&](const Node& node) { return division.isDivision(node); })) division.run();
}

}  // namespace irc

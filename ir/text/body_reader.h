// Reading the statement that is a function's body.
#pragma once

#include "ir/text/scope.h"

namespace irc {

/// Keeps its own stack, so nesting costs no recursion. Leaves types as `inferTypes` expects them.
class BodyReader {
 public:
  BodyReader(Unit& unit, Lexer& lexer, Scope& scope) : unit_(unit), lexer_(lexer), scope_(scope) {}

  /// The opening parenthesis and `head` have been taken.
  void read(Function& function, const Token& head);

  /// The last body's `CALL_STMT` nodes that gave a count in place of temps.
  const std::vector<NodeId>& countedCalls() const { return countedCalls_; }
  /// Those whose list of results reads like an operand, `(NAME f)` or `(TEMP f)`.
  const std::vector<NodeId>& oddCalls() const { return oddCalls_; }

 private:
  /// An operator with its suffix, or one of the lists that wrap an operand.
  struct Head {
    enum Kind : uint8_t { Unknown, Operator, Guard, ByValue, ResultAt, PhiOperand };
    Kind kind = Unknown;
    Op op = Op::Const;
    Type suffix;
  };
  /// How a `CALL_STMT` names its results.
  enum class Results : uint8_t { Listed, Counted, Odd };
  /// A list that is not closed yet.
  struct Frame {
    Head::Kind kind;
    Results results;
    uint32_t firstOperand;
    Node node;
  };

  Token takeOperator();
  Head headOf(const Token& token);
  Head parseHead(const Token& token) const;
  void open(const Token& token);
  void openGuard(const Token& token);
  void openWrapper(Head::Kind kind, const Token& token);
  void openCall(Frame& frame, const Token& head);
  void readResultList(Frame& frame, const Token& head);
  void openMove(Frame& frame);
  void close();
  void closeMove(Frame& frame);
  void checkOperandCount(const Frame& frame, size_t count) const;

  NodeId readLeaf(Node node, Type suffix);
  NodeId readConstant(Node node, Type suffix);
  void readName(Node& node);
  void readAtom(Frame& frame);
  void readAttribute(Frame& frame);
  void readCases(Frame& frame);
  bool acceptList(std::string_view keyword);
  bool atLabelOfFunction() const;
  void resolveNames();

  std::string_view nextWordOr(std::string_view otherwise) const;
  [[noreturn]] void failOnBareOperand(const Frame& frame) const;
  [[noreturn]] void failOnListForLabel(const Frame& frame) const;
  [[noreturn]] void failOnLongLeaf(Op op) const;

  size_t operandCount(const Frame& frame) const { return operands_.size() - frame.firstOperand; }
  CallSite& siteOf(const Frame& frame) { return function_->callSites[frame.node.callSite()]; }

  Unit& unit_;
  Lexer& lexer_;
  Scope& scope_;
  Function* function_ = nullptr;
  NameTable headNames_;
  IdVector<NameId, Head> heads_;
  std::vector<Frame> frames_;
  std::vector<NodeId> operands_;
  std::vector<NodeId> unresolvedNames_;  ///< They hold a `NameId`, which may turn out to be a label's.
  std::vector<NodeId> countedCalls_;
  std::vector<NodeId> oddCalls_;
};

}  // namespace irc

// Builders that add functions and data to a module, one call for each operator of the text format.
#pragma once

#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "irc/module.h"

namespace irc {

class Function;

/// An expression tree. It is evaluated where a statement uses it, and may be used once; a leaf may be used often.
enum class Expr : uint32_t { None = ~0U };

struct Argument {
  Argument(Expr value, Passing passing = Passing::Value, AggregateId aggregate = AggregateId::None)
      : value(value), passing(passing), aggregate(aggregate) {}

  Expr value;
  Passing passing;
  AggregateId aggregate;
};

struct CallOptions {
  Attribute attributes = Attribute::None;
  int fixedArguments = -1;      ///< For a variadic callee, the number of arguments before the `...`.
  std::string_view convention;  ///< If empty, the platform's C convention.
};

struct SwitchCase {
  int64_t value;
  BlockId target;
};

/// Defines one function. Statements are appended in order, and the function is complete when the builder is
/// destroyed or `finish` is called. Several builders may be open on one module, on one thread.
/// Names are for people: they may be empty or repeat.
class FunctionBuilder {
 public:
  FunctionBuilder(Module& module, SymbolId symbol, std::vector<Type> results = {},
                  SymbolAttribute attributes = SymbolAttribute::None);
  FunctionBuilder(const FunctionBuilder&) = delete;
  FunctionBuilder& operator=(const FunctionBuilder&) = delete;
  ~FunctionBuilder();
  void finish();

  // Declarations.
  TempId addParameter(Type type, std::string_view name = {});
  /// The temp holds the address of the aggregate.
  TempId addParameter(Passing passing, AggregateId aggregate, std::string_view name = {});
  TempId addTemp(Type type, std::string_view name = {});
  SlotId addSlot(uint64_t size, uint32_t alignment, std::string_view name = {});
  BlockId addLabel(std::string_view name = {});
  /// A symbol for the address of a label, which computed jumps in this function may then reach.
  SymbolId addressOf(BlockId label);
  void setConvention(std::string_view convention);

  // Expressions.
  Type typeOf(Expr value) const;
  /// An integer, wrapped to the type's width; for a float or untyped type, its bits.
  Expr constant(Type type, int64_t value);
  Expr floatConstant(Type type, double value);
  Expr temp(TempId temp);
  Expr name(SymbolId symbol);
  Expr slot(SlotId slot);
  Expr load(Type type, Expr address, Attribute attributes = Attribute::None, AliasClassId alias = AliasClassId::Any);
  /// Arithmetic or a test, at the type of its first operand.
  Expr unary(Op op, Expr operand, Attribute attributes = Attribute::None);
  Expr binary(Op op, Expr left, Expr right, Attribute attributes = Attribute::None);
  Expr convert(Op op, Type to, Expr operand, Attribute attributes = Attribute::None);
  Expr select(Expr condition, Expr ifTrue, Expr ifFalse);
  Expr call(Type result, Expr callee, const std::vector<Argument>& arguments, const CallOptions& options = {});
  /// Any expression whose text is a type, operands and attributes, such as `ATOMIC_CAS`, `ALLOCA` or `PAIR`.
  Expr expression(Op op, Type type, std::initializer_list<Expr> operands, Attribute attributes = Attribute::None);
  /// Statements between these two calls, which nest, go into an `ESEQ` and not into the function's body.
  void beginSequence();
  Expr endSequence(Expr value);

  // Statements.
  void move(TempId temp, Expr value);
  void store(Expr address, Expr value, Attribute attributes = Attribute::None, AliasClassId alias = AliasClassId::Any);
  void evaluate(Expr value);
  void callStatement(const std::vector<TempId>& results, Expr callee, const std::vector<Argument>& arguments,
                     const CallOptions& options = {});
  void label(BlockId label);
  void jump(BlockId target);
  void computedJump(Expr address);
  void branch(Expr condition, BlockId ifTrue, BlockId ifFalse, Attribute attributes = Attribute::None);
  /// Goes on if the condition is not zero, and else to `exit`, which is cold.
  void guard(Expr condition, BlockId exit);
  void switchOn(Expr value, BlockId otherwise, std::span<const SwitchCase> cases);
  void ret(const std::vector<Expr>& values = {});
  void beginSlot(SlotId slot);
  void endSlot(SlotId slot);
  /// Any statement whose text is operands and attributes, such as `COPY`, `VA_START` or `TRAP`.
  void statement(Op op, std::initializer_list<Expr> operands = {}, Attribute attributes = Attribute::None);
  /// Says which place in the client's source the following statements come from.
  void setLocation(std::string_view file, unsigned line, unsigned column = 0);

 private:
  friend class StackBuilder;
  friend class TraceTreeBuilder;

  enum Table : uint8_t { nodeTable, tempTable, slotTable, labelTable, tableCount };

  Expr publish(NodeId node) const;
  TempId publish(TempId temp) const;
  // These give the index behind a client's id. For a foreign one they give `None`, a zero or `Any`.
  NodeId accept(Expr value) const;
  TempId accept(TempId temp) const;
  SlotId accept(SlotId slot) const;
  BlockId accept(BlockId label) const;
  AggregateId accept(AggregateId aggregate) const;
  AliasClassId accept(AliasClassId alias) const;
  uint32_t indexIn(Table table, uint32_t id, size_t size) const;
  uint32_t plainIndexIn(Table table, uint32_t id, size_t size) const;

  NodeId append(Op op, Type type, std::span<const NodeId> operands, uint32_t payload, Attribute attributes);
  Expr appendPlain(Op op, Type type, std::span<const NodeId> operands, Attribute attributes);
  NodeId appendCall(Op op, Type type, const std::vector<TempId>& results, Expr callee,
                    const std::vector<Argument>& arguments, const CallOptions& options);
  NodeId takeStatements(size_t first);
  bool check(bool condition, std::string_view misuse) const;
  void refuse(std::string_view misuse) const;

  std::shared_ptr<Unit> share_;
  Unit& unit_;
  std::unique_ptr<Function> function_;
  std::vector<NodeId> statements_;
  std::vector<size_t> openSequences_;
  uint32_t bases_[tableCount] = {};
  uint32_t position_ = 0;
  bool defines_ = false;
  bool isFinished_ = false;
};

/// Defines one data object, piece by piece with no padding between.
class DataBuilder {
 public:
  /// An alignment of 0 means that of a word.
  DataBuilder(Module& module, SymbolId symbol, SymbolAttribute attributes = SymbolAttribute::None,
              uint32_t alignment = 0);

  /// An integer of 8, 16, 32 or 64 bits; for a float type, its bits.
  DataBuilder& scalar(Type type, int64_t value);
  DataBuilder& bytes(std::string_view bytes);
  DataBuilder& zeros(uint64_t count);
  DataBuilder& address(SymbolId symbol, int64_t offset = 0);

 private:
  std::shared_ptr<Unit> share_;
  Unit& unit_;
  SymbolId symbol_ = SymbolId::None;
};

}  // namespace irc

// Turns LLVM's values into trees. An instruction with one use waits, as an expression, for its user to take it in.
// Only if something that it does not commute with comes first is it moved to a temp.
#pragma once

#include "globals.h"

namespace llvm {
class APInt;
class DILocation;
class GEPOperator;
class Instruction;
class Value;
}  // namespace llvm

namespace llvm2tir {

/// An expression, with the last steps left undone in case the user has no need of them.
struct Tree {
  enum Kind : uint8_t {
    Plain,    ///< The value is `expr + offset`.
    Boolean,  ///< The value is `expr`, which is 0 or 1 and of any integer type.
    Truth,    ///< The value is 1 if the integer `expr` is not zero, else 0.
  };

  Expr expr = Expr::None;
  Kind kind = Plain;
  bool isLeaf = false;
  bool isNegated = false;            ///< Exchanges 0 and 1.
  Attribute hint = Attribute::None;  ///< Whether the value is likely or unlikely not to be zero.
  int64_t offset = 0;

  Tree negated() const;
};

/// What evaluating an expression depends on and does.
struct Footprint {
  uint64_t temps = 0;  ///< A bit for each temp that is read and may change, by its number modulo 64.
  bool readsMemory = false;
  bool hasEffect = false;
  unsigned depth = 0;

  static Footprint reading(TempId temp) { return {uint64_t{1} << (static_cast<uint32_t>(temp) % 64)}; }
};

/// What a pointer is made from by `getelementptr` and by casts between pointers.
const llvm::Value* underlyingPointer(const llvm::Value* pointer);

using Temps = llvm::SmallVector<TempId, 2>;

/// An instruction is translated in three steps: take each operand once; announce any access to memory; then emit
/// statements or define the result. At most one waiting expression has an effect, and then no other reads memory, so
/// the order of the operands in a tree never matters.
class Values {
 public:
  Values(Globals& globals, FunctionBuilder& builder) : globals_(globals), layout_(globals.layout), builder_(builder) {}

  void begin(const llvm::Instruction& instruction);
  /// Emits what has an effect and is still waiting, and forgets the rest. The terminator's operands must be taken.
  void endBlock();

  // Operands.
  Tree tree(const llvm::Value* value);
  /// A scalar, of the type that would hold it.
  Expr take(const llvm::Value* value);
  /// The same as a leaf, which may be used often.
  Expr takeLeaf(const llvm::Value* value);
  /// The parts of any value. If there are several, they are leaves.
  Exprs takeParts(const llvm::Value* value);
  /// Integer that is not zero if the `i1` is true, or if it is false and `isNegated`.
  Tree takeCondition(const llvm::Value* value);
  Tree elementAddress(const llvm::GEPOperator& element);
  /// The same value, which irc will not take for the base of a sum that it is written in.
  Tree asNumber(const Tree& address);
  Tree readVariable(TempId temp);
  /// The footprint of what has been taken since the last call.
  Footprint takeFootprint() { return std::exchange(footprint_, {}); }

  // Announcements.
  void willReadMemory();
  void willHaveEffect();

  // Results.
  llvm::Type* resultType() const;
  void define(Tree tree);
  void define(Expr value) { define(Tree{value}); }
  void defineParts(llvm::ArrayRef<Expr> parts);
  /// Puts the result in its temp now, as one must for what may not move.
  void defineNow(Expr value);
  void bind(const llvm::Value* value, Temps temps) { temps_[value] = std::move(temps); }
  void bind(const llvm::Value* value, SlotId slot) { slots_[value] = slot; }
  Temps tempsOf(const llvm::Value* value);
  SlotId slotOf(const llvm::Value* value) const { return slots_.contains(value) ? slots_.at(value) : SlotId::None; }

  // Statements.
  /// The builder, once the place in the source has been given. Every statement goes through this.
  FunctionBuilder& emit();
  void assign(TempId temp, Expr value) { emit().move(temp, value); }
  void assignVariable(TempId temp, Expr value);
  /// Evaluates an expression now, and gives a leaf for its value.
  Expr keep(Expr value);
  void label(BlockId label);

  // Expressions.
  Expr finish(const Tree& tree, Type type);
  Expr resize(Expr value, Type to, bool isSigned = false);
  Expr offset(Expr address, int64_t bytes);
  /// A constant of the same type as `model`.
  Expr like(Expr model, int64_t value) { return builder_.constant(builder_.typeOf(model), value); }
  Expr integer(const llvm::APInt& value);

 private:
  struct Waiting {
    const llvm::Instruction* instruction;
    const llvm::Instruction* lastUser;
    Tree tree;
    Footprint footprint;
  };

  Tree constant(const llvm::Constant* constant);
  void appendConstantParts(const llvm::Constant* constant, Exprs& parts);
  const llvm::Instruction* lastUserInBlock() const;
  void settle(const Waiting& waiting);
  template <class Predicate>
  void settleIf(Predicate conflicts);
  void locate(const llvm::Instruction* instruction);

  Globals& globals_;
  const Layout& layout_;
  FunctionBuilder& builder_;
  llvm::DenseMap<const llvm::Value*, Temps> temps_;
  llvm::DenseMap<const llvm::Value*, SlotId> slots_;
  llvm::SmallVector<Waiting, 16> waiting_;
  const llvm::Instruction* instruction_ = nullptr;
  Footprint footprint_;
  const llvm::DILocation* location_ = nullptr;
};

}  // namespace llvm2tir

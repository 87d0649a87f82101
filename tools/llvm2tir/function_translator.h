// Translates one function. Each group of methods has a file of its own.
#pragma once

#include <llvm/ADT/DenseSet.h>
#include <llvm/IR/IntrinsicInst.h>

#include "values.h"

namespace llvm2tir {

/// How one scalar is passed in a call.
struct Passed {
  Type type;
  Passing passing = Passing::Value;
  AggregateId aggregate = AggregateId::None;
};

/// How the parts of one argument or result are passed.
struct Convention {
  Parts parts;
  bool isSigned = false;
  bool isExtended = false;
  llvm::SmallVector<Passed, 2> scalars;
  bool isBlock = false;  ///< The parts travel as one aggregate, whose address is the only scalar.
};

class FunctionTranslator {
 public:
  /// Defines `definition`, which is the function itself or an alias of it.
  FunctionTranslator(Globals& globals, const llvm::Function& function, const llvm::GlobalValue& definition);

  void translate();
  /// Gives an alias a body that calls the function.
  void forward();

 private:
  using Block = const llvm::BasicBlock*;

  /// Stack memory that is only ever read and written whole, which is to say a local variable of C.
  struct Variable {
    Type type;
    bool isRead = false;
    TempId temp = TempId::None;
  };

  // control_flow.cpp
  void planBlocks();
  void clearUnwrittenVariables();
  bool isForwarder(Block block) const;
  bool isJunction(Block block) const;
  Block destinationOf(Block from, Block to) const;
  BlockId labelOf(Block block);
  BlockId labelOfEdge(Block to);
  void translateBlock(Block block);
  void translateTerminator(const llvm::Instruction& terminator);
  void translateJump(Block to);
  void translateBranch(const llvm::Value* condition, const llvm::BranchInst& branch);
  void translateSwitch(const llvm::SwitchInst& choice);
  void copyPhis(Block to);
  Temps incomingTempsOf(const llvm::PHINode& phi);

  // memory.cpp
  void findVariables();
  void declareLocals();
  Variable* variableAt(const llvm::Value* address);
  bool adoptsParameter(const llvm::Argument& argument, TempId temp);
  bool isWithoutCode(const llvm::Instruction& instruction) const;
  Tree read(const llvm::Value* address, Type type, Attribute attributes, AliasClassId alias);
  void write(const llvm::Value* address, Expr value, Attribute attributes, AliasClassId alias);
  void translateLoad(const llvm::LoadInst& load);
  void translateStore(const llvm::StoreInst& store);
  void translateAlloca(const llvm::AllocaInst& alloca);
  void translateBlockOperation(const llvm::MemIntrinsic& operation);
  void translateLifetime(const llvm::IntrinsicInst& marker);
  Type atomicTypeOf(llvm::Type* type, llvm::Align alignment) const;
  void translateAtomicUpdate(const llvm::AtomicRMWInst& update);
  void translateCompareExchange(const llvm::AtomicCmpXchgInst& exchange);

  // operators.cpp
  void translateInstruction(const llvm::Instruction& instruction);
  void translateUnary(Op op, const llvm::Value* operand);
  void translateBinary(const llvm::BinaryOperator& operation);
  Expr arithmetic(const llvm::BinaryOperator& operation, Expr left, Expr right);
  void translateIntegerTest(const llvm::ICmpInst& test);
  void translateFloatTest(const llvm::FCmpInst& test);
  Tree compareFloats(llvm::CmpInst::Predicate predicate, Expr left, Expr right);
  Exprs frozen(Exprs parts, llvm::Type* type);
  void translateCast(const llvm::CastInst& cast);
  Expr convert(const llvm::CastInst& cast, Expr value, Type to);
  void translateSelect(const llvm::SelectInst& select);
  void translateMemberAccess(const llvm::Instruction& access);
  Expr takeExact(const llvm::Value* value, bool isSigned);
  void defineExact(Expr value);
  Exprs takeLimbs(const llvm::Value* value, bool isSigned, size_t count);
  void defineLimbs(llvm::ArrayRef<Expr> limbs);
  void translateWideShift(const llvm::BinaryOperator& shift, uint64_t count);
  Expr reinterpret(Expr value, Type to);
  Expr joinLanes(Expr low, Expr high, Type to);
  Exprs splitLanes(Expr value, Type lane);

  // calls.cpp
  static std::vector<Type> resultsOf(Globals& globals, const llvm::Function& function);
  std::vector<Argument> declareParameters();
  Exprs pack(const llvm::Value* value, const Convention& convention);
  Exprs unpack(llvm::ArrayRef<Expr> scalars, const Convention& convention);
  void translateCall(const llvm::CallInst& call);
  void finishCall(const llvm::CallInst& call, Expr callee, const std::vector<Argument>& arguments,
                  const CallOptions& options, const Convention& result);
  void translateReturn(const llvm::ReturnInst& exit);
  void translateSquareRoot(const llvm::CallInst& call);
  /// Calls the function of libm for the type of the first argument.
  Expr callLibm(llvm::StringRef name, Type result, const std::vector<Argument>& arguments,
                Attribute attributes = Attribute::Pure);

  // assembly.cpp
  void translateEmptyAssembly(const llvm::CallInst& call);
  /// Makes the optimiser take a value for used, and any object that it points to for known outside the function.
  void expose(Expr value);
  /// A leaf with the same value, of which the optimiser knows nothing.
  Expr conceal(Expr value);

  // inline_blocks.cpp
  void translateInlineBlockOperation(const llvm::MemIntrinsic& operation);

  // intrinsics.cpp
  void translateIntrinsic(const llvm::IntrinsicInst& call);
  void translateTrap(const llvm::IntrinsicInst& call);
  bool translateIntegerIntrinsic(const llvm::IntrinsicInst& call);
  void translateCheckedArithmetic(const llvm::BinaryOpIntrinsic& call);
  Expr signedLimit(Expr value);
  Expr saturatingShift(Expr value, Expr count, bool isSigned);
  Expr funnelShift(const llvm::IntrinsicInst& call);
  Expr reverseBits(Expr value);
  Expr chooseBy(Op test, Expr left, Expr right);

  // float_intrinsics.cpp
  bool translateFloatIntrinsic(const llvm::IntrinsicInst& call);
  Expr floatIntrinsic(const llvm::IntrinsicInst& call);
  /// `minnum`, `maxnum`, `minimum` or `maximum` of two leaves.
  Expr floatExtreme(llvm::Intrinsic::ID id, Expr left, Expr right, llvm::FastMathFlags flags = {});
  Expr roundToInteger(llvm::StringRef stem, Expr value, Type type);
  Expr clampedToInt(Expr value);
  Expr integerPower(Expr base, const llvm::Value* exponent);
  Expr testFloatClass(Expr value, unsigned classes);

  Expr apply(Op op, Expr left, Expr right) { return builder_.binary(op, left, right); }
  Expr apply(Op op, Expr left, int64_t right) { return apply(op, left, values_.like(left, right)); }

  Globals& globals_;
  const Layout& layout_;
  const llvm::Function& function_;
  FunctionBuilder builder_;
  Values values_;

  std::vector<Variable> variables_;
  llvm::DenseMap<const llvm::Value*, size_t> variableIndices_;  ///< By each address of the variable.
  llvm::DenseSet<const llvm::Instruction*> adoptedStores_;      ///< Of parameters that are their variables' temps.
  bool keepsLifetimes_ = true;
  SlotId exposed_ = SlotId::None;  ///< Where `expose` stores.

  std::vector<Block> order_;                 ///< The blocks that get code.
  llvm::DenseMap<Block, unsigned> entries_;  ///< The number of edges into each of them.
  llvm::DenseMap<Block, Block> shortCuts_;   ///< Where each block that only jumps leads in the end.
  llvm::DenseSet<Block> junctions_;
  llvm::DenseMap<Block, BlockId> labels_;
  llvm::DenseMap<const llvm::PHINode*, Temps> incomingTemps_;
  llvm::SmallVector<std::pair<Block, BlockId>, 2> splitEdges_;  ///< Out of the current block.
  Block block_ = nullptr;
  Block next_ = nullptr;
  bool fallsThrough_ = true;
};

}  // namespace llvm2tir

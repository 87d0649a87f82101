// Instruction selection, apart from the tiles: blocks, temps, and calls by a convention.
#pragma once

#include <unordered_map>

#include "passes/machine/target.h"

namespace irc {

/// A target's tiler derives from this, by way of `Burs`.
class Selector {
 public:
  virtual ~Selector() = default;

  /// Needs canonical form, lowered and in the order of layout.
  void run(const Target& target, Function& function, MachineFunction& machine, const PassContext& context);

 protected:
  /// The argument registers and the stack bytes that some arguments take.
  struct ArgumentCursor {
    unsigned registers[bankCount] = {};
    uint32_t stackBytes = 0;
  };

  /// Tells an observer of one tile, which lasts as long as this object.
  class Reduction {
   public:
    Reduction(Selector& selector, NodeId root, const char* nonterminal, uint32_t cost) : selector_(selector) {
      if (selector.observer_) [[unlikely]]
        selector.beginTile(root, nonterminal, cost);
    }
    ~Reduction() {
      if (selector_.observer_) [[unlikely]]
        selector_.endTile();
    }

   private:
    Selector& selector_;
  };

  /// Instructions have their statement's position. While this lives they have that of a node that may fault, which may
  /// have come from another line, so that a trap is reported where it was written.
  class AtPositionOf {
   public:
    AtPositionOf(Selector& selector, NodeId id) : selector_(selector), outer_(selector.position_) {
      while (selector.at(id).op == Op::Trunc || selector.at(id).op == Op::Bitcast) id = selector.at(id)[0];
      if (selector.at(id).position != Position::None) selector.position_ = selector.at(id).position;
    }
    ~AtPositionOf() { selector_.position_ = outer_; }

   private:
    Selector& selector_;
    Position outer_;
  };

  virtual void selectStatement(NodeId statement) = 0;
  virtual Reg selectValue(NodeId tree) = 0;
  /// The callee is the anchor's symbol, or else in the register.
  virtual Instruction& emitCall(Anchor symbol, Reg address, bool isTail) = 0;
  virtual Instruction& emitReturn() = 0;
  virtual Reg emitAddressOf(const Address& address) = 0;
  /// For large arguments. It must make no call.
  virtual void emitBlockCopy(Reg to, Reg from, uint32_t bytes) = 0;
  /// At the entry of a function with a `VA_START`, while the argument registers are intact.
  virtual void saveVariadicArguments(const ArgumentCursor& named) = 0;

  // For conventions with the fields `pushesArguments`, `pushesFloatResult` and `popsResultAddress`.
  /// Returns false to have the argument stored as usual.
  virtual bool pushArgument(NodeId /*tree*/, Passing /*passing*/, uint32_t /*offset*/) { return false; }
  virtual void pushFloatResult(Reg /*value*/) {}
  /// With `None`, the callee may not have pushed one.
  virtual void popFloatResult(Reg /*to*/) {}
  /// Comes before the call.
  virtual void expectPoppedAddress() {}
  bool popsResultAddress() const { return resultAddress_ != Reg::None && machine_->convention->popsResultAddress; }
  Reg tailCallee() const;
  /// An argument or a result as it is passed.
  NodeId extended(NodeId tree);

  // What tiles and their actions use.
  const Node& at(NodeId id) const { return (*function_)[id]; }
  const Symbol& symbolOf(const Node& name) const { return unit_->symbols[name.symbol()]; }
  Instruction& append(Opcode opcode) {
    Instruction& instruction = code_.emplace_back();
    instruction.opcode = opcode;
    instruction.position = position_;
    return instruction;
  }
  Instruction& append(const Instruction& instruction) {
    code_.emplace_back(instruction).position = position_;
    return code_.back();
  }
  Reg newRegister(RegisterClassId registerClass) { return machine_->addRegister(registerClass); }
  /// Returns `to`.
  Reg copy(Reg to, Reg from);
  /// For a constant that the last instruction has just made: takes that back, if one shortly before made the same.
  Reg reused(Reg constant);
  /// The value in a register of a class. The copy keeps the class from binding it for all its life.
  Reg inClass(Reg value, RegisterClassId id) {
    return machine_->registers[value].registerClass == id ? value : copy(newRegister(id), value);
  }
  Reg readTemp(NodeId node) { return registerOf(at(node).temp()); }
  void assignTemp(NodeId move, Reg value);
  static void discard(Reg) {}
  Address slotAddress(NodeId slot) const { return {.anchor = {Anchor::Slot, at(slot).payload()}}; }
  Address symbolAddress(NodeId name, Anchor::Kind kind = Anchor::Symbol) const {
    return {.anchor = {kind, at(name).payload()}};
  }
  Address dynamicArea() {
    machine_->hasDynamicFrame = true;
    return {.anchor = {Anchor::DynamicArea}};
  }
  /// Of a conditional branch. It stands for the block's first successor until jumps are placed.
  static Address branchTarget() { return {.anchor = {Anchor::Block}}; }
  Address constantAddress(int64_t bits);
  Address jumpTableAddress(NodeId switchNode);

  const Target* target_ = nullptr;
  const Unit* unit_ = nullptr;
  Function* function_ = nullptr;
  MachineFunction* machine_ = nullptr;
  FeatureSet features = 0;

 private:
  /// A register, or else an offset among the stack arguments.
  struct Place {
    Reg reg = Reg::None;
    uint32_t offset = 0;
  };
  struct Argument {
    NodeId tree;
    Place place;
    Reg value = Reg::None;  ///< Once it has been computed.
  };

  void beginTile(NodeId root, const char* nonterminal, uint32_t cost);
  void endTile() noexcept;
  void describeBlocks();
  void selectBlock(const Block& block);
  Reg registerOf(TempId temp);
  bool redirectLastResult(Reg value, Reg temp);

  // These are in call_lowering.cpp.
  const Convention& conventionNamed(NameId name) const;
  Place placeArgument(const Convention& convention, ArgumentCursor& cursor, Type type, Transfer transfer) const;
  Reg selectExtended(NodeId tree) { return selectValue(extended(tree)); }
  void receiveParameters();
  void selectCall(NodeId call);
  bool evaluateArgument(Argument& argument, Transfer transfer, const Convention& convention, bool isTail);
  void storeArgument(const Argument& argument, Anchor::Kind area);
  RegisterSet passArguments(std::span<const Argument> arguments);
  void reserveStackArguments(uint32_t bytes, bool isTail);
  CallId addCallOperands(const Node& call, const Convention& convention, RegisterSet arguments);
  void receiveResults(const Node& call, const Convention& convention, bool isHelper);
  void copyAggregate(Address to, Reg from, uint32_t bytes);
  void selectReturn(NodeId statement);

  Observer* observer_ = nullptr;
  Code code_;
  Position position_ = Position::None;
  BlockId block_ = entryBlock;
  IdVector<TempId, Reg> temps_;
  Reg firstOfStatement_ = Reg::None;  ///< Registers from this one on hold parts of the current tree.
  Reg resultAddress_ = Reg::None;
  uint32_t incomingBytes_ = 0;
  std::unordered_map<uint64_t, uint32_t> constantIndices_;
};

}  // namespace irc

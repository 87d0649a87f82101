#include "passes/lower/canonicalize.h"

#include "ir/analysis/cfg.h"
#include "ir/basic_blocks.h"

namespace irc {
namespace {

bool returnsTwice(std::string_view callee) {
  constexpr std::string_view known[] = {"setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "vfork", "getcontext"};
  return std::ranges::find(known, callee) != std::end(known);
}

/// Walks the tree in the order of evaluation. Statements are emitted as they are met, while finished operands wait on
/// a stack for their parent. When the parent is reached, an operand that the statements since have disturbed is saved
/// in a temp, at the place where it was finished. So no effect needs to be looked for ahead.
class Canonicalizer {
 public:
  void run(const Unit& unit, Function& function) {
    unit_ = &unit;
    function_ = &function;
    statements_.clear();
    saves_.clear();
    writtenAt_.assign(function.temps.size(), 0);
    memoryWrittenAt_ = effectAt_ = finished_ = 0;

    visits_.push_back({function.body, 0});
    while (!visits_.empty()) {
      Visit& top = visits_.back();
      const std::span<const NodeId> operands = function.operands(top.node);
      if (top.next == operands.size()) {
        const NodeId id = top.node;
        visits_.pop_back();
        finish(id);
      } else if (const NodeId operand = operands[top.next++]; isLeafValue(function[operand].op)) {
        push(operand, 0, function[operand].op == Op::Name || function[operand].op == Op::Slot);
      } else {
        visits_.push_back({operand, 0});
      }
    }
    insertSaves();
    formBasicBlocks(function, statements_);
    removeUnreachableBlocks(function);
  }

 private:
  /// A time is a number of statements emitted.
  using Time = uint32_t;

  struct Visit {
    NodeId node;
    uint32_t next;
  };
  struct Operand {
    NodeId tree;
    Time finishedAt;
    uint32_t serial;
    uint16_t depth;
    bool isNamedAddress;  ///< As written, it is a `Name` or a `Slot`, or a sum that is based on one.
  };
  struct Save {
    Time time;
    uint32_t serial;
    NodeId move;
  };

  static bool isLeafValue(Op op) { return op == Op::Temp || has(op, Property::Constant); }
  Time now() const { return static_cast<Time>(statements_.size()); }
  void push(NodeId tree, uint16_t depth, bool isNamedAddress = false) {
    operands_.push_back({tree, now(), finished_++, depth, isNamedAddress});
  }

  void finish(NodeId id) {
    const Op op = (*function_)[id].op;
    if (op == Op::Seq || op == Op::ESeq) return;
    const bool isNamedAddress = op == Op::Add && stateBase(id);
    const uint16_t depth = takeOperands(id);
    if (op == Op::Exp) {
      if (mayTrap((*function_)[id][0])) emit(id);
    } else if (has(op, Property::Statement)) {
      emit(id);
    } else if ((*function_)[id].isOrdered()) {
      hoist(id);
    } else {
      push(id, depth, isNamedAddress);
      if (depth >= maxCanonicalDepth / 4) save(operands_.back());  // The rest is room for lowering.
    }
  }

  /// Only tree form lets a sum leave its base unsaid, so this says it. Returns whether the base is a named address.
  bool stateBase(NodeId sum) {
    Operand &left = operands_.end()[-2], &right = operands_.end()[-1];
    Node& node = (*function_)[sum];
    if (node.has(Attribute::Base)) return left.isNamedAddress;
    if (left.isNamedAddress == right.isNamedAddress) return false;
    if (right.isNamedAddress) std::swap(left, right);
    if ((*function_)[right.tree].op != Op::Const) node.attributes |= Attribute::Base;
    return true;
  }

  /// Pops a node's operands and puts them in place. Returns its depth.
  uint16_t takeOperands(NodeId id) {
    const size_t count = function_->operands(id).size();
    const size_t first = operands_.size() - count;
    uint16_t depth = 0;
    for (size_t i = 0; i < count; ++i) {
      Operand& operand = operands_[first + i];
      if (operand.finishedAt != now() && isDisturbed(operand.tree, operand.finishedAt)) save(operand);
      function_->operands(id)[i] = operand.tree;
      depth = std::max<uint16_t>(depth, operand.depth + 1);
    }
    operands_.resize(first);
    return depth;
  }

  bool isDisturbed(NodeId tree, Time since) const {
    const Node& node = (*function_)[tree];
    if (node.op == Op::Temp) return writtenAt_[node.temp()] > since;
    if (node.op == Op::Mem && memoryWrittenAt_ > since) return true;
    if (node.mayTrap() && effectAt_ > since) return true;
    return std::ranges::any_of(function_->operands(tree), [&](NodeId operand) { return isDisturbed(operand, since); });
  }

  bool mayTrap(NodeId tree) const {
    return (*function_)[tree].mayTrap() ||
           std::ranges::any_of(function_->operands(tree), [&](NodeId operand) { return mayTrap(operand); });
  }

  TempId newTemp(Type type) {
    writtenAt_.push_back(0);
    return function_->addTemp(type);
  }

  void save(Operand& operand) {
    const Node node = (*function_)[operand.tree];
    const TempId temp = newTemp(node.type);
    saves_.push_back({operand.finishedAt, operand.serial, function_->addMove(temp, operand.tree, node.position)});
    operand.tree = function_->addRead(temp);
    operand.depth = 0;
  }

  /// Makes a statement of an expression with an effect.
  void hoist(NodeId id) {
    Function& function = *function_;
    const Node parent = function[visits_.back().node];
    const unsigned wordBits = function.word.bits();
    const Type type = function[id].type.resolved(wordBits);
    // `MOVE (TEMP t) (CALL ...)` needs no other temp, unless the call's type would be lost.
    const bool isWholeValue = parent.op == Op::Move && function.temps[parent.temp()].type.resolved(wordBits) == type;
    const TempId temp = isWholeValue ? parent.temp() : newTemp(type);
    if (function[id].op == Op::Call) {
      function[id].op = Op::CallStmt;
      function[id].type = Void;
      function.callSites[function[id].callSite()].resultTemps = {temp};
      emit(id);
    } else {
      emit(function.addMove(temp, id, function[id].position));
    }
    if (isWholeValue)
      visits_.pop_back();
    else
      push(function.addRead(temp), 0);
  }

  void emit(NodeId id) {
    statements_.push_back(id);
    Node& statement = (*function_)[id];
    const Node& effect = statement.op == Op::Move ? (*function_)[statement[0]] : statement;
    if (statement.op == Op::Move) writtenAt_[statement.temp()] = now();
    if (statement.op == Op::CallStmt) {
      for (const TempId result : function_->callSites[statement.callSite()].resultTemps) writtenAt_[result] = now();
      const Node& callee = (*function_)[function_->operands(id)[0]];
      if (callee.op == Op::Name && returnsTwice(unit_->nameOf(callee.symbol())))
        statement.attributes |= Attribute::ReturnsTwice;
      if (statement.has(Attribute::Pure | Attribute::ReadOnly)) return;
    }
    if (has(effect.op, Property::WritesMemory) || effect.has(Attribute::Atomic)) memoryWrittenAt_ = effectAt_ = now();
    if (effect.isOrdered() || effect.op == Op::Label) effectAt_ = now();
  }

  void insertSaves() {
    std::ranges::sort(saves_, {}, [](const Save& save) { return std::pair(save.time, save.serial); });
    size_t from = statements_.size();
    statements_.resize(from + saves_.size());
    for (size_t i = saves_.size(); i-- > 0;) {
      for (; from > saves_[i].time; --from) statements_[from + i] = statements_[from - 1];
      statements_[from + i] = saves_[i].move;
    }
  }

  const Unit* unit_ = nullptr;
  Function* function_ = nullptr;
  std::vector<Visit> visits_;
  std::vector<Operand> operands_;
  std::vector<NodeId> statements_;
  std::vector<Save> saves_;
  IdVector<TempId, Time> writtenAt_;
  Time memoryWrittenAt_ = 0;
  Time effectAt_ = 0;
  uint32_t finished_ = 0;
};

}  // namespace

Changed canonicalize(Function& function, const PassContext& context) {
  if (function.form != Form::Tree) return changedIf(removeUnreachableBlocks(function), Changed::Cfg);
  context.scratch.get<Canonicalizer>().run(context.unit, function);
  return Changed::Cfg;
}

}  // namespace irc

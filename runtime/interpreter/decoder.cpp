#include "runtime/interpreter/decoder.h"

#include "runtime/interpreter/arithmetic.h"
#include "runtime/interpreter/calls.h"
#include "runtime/interpreter/steps.h"

namespace irc::interpreter {
namespace {

constexpr Cell noCell{~0U};

/// A value that waits for its user.
struct Operand {
  enum Kind : uint8_t {
    Fixed,    ///< Its cell does not change meanwhile.
    Temp,     ///< Its cell is that of a temp, which a statement in an `ESEQ` could assign.
    Scratch,  ///< Its cell is free again after the use.
  };
  Cell cell;
  Type type;
  Kind kind = Fixed;
  bool isNamedAddress = false;  ///< As written, it is a `NAME` or a `SLOT`, or a sum that is based on one.

  bool isNumberConstant() const { return indexOf(cell) >= firstConstant && !isNamedAddress; }
};

class Decoder {
 public:
  Decoder(const Unit& unit, const Function& function, Machine& machine, Routine& routine)
      : unit_(unit),
        function_(function),
        machine_(machine),
        routine_(routine),
        tempCells_(function.temps.size(), noCell),
        labels_(function.blocks.size()) {}

  void run() {
    for (const Parameter& parameter : function_.parameters) tempCells_[parameter.temp] = addCell();
    layOutSlots();
    if (function_.form == Form::Tree)
      decodeBody();
    else
      decodeBlocks();
    resolveJumps();
  }

 private:
  /// A node, with `Word` and `Ptr` resolved.
  Node nodeAt(NodeId id) const {
    Node node = function_[id];
    node.type = node.type.resolved(function_.word.bits());
    return node;
  }

  // Cells.

  Cell addCell() { return Cell{routine_.cellCount++}; }
  Cell cellIn(Cell& place) { return place != noCell ? place : place = addCell(); }

  /// A scratch cell only ever holds one type, so that after a jump into an `ESEQ` it holds some value of that type.
  Operand takeScratch(Type type) {
    std::vector<Cell>& free = freeScratch_[type.code()];
    if (free.empty()) return {addCell(), type, Operand::Scratch};
    const Cell cell = free.back();
    free.pop_back();
    return {cell, type, Operand::Scratch};
  }

  void layOutSlots() {
    for (const SlotId id : function_.slots.ids()) {
      const Slot& slot = function_.slots[id];
      const size_t offset = alignUp(routine_.slotBytes, slot.alignment);
      const std::string name = slot.name != NameId::None
                                   ? fmt::format("slot '{}' of '{}'", unit_.names[slot.name], routine_.name)
                                   : fmt::format("slot {} of '{}'", indexOf(id), routine_.name);
      routine_.slots.push_back({addCell(), offset, slot.size, name});
      routine_.slotBytes = offset + slot.size + redZoneBytes;
      routine_.slotAlignment = std::max<size_t>(routine_.slotAlignment, slot.alignment);
    }
  }

  Cell cellOf(SlotId slot) const { return routine_.slots[indexOf(slot)].address; }

  // The stack of waiting operands.

  /// Takes operands off the stack. The instruction that uses them reads them all before it writes.
  SmallVector<Operand, 4> popOperands(size_t count) {
    const SmallVector<Operand, 4> popped(std::span<const Operand>(waiting_).last(count));
    waiting_.resize(waiting_.size() - count);
    safeFromAssignment_ = std::min(safeFromAssignment_, waiting_.size());
    for (const Operand& operand : popped)
      if (operand.kind == Operand::Scratch) freeScratch_[operand.type.code()].push_back(operand.cell);
    return popped;
  }

  Cell pushResult(NodeId id) {
    const Type type = nodeAt(id).type;
    waiting_.push_back(function_.form == Form::Ssa ? Operand{cellIn(valueCells_[id]), type} : takeScratch(type));
    return waiting_.back().cell;
  }

  /// Copies the temps among the waiting operands, which have been evaluated and must keep their values.
  void protectWaitingOperands() {
    for (; safeFromAssignment_ < waiting_.size(); ++safeFromAssignment_) {
      Operand& operand = waiting_[safeFromAssignment_];
      if (operand.kind != Operand::Temp) continue;
      const Operand copy = takeScratch(operand.type);
      emitMove(copy.cell, operand.cell);
      operand = copy;
    }
  }

  // Instructions.

  Instruction& emit(Step step, Op op, Position position) {
    Instruction& instruction = routine_.code.emplace_back();
    instruction.step = step;
    instruction.op = op;
    instruction.position = position;
    return instruction;
  }

  Instruction& emit(const Node& node, std::span<const Operand> operands) {
    // Untyped bits are compared as floats if the other operand is one.
    Type operandType = operands.empty() ? Void : operands[0].type;
    if (isComparison(node.op) && operands[1].type.isFloat()) operandType = operands[1].type;
    Instruction& instruction = emit(stepFor(node.op, operandType, node.type, node.attributes), node.op, node.position);
    instruction.attributes = node.attributes;
    instruction.width = node.type.bits();
    instruction.operandWidth = operandType.bits();
    for (size_t index = 0; index < 3 && !operands.empty(); ++index)
      instruction.operands[index] = operands[std::min(index, operands.size() - 1)].cell;
    return instruction;
  }

  void emitMove(Cell to, Cell from) {
    Instruction& move = emit(stepFor(Op::Move, Void, Void), Op::Move, Position::None);
    move.result = to;
    move.operands[0] = from;
  }

  // Bodies.

  void decodeBody() {
    decodeTree(function_.body);
    if (function_.results.empty())
      decodeReturn({.op = Op::Return, .position = function_.position}, 0);
    else
      emit(fellOffStep, Op::Trap, function_.position);
  }

  void decodeBlocks() {
    if (function_.form == Form::Ssa) {
      valueCells_.assign(function_.nodes.size(), noCell);
      incomingCells_.assign(function_.nodes.size(), noCell);
      routine_.isInSsaForm = true;
    }
    for (const BlockId id : function_.blocks.ids()) {
      block_ = id;
      placeLabel(id);
      for (const NodeId node : function_[id].nodes) {
        if (function_.form == Form::Ssa)
          decodeSsaNode(node);
        else
          decodeTree(node);
      }
    }
  }

  void decodeTree(NodeId root) {
    path_.push_back({root, 0});
    while (!path_.empty()) {
      const auto [id, next] = path_.back();
      const std::span<const NodeId> operands = function_.operands(id);
      if (next == 0 && function_[id].op == Op::ESeq) protectWaitingOperands();
      if (next == operands.size()) {
        path_.pop_back();
        decodeNode(id);
        continue;
      }
      ++path_.back().second;
      if (next == 0 && directCallee(id) != nullptr)
        waiting_.push_back({Cell{}, function_.word});
      else
        path_.push_back({operands[next], 0});
    }
  }

  void decodeSsaNode(NodeId id) {
    const Node node = nodeAt(id);
    if (node.op == Op::Phi) return emitMove(cellIn(valueCells_[id]), cellIn(incomingCells_[id]));
    if (node.op == Op::Param) return emitMove(cellIn(valueCells_[id]), Cell{node.payload()});
    if (node.op == Op::Result) {
      routine_.calls.back().results[node.payload()] = cellIn(valueCells_[id]);
      return;
    }
    if (has(node.op, Property::Terminator)) passPhiOperands();
    for (const NodeId operand : function_.operands(id)) {
      if (waiting_.empty() && directCallee(id) != nullptr)
        waiting_.push_back({Cell{}, function_.word});
      else
        pushSsaOperand(operand);
    }
    decodeNode(id);
    popOperands(waiting_.size());
  }

  void pushSsaOperand(NodeId id) {
    if (has(function_[id].op, Property::Constant))
      decodeNode(id);
    else
      pushResult(id);
  }

  /// Each `PHI` has a cell for its incoming value, which only it reads. So it is harmless to fill those of every
  /// successor, and the `PHI`s of a block cannot disturb each other.
  void passPhiOperands() {
    for (const BlockId successor : function_[block_].successors) {
      const size_t edge = positionIn(function_[successor].predecessors, block_);
      for (const NodeId phi : function_[successor].nodes) {
        if (function_[phi].op != Op::Phi) break;
        pushSsaOperand(function_.operands(phi)[edge]);
        emitMove(cellIn(incomingCells_[phi]), popOperands(1)[0].cell);
      }
    }
  }

  // Nodes, whose operands are waiting.

  void decodeNode(NodeId id) {
    const Node node = nodeAt(id);
    switch (node.op) {
      case Op::Seq:
      case Op::ESeq:
      case Op::Loc: return;
      case Op::Const: return pushConstant(node);
      case Op::Name: return decodeName(id);
      case Op::Slot: return waiting_.push_back({cellOf(node.slot()), node.type, Operand::Fixed, true});
      case Op::Temp: return waiting_.push_back({cellIn(tempCells_[node.temp()]), node.type, Operand::Temp});
      case Op::Move: return decodeMove(cellIn(tempCells_[node.temp()]));
      case Op::Prefetch:
      case Op::Exp: popOperands(1); return;
      case Op::Label: return placeLabel(node.label());
      case Op::SlotBegin: routine_.slots[indexOf(node.slot())].stateOnEntry = Object::State::NotBegun; [[fallthrough]];
      case Op::SlotEnd: emit(node, {}).operands[0] = cellOf(node.slot()); return;
      case Op::Call:
      case Op::CallStmt: return decodeCall(id);
      case Op::Return: return decodeReturn(node, function_.operands(id).size());
      case Op::Jump:
      case Op::CJump: return decodeJump(node);
      case Op::Switch: return decodeSwitch(node);
      case Op::Add:
        if (node.type == function_.word) return decodeSum(id);
        break;
      default: break;
    }
    Instruction& instruction = emit(node, popOperands(infoOf(node.op).arity));
    // A class beyond those that the shadow can hold counts as none.
    if ((node.op == Op::Mem || node.op == Op::Store) && indexOf(node.aliasClass()) <= Shadow::classBits)
      instruction.index = indexOf(node.aliasClass());
    if (!has(node.op, Property::Statement)) instruction.result = pushResult(id);
  }

  /// Puts the operand that gives the sum its base first.
  void decodeSum(NodeId id) {
    const Node node = nodeAt(id);
    SmallVector<Operand, 4> terms = popOperands(2);
    const bool isStated = node.has(Attribute::Base);
    const bool isImplied = function_.form == Form::Tree && terms[0].isNamedAddress != terms[1].isNamedAddress;
    if (!isStated && (isImplied ? terms[1].isNamedAddress : terms[0].isNumberConstant())) std::swap(terms[0], terms[1]);
    const bool hasBase = isStated || isImplied || terms[1].isNumberConstant();
    Instruction& sum = emit(node, terms);
    if (hasBase) sum.step = basedSumStep;
    sum.result = pushResult(id);
    waiting_.back().isNamedAddress = hasBase && terms[0].isNamedAddress;
  }

  void pushConstant(const Node& node) {
    const auto bits = static_cast<uint64_t>(node.value());
    const Value value{zeroExtend(bits, std::min(node.type.bits(), 64U)),
                      node.type == I128 && node.value() < 0 ? ~uint64_t{0} : 0};
    waiting_.push_back({machine_.addConstant(value), node.type});
  }

  void decodeName(NodeId id) {
    const Node node = nodeAt(id);
    if (!unit_.symbols[node.symbol()].has(SymbolAttribute::ThreadLocal)) {
      const Value address = machine_.addressOfSymbol(unit_, node.symbol(), node.position);
      return waiting_.push_back({machine_.addConstant(address), node.type, Operand::Fixed, true});
    }
    machine_.useThreadLocal(unit_, node.symbol(), node.position);
    Instruction& instruction = emit(node, {});
    instruction.index = indexOf(node.symbol());
    instruction.result = pushResult(id);
    waiting_.back().isNamedAddress = true;
  }

  void decodeMove(Cell temp) {
    const Operand value = popOperands(1)[0];
    // A scratch value comes from the last instruction, which can as well write the temp. A call has its own results.
    if (value.kind == Operand::Scratch && routine_.code.back().op != Op::Call)
      routine_.code.back().result = temp;
    else
      emitMove(temp, value.cell);
  }

  // Calls.

  const Signature& signatureOfCall(NodeId id) {
    const CallSite& site = function_.callSites[function_[id].callSite()];
    std::vector<Signature::Parameter> parameters;
    for (const NodeId argument : function_.operands(id).subspan(1))
      parameters.push_back({function_[argument].type, site.transferOf(parameters.size())});
    return machine_.signature(unit_, parameters, site.resultTypes);
  }

  /// The routine that a node calls by name, which then needs no address. Null for any other node.
  const Routine* directCallee(NodeId id) {
    if (function_[id].op != Op::Call && function_[id].op != Op::CallStmt) return nullptr;
    const Node& callee = function_[function_.operands(id)[0]];
    const Routine* const routine = callee.op == Op::Name ? machine_.routineOf(unit_, callee.symbol()) : nullptr;
    return routine != nullptr && resultsAgree(signatureOfCall(id), *routine->signature) ? routine : nullptr;
  }

  void decodeCall(NodeId id) {
    const Node node = nodeAt(id);
    const CallSite& site = function_.callSites[node.callSite()];
    // What waits across a setjmp is needed again at its second return.
    if (node.has(Attribute::ReturnsTwice)) {
      protectWaitingOperands();
      for (Operand& operand : waiting_) operand.kind = Operand::Fixed;
    }
    const SmallVector<Operand, 4> operands = popOperands(function_.operands(id).size());
    Call call{&signatureOfCall(id), directCallee(id)};
    for (size_t index = 1; index < operands.size(); ++index) call.arguments.push_back(operands[index].cell);
    call.hasAggregates = !site.transfers.empty();
    for (const TempId temp : site.resultTemps) call.results.push_back(cellIn(tempCells_[temp]));
    if (function_.form == Form::Ssa) call.results.assign(site.resultTypes.size(), cellIn(discarded_));
    if (node.op == Op::Call && site.resultTypes.empty())
      waiting_.push_back({machine_.addConstant({}), node.type});
    else if (node.op == Op::Call)
      call.results = {pushResult(id)};

    emit(node, std::span(operands).first(1)).index = routine_.calls.size();
    routine_.calls.push_back(std::move(call));
    if (node.has(Attribute::NoReturn)) emit(returnedStep, Op::Call, node.position);
  }

  void decodeReturn(const Node& node, size_t count) {
    emit(node, {}).index = routine_.resultLists.size();
    std::vector<Cell>& results = routine_.resultLists.emplace_back();
    for (const Operand& operand : popOperands(count)) results.push_back(operand.cell);
  }

  // Jumps. Their targets are labels until `resolveJumps`.

  void placeLabel(BlockId label) {
    labels_[label] = routine_.code.size();
    if (function_[label].address != SymbolId::None)
      machine_.placeLabel(function_[label].address, {&routine_, labels_[label]});
  }

  int32_t successor(uint32_t index) const { return static_cast<int32_t>(function_[block_].successors[index]); }

  void decodeJump(const Node& node) {
    const bool isTree = function_.form == Form::Tree;
    Instruction& jump = emit(node, popOperands(infoOf(node.op).arity));
    if (node.op == Op::Jump) {
      jump.targets[0] = jump.targets[1] = isTree ? static_cast<int32_t>(node.label()) : successor(0);
      return;
    }
    jump.targets[0] = isTree ? static_cast<int32_t>(node.trueLabel()) : successor(0);
    jump.targets[1] = isTree ? static_cast<int32_t>(node.falseLabel()) : successor(1);
  }

  void decodeSwitch(const Node& node) {
    const auto labelOf = [&](uint32_t target) {
      return function_.form == Form::Tree ? static_cast<int32_t>(target) : successor(target);
    };
    const SwitchTable& source = function_.switches[node.switchTable()];
    emit(node, popOperands(1)).index = routine_.jumpTables.size();
    JumpTable& table = routine_.jumpTables.emplace_back();
    table.otherwise = labelOf(source.otherwise);
    for (const SwitchTable::Case& entry : source.cases) table.cases.push_back({entry.value, labelOf(entry.target)});
  }

  void resolveJumps() {
    for (uint32_t place = 0; place < routine_.code.size(); ++place) {
      const auto resolve = [&](int32_t& target) {
        const auto label = static_cast<BlockId>(target);
        target = label == BlockId::None ? 1 : static_cast<int32_t>(labels_[label] - place);
      };
      Instruction& instruction = routine_.code[place];
      if (instruction.op == Op::Jump || instruction.op == Op::CJump) {
        for (int32_t& target : instruction.targets) resolve(target);
      } else if (instruction.op == Op::Switch) {
        JumpTable& table = routine_.jumpTables[instruction.index];
        resolve(table.otherwise);
        for (JumpTable::Case& entry : table.cases) resolve(entry.target);
      }
    }
  }

  const Unit& unit_;
  const Function& function_;
  Machine& machine_;
  Routine& routine_;

  IdVector<TempId, Cell> tempCells_;
  IdVector<NodeId, Cell> valueCells_;     ///< In SSA form.
  IdVector<NodeId, Cell> incomingCells_;  ///< Of `PHI`s.
  Cell discarded_ = noCell;
  std::array<std::vector<Cell>, Type::B64Code + 1> freeScratch_;

  std::vector<std::pair<NodeId, uint32_t>> path_;  ///< From the root, each node with its next operand.
  std::vector<Operand> waiting_;
  size_t safeFromAssignment_ = 0;  ///< No waiting operand below this is a temp.
  BlockId block_ = BlockId::None;
  IdVector<BlockId, uint32_t> labels_;
};

}  // namespace

void declare(const Unit& unit, const Function& function, Machine& machine, Routine& routine) {
  std::vector<Signature::Parameter> parameters;
  for (const Parameter& parameter : function.parameters)
    parameters.push_back({function.typeOf(parameter), parameter.transfer});
  routine.name = unit.nameOf(function.symbol);
  routine.allocaName = fmt::format("an ALLOCA of '{}'", routine.name);
  routine.argumentName = fmt::format("an argument of '{}'", routine.name);
  routine.signature = &machine.signature(unit, parameters, function.results);
  routine.isVariadic = unit.symbols[function.symbol].has(SymbolAttribute::Variadic);
}

void decode(const Unit& unit, const Function& function, Machine& machine, Routine& routine) {
  Decoder(unit, function, machine, routine).run();
}

}  // namespace irc::interpreter

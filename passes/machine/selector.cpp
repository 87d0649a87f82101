#include "passes/machine/selector.h"

#include "ir/analysis/frequencies.h"
#include "ir/bits.h"
#include "passes/observer.h"

namespace irc {

void Selector::run(const Target& target, Function& function, MachineFunction& machine, const PassContext& context) {
  target_ = &target;
  unit_ = &context.unit;
  function_ = &function;
  machine_ = &machine;
  features = target.features;
  observer_ = context.observer;
  position_ = machine.position = function.position;
  machine.convention = &conventionNamed(function.convention);
  machine.slots = function.slots;
  machine.blocks.resize(function.blocks.size());
  machine.registers.reserve(physicalLimit + function.nodes.size());
  temps_.assign(function.temps.size(), Reg::None);
  if (!constantIndices_.empty()) constantIndices_ = {};
  if (context.options.level > 0) describeBlocks();

  for (const BlockId id : function.blocks.ids()) {
    const Block& block = function[block_ = id];
    code_.clear();
    if (id == entryBlock) receiveParameters();
    selectBlock(block);
    MachineBlock& selected = machine[id];
    selected.code = code_;
    selected.successors = block.successors;
    selected.predecessors = block.predecessors;
    selected.address = block.address;
    while (selected.probabilities.size() < block.successors.size()) selected.probabilities.push_back(0.5F);
    machine.layout.push_back(id);
  }
  if (observer_) observer_->afterSelection(function, machine, temps_);
}

void Selector::beginTile(NodeId root, const char* nonterminal, uint32_t cost) {
  observer_->beginTile(root, nonterminal, cost, block_, code_.size());
}

void Selector::endTile() noexcept { observer_->endTile(code_.size()); }

void Selector::describeBlocks() {
  if (function_->blocks.size() == 1) return;
  const Loops loops(*function_, Dominators(*function_));
  const BlockFrequencies frequencies(*unit_, *function_, loops);
  for (const BlockId id : function_->blocks.ids()) {
    MachineBlock& block = (*machine_)[id];
    block.frequency = frequencies[id];
    block.isCold = frequencies.isCold(id);
    block.loopDepth = loops.depth(id);
    for (size_t i = 0; i < (*function_)[id].successors.size(); ++i)
      block.probabilities.push_back(frequencies.probability(id, i));
  }
}

void Selector::selectBlock(const Block& block) {
  for (const NodeId id : block.nodes) {
    const Node node = at(id);
    if (node.position != Position::None) position_ = node.position;
    // A temp gets its register before the tree does, which tells the two kinds apart.
    if (node.op == Op::Move) registerOf(node.temp());
    firstOfStatement_ = static_cast<Reg>(machine_->registers.size());
    const Reduction wholeStatement(*this, id, nullptr, 0);
    switch (node.op) {
      case Op::Jump:
      case Op::SlotBegin:
      case Op::SlotEnd: break;
      case Op::Return: selectReturn(id); break;
      case Op::CallStmt:
        selectCall(id);
        if (node.has(Attribute::Tail)) return;
        break;
      case Op::Unreachable:
        // Something must follow a call that does not return, or unwinding would look in the next function.
        selectStatement(function_->add(Op::Trap, Void));
        break;
      default: selectStatement(id);
    }
  }
}

Reg Selector::registerOf(TempId temp) {
  if (temps_[temp] == Reg::None) {
    temps_[temp] = newRegister(target_->description.classOf(function_->temps[temp].type));
    firstOfStatement_ = std::max(firstOfStatement_, static_cast<Reg>(machine_->registers.size()));
  }
  return temps_[temp];
}

Reg Selector::copy(Reg to, Reg from) {
  const unsigned bytes = isPhysical(to) && isPhysical(from) ? function_->word.bytes()
                                                            : machine_->classOf(isPhysical(to) ? from : to).bytes;
  append(makeCopy(to, from, bytes));
  return to;
}

Reg Selector::reused(Reg constant) {
  constexpr size_t farthest = 48;
  Instruction wanted = code_.back();
  for (size_t i = code_.size() - 1; i-- > 0 && i + farthest >= code_.size();) {
    if (machine_->infoOf(code_[i]).has(Effect::Calls)) break;
    wanted.regs[0] = code_[i].regs[0];
    wanted.position = code_[i].position;
    if (code_[i] != wanted) continue;
    // It may be in a temp, which has been assigned since.
    const auto overwrites = [&](const Instruction& each) { return machine_->definitionOf(each) == wanted.regs[0]; };
    if (std::ranges::any_of(std::span(code_).subspan(i + 1), overwrites)) break;
    code_.pop_back();
    return wanted.regs[0];
  }
  return constant;
}

void Selector::assignTemp(NodeId move, Reg value) {
  const Reg temp = registerOf(at(move).temp());
  if (temp == value) return;
  // The tree's last instruction can usually define the temp itself, which spares the allocator a copy.
  if (value >= firstOfStatement_ && machine_->definitionOf(code_.back()) == value &&
      machine_->classOf(value).mask == machine_->classOf(temp).mask) {
    Instruction& last = code_.back();
    if (last.regs[2] == temp && machine_->infoOf(last).has(Effect::Commutes)) target_->commute(last);
    bool clobbersTemp = false;
    machine_->forEachUse(
        last, [&](Reg reg, unsigned place) { clobbersTemp |= reg == temp && machine_->clobbersUse(last, place); });
    if (!clobbersTemp) {
      last.regs[0] = temp;
      return;
    }
  }
  copy(temp, value);
}

Address Selector::constantAddress(int64_t bits) {
  const auto [entry, isNew] = constantIndices_.try_emplace(bits, machine_->constants.size());
  if (isNew) machine_->constants.push_back(bits);
  return {.anchor = {Anchor::Constant, entry->second}};
}

Address Selector::jumpTableAddress(NodeId switchNode) {
  MachineFunction::JumpTable& table = machine_->jumpTables.emplace_back(MachineFunction::JumpTable{block_});
  for (const SwitchTable::Case& each : function_->switches[at(switchNode).switchTable()].cases)
    table.targets.push_back(each.target);
  return {.anchor = {Anchor::JumpTable, static_cast<uint32_t>(machine_->jumpTables.size() - 1)}};
}

const Convention& Selector::conventionNamed(NameId name) const {
  return *target_->description.conventionNamed(unit_->names[name]);
}

Selector::Place Selector::placeArgument(const Convention& convention, ArgumentCursor& cursor, Type type,
                                        Transfer transfer) const {
  if (transfer.passing == Passing::ResultAt && convention.resultAddress != Reg::None) return {convention.resultAddress};
  const unsigned wordBytes = function_->word.bytes();
  uint32_t bytes = type.bytes();
  if (transfer.passing == Passing::ByValue) {
    const Aggregate& aggregate = unit_->aggregates[transfer.aggregate];
    bytes = aggregate.size;
    if (aggregate.alignment > 16) fail(position_, "an aggregate that is passed by value is aligned to at most 16");
    cursor.stackBytes = alignUp(cursor.stackBytes, std::min(aggregate.alignment, convention.stackAlignment));
  } else if (const unsigned bank = indexOf(bankOf(type)); cursor.registers[bank] < convention.arguments[bank].count) {
    return {convention.arguments[bank].members[cursor.registers[bank]++]};
  }
  const Place place{Reg::None, cursor.stackBytes};
  if (uint64_t{cursor.stackBytes} + bytes > maxObjectSize / 2)
    fail(position_, "the arguments of one call are limited to 512 MiB");
  cursor.stackBytes += alignUp(bytes, wordBytes);
  return place;
}

/// Code from clang relies on narrow arguments being extended.
NodeId Selector::extended(NodeId tree) {
  const Node node = at(tree);
  if (node.type.bits() >= 32) return tree;
  return node.op == Op::Const ? function_->addConstant(I32, node.value()) : function_->add(Op::SExt, I32, {tree});
}

Reg Selector::tailCallee() const {
  if (machine_->convention->tailCallee == Reg::None)
    fail(position_, "this convention has no register for the address of a tail call");
  return machine_->convention->tailCallee;
}

void Selector::receiveParameters() {
  const Convention& convention = *machine_->convention;
  ArgumentCursor cursor;
  SmallVector<Place, 8> places;
  for (const Parameter& parameter : function_->parameters) {
    places.push_back(placeArgument(convention, cursor, function_->typeOf(parameter), parameter.transfer));
    if (places.back().reg != Reg::None) copy(registerOf(parameter.temp), places.back().reg);
  }
  incomingBytes_ = cursor.stackBytes;
  if (unit_->symbols[function_->symbol].has(SymbolAttribute::Variadic)) saveVariadicArguments(cursor);

  resultAddress_ = Reg::None;
  for (size_t i = 0; i < places.size(); ++i) {
    const Parameter& parameter = function_->parameters[i];
    const Reg temp = registerOf(parameter.temp);
    const Address address = Address{.anchor = {Anchor::IncomingArguments}} + places[i].offset;
    if (parameter.transfer.passing == Passing::ByValue)
      copy(temp, emitAddressOf(address));
    else if (places[i].reg == Reg::None)
      append(target_->load(machine_->classOf(temp).bank, machine_->classOf(temp).bytes, temp, address));
    if (parameter.transfer.passing == Passing::ResultAt && convention.returnsResultAddress)
      resultAddress_ = copy(newRegister(machine_->registers[temp].registerClass), temp);
  }
}

void Selector::copyAggregate(Address to, Reg from, uint32_t bytes) {
  const unsigned wordBytes = function_->word.bytes();
  if (bytes > 16 * wordBytes) return emitBlockCopy(emitAddressOf(to), from, bytes);
  for (uint32_t offset = 0, piece; offset < bytes; offset += piece) {
    piece = std::min(wordBytes, std::bit_floor(bytes - offset));
    // Not every register can store every size.
    const Reg part = newRegister(machine_->infoOf(target_->store(Bank::Integer, piece, to, Reg::None)).classes[0]);
    append(target_->load(Bank::Integer, piece, part, Address{from} + offset));
    append(target_->store(Bank::Integer, piece, to + offset, part));
  }
}

void Selector::selectCall(NodeId call) {
  const Node node = at(call);
  const CallSite& site = function_->callSites[node.callSite()];
  const Convention& convention = conventionNamed(site.convention);
  const SmallVector<NodeId, 8> operands(function_->operands(call));
  const bool isTail = node.has(Attribute::Tail);

  // Nothing is put in a register or over an incoming argument until every argument has been computed, since computing
  // one may need that place. Constants need nothing, and wait so as not to take a register meanwhile.
  struct Argument {
    NodeId tree;
    Reg value;
    Place place;
  };
  SmallVector<Argument, 8> arguments;
  ArgumentCursor cursor;
  const auto storeArgument = [&](const Argument& argument, Anchor::Kind area) {
    const Type type = at(argument.tree).type;
    const Reg value = argument.value != Reg::None ? argument.value : selectExtended(argument.tree);
    append(target_->store(bankOf(type), std::max(type.bytes(), 4U), Address{.anchor = {area}} + argument.place.offset,
                          value));
  };
  SmallVector<Place, 8> places;
  for (size_t i = 1; i < operands.size(); ++i)
    places.push_back(placeArgument(convention, cursor, at(operands[i]).type, site.transferOf(i - 1)));
  const bool pushes = convention.pushesArguments && !isTail;
  for (size_t step = 0; step < places.size(); ++step) {
    const size_t i = pushes ? places.size() - 1 - step : step;
    const Transfer transfer = site.transferOf(i);
    Argument argument{operands[i + 1], Reg::None, places[i]};
    if (pushes && argument.place.reg == Reg::None &&
        pushArgument(argument.tree, transfer.passing, argument.place.offset))
      continue;
    const bool waits = has(at(argument.tree).op, Property::Constant) && transfer.passing != Passing::ByValue;
    if (!waits) argument.value = selectExtended(argument.tree);
    if (transfer.passing == Passing::ByValue)
      copyAggregate(Address{.anchor = {Anchor::OutgoingArguments}} + argument.place.offset, argument.value,
                    unit_->aggregates[transfer.aggregate].size);
    else if (argument.place.reg == Reg::None && !isTail)
      storeArgument(argument, Anchor::OutgoingArguments);
    else
      arguments.push_back(argument);
  }
  if (!isTail)
    machine_->outgoingBytes = std::max(machine_->outgoingBytes, cursor.stackBytes);
  else if (cursor.stackBytes > incomingBytes_)
    fail(position_, "this tail call needs {} bytes of stack arguments, but its caller receives {}", cursor.stackBytes,
         incomingBytes_);
  else if (popsResultAddress())
    fail(position_, "on {}, a function with an aggregate result cannot make a tail call", unit_->target);

  const Node callee = at(operands[0]);
  const bool isDirect = callee.op == Op::Name && (symbolOf(callee).kind == SymbolKind::Function ||
                                                  symbolOf(callee).kind == SymbolKind::External);
  Reg address = isDirect ? Reg::None : selectValue(operands[0]);
  for (const Argument& argument : arguments)
    if (argument.place.reg == Reg::None) storeArgument(argument, Anchor::IncomingArguments);

  RegisterMask used = 0;
  for (const bool constants : {false, true}) {
    for (const Argument& argument : arguments) {
      if (argument.place.reg == Reg::None || (argument.value == Reg::None) != constants) continue;
      used |= maskOf(copy(argument.place.reg, constants ? selectExtended(argument.tree) : argument.value));
    }
  }
  // Setting the count for any unknown callee forgives a call of printf without its `...`.
  const unsigned floats = cursor.registers[indexOf(Bank::Float)];
  const bool mayBeVariadic =
      site.isVariadic() ||
      (floats != 0 && (!isDirect || !symbolOf(callee).isDefined() || symbolOf(callee).has(SymbolAttribute::Variadic)));
  if (mayBeVariadic && convention.floatArgumentCount != Reg::None)
    used |= maskOf(copy(convention.floatArgumentCount, selectValue(function_->addConstant(I32, floats))));
  if (isTail && !isDirect) address = copy(tailCallee(), address);
  if (convention.popsResultAddress && !places.empty() && site.transferOf(0).passing == Passing::ResultAt)
    expectPoppedAddress();

  Instruction& instruction = emitCall(isDirect ? Anchor{Anchor::Symbol, callee.payload()} : Anchor{}, address, isTail);
  instruction.immediate = static_cast<int64_t>(used);
  instruction.condition = node.has(Attribute::ReturnsTwice)
                              ? 0xFF
                              : static_cast<uint8_t>(&convention - target_->description.conventions.data());
  machine_->callsReturnsTwice |= node.has(Attribute::ReturnsTwice);
  if (!isTail) receiveResults(node, convention, isDirect && callee.payload() < indexOf(Helper::Count));
}

void Selector::receiveResults(const Node& call, const Convention& convention, bool isHelper) {
  std::span<const TempId> temps = function_->callSites[call.callSite()].resultTemps;
  if (convention.pushesFloatResult && temps.empty()) {
    if (!isHelper && !call.has(Attribute::NoReturn)) popFloatResult(Reg::None);
    return;
  }
  const TempId pushed =
      convention.pushesFloatResult && function_->temps[temps[0]].type.isFloat() ? temps[0] : TempId::None;
  if (pushed != TempId::None) temps = temps.subspan(1);
  unsigned taken[bankCount] = {};
  for (const TempId temp : temps) {
    const unsigned bank = indexOf(bankOf(function_->temps[temp].type));
    if (taken[bank] == convention.results[bank].count)
      fail(position_, "the results of this call do not fit its convention");
    copy(registerOf(temp), convention.results[bank].members[taken[bank]++]);
  }
  // It comes last, when the other results have freed their registers. A temp that stands twice keeps the later value.
  if (pushed != TempId::None) popFloatResult(std::ranges::count(temps, pushed) == 0 ? registerOf(pushed) : Reg::None);
}

void Selector::selectReturn(NodeId statement) {
  const Convention& convention = *machine_->convention;
  SmallVector<Reg, 4> values;
  if (resultAddress_ != Reg::None) values.push_back(resultAddress_);
  for (const NodeId tree : SmallVector<NodeId, 4>(function_->operands(statement)))
    values.push_back(selectExtended(tree));

  unsigned taken[bankCount] = {};
  RegisterMask used = 0;
  for (const Reg& value : values) {
    const unsigned bank = indexOf(machine_->classOf(value).bank);
    if (convention.pushesFloatResult && bank == indexOf(Bank::Float) && &value == values.begin()) {
      pushFloatResult(value);
      continue;
    }
    if (taken[bank] == convention.results[bank].count)
      fail(position_, "these results do not fit the function's convention");
    used |= maskOf(copy(convention.results[bank].members[taken[bank]++], value));
  }
  emitReturn().immediate = static_cast<int64_t>(used);
}

}  // namespace irc

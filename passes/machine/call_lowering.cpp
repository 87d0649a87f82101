// The part of `Selector` that follows a calling convention: parameters, calls and returns.
#include "ir/bits.h"
#include "passes/machine/selector.h"

namespace irc {
namespace {

/// Narrower arguments and results are extended to this, as code from clang expects.
constexpr Type narrowestPassed = I32;
/// An aggregate of more words is copied by one block move, whose start-up is then cheaper than the loads and stores.
constexpr unsigned mostWordsCopiedSingly = 16;

}  // namespace

const Convention& Selector::conventionNamed(NameId name) const {
  const Convention* convention = target_->description.conventionNamed(unit_->names[name]);
  IRC_ASSERT(convention != nullptr);
  return *convention;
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
  } else if (const unsigned bank = indexOf(bankOf(type)); cursor.registers[bank] < convention.arguments[bank].size()) {
    return {convention.arguments[bank][cursor.registers[bank]++]};
  }
  const Place place{Reg::None, cursor.stackBytes};
  if (uint64_t{cursor.stackBytes} + bytes > maxObjectSize / 2)
    fail(position_, "the arguments of one call are limited to 512 MiB");
  cursor.stackBytes += alignUp(bytes, wordBytes);
  return place;
}

NodeId Selector::extended(NodeId tree) {
  const Node node = at(tree);
  if (node.type.bits() >= narrowestPassed.bits()) return tree;
  if (node.op == Op::Const) return function_->addConstant(narrowestPassed, node.value());
  return function_->add(Op::SExt, narrowestPassed, {tree});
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
  if (bytes > mostWordsCopiedSingly * wordBytes) return emitBlockCopy(emitAddressOf(to), from, bytes);
  for (uint32_t offset = 0, piece; offset < bytes; offset += piece) {
    piece = std::min(wordBytes, std::bit_floor(bytes - offset));
    // Not every register can store every size.
    const Reg part = newRegister(machine_->infoOf(target_->store(Bank::Integer, piece, to, Reg::None)).classes[0]);
    append(target_->load(Bank::Integer, piece, part, Address{from} + offset));
    append(target_->store(Bank::Integer, piece, to + offset, part));
  }
}

void Selector::storeArgument(const Argument& argument, Anchor::Kind area) {
  const Type type = at(argument.tree).type;
  const Reg value = argument.value != Reg::None ? argument.value : selectExtended(argument.tree);
  const Address address = Address{.anchor = {area}} + argument.place.offset;
  append(target_->store(bankOf(type), std::max(type.bytes(), narrowestPassed.bytes()), address, value));
}

/// Nothing is put in a register or over an incoming argument until every argument has been computed, since computing
/// one may need that place. So this passes only those that go to the outgoing area, and returns whether it did.
bool Selector::evaluateArgument(Argument& argument, Transfer transfer, const Convention& convention, bool isTail) {
  const bool isOutgoing = argument.place.reg == Reg::None && !isTail;
  if (isOutgoing && convention.pushesArguments && pushArgument(argument.tree, transfer.passing, argument.place.offset))
    return true;
  if (transfer.passing == Passing::ByValue) {
    const Address to = Address{.anchor = {Anchor::OutgoingArguments}} + argument.place.offset;
    copyAggregate(to, selectExtended(argument.tree), unit_->aggregates[transfer.aggregate].size);
    return true;
  }
  // A constant needs nothing, and waits so as not to take a register meanwhile.
  if (!has(at(argument.tree).op, Property::Constant)) argument.value = selectExtended(argument.tree);
  if (isOutgoing) storeArgument(argument, Anchor::OutgoingArguments);
  return isOutgoing;
}

/// Passes the arguments that `evaluateArgument` left. Returns the registers that then hold them.
RegisterSet Selector::passArguments(std::span<const Argument> arguments) {
  for (const Argument& argument : arguments)
    if (argument.place.reg == Reg::None) storeArgument(argument, Anchor::IncomingArguments);
  RegisterSet used;
  for (const Argument& argument : arguments)
    if (argument.place.reg != Reg::None && argument.value != Reg::None)
      used.insert(copy(argument.place.reg, argument.value));
  for (const Argument& argument : arguments)
    if (argument.place.reg != Reg::None && argument.value == Reg::None)
      used.insert(copy(argument.place.reg, selectExtended(argument.tree)));
  return used;
}

void Selector::reserveStackArguments(uint32_t bytes, bool isTail) {
  if (!isTail)
    machine_->outgoingBytes = std::max(machine_->outgoingBytes, bytes);
  else if (bytes > incomingBytes_)
    fail(position_, "this tail call needs {} bytes of stack arguments, but its caller receives {}", bytes,
         incomingBytes_);
  else if (popsResultAddress())
    fail(position_, "on {}, a function with an aggregate result cannot make a tail call", unit_->target);
}

CallId Selector::addCallOperands(const Node& call, const Convention& convention, RegisterSet arguments) {
  machine_->callsReturnsTwice |= call.has(Attribute::ReturnsTwice);
  if (call.has(Attribute::Tail)) return machine_->calls.add({arguments});
  RegisterSet clobbers = convention.callerSaved;
  // After a second return, nothing in a register can be trusted.
  if (call.has(Attribute::ReturnsTwice)) clobbers |= convention.calleeSaved;
  clobbers.erase(target_->description.stackPointer);
  return machine_->calls.add({arguments, clobbers, &convention, call.has(Attribute::ReturnsTwice)});
}

void Selector::selectCall(NodeId call) {
  const Node node = at(call);
  const CallSite& site = function_->callSites[node.callSite()];
  const Convention& convention = conventionNamed(site.convention);
  const bool isTail = node.has(Attribute::Tail);
  const NodeId calleeTree = function_->operands(call)[0];

  ArgumentCursor cursor;
  SmallVector<Argument, 8> arguments;
  for (const NodeId tree : function_->operands(call).subspan(1))
    arguments.push_back({tree, placeArgument(convention, cursor, at(tree).type, site.transferOf(arguments.size()))});
  SmallVector<Argument, 8> waiting;
  const bool goesBackwards = convention.pushesArguments && !isTail;
  for (size_t step = 0; step < arguments.size(); ++step) {
    const size_t i = goesBackwards ? arguments.size() - 1 - step : step;
    if (!evaluateArgument(arguments[i], site.transferOf(i), convention, isTail)) waiting.push_back(arguments[i]);
  }
  reserveStackArguments(cursor.stackBytes, isTail);

  const Node callee = at(calleeTree);
  const bool isDirect = callee.op == Op::Name && (symbolOf(callee).kind == SymbolKind::Function ||
                                                  symbolOf(callee).kind == SymbolKind::External);
  Reg address = isDirect ? Reg::None : selectValue(calleeTree);
  RegisterSet used = passArguments(waiting);

  // Setting the count for any unknown callee forgives a call of printf without its `...`.
  const unsigned floats = cursor.registers[indexOf(Bank::Float)];
  const bool isKnownFixed =
      isDirect && symbolOf(callee).isDefined() && !symbolOf(callee).has(SymbolAttribute::Variadic);
  if (convention.floatArgumentCount != Reg::None && (site.isVariadic() || (floats != 0 && !isKnownFixed)))
    used.insert(copy(convention.floatArgumentCount, selectValue(function_->addConstant(I32, floats))));
  if (isTail && !isDirect) address = copy(tailCallee(), address);
  if (convention.popsResultAddress && !arguments.empty() && site.transferOf(0).passing == Passing::ResultAt)
    expectPoppedAddress();

  const Anchor symbol = isDirect ? Anchor{Anchor::Symbol, callee.payload()} : Anchor{};
  emitCall(symbol, address, isTail).call = addCallOperands(node, convention, used);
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
    if (taken[bank] == convention.results[bank].size())
      fail(position_, "the results of this call do not fit its convention");
    copy(registerOf(temp), convention.results[bank][taken[bank]++]);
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
  RegisterSet used;
  for (const Reg& value : values) {
    const unsigned bank = indexOf(machine_->classOf(value).bank);
    if (convention.pushesFloatResult && bank == indexOf(Bank::Float) && &value == values.begin()) {
      pushFloatResult(value);
      continue;
    }
    if (taken[bank] == convention.results[bank].size())
      fail(position_, "these results do not fit the function's convention");
    used.insert(copy(convention.results[bank][taken[bank]++], value));
  }
  emitReturn().call = machine_->calls.add({used});
}

}  // namespace irc

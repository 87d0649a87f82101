#include "irc/builder.h"

#include <utility>

#include "ir/bits.h"
#include "ir/builders/function_ids.h"

namespace irc {
namespace {

/// Whether the operator's text is only a type, operands and attributes.
bool isPlain(Op op) {
  switch (op) {
    case Op::Const:
    case Op::Name:
    case Op::Slot:
    case Op::Temp:
    case Op::Move:
    case Op::Store:
    case Op::SlotBegin:
    case Op::SlotEnd:
    case Op::Label:
    case Op::Loc:
    case Op::Jump:
    case Op::CJump:
    case Op::Switch: return false;
    default:
      return static_cast<size_t>(op) < std::size(opTable) && infoOf(op).arity >= 0 && !has(op, Property::SsaOnly);
  }
}

std::string describeWrongOperator(Op op, std::string_view wanted, size_t operands) {
  if (static_cast<size_t>(op) >= std::size(opTable)) return "there is no such operator";
  if (!isPlain(op)) return fmt::format("{} cannot be built by this call", infoOf(op).spelling);
  return fmt::format("{} is no {} of {} operand{}", infoOf(op).spelling, wanted, operands, operands == 1 ? "" : "s");
}

}  // namespace

FunctionBuilder::FunctionBuilder(Module& module, SymbolId symbol, std::vector<Type> results, SymbolAttribute attributes)
    : share_(module.share()), unit_(*share_), function_(std::make_unique<Function>()) {
  const ClientCall call(unit_, "FunctionBuilder");
  drawIdBases(bases_);
  function_->word = unit_.word;
  defines_ = remembering(
      unit_, [&] { *function_ = unit_.defineFunction(acceptNamedSymbol(unit_, symbol), attributes, Position::None); });
  check(std::ranges::none_of(results, &Type::isVoid), "a result cannot be void");
  function_->results = std::move(results);
  function_->nodes.reserve(64);
}

FunctionBuilder::~FunctionBuilder() { finish(); }

void FunctionBuilder::finish() {
  if (!std::exchange(defines_, false)) return;
  const ClientCall call(unit_);
  check(openSequences_.empty(), "a sequence is begun and not ended");
  openSequences_.clear();
  function_->body = takeStatements(0);
  const SymbolId symbol = function_->symbol;
  // Linking may have put data in the place of a weak function.
  if (Function* place = unit_.functionOf(symbol)) *place = std::move(*function_);
  *function_ = {};
  function_->symbol = symbol;
  function_->word = unit_.word;
  isFinished_ = true;
}

void FunctionBuilder::refuse(std::string_view misuse) const {
  if (!isFinished_)
    return remember(unit_, {Position{position_}, std::string(misuse)}, function_->symbol, statements_.size() + 1);
  // Any call is wrong now, so none is named.
  const char* const call = std::exchange(unit_.clientCall, nullptr);
  remember(unit_, {Position{position_}, "the function is already finished"}, function_->symbol);
  unit_.clientCall = call;
}

uint32_t FunctionBuilder::plainIndexIn(Table table, uint32_t id, size_t size) const {
  if (id < leastIdBase && id < size) return id;
  constexpr std::string_view kinds[tableCount] = {"an expression", "a temp", "a slot", "a label"};
  refuse(describeForeignId(kinds[table], "function", id));
  return ClientIds::foreign;
}

AggregateId FunctionBuilder::accept(AggregateId aggregate) const {
  const uint32_t index = unit_.aggregateIds.indexOf(indexOf(aggregate), unit_.aggregates.size());
  if (index == ClientIds::foreign) refuse(describeForeignId("an aggregate", "module", indexOf(aggregate)));
  return AggregateId{index};
}

AliasClassId FunctionBuilder::accept(AliasClassId alias) const {
  if (alias == AliasClassId::Any) return alias;
  const uint32_t index = unit_.aliasClassIds.indexOf(indexOf(alias), unit_.aliasClasses.size());
  if (index != ClientIds::foreign) return AliasClassId{index};
  refuse(describeForeignId("an alias class", "module", indexOf(alias)));
  return AliasClassId::Any;
}

TempId FunctionBuilder::addParameter(Type type, std::string_view name) {
  const ClientCall call(unit_);
  const TempId temp = addTemp(type, name);
  function_->parameters.push_back({accept(temp)});
  return temp;
}

TempId FunctionBuilder::addParameter(Passing passing, AggregateId aggregate, std::string_view name) {
  const ClientCall call(unit_);
  const TempId temp = addParameter(Ptr, name);
  if (passing == Passing::Value) return temp;
  if (const AggregateId own = accept(aggregate); own != AggregateId::None)
    function_->parameters.back().transfer = {passing, own};
  return temp;
}

TempId FunctionBuilder::addTemp(Type type, std::string_view name) {
  const ClientCall call(unit_);
  if (!check(!type.isVoid(), "a temp cannot be void")) type = Word;
  return publish(function_->temps.add({type, unit_.names.intern(name)}));
}

SlotId FunctionBuilder::addSlot(uint64_t size, uint32_t alignment, std::string_view name) {
  const ClientCall call(unit_);
  check(size <= maxObjectSize, "a slot is limited to 1 GiB");
  remembering(unit_, [&] { checkAlignment(alignment, Position{position_}); }, function_->symbol);
  const SlotId slot = function_->slots.add({static_cast<uint32_t>(size), alignment, unit_.names.intern(name)});
  return SlotId{bases_[slotTable] + indexOf(slot)};
}

BlockId FunctionBuilder::addLabel(std::string_view name) {
  const ClientCall call(unit_);
  if (!check(true, {})) return BlockId::None;
  return BlockId{bases_[labelTable] + indexOf(function_->blocks.add({.name = unit_.names.intern(name)}))};
}

SymbolId FunctionBuilder::addressOf(BlockId label) {
  const ClientCall call(unit_);
  const BlockId block = accept(label);
  if (block == BlockId::None || !defines_) return SymbolId::None;
  SymbolId& address = (*function_)[block].address;
  if (address == SymbolId::None) address = unit_.addLabelSymbol(function_->symbol, Position{position_});
  return SymbolId{unit_.symbolIds.idOf(indexOf(address))};
}

void FunctionBuilder::setConvention(std::string_view convention) {
  const ClientCall call(unit_);
  if (check(true, {})) function_->convention = unit_.names.intern(convention);
}

NodeId FunctionBuilder::append(Op op, Type type, std::span<const NodeId> operands, uint32_t payload,
                               Attribute attributes) {
  if (isFinished_) refuse({});
  const NodeId id = function_->add(op, type, operands, Position{position_});
  (*function_)[id].attributes = attributes;
  if (infoOf(op).arity < 3) (*function_)[id].setPayload(payload);
  if (has(op, Property::Statement) && op != Op::Seq) statements_.push_back(id);
  return id;
}

Expr FunctionBuilder::appendPlain(Op op, Type type, std::span<const NodeId> operands, Attribute attributes) {
  if (isPlain(op) && !has(op, Property::Statement) && operands.size() == static_cast<size_t>(infoOf(op).arity))
    return publish(append(op, isTest(op) ? Word : type, operands, 0, attributes));
  refuse(describeWrongOperator(op, "expression", operands.size()));
  return constant(Word, 0);
}

Type FunctionBuilder::typeOf(Expr value) const {
  const ClientCall call(unit_);
  return (*function_)[accept(value)].type;
}

Expr FunctionBuilder::constant(Type type, int64_t value) {
  const ClientCall call(unit_);
  return publish(function_->addConstant(check(!type.isVoid(), "a constant cannot be void") ? type : Word, value));
}

Expr FunctionBuilder::floatConstant(Type type, double value) {
  const ClientCall call(unit_);
  check(type.isFloat(), "the type must be a float");
  return constant(type,
                  type == F32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : std::bit_cast<int64_t>(value));
}

Expr FunctionBuilder::temp(TempId temp) {
  const ClientCall call(unit_);
  const TempId own = accept(temp);
  return own != TempId::None ? publish(function_->addRead(own)) : constant(Word, 0);
}

Expr FunctionBuilder::name(SymbolId symbol) {
  const ClientCall call(unit_);
  const uint32_t index = unit_.symbolIds.indexOf(indexOf(symbol), unit_.symbols.size());
  if (index != ClientIds::foreign) return publish(append(Op::Name, Word, {}, index, Attribute::None));
  refuse(describeForeignId("a symbol", "module", indexOf(symbol)));
  return constant(Word, 0);
}

Expr FunctionBuilder::slot(SlotId slot) {
  const ClientCall call(unit_);
  const SlotId own = accept(slot);
  return own != SlotId::None ? publish(append(Op::Slot, Word, {}, indexOf(own), Attribute::None)) : constant(Word, 0);
}

Expr FunctionBuilder::load(Type type, Expr address, Attribute attributes, AliasClassId alias) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(address)};
  return publish(append(Op::Mem, type, operands, indexOf(accept(alias)), attributes));
}

Expr FunctionBuilder::unary(Op op, Expr operand, Attribute attributes) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(operand)};
  return appendPlain(op, (*function_)[operands[0]].type, operands, attributes);
}

Expr FunctionBuilder::binary(Op op, Expr left, Expr right, Attribute attributes) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(left), accept(right)};
  const Type leftType = (*function_)[operands[0]].type;
  return appendPlain(op, leftType.isUntyped() ? (*function_)[operands[1]].type : leftType, operands, attributes);
}

Expr FunctionBuilder::convert(Op op, Type to, Expr operand, Attribute attributes) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(operand)};
  return appendPlain(op, to, operands, attributes);
}

Expr FunctionBuilder::select(Expr condition, Expr ifTrue, Expr ifFalse) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(condition), accept(ifTrue), accept(ifFalse)};
  return appendPlain(Op::Select, (*function_)[operands[1]].type, operands, Attribute::None);
}

Expr FunctionBuilder::expression(Op op, Type type, std::initializer_list<Expr> operands, Attribute attributes) {
  const ClientCall call(unit_);
  SmallVector<NodeId, 3> nodes;
  for (const Expr operand : operands) nodes.push_back(accept(operand));
  return appendPlain(op, type, nodes, attributes);
}

void FunctionBuilder::statement(Op op, std::initializer_list<Expr> operands, Attribute attributes) {
  const ClientCall call(unit_);
  if (!isPlain(op) || !has(op, Property::Statement) || operands.size() != static_cast<size_t>(infoOf(op).arity))
    return refuse(describeWrongOperator(op, "statement", operands.size()));
  SmallVector<NodeId, 3> nodes;
  for (const Expr operand : operands) nodes.push_back(accept(operand));
  append(op, Void, nodes, 0, attributes);
}

NodeId FunctionBuilder::appendCall(Op op, Type type, const std::vector<TempId>& results, Expr callee,
                                   const std::vector<Argument>& arguments, const CallOptions& options) {
  CallSite site;
  if (op == Op::Call) site.resultTypes.push_back(type);
  for (const TempId result : results) {
    const TempId temp = accept(result);
    if (temp == TempId::None) continue;
    site.resultTemps.push_back(temp);
    site.resultTypes.push_back(function_->temps[temp].type);
  }
  if (options.fixedArguments >= 0) site.fixedArguments = options.fixedArguments;
  site.convention = unit_.names.intern(options.convention);

  const auto isAggregate = [](const Argument& each) { return each.passing != Passing::Value; };
  const bool hasAggregate = std::ranges::any_of(arguments, isAggregate);
  SmallVector<NodeId, 8> operands{accept(callee)};
  for (const Argument& argument : arguments) {
    operands.push_back(accept(argument.value));
    if (!hasAggregate) continue;
    const AggregateId aggregate = isAggregate(argument) ? accept(argument.aggregate) : AggregateId::None;
    site.transfers.push_back(aggregate != AggregateId::None ? Transfer{argument.passing, aggregate} : Transfer{});
  }
  return append(op, type, operands, indexOf(function_->callSites.add(std::move(site))), options.attributes);
}

Expr FunctionBuilder::call(Type result, Expr callee, const std::vector<Argument>& arguments,
                           const CallOptions& options) {
  const ClientCall call(unit_);
  return publish(appendCall(Op::Call, result, {}, callee, arguments, options));
}

void FunctionBuilder::callStatement(const std::vector<TempId>& results, Expr callee,
                                    const std::vector<Argument>& arguments, const CallOptions& options) {
  const ClientCall call(unit_);
  appendCall(Op::CallStmt, Void, results, callee, arguments, options);
}

NodeId FunctionBuilder::takeStatements(size_t first) {
  const NodeId sequence = append(Op::Seq, Void, std::span(statements_).subspan(first), 0, Attribute::None);
  statements_.resize(first);
  return sequence;
}

void FunctionBuilder::beginSequence() {
  const ClientCall call(unit_);
  if (check(true, {})) openSequences_.push_back(statements_.size());
}

Expr FunctionBuilder::endSequence(Expr value) {
  const ClientCall call(unit_);
  const NodeId result = accept(value);
  if (!check(!openSequences_.empty(), "a sequence is ended and not begun")) return value;
  const size_t first = openSequences_.back();
  openSequences_.pop_back();
  if (first >= statements_.size()) return value;
  const NodeId operands[] = {takeStatements(first), result};
  return appendPlain(Op::ESeq, (*function_)[result].type, operands, Attribute::None);
}

void FunctionBuilder::move(TempId temp, Expr value) {
  const ClientCall call(unit_);
  const TempId own = accept(temp);
  const NodeId operands[] = {accept(value)};
  if (own != TempId::None) append(Op::Move, Void, operands, indexOf(own), Attribute::None);
}

void FunctionBuilder::store(Expr address, Expr value, Attribute attributes, AliasClassId alias) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(address), accept(value)};
  append(Op::Store, (*function_)[operands[1]].type, operands, indexOf(accept(alias)), attributes);
}

void FunctionBuilder::evaluate(Expr value) {
  const ClientCall call(unit_);
  statement(Op::Exp, {value});
}

void FunctionBuilder::label(BlockId label) {
  const ClientCall call(unit_);
  if (const BlockId own = accept(label); own != BlockId::None)
    append(Op::Label, Void, {}, indexOf(own), Attribute::None);
}

void FunctionBuilder::jump(BlockId target) {
  const ClientCall call(unit_);
  if (const BlockId own = accept(target); own != BlockId::None)
    append(Op::Jump, Void, {}, indexOf(own), Attribute::None);
}

void FunctionBuilder::computedJump(Expr address) {
  const ClientCall call(unit_);
  statement(Op::ComputedJump, {address});
}

void FunctionBuilder::branch(Expr condition, BlockId ifTrue, BlockId ifFalse, Attribute attributes) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(condition)};
  const BlockId ownTrue = accept(ifTrue);
  const BlockId ownFalse = ifFalse == BlockId::None ? ifFalse : accept(ifFalse);
  if (ownTrue == BlockId::None) return;
  const NodeId branch = append(Op::CJump, Void, operands, indexOf(ownFalse), attributes);
  (*function_)[branch].fields[1] = static_cast<NodeId>(ownTrue);
}

void FunctionBuilder::guard(Expr condition, BlockId exit) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(condition)};
  if (const BlockId own = accept(exit); own != BlockId::None)
    append(Op::CJump, Void, operands, indexOf(own), Attribute::Likely);
}

void FunctionBuilder::switchOn(Expr value, BlockId otherwise, std::span<const SwitchCase> cases) {
  const ClientCall call(unit_);
  const NodeId operands[] = {accept(value)};
  const BlockId ownOtherwise = accept(otherwise);
  if (ownOtherwise == BlockId::None) return;
  const unsigned bits = std::clamp((*function_)[operands[0]].type.resolved(unit_.word.bits()).bits(), 1U, 64U);
  SwitchTable table{{}, indexOf(ownOtherwise)};
  for (const SwitchCase& each : cases)
    if (const BlockId target = accept(each.target); target != BlockId::None)
      table.cases.push_back({signExtend(each.value, bits), indexOf(target)});
  std::ranges::sort(table.cases, {}, &SwitchTable::Case::value);
  append(Op::Switch, Void, operands, indexOf(function_->switches.add(std::move(table))), Attribute::None);
}

void FunctionBuilder::ret(const std::vector<Expr>& values) {
  const ClientCall call(unit_);
  SmallVector<NodeId, 4> nodes;
  for (const Expr value : values) nodes.push_back(accept(value));
  append(Op::Return, Void, nodes, 0, Attribute::None);
}

void FunctionBuilder::beginSlot(SlotId slot) {
  const ClientCall call(unit_);
  if (const SlotId own = accept(slot); own != SlotId::None)
    append(Op::SlotBegin, Void, {}, indexOf(own), Attribute::None);
}

void FunctionBuilder::endSlot(SlotId slot) {
  const ClientCall call(unit_);
  if (const SlotId own = accept(slot); own != SlotId::None)
    append(Op::SlotEnd, Void, {}, indexOf(own), Attribute::None);
}

void FunctionBuilder::setLocation(std::string_view file, unsigned line, unsigned column) {
  const ClientCall call(unit_);
  if (!check(std::max(line, column) <= INT32_MAX, "a line or a column is at most 2147483647")) return;
  position_ = indexOf(unit_.sources.addClientLocation(file, line, column));
  append(Op::Loc, Void, {}, position_, Attribute::None);
}

}  // namespace irc

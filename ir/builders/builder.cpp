#include "irc/builder.h"

#include <utility>

#include "ir/bits.h"
#include "ir/builders/misuse.h"

namespace irc {
namespace {

NodeId nodeOf(Expr value) { return static_cast<NodeId>(value); }
Expr exprOf(NodeId node) { return static_cast<Expr>(node); }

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

}  // namespace

FunctionBuilder::FunctionBuilder(Module& module, SymbolId symbol, std::vector<Type> results, SymbolAttribute attributes)
    : share_(module.share()), unit_(*share_), function_(std::make_unique<Function>()) {
  function_->word = unit_.word;
  defines_ = remembering(unit_, [&] {
    checkNamedSymbol(unit_, symbol);
    *function_ = unit_.defineFunction(symbol, attributes, Position::None);
  });
  check(std::ranges::none_of(results, &Type::isVoid), "a result cannot be void");
  function_->results = std::move(results);
  function_->nodes.reserve(64);
}

FunctionBuilder::~FunctionBuilder() { finish(); }

void FunctionBuilder::finish() {
  if (!std::exchange(defines_, false)) return;
  check(openSequences_.empty(), "a sequence is begun and not ended");
  function_->body = nodeOf(takeStatements(0));
  const SymbolId symbol = function_->symbol;
  // Linking may have put data in the place of a weak function.
  if (Function* place = unit_.functionOf(symbol)) *place = std::move(*function_);
  *function_ = {};
  function_->symbol = symbol;
  function_->word = unit_.word;
  isFinished_ = true;
}

bool FunctionBuilder::check(bool condition, std::string_view misuse) const {
  if (condition && !isFinished_) return true;
  return remembering(unit_, [&] {
    const std::string_view name = function_->symbol == SymbolId::None ? "" : unit_.nameOf(function_->symbol);
    fail(Position{position_}, "in building '{}': {}", name, isFinished_ ? "the function is already finished" : misuse);
  });
}

template <class Id, class Table>
bool FunctionBuilder::checkId(Id id, const Table& table) const {
  return check(indexOf(id) < table.size(), "an id or an expression belongs to another function or module");
}

TempId FunctionBuilder::addParameter(Type type, std::string_view name) {
  return function_->parameters.emplace_back(Parameter{addTemp(type, name)}).temp;
}

TempId FunctionBuilder::addParameter(Passing passing, AggregateId aggregate, std::string_view name) {
  const TempId temp = addParameter(Ptr, name);
  if (passing != Passing::Value && checkId(aggregate, unit_.aggregates))
    function_->parameters.back().transfer = {passing, aggregate};
  return temp;
}

TempId FunctionBuilder::addTemp(Type type, std::string_view name) {
  return function_->temps.add({check(!type.isVoid(), "a temp cannot be void") ? type : Word, unit_.names.intern(name)});
}

SlotId FunctionBuilder::addSlot(uint64_t size, uint32_t alignment, std::string_view name) {
  check(size <= maxObjectSize, "a slot is limited to 1 GiB");
  remembering(unit_, [&] { checkAlignment(alignment, Position{position_}); });
  return function_->slots.add({static_cast<uint32_t>(size), alignment, unit_.names.intern(name)});
}

BlockId FunctionBuilder::addLabel(std::string_view name) {
  return function_->blocks.add({.name = unit_.names.intern(name)});
}

SymbolId FunctionBuilder::addressOf(BlockId label) {
  if (!checkId(label, function_->blocks) || !defines_) return SymbolId::None;
  SymbolId& address = (*function_)[label].address;
  if (address == SymbolId::None) address = unit_.addLabelSymbol(function_->symbol, Position{position_});
  return address;
}

void FunctionBuilder::setConvention(std::string_view convention) {
  function_->convention = unit_.names.intern(convention);
}

Expr FunctionBuilder::append(Op op, Type type, std::span<const Expr> operands, uint32_t payload, Attribute attributes) {
  if (isFinished_) check(false, {});
  SmallVector<NodeId, 8> nodes;
  for (const Expr operand : operands)
    nodes.push_back(checkId(operand, function_->nodes) ? nodeOf(operand) : function_->addConstant(Word, 0));
  const NodeId id = function_->add(op, type, nodes, Position{position_});
  (*function_)[id].attributes = attributes;
  if (infoOf(op).arity < 3) (*function_)[id].setPayload(payload);
  if (has(op, Property::Statement) && op != Op::Seq) statements_.push_back(exprOf(id));
  return exprOf(id);
}

Type FunctionBuilder::typeOf(Expr value) const {
  return checkId(value, function_->nodes) ? (*function_)[nodeOf(value)].type : Word;
}

Expr FunctionBuilder::constant(Type type, int64_t value) {
  return exprOf(function_->addConstant(check(!type.isVoid(), "a constant cannot be void") ? type : Word, value));
}

Expr FunctionBuilder::floatConstant(Type type, double value) {
  check(type.isFloat(), "floatConstant needs a float type");
  return constant(type,
                  type == F32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : std::bit_cast<int64_t>(value));
}

Expr FunctionBuilder::temp(TempId temp) {
  return checkId(temp, function_->temps) ? exprOf(function_->addRead(temp)) : constant(Word, 0);
}

Expr FunctionBuilder::name(SymbolId symbol) {
  return checkId(symbol, unit_.symbols) ? append(Op::Name, Word, {}, indexOf(symbol), Attribute::None)
                                        : constant(Word, 0);
}

Expr FunctionBuilder::slot(SlotId slot) {
  return checkId(slot, function_->slots) ? append(Op::Slot, Word, {}, indexOf(slot), Attribute::None)
                                         : constant(Word, 0);
}

Expr FunctionBuilder::load(Type type, Expr address, Attribute attributes, AliasClassId alias) {
  return append(Op::Mem, type, {&address, 1}, checkId(alias, unit_.aliasClasses) ? indexOf(alias) : 0, attributes);
}

Expr FunctionBuilder::unary(Op op, Expr operand, Attribute attributes) {
  return expression(op, typeOf(operand), {operand}, attributes);
}

Expr FunctionBuilder::binary(Op op, Expr left, Expr right, Attribute attributes) {
  const Type type = isPlain(op) && isTest(op) ? Word : typeOf(typeOf(left).isUntyped() ? right : left);
  return expression(op, type, {left, right}, attributes);
}

Expr FunctionBuilder::convert(Op op, Type to, Expr operand, Attribute attributes) {
  return expression(op, to, {operand}, attributes);
}

Expr FunctionBuilder::select(Expr condition, Expr ifTrue, Expr ifFalse) {
  return expression(Op::Select, typeOf(ifTrue), {condition, ifTrue, ifFalse});
}

Expr FunctionBuilder::expression(Op op, Type type, std::initializer_list<Expr> operands, Attribute attributes) {
  const bool fits =
      isPlain(op) && !has(op, Property::Statement) && operands.size() == static_cast<size_t>(infoOf(op).arity);
  if (!check(fits, "an operator is no expression of that many operands")) return constant(Word, 0);
  return append(op, isTest(op) ? Word : type, operands, 0, attributes);
}

void FunctionBuilder::statement(Op op, std::initializer_list<Expr> operands, Attribute attributes) {
  const bool fits =
      isPlain(op) && has(op, Property::Statement) && operands.size() == static_cast<size_t>(infoOf(op).arity);
  if (check(fits, "an operator is no statement of that many operands")) append(op, Void, operands, 0, attributes);
}

Expr FunctionBuilder::appendCall(Op op, Type type, const std::vector<TempId>& results, Expr callee,
                                 const std::vector<Argument>& arguments, const CallOptions& options) {
  CallSite site;
  if (op == Op::Call) site.resultTypes.push_back(type);
  for (const TempId result : results) {
    if (!checkId(result, function_->temps)) continue;
    site.resultTemps.push_back(result);
    site.resultTypes.push_back(function_->temps[result].type);
  }
  if (options.fixedArguments >= 0) site.fixedArguments = options.fixedArguments;
  site.convention = unit_.names.intern(options.convention);

  const auto isAggregate = [&](const Argument& each) {
    return each.passing != Passing::Value && checkId(each.aggregate, unit_.aggregates);
  };
  const bool hasAggregate = std::ranges::any_of(arguments, isAggregate);
  SmallVector<Expr, 8> operands{callee};
  for (const Argument& argument : arguments) {
    operands.push_back(argument.value);
    if (hasAggregate)
      site.transfers.push_back(isAggregate(argument) ? Transfer{argument.passing, argument.aggregate} : Transfer{});
  }
  return append(op, type, operands, indexOf(function_->callSites.add(std::move(site))), options.attributes);
}

Expr FunctionBuilder::call(Type result, Expr callee, const std::vector<Argument>& arguments,
                           const CallOptions& options) {
  return appendCall(Op::Call, result, {}, callee, arguments, options);
}

void FunctionBuilder::callStatement(const std::vector<TempId>& results, Expr callee,
                                    const std::vector<Argument>& arguments, const CallOptions& options) {
  appendCall(Op::CallStmt, Void, results, callee, arguments, options);
}

Expr FunctionBuilder::takeStatements(size_t first) {
  const Expr sequence = append(Op::Seq, Void, std::span(statements_).subspan(first), 0, Attribute::None);
  statements_.resize(first);
  return sequence;
}

void FunctionBuilder::beginSequence() { openSequences_.push_back(statements_.size()); }

Expr FunctionBuilder::endSequence(Expr value) {
  if (!check(!openSequences_.empty(), "a sequence is ended and not begun")) return value;
  const size_t first = openSequences_.back();
  openSequences_.pop_back();
  return first == statements_.size() ? value : expression(Op::ESeq, typeOf(value), {takeStatements(first), value});
}

void FunctionBuilder::move(TempId temp, Expr value) {
  if (checkId(temp, function_->temps)) append(Op::Move, Void, {&value, 1}, indexOf(temp), Attribute::None);
}

void FunctionBuilder::store(Expr address, Expr value, Attribute attributes, AliasClassId alias) {
  const Expr operands[] = {address, value};
  if (checkId(alias, unit_.aliasClasses)) append(Op::Store, typeOf(value), operands, indexOf(alias), attributes);
}

void FunctionBuilder::evaluate(Expr value) { statement(Op::Exp, {value}); }

void FunctionBuilder::label(BlockId label) {
  if (checkId(label, function_->blocks)) append(Op::Label, Void, {}, indexOf(label), Attribute::None);
}

void FunctionBuilder::jump(BlockId target) {
  if (checkId(target, function_->blocks)) append(Op::Jump, Void, {}, indexOf(target), Attribute::None);
}

void FunctionBuilder::computedJump(Expr address) { statement(Op::ComputedJump, {address}); }

void FunctionBuilder::branch(Expr condition, BlockId ifTrue, BlockId ifFalse, Attribute attributes) {
  if (!checkId(ifTrue, function_->blocks) || (ifFalse != BlockId::None && !checkId(ifFalse, function_->blocks))) return;
  const Expr branch = append(Op::CJump, Void, {&condition, 1}, indexOf(ifFalse), attributes);
  (*function_)[nodeOf(branch)].fields[1] = static_cast<NodeId>(ifTrue);
}

void FunctionBuilder::guard(Expr condition, BlockId exit) {
  if (checkId(exit, function_->blocks)) append(Op::CJump, Void, {&condition, 1}, indexOf(exit), Attribute::Likely);
}

void FunctionBuilder::switchOn(Expr value, BlockId otherwise, std::span<const SwitchCase> cases) {
  if (!checkId(otherwise, function_->blocks)) return;
  const unsigned bits = std::clamp(typeOf(value).resolved(unit_.word.bits()).bits(), 1U, 64U);
  SwitchTable table{{}, indexOf(otherwise)};
  for (const SwitchCase& each : cases)
    if (checkId(each.target, function_->blocks))
      table.cases.push_back({signExtend(each.value, bits), indexOf(each.target)});
  std::ranges::sort(table.cases, {}, &SwitchTable::Case::value);
  append(Op::Switch, Void, {&value, 1}, indexOf(function_->switches.add(std::move(table))), Attribute::None);
}

void FunctionBuilder::ret(const std::vector<Expr>& values) { append(Op::Return, Void, values, 0, Attribute::None); }

void FunctionBuilder::beginSlot(SlotId slot) {
  if (checkId(slot, function_->slots)) append(Op::SlotBegin, Void, {}, indexOf(slot), Attribute::None);
}

void FunctionBuilder::endSlot(SlotId slot) {
  if (checkId(slot, function_->slots)) append(Op::SlotEnd, Void, {}, indexOf(slot), Attribute::None);
}

void FunctionBuilder::setLocation(std::string_view file, unsigned line, unsigned column) {
  if (!check(std::max(line, column) <= INT32_MAX, "a line or a column is at most 2147483647")) return;
  position_ = indexOf(unit_.sources.addClientLocation(file, line, column));
  append(Op::Loc, Void, {}, position_, Attribute::None);
}

DataBuilder::DataBuilder(Module& module, SymbolId symbol, SymbolAttribute attributes, uint32_t alignment)
    : share_(module.share()), unit_(*share_), index_(unit_.data.size()) {
  const bool defined = remembering(unit_, [&] {
    checkNamedSymbol(unit_, symbol);
    if (alignment != 0) checkAlignment(alignment, Position::None);
    unit_.defineData(symbol, attributes, Position::None).alignment = alignment != 0 ? alignment : unit_.word.bytes();
  });
  if (!defined) index_ = SIZE_MAX;
}

namespace {

template <class Append>
void appendTo(Unit& unit, size_t index, Append append) {
  if (index < unit.data.size()) remembering(unit, [&] { append(unit.data[static_cast<DataId>(index)]); });
}

}  // namespace

DataBuilder& DataBuilder::scalar(Type type, int64_t value) {
  appendTo(unit_, index_, [&](Data& data) {
    const unsigned bits = type.resolved(unit_.word.bits()).bits();
    if (bits < 8 || bits > 64 || !std::has_single_bit(bits))
      fail(Position::None, "data cannot hold a scalar of type {}", type.name());
    data.appendScalar(type, bits / 8, value, Position::None);
  });
  return *this;
}

DataBuilder& DataBuilder::bytes(std::string_view bytes) {
  appendTo(unit_, index_, [&](Data& data) { data.appendText(bytes, Position::None); });
  return *this;
}

DataBuilder& DataBuilder::zeros(uint64_t count) {
  appendTo(unit_, index_, [&](Data& data) { data.appendZeros(count, Position::None); });
  return *this;
}

DataBuilder& DataBuilder::address(SymbolId symbol, int64_t offset) {
  appendTo(unit_, index_, [&](Data& data) {
    if (indexOf(symbol) >= unit_.symbols.size()) fail(Position::None, "a symbol is not one of this module");
    data.appendAddress(symbol, offset, unit_.word.bytes(), Position::None);
  });
  return *this;
}

}  // namespace irc

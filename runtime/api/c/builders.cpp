// The C API: building a module, its data and its functions.
#include <climits>

#include "ir/builders/misuse.h"
#include "runtime/api/c/handles.h"

using namespace irc;
using namespace irc::c;

namespace {

static_assert(int{IRC_I128} == Type::I128Code && int{IRC_PTR} == Type::PtrCode && int{IRC_B64} == Type::B64Code);
static_assert(IRC_TAIL == int(Attribute::Tail) && IRC_BASE == int(Attribute::Base));
static_assert(IRC_SYMBOL_THREAD == int(SymbolAttribute::ThreadLocal) &&
              IRC_SYMBOL_NO_BUILTIN == int(SymbolAttribute::NoBuiltin));
static_assert(IRC_BY_VALUE == int(Passing::ByValue) && IRC_RESULT_AT == int(Passing::ResultAt));

std::string_view nameOrNone(const char* name) { return name ? name : ""; }

Op opOf(irc_op op) {
  require(op < IRC_OP_COUNT, "there is no such operator");
  return static_cast<Op>(op);
}

Attribute attributesOf(uint32_t bits) {
  require(bits < IRC_BASE << 1, "there is no such attribute");
  return static_cast<Attribute>(bits);
}

SymbolAttribute symbolAttributesOf(uint32_t bits) {
  require(bits < IRC_SYMBOL_NO_BUILTIN << 1, "there is no such attribute of a symbol");
  return static_cast<SymbolAttribute>(bits);
}

Passing passingOf(uint32_t passing) {
  require(passing <= IRC_RESULT_AT, "there is no such way of passing");
  return static_cast<Passing>(passing);
}

template <class Id>
std::vector<Id> ids(const uint32_t* items, size_t count) {
  std::vector<Id> converted;
  for (const uint32_t item : array(items, count)) converted.push_back(Id{item});
  return converted;
}

std::vector<Argument> argumentsOf(const irc_expr* values, size_t count, const irc_call_options* options) {
  std::vector<Argument> arguments;
  for (const irc_expr value : array(values, count)) {
    const irc_transfer transfer = options && options->transfers ? options->transfers[arguments.size()] : irc_transfer{};
    arguments.emplace_back(Expr{value}, passingOf(transfer.passing), AggregateId{transfer.aggregate});
  }
  return arguments;
}

CallOptions callOptionsOf(const irc_call_options* options) {
  if (!options) return {};
  require(!options->is_variadic || options->fixed_arguments <= INT_MAX, "a call has too many fixed arguments");
  return {attributesOf(options->attributes), options->is_variadic ? static_cast<int>(options->fixed_arguments) : -1,
          nameOrNone(options->convention)};
}

/// Gives the id that `body` gives, if any. Its failure is remembered in the module.
template <class Body>
uint32_t rememberingIn(ModuleState& module, SymbolId definition, const char* name, Body body) {
  Unit& unit = module.ir.unit();
  const ClientCall call(unit, name);
  uint32_t id = IRC_NONE;
  const auto run = [&] {
    if constexpr (std::is_void_v<decltype(body())>)
      body();
    else
      id = static_cast<uint32_t>(body());
  };
  catching(run, [&](Error error) {
    remember(unit, {Position::None, std::move(error.message)},
             SymbolId{unit.symbolIds.indexOf(indexOf(definition), unit.symbols.size())});
  });
  return id;
}

template <class Body>
uint32_t building(irc_module* handle, Body body, const char* call = __builtin_FUNCTION()) {
  ModuleState* const module = find(handle, call);
  return module ? rememberingIn(*module, SymbolId::None, call, [&] { return body(module->ir); }) : IRC_NONE;
}

/// The same for a function or for data.
template <class Opaque, class Body>
uint32_t adding(Opaque* handle, Body body, const char* call = __builtin_FUNCTION()) {
  auto* const definition = find(handle, call);
  if (!definition) return IRC_NONE;
  return rememberingIn(definition->module, definition->symbol, call, [&] {
    require(definition->builder.has_value(), "a definition is added to after its module was verified or compiled");
    return body(*definition->builder);
  });
}

/// Adds a function or data to one of the module's lists. `open` gives it its builder.
template <class Opaque, class State, class Open>
Opaque* define(irc_module* handle, std::list<State> ModuleState::* list, const char* name, Open open,
               const char* call = __builtin_FUNCTION()) {
  ModuleState* const module = find(handle, call);
  if (!module) return nullptr;
  Opaque* added = nullptr;
  rememberingIn(*module, SymbolId::None, call, [&] {
    State& state = (module->*list).emplace_back(module->context.handles, *module, SymbolId::None);
    added = state.handle.template as<Opaque>();
    state.symbol = module->ir.symbol(text(name));
    open(state);
  });
  return added;
}

/// The builder takes a list of a fixed length.
template <class Build>
auto withOperands(const irc_expr* operands, size_t count, Build build) {
  const std::vector<Expr> each = ids<Expr>(operands, count);
  require(count <= 3, "no operator takes that many operands");
  return count == 0   ? build({})
         : count == 1 ? build({each[0]})
         : count == 2 ? build({each[0], each[1]})
                      : build({each[0], each[1], each[2]});
}

}  // namespace

irc_symbol irc_module_symbol(irc_module* module, const char* name) {
  return building(module, [&](Module& ir) { return ir.symbol(text(name)); });
}

void irc_module_declare(irc_module* module, irc_symbol symbol, uint32_t attributes) {
  building(module, [&](Module& ir) { ir.declare(SymbolId{symbol}, symbolAttributesOf(attributes)); });
}

irc_aggregate irc_module_aggregate(irc_module* module, const char* name, uint32_t size, uint32_t alignment,
                                   const irc_field* fields, size_t count) {
  return building(module, [&](Module& ir) {
    std::vector<Field> converted;
    for (const irc_field& field : array(fields, count)) converted.push_back({type(field.type), field.offset});
    return ir.aggregate(text(name), size, alignment, converted);
  });
}

irc_alias_class irc_module_alias_class(irc_module* module, const char* name, irc_alias_class parent) {
  return building(module, [&](Module& ir) { return ir.aliasClass(text(name), AliasClassId{parent}); });
}

void irc_module_add_constructor(irc_module* module, irc_symbol function) {
  building(module, [&](Module& ir) { ir.addConstructor(SymbolId{function}); });
}

void irc_module_add_destructor(irc_module* module, irc_symbol function) {
  building(module, [&](Module& ir) { ir.addDestructor(SymbolId{function}); });
}

irc_data* irc_data_create(irc_module* module, const char* name, uint32_t attributes, uint32_t alignment) {
  return define<irc_data>(module, &ModuleState::data, name, [&](DataState& data) {
    data.builder.emplace(data.module.ir, data.symbol, symbolAttributesOf(attributes), alignment);
  });
}

void irc_data_scalar(irc_data* data, irc_type scalar, int64_t value) {
  adding(data, [&](DataBuilder& b) { b.scalar(type(scalar), value); });
}

void irc_data_bytes(irc_data* data, const void* bytes, size_t size) {
  adding(data, [&](DataBuilder& b) { b.bytes({array(static_cast<const char*>(bytes), size).data(), size}); });
}

void irc_data_zeros(irc_data* data, uint64_t count) {
  adding(data, [&](DataBuilder& b) { b.zeros(count); });
}

void irc_data_address(irc_data* data, irc_symbol symbol, int64_t offset) {
  adding(data, [&](DataBuilder& b) { b.address(SymbolId{symbol}, offset); });
}

irc_function* irc_function_create(irc_module* module, const char* name, const irc_type* results, size_t count,
                                  uint32_t attributes) {
  return define<irc_function>(module, &ModuleState::functions, name, [&](FunctionState& function) {
    function.builder.emplace(function.module.ir, function.symbol, types(results, count),
                             symbolAttributesOf(attributes));
  });
}

void irc_set_convention(irc_function* function, const char* convention) {
  adding(function, [&](FunctionBuilder& b) { b.setConvention(nameOrNone(convention)); });
}

void irc_set_location(irc_function* function, const char* file, unsigned line, unsigned column) {
  adding(function, [&](FunctionBuilder& b) { b.setLocation(text(file), line, column); });
}

irc_temp irc_add_parameter(irc_function* function, irc_type code, const char* name) {
  return adding(function, [&](FunctionBuilder& b) { return b.addParameter(type(code), nameOrNone(name)); });
}

irc_temp irc_add_aggregate_parameter(irc_function* function, irc_passing passing, irc_aggregate aggregate,
                                     const char* name) {
  return adding(function, [&](FunctionBuilder& b) {
    return b.addParameter(passingOf(passing), AggregateId{aggregate}, nameOrNone(name));
  });
}

irc_temp irc_add_temp(irc_function* function, irc_type code, const char* name) {
  return adding(function, [&](FunctionBuilder& b) { return b.addTemp(type(code), nameOrNone(name)); });
}

irc_slot irc_add_slot(irc_function* function, uint64_t size, uint32_t alignment, const char* name) {
  return adding(function, [&](FunctionBuilder& b) { return b.addSlot(size, alignment, nameOrNone(name)); });
}

irc_label irc_add_label(irc_function* function, const char* name) {
  return adding(function, [&](FunctionBuilder& b) { return b.addLabel(nameOrNone(name)); });
}

irc_symbol irc_label_symbol(irc_function* function, irc_label label) {
  return adding(function, [&](FunctionBuilder& b) { return b.addressOf(BlockId{label}); });
}

irc_type irc_type_of(irc_function* function, irc_expr value) {
  return adding(function, [&](FunctionBuilder& b) { return b.typeOf(Expr{value}).code(); });
}

irc_expr irc_constant(irc_function* function, irc_type code, int64_t value) {
  return adding(function, [&](FunctionBuilder& b) { return b.constant(type(code), value); });
}

irc_expr irc_float_constant(irc_function* function, irc_type code, double value) {
  return adding(function, [&](FunctionBuilder& b) { return b.floatConstant(type(code), value); });
}

irc_expr irc_read_temp(irc_function* function, irc_temp temp) {
  return adding(function, [&](FunctionBuilder& b) { return b.temp(TempId{temp}); });
}

irc_expr irc_symbol_address(irc_function* function, irc_symbol symbol) {
  return adding(function, [&](FunctionBuilder& b) { return b.name(SymbolId{symbol}); });
}

irc_expr irc_slot_address(irc_function* function, irc_slot slot) {
  return adding(function, [&](FunctionBuilder& b) { return b.slot(SlotId{slot}); });
}

irc_expr irc_load(irc_function* function, irc_type code, irc_expr address, uint32_t attributes, irc_alias_class alias) {
  return adding(function, [&](FunctionBuilder& b) {
    return b.load(type(code), Expr{address}, attributesOf(attributes), AliasClassId{alias});
  });
}

irc_expr irc_unary(irc_function* function, irc_op op, irc_expr operand) {
  return adding(function, [&](FunctionBuilder& b) { return b.unary(opOf(op), Expr{operand}); });
}

irc_expr irc_binary(irc_function* function, irc_op op, irc_expr left, irc_expr right) {
  return adding(function, [&](FunctionBuilder& b) { return b.binary(opOf(op), Expr{left}, Expr{right}); });
}

irc_expr irc_convert(irc_function* function, irc_op op, irc_type to, irc_expr operand) {
  return adding(function, [&](FunctionBuilder& b) { return b.convert(opOf(op), type(to), Expr{operand}); });
}

irc_expr irc_select(irc_function* function, irc_expr condition, irc_expr if_true, irc_expr if_false) {
  return adding(function, [&](FunctionBuilder& b) { return b.select(Expr{condition}, Expr{if_true}, Expr{if_false}); });
}

irc_expr irc_call(irc_function* function, irc_type result, irc_expr callee, const irc_expr* arguments, size_t count,
                  const irc_call_options* options) {
  return adding(function, [&](FunctionBuilder& b) {
    return b.call(type(result), Expr{callee}, argumentsOf(arguments, count, options), callOptionsOf(options));
  });
}

irc_expr irc_expression(irc_function* function, irc_op op, irc_type code, const irc_expr* operands, size_t count,
                        uint32_t attributes) {
  return adding(function, [&](FunctionBuilder& b) {
    return withOperands(operands, count, [&](std::initializer_list<Expr> list) {
      return b.expression(opOf(op), type(code), list, attributesOf(attributes));
    });
  });
}

void irc_begin_sequence(irc_function* function) {
  adding(function, [&](FunctionBuilder& b) { b.beginSequence(); });
}

irc_expr irc_end_sequence(irc_function* function, irc_expr value) {
  return adding(function, [&](FunctionBuilder& b) { return b.endSequence(Expr{value}); });
}

void irc_move(irc_function* function, irc_temp temp, irc_expr value) {
  adding(function, [&](FunctionBuilder& b) { b.move(TempId{temp}, Expr{value}); });
}

void irc_store(irc_function* function, irc_expr address, irc_expr value, uint32_t attributes, irc_alias_class alias) {
  adding(function, [&](FunctionBuilder& b) {
    b.store(Expr{address}, Expr{value}, attributesOf(attributes), AliasClassId{alias});
  });
}

void irc_call_statement(irc_function* function, const irc_temp* results, size_t result_count, irc_expr callee,
                        const irc_expr* arguments, size_t count, const irc_call_options* options) {
  adding(function, [&](FunctionBuilder& b) {
    b.callStatement(ids<TempId>(results, result_count), Expr{callee}, argumentsOf(arguments, count, options),
                    callOptionsOf(options));
  });
}

void irc_place_label(irc_function* function, irc_label label) {
  adding(function, [&](FunctionBuilder& b) { b.label(BlockId{label}); });
}

void irc_jump(irc_function* function, irc_label target) {
  adding(function, [&](FunctionBuilder& b) { b.jump(BlockId{target}); });
}

void irc_branch(irc_function* function, irc_expr condition, irc_label if_true, irc_label if_false,
                uint32_t attributes) {
  adding(function, [&](FunctionBuilder& b) {
    b.branch(Expr{condition}, BlockId{if_true}, BlockId{if_false}, attributesOf(attributes));
  });
}

void irc_switch(irc_function* function, irc_expr value, irc_label otherwise, const irc_case* cases, size_t count) {
  adding(function, [&](FunctionBuilder& b) {
    std::vector<SwitchCase> converted;
    for (const irc_case& each : array(cases, count)) converted.push_back({each.value, BlockId{each.target}});
    b.switchOn(Expr{value}, BlockId{otherwise}, converted);
  });
}

void irc_return(irc_function* function, const irc_expr* values, size_t count) {
  adding(function, [&](FunctionBuilder& b) { b.ret(ids<Expr>(values, count)); });
}

void irc_begin_slot(irc_function* function, irc_slot slot) {
  adding(function, [&](FunctionBuilder& b) { b.beginSlot(SlotId{slot}); });
}

void irc_end_slot(irc_function* function, irc_slot slot) {
  adding(function, [&](FunctionBuilder& b) { b.endSlot(SlotId{slot}); });
}

void irc_statement(irc_function* function, irc_op op, const irc_expr* operands, size_t count, uint32_t attributes) {
  adding(function, [&](FunctionBuilder& b) {
    withOperands(operands, count,
                 [&](std::initializer_list<Expr> list) { b.statement(opOf(op), list, attributesOf(attributes)); });
  });
}

#include "runtime/jit/signature.h"

namespace irc {
namespace {

constexpr unsigned wordBits = 8 * sizeof(void*);

void addParameter(Signature& signature, const Unit& unit, Type type, Transfer transfer) {
  if (transfer.passing != Passing::Value) {
    const Aggregate& layout = unit.aggregates[transfer.aggregate];
    signature.structs.push_back(
        {signature.parameters.size(), transfer.passing, layout.size, layout.alignment, layout.fields});
    std::vector<Field>& fields = signature.structs.back().fields;
    for (Field& field : fields) field.type = field.type.resolved(wordBits);
    std::ranges::stable_sort(fields, {}, &Field::offset);
  }
  signature.parameters.push_back(type);
}

Signature expectedBy(const Unit& unit, const Function& caller, NodeId call, bool dropsResult) {
  const CallSite& site = caller.callSites[caller[call].callSite()];
  Signature expected{.convention = std::string(unit.names[site.convention]), .isClassic = caller.isClassic};
  const std::span<const NodeId> arguments = caller.operands(call).subspan(1);
  for (size_t i = 0; i < arguments.size(); ++i)
    addParameter(expected, unit, caller[arguments[i]].type, site.transferOf(i));
  if (!dropsResult) expected.results.append(site.resultTypes);
  return expected;
}

void addCallsOf(ExternalCalls& calls, const Unit& unit, const Function& function) {
  struct Visit {
    NodeId id;
    bool isDropped;
  };
  for (std::vector<Visit> pending{{function.body, false}}; !pending.empty();) {
    const auto [id, isDropped] = pending.back();
    pending.pop_back();
    const Node& node = function[id];
    const std::span<const NodeId> operands = function.operands(id);
    for (size_t i = operands.size(); i-- > 0;) pending.push_back({operands[i], node.op == Op::Exp});
    if ((node.op != Op::Call && node.op != Op::CallStmt) || function[operands[0]].op != Op::Name) continue;
    const SymbolId callee = function[operands[0]].symbol();
    if (unit.symbols[callee].kind != SymbolKind::External) continue;

    std::vector<ExternalCall>& known = calls[std::string(unit.nameOf(callee))];
    Signature expected = expectedBy(unit, function, id, isDropped);
    if (!known.empty() && known.back().expected == expected) continue;
    const bool isInText = node.position != Position::None && !SourceMap::isClient(node.position);
    known.push_back({std::move(expected), node.position, std::string(isInText ? "" : unit.nameOf(function.symbol))});
  }
}

/// Whether the host's type holds the IR's. C passes an integer that is narrower than `int` as an `int`.
bool holds(Type inHost, Type inIr) {
  if (inHost.isFloat() || inIr.isFloat()) return inHost == inIr;
  const unsigned hostBits = inHost.resolved(wordBits).bits();
  const unsigned irBits = inIr.resolved(wordBits).bits();
  const auto container = [](unsigned bits) { return std::bit_ceil(std::max(bits, 8U)); };
  return hostBits != 0 && (container(hostBits) == container(irBits) || (hostBits < 32 && irBits == 32));
}

bool agree(const Signature& call, Type inCall, const Signature& callee, Type inCallee) {
  if (call.isInHost) return holds(inCall, inCallee);
  if (inCall.isFloat() || inCallee.isFloat()) return inCall == inCallee;
  const unsigned callBits = inCall.resolved(wordBits).bits();
  const unsigned calleeBits = inCallee.resolved(wordBits).bits();
  if (call.isClassic && callBits == wordBits && calleeBits <= wordBits) return true;
  return callee.isInHost ? holds(inCallee, inCall) : callBits == calleeBits;
}

std::string count(size_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

/// What is wrong with a call, to follow the callee's name. Empty if nothing is.
std::string disagreement(const Signature& call, const Signature& callee) {
  // A classic function does not declare the last arguments if it never reads them.
  const size_t given = call.parameters.size();
  const size_t taken = callee.parameters.size();
  if (given < taken || (given > taken && !callee.isVariadic && !callee.isClassic))
    return fmt::format("takes {}, but is given {}", count(taken, "argument"), given);
  const auto isDeclared = [&](const Signature::Struct& each) { return each.index < taken; };
  const std::span declared(call.structs.begin(), std::ranges::find_if_not(call.structs, isDeclared));
  if (!std::ranges::equal(declared, callee.structs)) return "passes aggregates in another way than this call";
  for (size_t i = 0; i < taken; ++i)
    if (!agree(call, call.parameters[i], callee, callee.parameters[i]))
      return fmt::format("takes {} as argument {}, but is given {}", callee.parameters[i].name(), i + 1,
                         call.parameters[i].name());

  // In the classic dialect every call may be an expression, whether or not its callee gives anything.
  const bool ignoresResult = call.isClassic && call.results.size() == 1 && !call.results[0].isFloat();
  if (call.results.size() > callee.results.size() && !ignoresResult)
    return fmt::format("has {}, but this call takes {}", count(callee.results.size(), "result"), call.results.size());
  for (size_t i = 0; i < std::min(call.results.size(), callee.results.size()); ++i)
    if (!agree(call, call.results[i], callee, callee.results[i]))
      return fmt::format("gives {}, but this call takes {}", callee.results[i].name(), call.results[i].name());
  if (!call.isInHost && call.convention != callee.convention) return "has another convention than this call";
  return {};
}

std::string describe(const Signature& signature) {
  const auto list = [](std::span<const Type> types) {
    std::string text;
    for (const Type type : types) text += (text.empty() ? "" : " ") + type.name();
    return text;
  };
  return fmt::format("({}) -> ({})", list(signature.parameters), list(signature.results));
}

}  // namespace

Signature signatureOf(const Unit& unit, const Function& function) {
  Signature signature{.convention = std::string(unit.names[function.convention]),
                      .isClassic = function.isClassic,
                      .isVariadic = unit.symbols[function.symbol].has(SymbolAttribute::Variadic)};
  for (const Parameter& parameter : function.parameters)
    addParameter(signature, unit, function.typeOf(parameter), parameter.transfer);
  signature.results.append(function.results);
  return signature;
}

Signature signatureInHost(Type result, std::span<const Type> parameters) {
  Signature signature{.isInHost = true};
  signature.parameters.append(parameters);
  if (!result.isVoid()) signature.results.push_back(result);
  return signature;
}

// As in the verifier, only tree form counts: in the others, the callee may be one that optimisation has found.
ExternalCalls externalCallsOf(const Unit& unit) {
  ExternalCalls calls;
  for (const Function& function : unit.functions)
    if (function.form == Form::Tree && !function.callSites.empty()) addCallsOf(calls, unit, function);
  return calls;
}

void failAtCall(const ExternalCall& call, std::string_view message) {
  if (call.caller.empty()) fail(call.position, "{}", message);
  fail(call.position, "in function '{}': {}", call.caller, message);
}

void checkCall(std::string_view name, const ExternalCall& call, const Signature& callee) {
  if (const std::string fault = disagreement(call.expected, callee); !fault.empty())
    failAtCall(call, fmt::format("'{}' {}; its type is {}", name, fault, describe(callee)));
}

Status checkLookup(std::string_view name, const Signature& wanted, const Signature& function) {
  if (function.isVariadic || !function.structs.empty())
    return Error{fmt::format("'{}' is variadic or passes an aggregate; look it up by its address", name)};
  if (wanted.results.size() == function.results.size() && disagreement(wanted, function).empty()) return {};
  return Error{fmt::format("'{}' has the type {}, and not {}", name, describe(function), describe(wanted))};
}

}  // namespace irc

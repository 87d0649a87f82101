#include "ir/text/classic.h"

#include <charconv>
#include <map>

namespace irc {
namespace {

/// Every target returns this many results in registers, so a caller may take more or fewer than the callee gives.
constexpr size_t resultsInRegisters = 3;

SymbolId calleeOf(const Function& function, NodeId call) {
  const Node& callee = function[function.operands(call)[0]];
  return callee.op == Op::Name ? callee.symbol() : SymbolId::None;
}

/// The number that follows a prefix, as in `_ARG2`.
std::optional<uint32_t> numberAfter(std::string_view prefix, std::string_view name) {
  if (!name.starts_with(prefix)) return std::nullopt;
  name.remove_prefix(prefix.size());
  if (name.empty()) return prefix == "_RET" ? std::optional(0U) : std::nullopt;
  uint32_t number = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
  if (error != std::errc() || end != name.data() + name.size()) return std::nullopt;
  return number;
}

bool countsFromZero(const Unit& unit, std::span<const ClassicFunction> functions, Dialect dialect) {
  if (dialect != Dialect::Detect) return dialect == Dialect::FromZero;
  for (const ClassicFunction& classic : functions)
    for (const Temp& temp : unit.functions[classic.function].temps)
      if (numberAfter("_ARG", unit.names[temp.name]) == 0U || numberAfter("_RET", unit.names[temp.name])) return true;
  return false;
}

/// Fills each `RETURN` up to the function's number of results, from `temps` or else with zeros.
void completeReturns(Function& function, std::span<const TempId> temps) {
  for (const NodeId id : function.nodes.ids()) {
    if (function[id].op != Op::Return) continue;
    SmallVector<NodeId, 4> values(function.operands(id));
    for (size_t i = values.size(); i < function.results.size(); ++i)
      values.push_back(i < temps.size() ? function.addRead(temps[i]) : function.addConstant(function.results[i], 0));
    function.setOperands(id, values);
  }
}

class Adapter {
 public:
  Adapter(Unit& unit, std::span<const ClassicFunction> functions, const ReadContext& context)
      : unit_(unit),
        context_(context),
        fromZero_(countsFromZero(unit, functions, context.options.dialect)),
        resultTemps_(unit.functions.size()),
        publicResults_(unit.functions.size()) {}

  /// Finds the parameters, and the results that the function gives by itself.
  void findSignature(FunctionId id) {
    Function& function = unit_.functions[id];
    std::vector<TempId> arguments;
    IdVector<TempId, TempId> merged;
    IdVector<TempId, uint32_t> resultsUpTo(function.temps.size());
    for (const TempId temp : function.temps.ids()) {
      const std::string_view name = unit_.names[function.temps[temp].name];
      merged.push_back(temp);
      if (const auto index = indexIn("_ARG", name, function)) {
        merged[temp] = enlist(arguments, *index, temp);
      } else if (const auto index = indexIn(resultPrefix(), name, function)) {
        merged[temp] = enlist(resultTemps_[id], *index, temp);
        resultsUpTo[temp] = *index + 1;
      }
    }
    fillGaps(function, arguments, arguments.size(), "_ARG");
    for (const TempId temp : arguments) function.parameters.push_back({temp});

    size_t assigned = 0;
    bool hasBareReturn = false;
    for (const NodeId nodeId : function.nodes.ids()) {
      Node& node = function[nodeId];
      if (node.op == Op::Move) assigned = std::max<size_t>(assigned, resultsUpTo[node.temp()]);
      if (node.op == Op::Move || node.op == Op::Temp) node.setPayload(merged[node.temp()]);
      if (node.op != Op::Return) continue;
      const std::span<const NodeId> values = function.operands(nodeId);
      hasBareReturn |= values.empty();
      for (size_t i = function.results.size(); i < values.size(); ++i) {
        const Type type = function[values[i]].type;
        function.results.push_back(type.isVoid() ? Word : type);
      }
    }
    if (hasBareReturn && assigned > function.results.size()) function.results.resize(assigned, Word);
    if (function.results.empty()) endWithReturn(function);
    publicResults_[id] = std::max<size_t>({function.results.size(), resultsInRegisters,
                                           context_.resultCountOf(unit_.nameOf(function.symbol)).value_or(0)});
  }

  /// In the older dialect the result temps are registers, which a function passes on if it leaves them alone.
  void passResultsUp() {
    if (!fromZero_) return;
    IdVector<SymbolId, std::vector<Function*>> callers(unit_.symbols.size());
    IdSet<SymbolId> isCalled(unit_.symbols.size());
    std::vector<const Function*> grown;
    for (Function& function : unit_.functions) {
      if (function.isClassic) grown.push_back(&function);
      for (const NodeId id : function.nodes.ids()) {
        if (!isCall(function[id].op) || calleeOf(function, id) == SymbolId::None) continue;
        isCalled.insert(calleeOf(function, id));
        if (function.isClassic) callers[calleeOf(function, id)].push_back(&function);
      }
    }
    while (!grown.empty()) {
      const Function* callee = grown.back();
      grown.pop_back();
      for (Function* caller : callers[callee->symbol]) {
        const Symbol& symbol = unit_.symbols[caller->symbol];
        size_t count = callee->results.size();
        if (!isCalled.contains(caller->symbol) || symbol.has(SymbolAttribute::Weak | SymbolAttribute::Variadic))
          count = std::min(count, publicResults_[FunctionId{symbol.definition}]);
        // What `main` returns is the exit status, which it must give on purpose.
        if (caller->results.size() >= count || unit_.nameOf(caller->symbol) == "main") continue;
        caller->results.resize(count, Word);
        grown.push_back(caller);
      }
    }
  }

  /// A call that is indirect or comes from another file cannot know of the results that a function has inherited, and
  /// brings no memory for them. So a function with too many moves to a local symbol, which direct calls use, and its
  /// own symbol gets a function that drops them.
  void hideInheritedResults(std::span<const ClassicFunction> functions) {
    std::map<SymbolId, SymbolId> moved;
    for (const ClassicFunction& classic : functions) {
      const Function& function = unit_.functions[classic.function];
      if (function.results.size() <= publicResults_[classic.function]) continue;
      const SymbolId symbol = function.symbol;
      moved[symbol] = moveToLocalSymbol(classic.function);
    }
    if (moved.empty()) return;
    for (Function& function : unit_.functions) {
      for (const NodeId id : function.nodes.ids()) {
        const auto callee = isCall(function[id].op) ? moved.find(calleeOf(function, id)) : moved.end();
        if (callee != moved.end()) function[function.operands(id)[0]].setPayload(callee->second);
      }
    }
    for (const auto& [outer, inner] : moved)
      writeForwarder(*unit_.functionOf(outer), *unit_.functionOf(inner),
                     publicResults_[FunctionId{unit_.symbols[inner].definition}]);
  }

  void rewriteBody(const ClassicFunction& classic) {
    Function& function = unit_.functions[classic.function];
    std::vector<TempId>& temps = resultTemps_[classic.function];
    fillGaps(function, temps, std::max(temps.size(), fromZero_ ? function.results.size() : 0), resultPrefix());
    IdSet<NodeId> discarded(function.nodes.size());
    for (const Node& node : function.nodes)
      if (node.op == Op::Exp) discarded.insert(node[0]);

    for (const NodeId id : function.nodes.ids()) {
      const Node node = function[id];
      if (node.op == Op::CallStmt && std::ranges::binary_search(classic.countedCalls, id)) {
        const size_t count = function.callSites[node.callSite()].resultTemps.size();
        fillGaps(function, temps, std::max(temps.size(), count), resultPrefix());
        setResults(function, id, std::span(temps).first(isLibraryProcedure(calleeOf(function, id)) ? 0 : count));
      } else if (node.op == Op::Call && node.type == Word && !node.has(Attribute::Tail)) {
        const size_t count = std::min(temps.size(), resultsSetBy(calleeOf(function, id), discarded.contains(id)));
        if (count == 0 && !isLibraryProcedure(calleeOf(function, id))) continue;
        const NodeId call = function.nodes.add(node);
        function[call].op = Op::CallStmt;
        function[call].type = Void;
        setResults(function, call, std::span(temps).first(count));
        const NodeId value = count == 0 ? function.addConstant(Word, 0) : function.addRead(temps[0]);
        function[id] = {Op::ESeq, function[value].type, Attribute::None, node.position, {call, value}};
      }
    }
    completeReturns(function, temps);
  }

 private:
  std::string_view resultPrefix() const { return fromZero_ ? "_RET" : "_RV"; }

  std::optional<uint32_t> indexIn(std::string_view prefix, std::string_view name, const Function& function) const {
    const std::optional<uint32_t> number = numberAfter(prefix, name);
    if (!number) return std::nullopt;
    constexpr uint32_t highest = 1000;
    if (*number > highest || (*number == 0 && !fromZero_))
      fail(firstUseOf(name, function), "there is no '{}': in this file they count from {}{} to {}{}", name, prefix,
           fromZero_ ? 0 : 1, prefix, highest);
    return *number - !fromZero_;
  }

  Position firstUseOf(std::string_view name, const Function& function) const {
    for (const Node& node : function.nodes)
      if ((node.op == Op::Temp || node.op == Op::Move) && unit_.names[function.temps[node.temp()].name] == name)
        return node.position;
    return function.position;
  }

  /// Returns the temp that has the place: `_RET` and `_RET0` are one.
  static TempId enlist(std::vector<TempId>& temps, uint32_t index, TempId temp) {
    if (index >= temps.size()) temps.resize(index + 1, TempId::None);
    if (temps[index] == TempId::None) temps[index] = temp;
    return temps[index];
  }

  void fillGaps(Function& function, std::vector<TempId>& temps, size_t count, std::string_view prefix) {
    temps.resize(count, TempId::None);
    for (size_t i = 0; i < count; ++i)
      if (temps[i] == TempId::None)
        temps[i] = function.temps.add({Word, unit_.names.intern(fmt::format("{}{}", prefix, i + !fromZero_))});
  }

  /// A procedure may run off its end, even if it is given results later.
  static void endWithReturn(Function& function) {
    NodeId last = function.body;
    while (function[last].op == Op::Seq && !function.operands(last).empty()) last = function.operands(last).back();
    if (function[last].op == Op::Return) return;
    function.body = function.add(Op::Seq, Void, {function.body, function.add(Op::Return, Void)}, function.position);
  }

  static void setResults(Function& function, NodeId call, std::span<const TempId> temps) {
    CallSite& site = function.callSites[function[call].callSite()];
    site.resultTemps = decltype(site.resultTemps)(temps);
    site.resultTypes.clear();
    for (const TempId temp : temps) site.resultTypes.push_back(function.temps[temp].type);
  }

  /// Leaves a function without a body under the old symbol.
  SymbolId moveToLocalSymbol(FunctionId id) {
    using enum SymbolAttribute;
    const SymbolId outer = unit_.functions[id].symbol;
    const Symbol old = unit_.symbols[outer];
    const SymbolId inner = unit_.symbols.add({old.name});
    unit_.renameApart(inner);
    unit_.defineFunction(inner, without(old.attributes, Hidden) | Local, old.position).symbol = outer;
    std::swap(unit_.symbols[outer].definition, unit_.symbols[inner].definition);
    unit_.functions[id].symbol = inner;
    for (const Block& block : unit_.functions[id].blocks)
      if (block.address != SymbolId::None) unit_.symbols[block.address].definition = indexOf(inner);
    return inner;
  }

  static void writeForwarder(Function& outer, const Function& inner, size_t resultCount) {
    outer.isClassic = true;
    outer.convention = inner.convention;
    outer.results.assign(inner.results.begin(), inner.results.begin() + static_cast<ptrdiff_t>(resultCount));
    std::vector<NodeId> operands{outer.addLeaf(Op::Name, Word, inner.symbol)};
    for (const Parameter& parameter : inner.parameters)
      operands.push_back(
          outer.addRead(outer.parameters.emplace_back(Parameter{outer.addTemp(inner.typeOf(parameter))}).temp));
    std::vector<TempId> temps;
    for (const Type type : inner.results) temps.push_back(outer.addTemp(type));
    const NodeId call = outer.add(Op::CallStmt, Void, operands, outer.position);
    outer[call].setPayload(outer.callSites.add({.convention = inner.convention}));
    setResults(outer, call, temps);
    outer.body = outer.add(Op::Seq, Void, {call, outer.add(Op::Return, Void, {}, outer.position)}, outer.position);
    completeReturns(outer, temps);
  }

  /// Classic code may ask one for a result, although it has none.
  bool isLibraryProcedure(SymbolId callee) const {
    return callee != SymbolId::None && !unit_.functionOf(callee) && context_.resultCountOf(unit_.nameOf(callee)) == 0U;
  }

  size_t resultsSetBy(SymbolId callee, bool valueIsDiscarded) const {
    if (callee == SymbolId::None) return resultsInRegisters;
    if (const Function* function = unit_.functionOf(callee)) return function->results.size();
    const std::optional<unsigned> count = context_.resultCountOf(unit_.nameOf(callee));
    // The older tools let a library function give a single result as the call's value alone.
    return fromZero_ && count == 1U && !valueIsDiscarded ? 0 : count.value_or(resultsInRegisters);
  }

  Unit& unit_;
  const ReadContext& context_;
  bool fromZero_;
  IdVector<FunctionId, std::vector<TempId>> resultTemps_;
  IdVector<FunctionId, size_t> publicResults_;  ///< The most results that a caller may expect who cannot see the body.
};

template <class Visit>
void forEachCallOfClassic(Unit& unit, Visit visit) {
  for (Function& function : unit.functions) {
    if (function.form != Form::Tree) continue;
    for (const NodeId id : function.nodes.ids()) {
      if (!isCall(function[id].op) || calleeOf(function, id) == SymbolId::None) continue;
      Function* callee = unit.functionOf(calleeOf(function, id));
      if (callee && callee->isClassic) visit(function, id, *callee);
    }
  }
}

}  // namespace

void adaptClassicFunctions(Unit& unit, std::span<const ClassicFunction> functions, const ReadContext& context) {
  if (functions.empty()) return;
  Adapter adapter(unit, functions, context);
  for (const ClassicFunction& classic : functions) adapter.findSignature(classic.function);
  adapter.passResultsUp();
  for (const ClassicFunction& classic : functions) adapter.rewriteBody(classic);
  adapter.hideInheritedResults(functions);
  fitClassicCalls(unit);
}

void fitClassicCalls(Unit& unit) {
  if (std::ranges::none_of(unit.functions, &Function::isClassic)) return;
  forEachCallOfClassic(unit, [](Function& caller, NodeId call, Function& callee) {
    while (callee.parameters.size() + 1 < caller.operands(call).size())
      callee.parameters.push_back({callee.addTemp(Word)});
    const size_t taken = caller.callSites[caller[call].callSite()].resultTypes.size();
    if (taken <= callee.results.size()) return;
    callee.results.resize(taken, Word);
    completeReturns(callee, {});
  });
  forEachCallOfClassic(unit, [](Function& caller, NodeId call, Function& callee) {
    SmallVector<NodeId, 8> operands(caller.operands(call));
    while (operands.size() <= callee.parameters.size()) operands.push_back(caller.addConstant(Word, 0));
    caller.setOperands(call, operands);
  });
}

}  // namespace irc

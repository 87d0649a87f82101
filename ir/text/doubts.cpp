#include "ir/text/doubts.h"

#include "ir/unwritten_temps.h"

namespace irc {
namespace {

/// Each suggestion looks at the whole function.
constexpr size_t maxWarningsPerFunction = 10;

IdSet<TempId> mentionedTemps(const Function& function) {
  IdSet<TempId> mentioned(function.temps.size());
  for (const Node& node : function.nodes)
    if (node.op == Op::Temp || node.op == Op::Move) mentioned.insert(node.temp());
  return mentioned;
}

bool setsSecondResult(const Unit& unit, const Function& classic) {
  for (const NodeId id : classic.nodes.ids())
    if (classic[id].op == Op::Return && classic.operands(id).size() >= 2) return true;
  return std::ranges::any_of(classic.temps, [&](const Temp& temp) {
    return unit.names[temp.name] == "_RV2" || unit.names[temp.name] == "_RET1";
  });
}

bool callsFunctionWithTwoResults(const Unit& unit, const Function& function, NodeId call) {
  const Node& name = function[function.operands(call)[0]];
  const Function* callee = name.op == Op::Name ? unit.functionOf(name.symbol()) : nullptr;
  // A classic function gives as many results as it is asked for, so only its own statements can tell.
  return callee && (callee->results.size() >= 2 || (callee->isClassic && setsSecondResult(unit, *callee)));
}

}  // namespace

void findDoubts(const Unit& unit, FunctionId id, std::span<const NodeId> oddCalls, std::vector<Doubt>& doubts) {
  const Function& function = unit.functions[id];
  if (!oddCalls.empty()) {
    // Temps may be called `name` and `temp`, so such a list is taken at its word if the function uses what it receives.
    const IdSet<TempId> mentioned = mentionedTemps(function);
    for (const NodeId call : oddCalls) {
      const auto& temps = function.callSites[function[call].callSite()].resultTemps;
      const bool isOddCallee = function[function.operands(call)[0]].op != Op::Name;
      const std::string_view first = unit.names[function.temps[temps[0]].name];
      if (!mentioned.contains(temps[0]) && (!mentioned.contains(temps[1]) || first == "TEMP" || isOddCallee))
        doubts.push_back({id, call});
    }
  }
  const std::vector<NodeId> reads = findUnwrittenTemps(function, unit.names);
  for (size_t i = 0; i < std::min(reads.size(), maxWarningsPerFunction); ++i) doubts.push_back({id, reads[i]});
}

void reportDoubts(Unit& unit, std::span<const Doubt> doubts) {
  for (const auto& [id, node] : doubts) {
    const Function& function = unit.functions[id];
    if (function[node].op == Op::Temp)
      unit.warnings.push_back({function[node].position, describeUnwrittenTemp(unit, function, function[node].temp())});
    else if (!callsFunctionWithTwoResults(unit, function, node))
      failOnMissingResults(function[node].position);
  }
}

void failOnMissingResults(Position position) {
  fail(position,
       "CALL_STMT needs a list of result temps before its callee: write (CALL_STMT () (NAME f) ...) for none, or "
       "(CALL_STMT (x y) (NAME f) ...) with the bare names of temps");
}

}  // namespace irc

#include "passes/lower/match_results.h"

#include "passes/lower/register_budget.h"
#include "passes/pass_manager.h"

namespace irc {
namespace {

void takeAllResults(Function& function, NodeId id, const Function& callee) {
  const Node node = function[id];
  CallSite& site = function.callSites[node.callSite()];
  for (size_t i = site.resultTypes.size(); i < callee.results.size(); ++i)
    site.resultTypes.push_back(function.form == Form::Tree ? callee.results[i]
                                                           : callee.results[i].resolved(function.word.bits()));
  while (site.resultTemps.size() < site.resultTypes.size())
    site.resultTemps.push_back(function.addTemp(site.resultTypes[site.resultTemps.size()]));
  if (node.op != Op::Call) return;
  const NodeId call = function.nodes.add(node);
  function[call].op = Op::CallStmt;
  function[call].type = Void;
  const NodeId value = function.addRead(site.resultTemps[0]);
  function[id] = {Op::ESeq, node.type, Attribute::None, node.position, {call, value}};
}

}  // namespace

Changed matchResults(Unit& unit, PassManager& manager) {
  const auto returnsInMemory = [&](const Function& function) {
    const Budget budget = budgetOf(manager.context(), function.convention, function.position);
    return ResultLayout(function.results, budget, unit.word).bytes != 0;
  };
  if (std::ranges::none_of(unit.functions, returnsInMemory)) return Changed::Nothing;
  for (Function& function : unit.functions) {
    for (const NodeId id : function.nodes.ids()) {
      if (function.form == Form::Ssa || (function[id].op != Op::Call && function[id].op != Op::CallStmt)) continue;
      const Node& name = function[function.operands(id)[0]];
      const Function* callee = name.op == Op::Name ? unit.functionOf(name.symbol()) : nullptr;
      if (callee && returnsInMemory(*callee)) takeAllResults(function, id, *callee);
    }
  }
  return Changed::Values;
}

}  // namespace irc

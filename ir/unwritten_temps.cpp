#include "ir/unwritten_temps.h"

namespace irc {
namespace {

bool hasClassicMeaning(std::string_view name) {
  for (const std::string_view prefix : {"_ARG", "_RV", "_RET"})
    if (name.starts_with(prefix) && name.find_first_not_of("0123456789", prefix.size()) == std::string_view::npos)
      return name.size() > prefix.size() || prefix == "_RET";
  return false;
}

IdSet<TempId> writtenTemps(const Function& function) {
  IdSet<TempId> written(function.temps.size());
  for (const Parameter& parameter : function.parameters) written.insert(parameter.temp);
  for (const CallSite& site : function.callSites)
    for (const TempId temp : site.resultTemps) written.insert(temp);
  for (const Node& node : function.nodes)
    if (node.op == Op::Move) written.insert(node.temp());
  return written;
}

}  // namespace

std::vector<NodeId> findUnwrittenTemps(const Function& function, const NameTable& names) {
  IdSet<TempId> settled = writtenTemps(function);
  bool isAnyLeft = false;
  for (const TempId temp : function.temps.ids()) {
    if (settled.contains(temp)) continue;
    if (function.isClassic && hasClassicMeaning(names[function.temps[temp].name]))
      settled.insert(temp);
    else
      isAnyLeft = true;
  }
  std::vector<NodeId> reads;
  if (!isAnyLeft) return reads;
  for (const NodeId id : function.nodes.ids())
    if (function[id].op == Op::Temp && settled.insert(function[id].temp())) reads.push_back(id);
  return reads;
}

std::string describeUnwrittenTemp(const Unit& unit, const Function& function, TempId temp) {
  const NameId id = function.temps[temp].name;
  const std::string_view name = unit.names[id];
  const std::string fault = fmt::format("the temp '{}' is read but never written", name);
  if (hasClassicMeaning(name)) return fault + "; only a function without headers has the temps _ARG, _RV and _RET";
  if (std::ranges::count(function.slots, id, &Slot::name) != 0)
    return fmt::format("{}; the address of the slot is (SLOT {})", fault, name);
  if (const SymbolId symbol = unit.findSymbol(name); symbol != SymbolId::None && unit.symbols[symbol].isDefined())
    return fmt::format("{}; the address of the {} is (NAME {})", fault, unit.dataOf(symbol) ? "data" : "function",
                       name);

  const IdSet<TempId> written = writtenTemps(function);
  std::vector<std::string_view> candidates;
  for (const TempId other : function.temps.ids())
    if (written.contains(other)) candidates.push_back(unit.names[function.temps[other].name]);
  return fault + suggestion(name, candidates);
}

}  // namespace irc

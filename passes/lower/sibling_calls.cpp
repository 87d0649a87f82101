// Calls whose results are returned at once need no frame of the caller's.
#include "passes/lower/sibling_calls.h"

#include "ir/analysis/cfg.h"

namespace irc {
namespace {

bool emitsNothing(const Node& node) {
  return node.op == Op::SlotBegin || node.op == Op::SlotEnd || node.op == Op::Jump;
}

/// Whether all that follows a call, through copies and jumps, is the return of its results.
bool isInTailPosition(const Function& function, BlockId block, size_t index) {
  const CallSite& site = function.callSites[function[function[block].nodes[index]].callSite()];
  SmallVector<TempId, 2> results = site.resultTemps;
  constexpr int farthest = 64;
  for (int steps = 0; steps < farthest; ++steps) {
    const NodeId id = function[block].nodes[++index];
    const Node& node = function[id];
    if (node.op == Op::Return) {
      const std::span<const NodeId> values = function.operands(id);
      if (values.size() > results.size()) return false;
      return std::ranges::equal(values, std::span(results).first(values.size()), [&](NodeId value, TempId result) {
        return function[value].op == Op::Temp && function[value].temp() == result &&
               std::ranges::count(results, result) == 1;
      });
    }
    if (node.op == Op::Move) {
      const size_t copied =
          function[node[0]].op == Op::Temp ? positionIn(results, function[node[0]].temp()) : results.size();
      if (copied == results.size()) return false;
      results[copied] = node.temp();
    } else if (!emitsNothing(node)) {
      return false;
    } else if (node.op == Op::Jump) {
      block = function[block].successors[0];
      index = SIZE_MAX;
    }
  }
  return false;
}

/// Whether a callee could have been given the address of something in the frame.
bool usesFrame(const Function& function, NodeId tree) {
  const Node& node = function[tree];
  return node.op == Op::Slot || node.op == Op::Alloca || node.op == Op::VaStart || node.has(Attribute::ReturnsTwice) ||
         std::ranges::any_of(function.operands(tree), [&](NodeId operand) { return usesFrame(function, operand); });
}

bool usesFrame(const Function& function) {
  for (const Parameter& parameter : function.parameters)
    if (parameter.transfer.passing != Passing::Value) return true;
  for (const Block& block : function.blocks)
    for (const NodeId statement : block.nodes)
      if (usesFrame(function, statement)) return true;
  return false;
}

bool canBeSibling(const Function& function, NodeId call, const PassContext& context) {
  const CallSite& site = function.callSites[function[call].callSite()];
  if (!site.transfers.empty() || site.convention != function.convention || function[call].has(Attribute::NoReturn))
    return false;
  // The caller's own caller may rely on a narrow result being extended, which the callee need not do.
  if (std::ranges::any_of(function.results, [](Type type) { return type.bits() < 32; })) return false;
  const TargetTraits::RegisterBudget budget = *context.target.budgetOf(context.unit.names[site.convention]);
  // The callee might push a result that nobody pops.
  if (budget.pushesFloatResult && function.results.empty()) return false;
  // Another convention than C's may have no register to spare for the callee's address.
  if (site.convention != NameId::None && function[function.operands(call)[0]].op != Op::Name) return false;
  const std::span<const NodeId> arguments = function.operands(call).subspan(1);
  const size_t floats =
      std::ranges::count_if(arguments, [&](NodeId argument) { return function[argument].type.isFloat(); });
  return floats <= budget.floatArguments && arguments.size() - floats <= budget.integerArguments;
}

void returnAfter(Function& function, BlockId id, size_t index) {
  const NodeId call = function[id].nodes[index];
  function[call].attributes |= Attribute::Tail;
  SmallVector<NodeId, 2> values;
  for (size_t i = 0; i < function.results.size(); ++i)
    values.push_back(function.addRead(function.callSites[function[call].callSite()].resultTemps[i]));
  Block& block = function[id];
  block.nodes.resize(index + 1);
  block.nodes.push_back(function.add(Op::Return, Void, values, function[call].position));
  for (const BlockId successor : block.successors) removePredecessor(function, successor, id);
  block.successors.clear();
}

}  // namespace

Changed findSiblingCalls(Function& function, const PassContext& context) {
  if (function.callSites.empty()) return Changed::Nothing;
  std::optional<bool> hasFrame;
  bool changed = false;
  for (const BlockId block : function.blocks.ids()) {
    for (size_t i = 0; i < function[block].nodes.size(); ++i) {
      const NodeId id = function[block].nodes[i];
      const Node& node = function[id];
      if (node.op != Op::CallStmt) continue;
      if (node.has(Attribute::Tail)) {
        if (function.callSites[node.callSite()].convention != function.convention)
          fail(node.position, "a tail call must have the convention of its caller");
        if (!isInTailPosition(function, block, i))
          fail(node.position, "a tail call must be followed by the RETURN of its results");
      } else {
        if (context.options.level < 2 || !isInTailPosition(function, block, i) || !canBeSibling(function, id, context))
          continue;
        if (!hasFrame) hasFrame = usesFrame(function);
        if (*hasFrame) continue;
      }
      returnAfter(function, block, i);
      changed = true;
    }
  }
  if (changed) removeUnreachableBlocks(function);
  return changedIf(changed, Changed::Cfg);
}

}  // namespace irc

#include "passes/opt/analysis/effects.h"

namespace irc {

bool isSpeculable(const Function& function, NodeId id) {
  const Node& node = function[id];
  if (!isDivision(node.op) || node.type.isFloat()) return isArithmetic(node);
  // `:safe` may rest on a test that guards the division, so only the divisor itself can tell.
  const Node& divisor = function[node[1]];
  return divisor.op == Op::Const && divisor.value() != 0 && divisor.value() != -1;
}

bool isEffectFreeCall(const Function& function, const Node& node) {
  return node.op == Op::CallStmt && node.has(Attribute::Pure | Attribute::ReadOnly) &&
         !node.has(Attribute::Tail | Attribute::NoReturn | Attribute::ReturnsTwice) &&
         function.callSites[node.callSite()].transfers.empty();
}

bool hasEffect(const Function& function, const Node& node) {
  if (node.op == Op::CallStmt) return !isEffectFreeCall(function, node);
  return has(node.op, Property::WritesMemory) || node.isOrdered() || node.mayTrap();
}

bool matchesSignature(const Function& caller, NodeId call, const Function& callee) {
  const CallSite& site = caller.callSites[caller[call].callSite()];
  const std::span<const NodeId> arguments = caller.operands(call).subspan(1);
  if (site.isVariadic() || site.convention != callee.convention || arguments.size() != callee.parameters.size())
    return false;
  for (size_t index = 0; index < arguments.size(); ++index) {
    const Parameter& parameter = callee.parameters[index];
    if (caller[arguments[index]].type != callee.typeOf(parameter) || site.transferOf(index) != parameter.transfer)
      return false;
  }
  return site.resultTypes.empty() || std::ranges::equal(site.resultTypes, callee.results);
}

bool callsReturnsTwice(const Function& function) {
  return !function.callSites.empty() &&
         std::ranges::any_of(function.nodes, [](const Node& node) { return node.has(Attribute::ReturnsTwice); });
}

bool hasLegalTypes(const Function& function, const PassContext& context) {
  if (context.options.passes.empty()) return true;
  const auto isPlain = [&](NodeId node) {
    const Type type = function[node].type;
    return type == I64 || type == I32 || type.isVoid() || type == I8 || type == I16 || type.isFloat();
  };
  for (const Block& block : function.blocks)
    for (NodeId node : block.nodes)
      if (!isPlain(node) || !std::ranges::all_of(function.operands(node), isPlain)) return false;
  return std::ranges::none_of(function.results, &Type::isUntyped);
}

}  // namespace irc

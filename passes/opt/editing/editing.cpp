#include "passes/opt/editing/editing.h"

#include "ir/analysis/cfg.h"
#include "ir/bits.h"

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
  return std::ranges::any_of(function.nodes, [](const Node& node) { return node.has(Attribute::ReturnsTwice); });
}

bool mayOptimise(const Function& function, const PassContext& context) {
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

std::span<const NodeId> phisOf(const Function& function, BlockId block) {
  const std::vector<NodeId>& nodes = function[block].nodes;
  size_t count = 0;
  while (count < nodes.size() && function[nodes[count]].op == Op::Phi) ++count;
  return {nodes.data(), count};
}

IdSet<NodeId> phiOperandsOf(const Function& function) {
  IdSet<NodeId> operands(function.nodes.size());
  for (BlockId block : function.blocks.ids())
    for (NodeId phi : phisOf(function, block))
      for (NodeId operand : function.operands(phi)) operands.insert(operand);
  return operands;
}

NodeId incomingValue(const Function& function, NodeId phi, BlockId block, BlockId from) {
  return function.operands(phi)[positionIn(function[block].predecessors, from)];
}

NodeId addPhi(Function& function, BlockId block, Type type, std::span<const NodeId> operands) {
  const NodeId phi = function.add(Op::Phi, type, operands);
  function[block].nodes.insert(function[block].nodes.begin(), phi);
  return phi;
}

NodeId cloneNode(Function& function, NodeId original) {
  Node node = function[original];
  if (infoOf(node.op).arity < 0) {
    const uint32_t first = indexOf(node[0]), count = indexOf(node[1]);
    node.fields[0] = static_cast<NodeId>(function.pool.size());
    for (uint32_t index = 0; index < count; ++index) function.pool.push_back(function.pool[first + index]);
  }
  if (node.op == Op::CallStmt) node.setPayload(function.callSites.add(function.callSites[node.callSite()]));
  if (node.op == Op::Switch) node.setPayload(function.switches.add(function.switches[node.switchTable()]));
  return function.nodes.add(node);
}

BlockId addJumpBlock(Function& function, BlockId target) {
  const BlockId block = function.addBlock();
  function[block].nodes.push_back(function.add(Op::Jump, Void));
  function[block].successors.push_back(target);
  return block;
}

void setJump(Function& function, BlockId block, BlockId target) {
  Node& terminator = function[function[block].terminator()];
  terminator = {Op::Jump, Void, Attribute::None, terminator.position};
  function[block].successors = {target};
}

BlockId successorFor(const Function& function, BlockId block, int64_t value) {
  const Node& terminator = function[function[block].terminator()];
  if (terminator.op == Op::CJump) return function[block].successors[value != 0 ? 0 : 1];
  const SwitchTable& table = function.switches[terminator.switchTable()];
  const auto found = std::ranges::lower_bound(table.cases, value, {}, &SwitchTable::Case::value);
  return function[block]
      .successors[found != table.cases.end() && found->value == value ? found->target : table.otherwise];
}

NodeId Emitter::place(NodeId node) {
  if (list_) {
    list_->push_back(node);
  } else {
    std::vector<NodeId>& nodes = function_[block_].nodes;
    nodes.insert(nodes.end() - 1, node);
  }
  return node;
}

NodeId Emitter::emit(Op op, Type type, std::initializer_list<NodeId> operands, Attribute attributes) {
  const NodeId node = function_.add(op, type, operands, position_);
  function_[node].attributes = attributes;
  return place(node);
}

NodeId Emitter::binary(Op op, NodeId left, NodeId right, Attribute attributes) {
  return emit(op, isTest(op) ? function_.word : function_[left].type, {left, right}, attributes);
}

NodeId Emitter::binary(Op op, NodeId left, int64_t right, Attribute attributes) {
  return binary(op, left, function_.addConstant(function_[left].type, right), attributes);
}

NodeId Emitter::resize(NodeId value, Type type, Op extension) {
  const Type from = function_[value].type;
  if (function_[value].op == Op::Const && type.bits() <= 64) {
    const int64_t constant = function_[value].value();
    return function_.addConstant(
        type, extension == Op::ZExt ? static_cast<int64_t>(zeroExtend(constant, from.bits())) : constant);
  }
  return from == type ? value : emit(from.bits() > type.bits() ? Op::Trunc : extension, type, {value});
}

NodeId Emitter::bitcast(NodeId value, Type type) {
  return function_[value].type == type ? value : emit(Op::Bitcast, type, {value});
}

NodeId Emitter::load(Type type, NodeId address, AliasClassId aliasClass) {
  const NodeId node = emit(Op::Mem, type, {address});
  function_[node].setPayload(aliasClass);
  return node;
}

NodeId Emitter::store(NodeId address, NodeId value, AliasClassId aliasClass) {
  const NodeId node = emit(Op::Store, function_[value].type, {address, value});
  function_[node].setPayload(aliasClass);
  return node;
}

NodeId Replacements::follow(NodeId node) {
  NodeId last = table_[node];
  while (contains(last) && table_[last] != last) last = table_[last];
  while (node != last) node = std::exchange(table_[node], last);
  return last;
}

void Replacements::apply(Function& function) {
  if (isEmpty_) return;
  for (Block& block : function.blocks) {
    std::erase_if(block.nodes, [&](NodeId node) { return contains(node); });
    for (NodeId node : block.nodes) updateOperands(function, node);
  }
}

namespace {

/// The one operand of a `Phi` that is not the `Phi` itself, or `None`.
NodeId soleOperand(const Function& function, NodeId phi, Replacements& replacements) {
  NodeId sole = NodeId::None;
  for (NodeId operand : function.operands(phi)) {
    operand = replacements(operand);
    if (operand == phi) continue;
    if (sole != NodeId::None && !isSameValue(function, sole, operand)) return NodeId::None;
    sole = operand;
  }
  return sole;
}

}  // namespace

void replaceTrivialPhis(Function& function, Replacements& replacements) {
  // One replacement may make a `Phi` of an enclosing loop trivial. The limit keeps deep nests linear.
  constexpr unsigned maxRounds = 4;
  bool isChanged = true;
  for (unsigned round = 0; round < maxRounds && std::exchange(isChanged, false); ++round) {
    for (BlockId block : function.blocks.ids()) {
      for (NodeId phi : phisOf(function, block)) {
        if (replacements.contains(phi)) continue;
        const NodeId sole = soleOperand(function, phi, replacements);
        if (sole == NodeId::None) continue;
        replacements.replace(phi, sole);
        isChanged = true;
      }
    }
  }
}

void Rewiring::redirect(BlockId from, BlockId oldTarget, BlockId newTarget, BlockId like) {
  auto& successors = function_[from].successors;
  successors[positionIn(successors, oldTarget)] = newTarget;
  inherit(from, newTarget, like);
}

void Rewiring::finish() {
  if (!std::exchange(isChanged_, false)) return;
  const size_t blockCount = function_.blocks.size();

  const std::vector<BlockId> order = reversePostorder(function_);
  SideLists<BlockId, BlockId> sources(scratch_, blockCount);
  for (auto block = order.rbegin(); block != order.rend(); ++block)
    for (BlockId successor : function_[*block].successors) sources.add(successor, *block);
  SideLists<BlockId, Heir> heirs(scratch_, blockCount);
  for (; !heirs_.empty(); heirs_.pop_back()) heirs.add(heirs_.back().to, heirs_.back());

  SideTable<BlockId, uint32_t> oldIndex(scratch_, blockCount);
  std::vector<NodeId> operands;
  for (BlockId block : order) {
    auto& predecessors = function_[block].predecessors;
    const std::span<const NodeId> phis = phisOf(function_, block);
    if (!phis.empty()) {
      for (uint32_t index = 0; index < predecessors.size(); ++index) oldIndex[predecessors[index]] = index;
      for (const Heir& heir : heirs[block]) oldIndex[heir.from] = oldIndex[heir.like];
    }
    predecessors.clear();
    for (BlockId from : sources[block]) predecessors.push_back(from);
    for (NodeId phi : phis) {
      operands.clear();
      for (BlockId from : predecessors) operands.push_back(function_.operands(phi)[oldIndex[from]]);
      function_.setOperands(phi, operands);
    }
  }
  if (order.size() != blockCount || !std::ranges::is_sorted(order)) reorderBlocks(function_, order);
}

}  // namespace irc

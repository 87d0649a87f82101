#include "passes/machine/selector.h"

#include "ir/analysis/frequencies.h"
#include "passes/machine/machine_verifier.h"
#include "passes/observer.h"

namespace irc {

void Selector::run(const Target& target, Function& function, MachineFunction& machine, const PassContext& context) {
  target_ = &target;
  unit_ = &context.unit;
  function_ = &function;
  machine_ = &machine;
  features = target.features;
  observer_ = context.observer;
  position_ = machine.position = function.position;
  machine.convention = &conventionNamed(function.convention);
  machine.slots = function.slots;
  machine.blocks.resize(function.blocks.size());
  machine.registers.reserve(physicalLimit + function.nodes.size());
  machine.calls.reserve(function.callSites.size() + 1);
  temps_.assign(function.temps.size(), Reg::None);
  if (!constantIndices_.empty()) constantIndices_ = {};
  if (context.options.level > 0) describeBlocks();

  for (const BlockId id : function.blocks.ids()) {
    const Block& block = function[id];
    block_ = id;
    code_.clear();
    if (id == entryBlock) receiveParameters();
    selectBlock(block);
    MachineBlock& selected = machine[id];
    selected.code = code_;
    selected.successors = block.successors;
    selected.predecessors = block.predecessors;
    selected.address = block.address;
    // Without optimisation nothing has estimated them.
    while (selected.probabilities.size() < block.successors.size()) selected.probabilities.push_back(0.5F);
    machine.layout.push_back(id);
  }
  if (hasAssertions) verifyOperands(machine);
  if (observer_) observer_->afterSelection(function, machine, temps_);
}

void Selector::beginTile(NodeId root, const char* nonterminal, uint32_t cost) {
  observer_->beginTile(root, nonterminal, cost, block_, code_.size());
}

void Selector::endTile() noexcept { observer_->endTile(code_.size()); }

void Selector::describeBlocks() {
  if (function_->blocks.size() == 1) return;
  const Loops loops(*function_, Dominators(*function_));
  const BlockFrequencies frequencies(*unit_, *function_, loops);
  for (const BlockId id : function_->blocks.ids()) {
    MachineBlock& block = (*machine_)[id];
    block.frequency = frequencies[id];
    block.isCold = frequencies.isCold(id);
    block.loopDepth = loops.depth(id);
    for (size_t i = 0; i < (*function_)[id].successors.size(); ++i)
      block.probabilities.push_back(frequencies.probability(id, i));
  }
}

void Selector::selectBlock(const Block& block) {
  for (const NodeId id : block.nodes) {
    const Node node = at(id);
    if (node.position != Position::None) position_ = node.position;
    // A temp gets its register before the tree does, which tells the two kinds apart.
    if (node.op == Op::Move) registerOf(node.temp());
    firstOfStatement_ = static_cast<Reg>(machine_->registers.size());
    const Reduction wholeStatement(*this, id, nullptr, 0);
    switch (node.op) {
      case Op::Jump:
      case Op::SlotBegin:
      case Op::SlotEnd: break;
      case Op::Return: selectReturn(id); break;
      case Op::CallStmt:
        selectCall(id);
        if (node.has(Attribute::Tail)) return;
        break;
      case Op::Unreachable:
        // Something must follow a call that does not return, or unwinding would look in the next function.
        selectStatement(function_->add(Op::Trap, Void));
        break;
      default: selectStatement(id);
    }
  }
}

Reg Selector::registerOf(TempId temp) {
  if (temps_[temp] == Reg::None) {
    temps_[temp] = newRegister(target_->description.classOf(function_->temps[temp].type));
    firstOfStatement_ = std::max(firstOfStatement_, static_cast<Reg>(machine_->registers.size()));
  }
  return temps_[temp];
}

Reg Selector::copy(Reg to, Reg from) {
  // Only a virtual register has a size.
  const Reg sized = isVirtual(to) ? to : from;
  append(makeCopy(to, from, isVirtual(sized) ? machine_->classOf(sized).bytes : function_->word.bytes()));
  return to;
}

Reg Selector::reused(Reg constant) {
  // Looking farther back would take time, and keep a register busy for longer than the constant is worth.
  constexpr size_t window = 48;
  IRC_ASSERT(machine_->definitionOf(code_.back()) == constant);
  Instruction wanted = code_.back();
  for (size_t i = code_.size() - 1; i-- > 0 && i + window >= code_.size();) {
    if (machine_->infoOf(code_[i]).has(Effect::Calls)) break;
    if (code_[i].opcode != wanted.opcode) continue;
    wanted.regs[0] = code_[i].regs[0];
    wanted.position = code_[i].position;
    if (code_[i] != wanted) continue;
    // It may be in a temp, which has been assigned since.
    const auto overwrites = [&](const Instruction& each) { return machine_->definitionOf(each) == wanted.regs[0]; };
    if (std::ranges::any_of(std::span(code_).subspan(i + 1), overwrites)) break;
    code_.pop_back();
    return wanted.regs[0];
  }
  return constant;
}

void Selector::assignTemp(NodeId move, Reg value) {
  const Reg temp = registerOf(at(move).temp());
  if (temp != value && !redirectLastResult(value, temp)) copy(temp, value);
}

/// The tree's last instruction can usually define the temp itself, which spares the allocator a copy.
bool Selector::redirectLastResult(Reg value, Reg temp) {
  if (value < firstOfStatement_ || machine_->definitionOf(code_.back()) != value) return false;
  if (machine_->classOf(value).members != machine_->classOf(temp).members) return false;
  Instruction& last = code_.back();
  if (last.regs[2] == temp && machine_->infoOf(last).has(Effect::Commutes)) target_->commute(last);
  bool clobbersTemp = false;
  machine_->forEachUse(last, [&](Reg reg, unsigned place) {
    if (reg == temp && machine_->clobbersUse(last, place)) clobbersTemp = true;
  });
  if (!clobbersTemp) last.regs[0] = temp;
  return !clobbersTemp;
}

Address Selector::constantAddress(int64_t bits) {
  const auto [entry, isNew] = constantIndices_.try_emplace(bits, machine_->constants.size());
  if (isNew) machine_->constants.push_back(bits);
  return {.anchor = {Anchor::Constant, entry->second}};
}

Address Selector::jumpTableAddress(NodeId switchNode) {
  MachineFunction::JumpTable& table = machine_->jumpTables.emplace_back(MachineFunction::JumpTable{block_});
  for (const SwitchTable::Case& each : function_->switches[at(switchNode).switchTable()].cases)
    table.targets.push_back(each.target);
  return {.anchor = {Anchor::JumpTable, static_cast<uint32_t>(machine_->jumpTables.size() - 1)}};
}

}  // namespace irc

#include "passes/machine/regalloc/interference.h"

namespace irc {
namespace {

constexpr size_t largestMatrix = 2048;

/// Never 0, since virtual registers are not numbered from there.
uint64_t keyOf(Reg a, Reg b) {
  const uint64_t high = std::max(indexOf(a), indexOf(b));
  return high * (high - 1) / 2 + std::min(indexOf(a), indexOf(b));
}

}  // namespace

size_t InterferenceGraph::bucketOf(uint64_t key) const {
  const size_t mask = edges_.size() - 1;
  size_t bucket = (key * 0x9E3779B97F4A7C15) >> 32 & mask;
  while (edges_[bucket] != 0 && edges_[bucket] != key) bucket = (bucket + 1) & mask;
  return bucket;
}

void InterferenceGraph::growTable() {
  std::vector<uint64_t> old(edges_.size() * 4);
  old.swap(edges_);
  for (const uint64_t key : old)
    if (key != 0) edges_[bucketOf(key)] = key;
}

bool InterferenceGraph::interfere(Reg a, Reg b) const {
  const uint64_t key = keyOf(a, b);
  return isSmall_ ? edges_[key / 64] >> key % 64 & 1 : edges_[bucketOf(key)] != 0;
}

bool InterferenceGraph::addEdge(Reg a, Reg b) {
  const uint64_t key = keyOf(a, b);
  uint64_t& word = edges_[isSmall_ ? key / 64 : bucketOf(key)];
  const uint64_t bits = isSmall_ ? uint64_t{1} << key % 64 : key;
  if ((word & bits) != 0) return false;
  word |= bits;
  if (++edgeCount_ * 2 > edges_.size() && !isSmall_) growTable();
  const auto link = [](Node& node, Reg other) {
    node.neighbours.push_back(other);
    ++node.degree;
  };
  link(nodes_[a], b);
  link(nodes_[b], a);
  return true;
}

void InterferenceGraph::reset(const MachineFunction& function) {
  const size_t count = function.registers.size();
  if (nodes_.size() < count) nodes_.resize(count);
  for (size_t i = physicalLimit; i < count; ++i) {
    Node& node = nodes_[static_cast<Reg>(i)];
    node.allowed = function.allowedFor(static_cast<Reg>(i));
    node.spillCost = 0;
    node.degree = 0;
    node.occurs = false;
    node.neighbours.clear();
  }
  moves_.clear();
  edgeCount_ = 0;
  isSmall_ = count <= largestMatrix;
  edges_.assign(isSmall_ ? count * count / 128 + 1 : std::bit_ceil(count * 16), 0);
  for (SparseSet<Reg>& live : live_) live.reset(count);
}

bool InterferenceGraph::build(const MachineFunction& function, const Liveness& liveness, size_t limit) {
  reset(function);
  for (const BlockId id : function.blocks.ids()) {
    for (SparseSet<Reg>& live : live_) live.clear();
    livePhysical_ = 0;
    for (const Reg reg : liveness.liveOut(id))
      if (function.needsRegister(reg)) live_[indexOf(function.classOf(reg).bank)].insert(reg);
    const MachineBlock& block = function[id];
    for (size_t i = block.code.size(); i-- > 0;) {
      addInstruction(function, block.code[i], block.frequency);
      if (edgeCount_ > limit) return false;
    }
  }
  std::ranges::stable_sort(moves_, std::greater(), &Move::weight);
  return true;
}

void InterferenceGraph::addDefinition(const MachineFunction& function, const Instruction& instruction,
                                      float frequency) {
  const Reg defined = instruction.regs[0];
  const Bank bank = function.classOf(defined).bank;
  // The two ends of a copy hold one value, so they may share a register.
  const Reg same = instruction.isCopy() ? instruction.regs[1] : Reg::None;
  Node& node = nodes_[defined];
  node.occurs = true;
  node.spillCost += frequency;
  node.allowed &= ~(livePhysical_ & ~(isPhysical(same) ? maskOf(same) : 0));
  live_[indexOf(bank)].erase(defined);
  for (const Reg other : live_[indexOf(bank)])
    if (other != same) addEdge(defined, other);

  if (!function.infoOf(instruction).has(Effect::Tied | Effect::EarlyClobber)) return;
  node.allowed &= ~function.infoOf(instruction).fixedUses;
  function.forEachUse(instruction, [&](Reg reg, unsigned place) {
    if (reg == defined || !function.clobbersUse(instruction, place)) return;
    if (isPhysical(reg))
      node.allowed &= ~maskOf(reg);
    else if (!function.isInMemory(reg) && function.classOf(reg).bank == bank)
      addEdge(defined, reg);
  });
}

void InterferenceGraph::addInstruction(const MachineFunction& function, const Instruction& instruction,
                                       float frequency) {
  const InstructionInfo& info = function.infoOf(instruction);
  const Reg defined = function.definitionOf(instruction);
  const auto addMove = [&](Reg from, float weight) {
    if (from != defined && !function.isInMemory(from) && !function.isInMemory(defined) &&
        !(isPhysical(from) && isPhysical(defined)))
      moves_.push_back({defined, from, weight});
  };
  if (instruction.isCopy()) addMove(instruction.regs[1], frequency);
  if (info.has(Effect::Tied)) {
    const bool commutes = info.has(Effect::Commutes) && !function.isInMemory(instruction.regs[2]);
    addMove(instruction.regs[1], frequency * (commutes ? 0.6F : 0.9F));
    if (commutes) addMove(instruction.regs[2], frequency * 0.5F);
  }

  if (function.needsRegister(defined)) addDefinition(function, instruction, frequency);
  if (const RegisterMask written = function.physicalDefinitions(instruction); written != 0) {
    const Reg same = instruction.isCopy() ? instruction.regs[1] : Reg::None;
    for (const SparseSet<Reg>& live : live_)
      for (const Reg other : live)
        if (other != same) nodes_[other].allowed &= ~written;
    livePhysical_ &= ~written;
  }

  livePhysical_ |= function.physicalUses(instruction);
  function.forEachUse(instruction, [&](Reg reg, unsigned) {
    if (!function.needsRegister(reg)) return;
    live_[indexOf(function.classOf(reg).bank)].insert(reg);
    nodes_[reg].occurs = true;
    nodes_[reg].spillCost += frequency;
    // An instruction may write its fixed registers before it has read all its operands.
    if (info.fixedDefinitions != 0) nodes_[reg].allowed &= ~info.fixedDefinitions;
  });
}

}  // namespace irc

#include "passes/machine/regalloc/interference.h"

#include <utility>

namespace irc {
namespace {

/// The matrix then takes 256 KB, which stays in the cache and is quick to clear.
constexpr size_t largestMatrix = 2048;

// A move's weight is its frequency times one of these. Moves are coalesced in the order of their weights.

/// A tie that is not coalesced costs a copy, but some targets can merge that into the instruction. So copies go first.
constexpr float tieWeight = 0.9F;
/// Either operand of a commutative instruction will do, so each is worth about half. The optimiser puts the likelier
/// one first.
constexpr float firstOperandWeight = 0.6F;
constexpr float secondOperandWeight = 0.5F;

/// An edge's index in the matrix. Never 0, since virtual registers are not numbered from there.
uint64_t keyOf(Reg a, Reg b) {
  const uint64_t high = std::max(indexOf(a), indexOf(b));
  return high * (high - 1) / 2 + std::min(indexOf(a), indexOf(b));
}

}  // namespace

void InterferenceGraph::EdgeSet::clear() {
  constexpr size_t initialBuckets = 1024;
  buckets_.assign(initialBuckets, 0);
  size_ = 0;
}

size_t InterferenceGraph::EdgeSet::bucketOf(uint64_t key) const {
  constexpr uint64_t goldenRatio = 0x9E3779B97F4A7C15;
  const size_t mask = buckets_.size() - 1;
  size_t bucket = (key * goldenRatio) >> 32 & mask;
  while (buckets_[bucket] != 0 && buckets_[bucket] != key) bucket = (bucket + 1) & mask;
  return bucket;
}

void InterferenceGraph::EdgeSet::insert(uint64_t key) {
  buckets_[bucketOf(key)] = key;
  if (++size_ * 2 <= buckets_.size()) return;
  const std::vector<uint64_t> old = std::exchange(buckets_, std::vector<uint64_t>(buckets_.size() * 4));
  for (const uint64_t each : old)
    if (each != 0) buckets_[bucketOf(each)] = each;
}

bool InterferenceGraph::interfere(Reg a, Reg b) const {
  if (!hasMatrix_) return interfereInLargeGraph(a, b);
  const uint64_t key = keyOf(a, b);
  return matrix_[key / 64] >> key % 64 & 1;
}

bool InterferenceGraph::interfereInLargeGraph(Reg a, Reg b) const {
  if (nodes_[a].edgeCount > nodes_[b].edgeCount) std::swap(a, b);
  if (isHub(a)) return hubEdges_.contains(keyOf(a, b));
  const std::vector<Reg>& neighbours = nodes_[a].neighbours;
  IRC_ASSERT(neighbours.size() == nodes_[a].edgeCount);
  return std::find(neighbours.begin(), neighbours.end(), b) != neighbours.end();
}

bool InterferenceGraph::addEdge(Reg a, Reg b) {
  IRC_ASSERT(a != b && isVirtual(a) && isVirtual(b));
  if (interfere(a, b)) return false;
  const auto link = [](Node& node, Reg other) {
    node.neighbours.push_back(other);
    ++node.degree;
    ++node.edgeCount;
  };
  link(nodes_[a], b);
  link(nodes_[b], a);
  ++edgeCount_;
  const uint64_t key = keyOf(a, b);
  if (hasMatrix_) {
    matrix_[key / 64] |= uint64_t{1} << key % 64;
    return true;
  }
  if (isHub(a) && isHub(b)) hubEdges_.insert(key);
  for (const Reg end : {a, b})
    if (nodes_[end].edgeCount == mostEdgesBelowHub + 1) recordNewHub(end);
  return true;
}

void InterferenceGraph::recordNewHub(Reg hub) {
  for (const Reg neighbour : nodes_[hub].neighbours)
    if (isHub(neighbour)) hubEdges_.insert(keyOf(hub, neighbour));
}

void InterferenceGraph::reset(const MachineFunction& function) {
  const size_t count = function.registers.size();
  if (nodes_.size() < count) nodes_.resize(count);
  for (size_t i = physicalLimit; i < count; ++i) {
    // The lists keep their memory from function to function.
    Node& node = nodes_[static_cast<Reg>(i)];
    node = {.allowed = function.allowedFor(static_cast<Reg>(i)), .neighbours = std::move(node.neighbours)};
    node.neighbours.clear();
  }
  moves_.clear();
  edgeCount_ = 0;
  hasMatrix_ = count <= largestMatrix;
  if (hasMatrix_)
    matrix_.assign(count * count / 128 + 1, 0);
  else
    hubEdges_.clear();
  for (SparseSet<Reg>& live : live_) live.reset(count);
}

bool InterferenceGraph::build(const MachineFunction& function, const Liveness& liveness, size_t limit) {
  reset(function);
  for (const BlockId id : function.blocks.ids()) {
    for (SparseSet<Reg>& live : live_) live.clear();
    livePhysical_ = {};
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
  const RegisterSet conflicting = isPhysical(same) ? livePhysical_ - RegisterSet{same} : livePhysical_;
  node.allowed -= conflicting;
  live_[indexOf(bank)].erase(defined);
  for (const Reg other : live_[indexOf(bank)])
    if (other != same) addEdge(defined, other);

  // Such an instruction writes its result before it has read all its operands, even those that die here.
  if (!function.infoOf(instruction).has(Effect::Tied | Effect::EarlyClobber)) return;
  node.allowed -= function.infoOf(instruction).fixedUses;
  function.forEachUse(instruction, [&](Reg reg, unsigned place) {
    if (reg == defined || !function.clobbersUse(instruction, place)) return;
    if (isPhysical(reg))
      node.allowed.erase(reg);
    else if (!function.isInMemory(reg) && function.classOf(reg).bank == bank)
      addEdge(defined, reg);
  });
}

void InterferenceGraph::addMoves(const MachineFunction& function, const Instruction& instruction, float frequency) {
  const Reg to = instruction.regs[0];
  const auto addMove = [&](Reg from, float weight) {
    const bool touchesMemory = function.isInMemory(from) || function.isInMemory(to);
    if (from != to && !touchesMemory && (isVirtual(from) || isVirtual(to))) moves_.push_back({to, from, weight});
  };
  if (instruction.isCopy()) return addMove(instruction.regs[1], frequency);
  const bool commutes = function.infoOf(instruction).has(Effect::Commutes) && !function.isInMemory(instruction.regs[2]);
  addMove(instruction.regs[1], frequency * (commutes ? firstOperandWeight : tieWeight));
  if (commutes) addMove(instruction.regs[2], frequency * secondOperandWeight);
}

void InterferenceGraph::addInstruction(const MachineFunction& function, const Instruction& instruction,
                                       float frequency) {
  const InstructionInfo& info = function.infoOf(instruction);
  const Reg defined = function.definitionOf(instruction);
  if (instruction.isCopy() || info.has(Effect::Tied)) addMoves(function, instruction, frequency);
  if (function.needsRegister(defined)) addDefinition(function, instruction, frequency);
  if (const RegisterSet written = function.physicalDefinitions(instruction); !written.empty()) {
    const Reg same = instruction.isCopy() ? instruction.regs[1] : Reg::None;
    for (const SparseSet<Reg>& live : live_)
      for (const Reg other : live)
        if (other != same) nodes_[other].allowed -= written;
    livePhysical_ -= written;
  }
  if (!function.partialClobbers(instruction).empty())
    for (const SparseSet<Reg>& live : live_)
      for (const Reg other : live) nodes_[other].allowed -= function.partialClobbersFor(instruction, other);

  livePhysical_ |= function.physicalUses(instruction);
  function.forEachUse(instruction, [&](Reg reg, unsigned) {
    if (!function.needsRegister(reg)) return;
    live_[indexOf(function.classOf(reg).bank)].insert(reg);
    nodes_[reg].occurs = true;
    nodes_[reg].spillCost += frequency;
    // An instruction may write its fixed registers before it has read all its operands.
    if (!info.fixedDefinitions.empty()) nodes_[reg].allowed -= info.fixedDefinitions;
  });
}

}  // namespace irc

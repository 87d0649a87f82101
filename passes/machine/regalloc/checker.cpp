#include "passes/machine/regalloc/checker.h"

#include <set>

#include "ir/analysis/cfg.h"

namespace irc {
namespace {

/// A place, which is a physical register or a slot, holds the current value of an original register.
struct Fact {
  Reg value;
  Reg place;
  auto operator<=>(const Fact&) const = default;
};
using Facts = std::vector<Fact>;

/// A register that has not been written is wherever it is looked for.
constexpr Reg anywhere = Reg::None;

Facts meet(const Facts& a, const Facts& b) {
  Facts both;
  for (const auto& [one, other] : {std::pair(&a, &b), std::pair(&b, &a)})
    for (const Fact& fact : *one)
      if (std::ranges::binary_search(*other, fact) || std::ranges::binary_search(*other, Fact{fact.value, anywhere}))
        both.push_back(fact);
  std::ranges::sort(both);
  both.erase(std::unique(both.begin(), both.end()), both.end());
  return both;
}

}  // namespace

class AllocationChecker::State {
 public:
  explicit State(size_t registers) : places_(registers), values_(registers), touched_() { touched_.reset(registers); }

  void load(const Facts& facts) {
    while (!touched_.empty()) forget(touched_.pop());
    for (const Fact& fact : facts) add(fact.value, fact.place);
  }
  Facts factsAbout(std::span<const Reg> values) const {
    Facts facts;
    for (const Reg value : values)
      for (const Reg place : places_[value]) facts.push_back({value, place});
    std::ranges::sort(facts);
    return facts;
  }

  bool isAt(Reg place, Reg value) const { return std::ranges::count(places_[value], place) != 0; }
  bool holds(Reg place, Reg value) const { return isAt(place, value) || isAt(anywhere, value); }
  void add(Reg value, Reg place) {
    if (isAt(place, value)) return;
    touched_.insert(value);
    places_[value].push_back(place);
    if (place != anywhere) values_[place].push_back(value);
  }
  void overwrite(Reg place) {
    for (const Reg value : values_[place]) std::erase(places_[value], place);
    values_[place].clear();
  }
  void forget(Reg value) {
    for (const Reg place : places_[value])
      if (place != anywhere) std::erase(values_[place], value);
    places_[value].clear();
  }
  void copy(Reg to, Reg from) {
    if (to == from) return;
    overwrite(to);
    for (const Reg value : values_[from]) add(value, to);
  }
  void rename(Reg to, Reg from) {
    if (to == from) return;
    forget(to);
    for (const Reg place : places_[from]) add(to, place);
  }

 private:
  IdVector<Reg, std::vector<Reg>> places_;
  IdVector<Reg, std::vector<Reg>> values_;
  SparseSet<Reg> touched_;
};

AllocationChecker::AllocationChecker(MachineFunction& function)
    : original_(function), recomputable_(function.registers.size()) {
  IdSet<Reg> defined(function.registers.size());
  for (MachineBlock& block : function.blocks) {
    for (Instruction& instruction : block.code) {
      instruction.origin = static_cast<uint32_t>(instructions_.size());
      instructions_.push_back(instruction);
      const Reg reg = function.definitionOf(instruction);
      if (!isVirtual(reg)) continue;
      if (defined.insert(reg) && function.isRematerializable(instruction))
        recomputable_.insert(reg);
      else
        recomputable_.erase(reg);
    }
  }
  liveness_.compute(original_);
}

void AllocationChecker::reject(const MachineFunction& function, const Instruction& instruction,
                               std::string_view reason) const {
  fail(instruction.position, "internal error: wrong register allocation: {} (instruction {}) {}",
       function.infoOf(instruction).name, static_cast<int32_t>(instruction.origin), reason);
}

/// Such an instruction may be dropped, and repeated anywhere.
bool AllocationChecker::isRecomputed(const Instruction& instruction) const {
  return instruction.origin != Instruction::inserted && original_.isRematerializable(instructions_[instruction.origin]);
}

void AllocationChecker::checkOrder(const MachineFunction& function) const {
  uint32_t end = 0;
  for (const BlockId id : function.blocks.ids()) {
    uint32_t next = end;
    if (indexOf(id) < original_.blocks.size()) end += static_cast<uint32_t>(original_[id].code.size());
    const auto skipRecomputed = [&] {
      while (next < end && isRecomputed(instructions_[next])) ++next;
    };
    for (const Instruction& instruction : function[id].code) {
      checkConstraints(function, instruction);
      if (instruction.origin == Instruction::inserted || isRecomputed(instruction)) continue;
      skipRecomputed();
      if (next == end || instruction.origin != next++) reject(function, instruction, "is out of order");
    }
    skipRecomputed();
    if (next != end) reject(function, instructions_[next], "is missing");
  }
}

void AllocationChecker::checkConstraints(const MachineFunction& function, const Instruction& instruction) const {
  if (std::ranges::any_of(instruction.regs, [&](Reg reg) { return function.needsRegister(reg); }))
    reject(function, instruction, "has a virtual register");
  if (instruction.origin == Instruction::inserted) {
    if (!instruction.isCopy()) reject(function, instruction, "was not there before");
    return;
  }
  const Instruction& before = instructions_[instruction.origin];
  Instruction renamed = before;
  std::ranges::copy(instruction.regs, renamed.regs);
  renamed.position = instruction.position;
  if (renamed != instruction) reject(function, instruction, "has changed");

  const InstructionInfo& info = function.infoOf(instruction);
  for (unsigned place = 0; place < std::size(before.regs); ++place) {
    const Reg was = before.regs[place];
    const Reg now = instruction.regs[place];
    if (!isVirtual(was) ? now != was : isPhysical(now) && (original_.allowedFor(was) & maskOf(now)) == 0)
      reject(function, instruction, "has a register of the wrong class");
    if (!function.isInMemory(now) || instruction.isCopy()) continue;
    const bool isUpdate = info.has(Effect::Tied) && place < 2;
    if (place > 2 || info.memoryForms[isUpdate ? 1 : place] == Opcode::Copy ||
        (isUpdate && instruction.regs[0] != instruction.regs[1]))
      reject(function, instruction, "has a slot where it needs a register");
  }
  function.forEachUse(instruction, [&](Reg reg, unsigned place) {
    if (reg == function.definitionOf(instruction) && function.clobbersUse(instruction, place))
      reject(function, instruction, "overwrites an operand before reading it");
  });
}

void AllocationChecker::step(const MachineFunction& function, const Instruction& instruction, State& state,
                             bool isFinal) const {
  if (instruction.origin == Instruction::inserted) return state.copy(instruction.regs[0], instruction.regs[1]);

  const Instruction& before = instructions_[instruction.origin];
  const auto expect = [&](Reg place, Reg value) {
    if (isFinal && value != function.target.stackPointer && !state.holds(place, value))
      reject(function, instruction, "does not find one of its operands");
  };
  forEachRegister(original_.physicalUses(before), [&](Reg reg) { expect(reg, reg); });
  original_.forEachUse(before, [&](Reg reg, unsigned place) { expect(instruction.regs[place], reg); });

  if (instruction.isCopy()) {
    state.copy(instruction.regs[0], instruction.regs[1]);
    return state.rename(before.regs[0], before.regs[1]);
  }
  const auto define = [&](Reg place, Reg value) {
    state.overwrite(place);
    if (!recomputable_.contains(value)) state.forget(value);
    state.add(value, place);
  };
  forEachRegister(original_.physicalDefinitions(before), [&](Reg reg) { define(reg, reg); });
  if (!function.infoOf(instruction).defines) return;
  if (!isRecomputed(instruction) || recomputable_.contains(before.regs[0]))
    return define(instruction.regs[0], before.regs[0]);

  // One of several definitions may be repeated too, while the register has its result. That result counts as a place.
  const auto result = static_cast<Reg>(function.registers.size() + instruction.origin);
  if (!state.isAt(result, before.regs[0])) state.forget(before.regs[0]);
  state.overwrite(instruction.regs[0]);
  for (const Reg place : {instruction.regs[0], result}) state.add(before.regs[0], place);
}

void AllocationChecker::check(const MachineFunction& function) const {
  checkOrder(function);
  const std::vector<BlockId> order = reversePostorder(function);
  IdVector<BlockId, size_t> places(function.blocks.size());
  for (size_t i = 0; i < order.size(); ++i) places[order[i]] = i;

  IdVector<BlockId, std::optional<Facts>> onEntry(function.blocks.size());
  onEntry[entryBlock].emplace();
  for (uint32_t i = 0; i < physicalLimit; ++i) onEntry[entryBlock]->push_back({Reg{i}, Reg{i}});
  for (const Reg reg : liveness_.liveIn(entryBlock)) onEntry[entryBlock]->push_back({reg, anywhere});

  State state(function.registers.size() + instructions_.size());
  const auto run = [&](BlockId block, bool isFinal) {
    state.load(*onEntry[block]);
    for (const Instruction& instruction : function[block].code) step(function, instruction, state, isFinal);
  };
  for (std::set<size_t> pending = {0}; !pending.empty();) {
    const BlockId block = order[pending.extract(pending.begin()).value()];
    run(block, false);
    for (const BlockId next : function[block].successors) {
      // A block that allocation put on an edge needs what its successor needs.
      BlockId known = next;
      while (indexOf(known) >= original_.blocks.size()) known = function[known].successors[0];
      Facts facts = state.factsAbout(liveness_.liveIn(known));
      if (onEntry[next]) facts = meet(*onEntry[next], facts);
      if (onEntry[next] == facts) continue;
      onEntry[next] = std::move(facts);
      pending.insert(places[next]);
    }
  }
  for (const BlockId block : order) run(block, true);
}

}  // namespace irc

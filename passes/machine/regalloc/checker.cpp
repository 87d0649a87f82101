#include "passes/machine/regalloc/checker.h"

#include <map>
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
using Facts = std::vector<Fact>;  ///< Sorted.

/// A register that has not been written is wherever it is looked for.
constexpr Reg anywhere = Reg::None;

Facts meet(const Facts& a, const Facts& b) {
  Facts both;
  const auto addImplied = [&](const Facts& facts, const Facts& by) {
    for (const Fact& fact : facts)
      if (std::ranges::binary_search(by, fact) || std::ranges::binary_search(by, Fact{fact.value, anywhere}))
        both.push_back(fact);
  };
  addImplied(a, b);
  addImplied(b, a);
  std::ranges::sort(both);
  both.erase(std::unique(both.begin(), both.end()), both.end());
  return both;
}

bool returnsTwice(const MachineFunction& function, const Instruction& instruction) {
  return instruction.call != CallId::None && function.calls[instruction.call].returnsTwice;
}

}  // namespace

/// The facts at one point, indexed both ways.
class AllocationChecker::State {
 public:
  explicit State(size_t registers) : places_(registers), values_(registers) { touched_.reset(registers); }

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

  std::span<const Reg> valuesAt(Reg place) const { return values_[place]; }
  bool isAt(Reg place, Reg value) const { return std::ranges::count(places_[value], place) != 0; }
  bool holds(Reg place, Reg value) const { return isAt(place, value) || isAt(anywhere, value); }
  void add(Reg value, Reg place) {
    if (isAt(place, value)) return;
    touched_.insert(value);
    places_[value].push_back(place);
    if (place != anywhere) values_[place].push_back(value);
  }
  void remove(Reg value, Reg place) {
    std::erase(places_[value], place);
    std::erase(values_[place], value);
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
  /// A copy between places, in the allocated code.
  void copy(Reg to, Reg from) {
    if (to == from) return;
    overwrite(to);
    for (const Reg value : values_[from]) add(value, to);
  }
  /// A copy between values, in the original code.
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
    : original_(function), rematerializable_(function.registers.size()) {
  for (MachineBlock& block : function.blocks) {
    for (Instruction& instruction : block.code) {
      instruction.origin = static_cast<uint32_t>(instructions_.size());
      instructions_.push_back(instruction);
    }
  }
  // Not by `findRematerializations`, so that a fault there is seen.
  IdSet<Reg> defined(function.registers.size());
  for (const Instruction& instruction : instructions_) {
    const Reg reg = function.definitionOf(instruction);
    if (!isVirtual(reg)) continue;
    if (defined.insert(reg) && function.isRematerializable(instruction))
      rematerializable_.insert(reg);
    else
      rematerializable_.erase(reg);
  }
  liveness_.compute(original_);
}

void AllocationChecker::reject(const MachineFunction& function, const Instruction& instruction,
                               std::string_view reason) const {
  fail(instruction.position, "internal error: wrong register allocation: {} (instruction {}) {}",
       function.infoOf(instruction).name, static_cast<int32_t>(instruction.origin), reason);
}

/// Such an instruction may be dropped, and repeated anywhere.
bool AllocationChecker::isRematerializable(const Instruction& instruction) const {
  return instruction.origin != Instruction::inserted && original_.isRematerializable(instructions_[instruction.origin]);
}

void AllocationChecker::checkOrder(const MachineFunction& function) const {
  uint32_t end = 0;
  for (const BlockId id : function.blocks.ids()) {
    uint32_t next = end;
    if (indexOf(id) < original_.blocks.size()) end += static_cast<uint32_t>(original_[id].code.size());
    const auto skipRematerializable = [&] {
      while (next < end && isRematerializable(instructions_[next])) ++next;
    };
    for (const Instruction& instruction : function[id].code) {
      checkConstraints(function, instruction);
      if (instruction.origin == Instruction::inserted || isRematerializable(instruction)) continue;
      skipRematerializable();
      if (next == end || instruction.origin != next++) reject(function, instruction, "is out of order");
    }
    skipRematerializable();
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
    const bool isAllowed = isVirtual(was) ? !isPhysical(now) || original_.allowedFor(was).contains(now) : now == was;
    if (!isAllowed) reject(function, instruction, "has a register of the wrong class");
    if (!function.isInMemory(now) || instruction.isCopy()) continue;
    const bool isUpdate = info.has(Effect::Tied) && place < 2;
    const bool hasMemoryForm = info.hasMemoryForm(isUpdate ? 1 : place);
    if (!hasMemoryForm || (isUpdate && instruction.regs[0] != instruction.regs[1]))
      reject(function, instruction, "has a slot where it needs a register");
  }
  function.forEachUse(instruction, [&](Reg reg, unsigned place) {
    if (reg == function.definitionOf(instruction) && function.clobbersUse(instruction, place))
      reject(function, instruction, "overwrites an operand before reading it");
  });
}

/// The dataflow over one allocated function.
class AllocationChecker::Proof {
 public:
  Proof(const AllocationChecker& checker, const MachineFunction& function)
      : checker_(checker),
        original_(checker.original_),
        function_(function),
        order_(reversePostorder(function)),
        state_(function.registers.size() + checker.instructions_.size()) {}

  void run() {
    solve();
    if (function_.callsReturnsTwice) {
      findFaithfulValues();
      solve();
    }
    for (const BlockId block : order_) {
      state_.load(*onEntry_[block]);
      for (const Instruction& instruction : function_[block].code) {
        checkUses(instruction);
        step(instruction);
      }
    }
  }

 private:
  void solve() {
    IdVector<BlockId, size_t> ranks(function_.blocks.size());
    for (size_t i = 0; i < order_.size(); ++i) ranks[order_[i]] = i;
    onEntry_.assign(function_.blocks.size(), std::nullopt);
    Facts& initial = onEntry_[entryBlock].emplace();
    for (uint32_t i = 0; i < function_.target.registers.size(); ++i) initial.push_back({Reg{i}, Reg{i}});
    for (const Reg reg : checker_.liveness_.liveIn(entryBlock)) initial.push_back({reg, anywhere});

    for (std::set<size_t> pending = {0}; !pending.empty();) {
      const BlockId block = order_[pending.extract(pending.begin()).value()];
      state_.load(*onEntry_[block]);
      for (const Instruction& instruction : function_[block].code) step(instruction);
      for (const BlockId successor : function_[block].successors) {
        Facts facts = state_.factsAbout(neededBy(successor));
        if (onEntry_[successor]) facts = meet(*onEntry_[successor], facts);
        if (onEntry_[successor] == facts) continue;
        onEntry_[successor] = std::move(facts);
        pending.insert(ranks[successor]);
      }
    }
  }

  /// A block that allocation put on an edge needs what its successor needs.
  std::span<const Reg> neededBy(BlockId block) const {
    while (indexOf(block) >= original_.blocks.size()) block = function_[block].successors[0];
    return checker_.liveness_.liveIn(block);
  }

  /// A slot is faithful to a value if it holds that value after every write to it.
  void findFaithfulValues() {
    const auto forEachWrite = [&](auto visit) {
      for (const BlockId block : order_) {
        state_.load(*onEntry_[block]);
        for (const Instruction& instruction : function_[block].code) {
          step(instruction);
          if (const Reg slot = function_.definitionOf(instruction); function_.isInMemory(slot)) visit(slot);
        }
      }
    };
    std::map<Reg, std::set<Reg>> faithful;
    forEachWrite([&](Reg slot) { faithful[slot].insert(state_.valuesAt(slot).begin(), state_.valuesAt(slot).end()); });
    forEachWrite(
        [&](Reg slot) { std::erase_if(faithful[slot], [&](Reg value) { return !state_.holds(slot, value); }); });
    faithfulValues_ = std::move(faithful);
  }

  void forgetUnfaithfulSlots() {
    for (const auto& [slot, faithful] : faithfulValues_)
      for (const Reg value : SmallVector<Reg, 4>(state_.valuesAt(slot)))
        if (!faithful.contains(value)) state_.remove(value, slot);
  }

  /// A value does not survive a call in a register of which the callee saves too little.
  void forgetTooWide(const Instruction& instruction) {
    forEachRegister(original_.partialClobbers(instruction), [&](Reg place) {
      for (const Reg value : SmallVector<Reg, 4>(state_.valuesAt(place)))
        if (isVirtual(value) && original_.partialClobbersFor(instruction, value).contains(place))
          state_.remove(value, place);
    });
  }

  void checkUses(const Instruction& instruction) const {
    if (instruction.origin == Instruction::inserted) return;
    const Instruction& before = checker_.instructions_[instruction.origin];
    const auto expect = [&](Reg place, Reg value) {
      if (value != function_.target.stackPointer && !state_.holds(place, value))
        checker_.reject(function_, instruction, "does not find one of its operands");
    };
    forEachRegister(original_.physicalUses(before), [&](Reg reg) { expect(reg, reg); });
    original_.forEachUse(before, [&](Reg reg, unsigned place) { expect(instruction.regs[place], reg); });
  }

  void step(const Instruction& instruction) {
    if (instruction.isCopy()) state_.copy(instruction.regs[0], instruction.regs[1]);
    if (instruction.origin == Instruction::inserted) return;
    const Instruction& before = checker_.instructions_[instruction.origin];
    if (instruction.isCopy()) return state_.rename(before.regs[0], before.regs[1]);

    forEachRegister(original_.physicalDefinitions(before), [&](Reg reg) { define(reg, reg); });
    forgetTooWide(before);
    if (returnsTwice(original_, before)) forgetUnfaithfulSlots();
    if (!function_.infoOf(instruction).defines) return;
    const Reg value = before.regs[0];
    if (!checker_.isRematerializable(instruction) || checker_.rematerializable_.contains(value))
      return define(instruction.regs[0], value);

    // One of several definitions may be repeated too, while the register has its result. That result counts as a place.
    const auto result = static_cast<Reg>(function_.registers.size() + instruction.origin);
    if (!state_.isAt(result, value)) state_.forget(value);
    state_.overwrite(instruction.regs[0]);
    for (const Reg place : {instruction.regs[0], result}) state_.add(value, place);
  }

  void define(Reg place, Reg value) {
    state_.overwrite(place);
    if (!checker_.rematerializable_.contains(value)) state_.forget(value);
    state_.add(value, place);
  }

  const AllocationChecker& checker_;
  const MachineFunction& original_;
  const MachineFunction& function_;
  const std::vector<BlockId> order_;
  State state_;
  IdVector<BlockId, std::optional<Facts>> onEntry_;
  std::map<Reg, std::set<Reg>> faithfulValues_;  ///< By slot. Empty during the first solution.
};

void AllocationChecker::check(const MachineFunction& function) const {
  checkOrder(function);
  Proof(*this, function).run();
}

}  // namespace irc

// The allocation checker accepts what the allocators do, and rejects it once it is corrupted. Colouring takes work in
// proportion to the function.
#include <gtest/gtest.h>

#include <random>

#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/checker.h"
#include "passes/machine/regalloc/coalescing.h"
#include "passes/machine/regalloc/scavenger.h"
#include "passes/machine/regalloc/splitter.h"
#include "passes/pass_manager.h"
#include "targets/x86/x86_64/x86_64.h"

namespace irc::x86_64 {
namespace {

// A loop in which integers and a float live across a call.
constexpr std::string_view program = R"((COMPUNIT test
 (FUNC f (PARAMS (a i64) (b i64) (x f64)) (RESULTS f64)
  (SEQ
   (LABEL again)
   (MOVE (TEMP a) (SUB (TEMP a) (CALL (NAME g) (TEMP b))))
   (MOVE (TEMP x) (MUL.f64 (TEMP x) (TEMP x)))
   (CJUMP (LT (TEMP a) (TEMP b)) again)
   (RETURN (TEMP x))))))";

/// The function `f` of a module, tiled for x86-64.
class Tiled {
 public:
  explicit Tiled(std::string_view text) : module(std::move(*Module::parse(std::string(text), "test.tir"))) {
    const CompileOptions options{.level = 0};
    PassManager manager(module.unit(), *backend, options);
    Schedule storage;
    manager.transform(irSteps(fullSchedule(options, storage)));
    backend->tile(module.unit().functions.front(), machine, manager.context());
    checker.emplace(machine);
  }

  void allocate(bool byColouring) {
    if (!byColouring) return allocateLocally(machine, scratch);
    splitLiveRanges(machine, scratch.get<Liveness>());
    ASSERT_NE(allocateByColouring(machine, scratch), 0U);
  }

  template <class Test>
  Instruction& first(Test test) {
    for (MachineBlock& block : machine.blocks)
      if (const auto found = std::ranges::find_if(block.code, test); found != block.code.end()) return *found;
    throw std::logic_error("no such instruction");
  }
  void replace(Reg old, Reg reg) {
    for (MachineBlock& block : machine.blocks)
      for (Instruction& instruction : block.code) std::ranges::replace(instruction.regs, old, reg);
  }

  std::string verdict() {
    try {
      checker->check(machine);
      return "accepted";
    } catch (const InputError& error) {
      return error.message.substr(error.message.find(") ") + 2);
    }
  }

  Module module;
  std::unique_ptr<Backend> backend = makeBackend("baseline", Destination::AnyObject);
  MachineFunction machine{description(), module.symbol("f")};
  std::optional<AllocationChecker> checker;
  Scratch scratch;
};

class Allocation : public testing::TestWithParam<bool>, public Tiled {
 protected:
  Allocation() : Tiled(program) { allocate(GetParam()); }

  Instruction& subtraction() {
    return first([](const Instruction& each) { return each.opcode == SUB64rr; });
  }
};

TEST_P(Allocation, IsAccepted) { EXPECT_EQ(verdict(), "accepted"); }

TEST_P(Allocation, WithAnOperandInTheWrongRegisterIsRejected) {
  subtraction().regs[2] = R13;
  EXPECT_EQ(verdict(), "does not find one of its operands");
}

TEST_P(Allocation, WithAValueLeftInAClobberedRegisterIsRejected) {
  const Reg slot =
      first([&](const Instruction& each) { return machine.isInMemory(each.regs[0]) && each.regs[1] >= XMM0; }).regs[0];
  replace(slot, XMM9);
  EXPECT_EQ(verdict(), "does not find one of its operands");
}

TEST_P(Allocation, WithoutItsSpillsIsRejected) {
  for (MachineBlock& block : machine.blocks)
    std::erase_if(block.code, [&](const Instruction& each) {
      return each.origin == Instruction::inserted && machine.isInMemory(each.regs[0]);
    });
  EXPECT_EQ(verdict(), "does not find one of its operands");
}

TEST_P(Allocation, WithARegisterOfTheWrongBankIsRejected) {
  subtraction().regs[0] = XMM3;
  EXPECT_EQ(verdict(), "has a register of the wrong class");
}

TEST_P(Allocation, ThatOverwritesAnOperandIsRejected) {
  subtraction().regs[0] = subtraction().regs[2];
  EXPECT_EQ(verdict(), "overwrites an operand before reading it");
}

INSTANTIATE_TEST_SUITE_P(Allocators, Allocation, testing::Bool(),
                         [](const auto& each) { return each.param ? "Colouring" : "Local"; });

// `kept` is a copy of `n`, and is dead on the way to the longjmp, where `n` changes.
constexpr std::string_view returnsTwice = R"((COMPUNIT test
 (FUNC f (PARAMS (n i64) (buffer ptr)) (RESULTS i64)
  (SEQ
   (MOVE (TEMP kept) (TEMP n))
   (CJUMP (CALL.i32 (NAME _setjmp) (TEMP buffer)) second)
   (MOVE (TEMP n) (CALL (NAME g) (TEMP n)))
   (CALL_STMT () (NAME _setjmp) (ADD (TEMP buffer) (CONST 512)))
   (CALL_STMT () (NAME longjmp) (TEMP buffer) (TEMP n))
   (TRAP)
   (LABEL second)
   (RETURN (TEMP kept))))))";

class SecondReturn : public testing::TestWithParam<bool>, public Tiled {
 protected:
  SecondReturn() : Tiled(returnsTwice) { allocate(GetParam()); }

  /// The slot that a block reads first.
  Reg slotReadIn(const MachineBlock& block) {
    return std::ranges::find_if(block.code, [&](const Instruction& each) { return machine.isInMemory(each.regs[1]); })
        ->regs[1];
  }
  const MachineBlock& blockWith(bool calls) {
    return *std::find_if(machine.blocks.begin() + 1, machine.blocks.end(), [&](const MachineBlock& block) {
      const auto isCall = [&](const Instruction& each) { return machine.infoOf(each).has(Effect::Calls); };
      return std::ranges::any_of(block.code, isCall) == calls;
    });
  }
};

TEST_P(SecondReturn, IsAccepted) { EXPECT_EQ(verdict(), "accepted"); }

// On every path of the control-flow graph the shared slot has the right value.
TEST_P(SecondReturn, WithASlotSharedByACopyIsRejected) {
  const Reg slotOfKept = slotReadIn(blockWith(false));
  const Reg slotOfN = slotReadIn(blockWith(true));
  ASSERT_NE(slotOfKept, slotOfN);
  replace(slotOfKept, slotOfN);
  EXPECT_EQ(verdict(), "does not find one of its operands");
}

INSTANTIATE_TEST_SUITE_P(Allocators, SecondReturn, testing::Bool(),
                         [](const auto& each) { return each.param ? "Colouring" : "Local"; });

/// `values` temps live through a chain of `link`, in which {0} is its number and {1}, {2} and {3} are some of them.
/// {4}, {5} and {6} are others, which repeat with a period.
std::string chainOf(std::string_view link, unsigned values, unsigned links) {
  std::minstd_rand random;
  std::string text = "(COMPUNIT test (FUNC f (PARAMS (p ptr)) (RESULTS i64) (SEQ";
  for (unsigned i = 0; i < values; ++i) text += fmt::format("(MOVE (TEMP v{0}) (MEM (ADD (TEMP p) (CONST {0}))))", i);
  for (unsigned i = 0; i < links; ++i) {
    const uint64_t picks[] = {random() % values, random() % values, random() % values};
    text += fmt::format(fmt::runtime(link), i, picks[0], picks[1], picks[2], i % values, (7 * i + 1) % values,
                        (3 * i + 2) % values);
  }
  for (unsigned i = 1; i < values; ++i) text += fmt::format("(MOVE (TEMP v0) (XOR (TEMP v0) (TEMP v{})))", i);
  return text + "(RETURN (TEMP v0)))))";
}

constexpr std::string_view conditionalCall =
    "(CJUMP (GEQ (TEMP v{1}) (MEM (TEMP p))) skip{0}) (MOVE (TEMP v{2}) (CALL (NAME g) (TEMP v{3}))) (LABEL skip{0})";
constexpr std::string_view periodicCall =
    "(CJUMP (GEQ (TEMP v{4}) (MEM (TEMP p))) skip{0}) (MOVE (TEMP v{5}) (CALL (NAME g) (TEMP v{6}))) (LABEL skip{0})";
constexpr std::string_view arithmetic = "(MOVE (TEMP v{1}) (SUB (MUL (TEMP v{2}) (TEMP v{3})) (TEMP v{1})))";
// The copy may not have the register of the shift's count. So George's test fails, and Briggs's asks about a hub.
constexpr std::string_view copyAcrossShift =
    "(MOVE (TEMP copy{0}) (TEMP v{1})) (MOVE (MEM (TEMP p)) (LSHIFT (TEMP v{2}) (TEMP v{3})))"
    " (MOVE (MEM (TEMP p)) (TEMP copy{0}))";

/// Of the first round.
size_t stepsToColour(const std::string& text) {
  Tiled tiled(text);
  MachineFunction& machine = tiled.machine;
  Liveness liveness;
  EXPECT_NE(splitLiveRanges(machine, liveness), Splitting::TooLarge);
  liveness.compute(machine);
  InterferenceGraph graph;
  EXPECT_TRUE(graph.build(machine, liveness, budgetFor(machine)));
  Colouring colouring;
  colouring.run(machine, graph, IdSet<Reg>(machine.registers.size()));
  return colouring.steps();
}

// Values that keep a register through a chain are hubs, with a neighbour and a move for every few links.
TEST(Colouring, TakesWorkInProportionToAChain) {
  for (const std::string_view link : {conditionalCall, periodicCall, arithmetic, copyAcrossShift}) {
    for (const unsigned values : {4, 13, 40}) {
      const size_t small = stepsToColour(chainOf(link, values, 300));
      const size_t large = stepsToColour(chainOf(link, values, 3000));
      EXPECT_LE(large, 15 * small) << values << " values through " << link;
    }
  }
}

TEST(Colouring, OfALongChainTakesOneRoundThoughItSpills) {
  Tiled tiled(chainOf(conditionalCall, 40, 3000));
  ASSERT_EQ(splitLiveRanges(tiled.machine, tiled.scratch.get<Liveness>()), Splitting::Done);
  const size_t registersAfterSplitting = tiled.machine.registers.size();
  EXPECT_EQ(allocateByColouring(tiled.machine, tiled.scratch), 1U);
  EXPECT_GT(tiled.machine.registers.size(), registersAfterSplitting);
  EXPECT_EQ(tiled.verdict(), "accepted");
}

// `p` and 14 values have all the registers while a word is copied in memory.
TEST(Scavenger, BorrowsARegisterWhenNoneIsFree) {
  Tiled tiled(chainOf("(MOVE (MEM (TEMP p)) (MEM (ADD (TEMP p) (CONST 800))))", 14, 2));
  MachineFunction& machine = tiled.machine;
  IdVector<Reg, Reg> colours(machine.registers.size(), Reg::None);
  RegisterSet unused = machine.allocatable()[indexOf(Bank::Integer)];
  for (const Instruction& instruction : machine[entryBlock].code) {
    const Reg defined = machine.definitionOf(instruction);
    if (!isVirtual(defined) || unused.empty()) continue;
    colours[defined] = unused.first();
    unused.erase(colours[defined]);
  }
  Liveness liveness;
  liveness.compute(machine);

  ASSERT_TRUE(scavengeRegisters(machine, liveness, colours));
  EXPECT_EQ(std::ranges::count_if(machine.registers, &VirtualRegister::isInMemory), 2);
  for (const Reg reg : colours.ids())
    if (colours[reg] != Reg::None) tiled.replace(reg, colours[reg]);
  EXPECT_EQ(tiled.verdict(), "accepted");
}

// Beyond the bit matrix, an edge is in a short list or in the table of those between hubs.
TEST(InterferenceGraph, OfALargeFunctionKnowsItsEdges) {
  Tiled tiled(chainOf(arithmetic, 8, 3000));
  Liveness liveness;
  liveness.compute(tiled.machine);
  InterferenceGraph graph;
  graph.build(tiled.machine, liveness, SIZE_MAX);
  const auto count = static_cast<uint32_t>(tiled.machine.registers.size());
  ASSERT_GT(count, 2048U);
  unsigned hubs = 0;
  for (uint32_t a = physicalLimit; a < physicalLimit + 20; ++a) {
    hubs += graph.isHub(Reg{a});
    std::vector<unsigned> listed(count);
    for (const Reg neighbour : graph[Reg{a}].neighbours) ++listed[indexOf(neighbour)];
    for (uint32_t b = physicalLimit; b < count; ++b) ASSERT_EQ(listed[b], graph.interfere(Reg{a}, Reg{b}) ? 1U : 0U);
  }
  EXPECT_GE(hubs, 2U);
}

}  // namespace
}  // namespace irc::x86_64

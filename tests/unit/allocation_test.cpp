// The allocation checker accepts what the allocators do, and rejects it once it is corrupted.
#include <gtest/gtest.h>

#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/checker.h"
#include "passes/machine/regalloc/splitter.h"
#include "passes/pipeline.h"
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

class Allocation : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override {
    const CompileOptions options{.level = 0};
    Pipeline pipeline(module.unit(), *backend, options);
    pipeline.run(fullSchedule(options));
    const PassContext context = pipeline.context();
    backend->tile(module.unit().functions.front(), machine, context);
    checker.emplace(machine);
    if (!GetParam()) return allocateLocally(machine, context.scratch);
    splitLiveRanges(machine, context.scratch.get<Liveness>());
    ASSERT_EQ(allocateByColouring(machine, context.scratch), 1U);
  }

  template <class Test>
  Instruction& first(Test test) {
    for (MachineBlock& block : machine.blocks)
      if (const auto found = std::ranges::find_if(block.code, test); found != block.code.end()) return *found;
    throw std::logic_error("no such instruction");
  }
  Instruction& subtraction() {
    return first([](const Instruction& each) { return each.opcode == SUB64rr; });
  }

  std::string verdict() {
    try {
      checker->check(machine);
      return "accepted";
    } catch (const InputError& error) {
      return error.message.substr(error.message.find(") ") + 2);
    }
  }

  Module module = std::move(*Module::parse(std::string(program), "test.tir"));
  std::unique_ptr<Backend> backend = makeBackend("baseline", Destination::AnyObject);
  MachineFunction machine{description(), module.symbol("f")};
  std::optional<AllocationChecker> checker;
};

TEST_P(Allocation, IsAccepted) { EXPECT_EQ(verdict(), "accepted"); }

TEST_P(Allocation, WithAnOperandInTheWrongRegisterIsRejected) {
  subtraction().regs[2] = R13;
  EXPECT_EQ(verdict(), "does not find one of its operands");
}

TEST_P(Allocation, WithAValueLeftInAClobberedRegisterIsRejected) {
  const Reg slot =
      first([&](const Instruction& each) { return machine.isInMemory(each.regs[0]) && each.regs[1] >= XMM0; }).regs[0];
  for (MachineBlock& block : machine.blocks)
    for (Instruction& instruction : block.code) std::ranges::replace(instruction.regs, slot, XMM9);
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

}  // namespace
}  // namespace irc::x86_64

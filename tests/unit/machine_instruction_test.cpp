// Sets of registers, the operands of instructions, pseudo-instructions, and registers that a callee saves in part.
#include <gtest/gtest.h>

#include "passes/machine/expand_pseudos.h"
#include "passes/machine/frame.h"
#include "passes/machine/machine_verifier.h"
#include "passes/machine/regalloc/allocator.h"
#include "passes/machine/regalloc/checker.h"
#include "passes/machine/regalloc/splitter.h"
#include "targets/aarch64/aarch64.h"

namespace irc::aarch64 {
namespace {

TEST(RegisterSet, HoldsMoreThan64Registers) {
  const Reg last{physicalLimit - 1};
  RegisterSet set{last, Reg{64}, Reg{3}};
  EXPECT_EQ(set.size(), 3);
  EXPECT_FALSE(set.contains(Reg{0}));
  EXPECT_FALSE(set.contains(Reg{64 + 3}));
  std::vector<Reg> members;
  forEachRegister(set, [&](Reg reg) { members.push_back(reg); });
  EXPECT_EQ(members, (std::vector{Reg{3}, Reg{64}, last}));

  set.erase(Reg{3});
  EXPECT_EQ(set.first(), Reg{64});
  EXPECT_EQ((set - RegisterSet{Reg{64}}), RegisterSet{last});
  EXPECT_TRUE((set & RegisterSet{Reg{0}, Reg{63}}).empty());
}

/// A function of one block.
class MachineCode : public testing::Test {
 protected:
  MachineCode() {
    function.convention = &convention;
    function.layout = {function.blocks.add({})};
  }

  Code& code() { return function[entryBlock].code; }
  void appendCall(const Convention& callee) {
    code().push_back({.opcode = BL,
                      .anchor = {Anchor::Symbol, 0},
                      .call = function.calls.add({{}, callee.callerSaved - RegisterSet{SP}, &callee})});
  }
  template <class Check>
  static std::string errorOf(Check check) {
    try {
      check();
      return "";
    } catch (const InputError& error) {
      return error.message;
    }
  }
  bool isRejectedFor(const Instruction& instruction, std::string_view fault) {
    code() = {instruction};
    return errorOf([&] { verifyOperands(function); }).find(fault) != std::string::npos;
  }

  const Convention& convention = description().conventions[0];
  std::unique_ptr<Backend> backend = makeBackend("baseline", Destination::AnyObject);
  MachineFunction function{description(), SymbolId{0}};
};

TEST_F(MachineCode, HasOnlyTheOperandsOfItsRecord) {
  Instruction addition = make(ADD64i, {X0, X1}, 8);
  code() = {addition};
  EXPECT_EQ(errorOf([&] { verifyOperands(function); }), "");

  addition.condition = NotEqual;
  EXPECT_TRUE(isRejectedFor(addition, "'x0 = ADD64i x1 8' has an operand that its record lacks"));
  EXPECT_TRUE(isRejectedFor(make(ADD64i, {X0, function.addRegister(FPR64)}), "wrong bank"));
  EXPECT_TRUE(isRejectedFor({.opcode = MOVK64, .smallImmediate = 64}, "too wide"));
  EXPECT_TRUE(isRejectedFor({.opcode = BL}, "lacks the operands of a call"));
}

TEST_F(MachineCode, KnowsTheSizeOfEachAccess) {
  EXPECT_EQ(description()[LDRSH64].accessBytes, 2);
  EXPECT_EQ(description()[STPQ].accessBytes, 32);
  EXPECT_EQ(description()[ADDRESS].accessBytes, 0);
}

TEST_F(MachineCode, ExpandsEachPseudoInstructionWithLabelsOfItsOwn) {
  Instruction division = make(UDIV32checked, {X0, X1, X2});
  division.position = Position{7};
  code() = {division, division};
  expandPseudos(function, *backend);
  EXPECT_EQ(print(function), R"(block0: frequency 1
  CBZ32 x2 if 1 [label0 + 0]
  UDF
  LABEL [label0 + 0]
  x0 = UDIV32r x1 x2
  CBZ32 x2 if 1 [label1 + 0]
  UDF
  LABEL [label1 + 0]
  x0 = UDIV32r x1 x2
)");
  EXPECT_EQ(std::ranges::count(code(), division.position, &Instruction::position), 8);
}

/// A double and a vector of 16 bytes live across a call, whose callee saves the lower halves of v8 to v15.
class AcrossCall : public MachineCode {
 protected:
  AcrossCall() {
    const Address slot{.anchor = {Anchor::Slot, indexOf(function.slots.add({32, 16}))}};
    code() = {make(LDRQ, wide, slot), make(LDRD, narrow, slot + 16)};
    appendCall(convention);
    code().insert(code().end(), {make(STRQ, wide, slot), make(STRD, narrow, slot + 16)});
    checker.emplace(function);
  }

  Reg operandOf(Opcode opcode) { return std::ranges::find(code(), opcode, &Instruction::opcode)->regs[0]; }
  void expectOnlyTheVectorSpilled() {
    EXPECT_EQ(errorOf([&] { checker->check(function); }), "");
    EXPECT_EQ(operandOf(LDRD), V8);
    EXPECT_EQ(std::ranges::count_if(function.registers, &VirtualRegister::isInMemory), 1);
  }

  Reg wide = function.addRegister(FPR128);
  Reg narrow = function.addRegister(FPR64);
  std::optional<AllocationChecker> checker;
  Scratch scratch;
};

TEST_F(AcrossCall, TheSplitterSpillsWhatIsTooWide) {
  splitLiveRanges(function, scratch.get<Liveness>());
  EXPECT_EQ(allocateByColouring(function, scratch), 1U);
  expectOnlyTheVectorSpilled();
}

TEST_F(AcrossCall, ColouringAloneSpillsWhatIsTooWide) {
  EXPECT_EQ(allocateByColouring(function, scratch), 2U);
  expectOnlyTheVectorSpilled();
}

TEST_F(AcrossCall, TheCheckerRejectsAValueThatIsTooWide) {
  for (Instruction& instruction : code()) {
    std::ranges::replace(instruction.regs, wide, V9);
    std::ranges::replace(instruction.regs, narrow, V8);
  }
  EXPECT_NE(errorOf([&] { checker->check(function); }).find("STRQ"), std::string::npos);
}

TEST_F(MachineCode, SavesWhatItsCalleePreservesLessOfThanItsCallerExpects) {
  std::vector<RegisterSet> savedByClass(convention.savedByClass.begin(), convention.savedByClass.end());
  savedByClass[indexOf(FPR64)].erase(V10);
  Convention keepsSingles = convention;
  keepsSingles.savedByClass = savedByClass;
  appendCall(keepsSingles);
  buildFrame(function, *backend, false);

  RegisterSet saved;
  for (const Instruction& instruction : code())
    if (instruction.opcode == Opcode::SavedAt) saved.insert(instruction.regs[0]);
  EXPECT_EQ(saved, (RegisterSet{X30, V10}));
}

}  // namespace
}  // namespace irc::aarch64

// Dominators, loops, their cache, aliasing, known values and induction, on small functions in SSA form.
#include <gtest/gtest.h>

#include <random>

#include "ir/analysis/cfg.h"
#include "passes/opt/analysis/alias.h"
#include "passes/opt/analysis/induction.h"
#include "passes/opt/analysis/known_values.h"
#include "passes/pass_manager.h"
#include "targets/registry.h"

namespace irc {
namespace {

/// The first function of a module, which has a label on each block that a test asks about.
class Subject {
 public:
  explicit Subject(std::string_view items)
      : module_(std::move(*Module::parse(fmt::format("(COMPUNIT t {})", items), "t.tir"))) {}

  Function& function() { return module_.unit().functions.front(); }
  PassContext context() { return manager_.context(); }
  BlockId block(std::string_view label) {
    for (BlockId id : function().blocks.ids())
      if (function()[id].name != NameId::None && module_.unit().names[function()[id].name] == label) return id;
    throw std::invalid_argument(std::string(label));
  }
  /// A block's statement, as it is written.
  NodeId node(std::string_view label, size_t index) {
    const BlockId id = block(label);
    return function()[id].nodes[index + (id == entryBlock ? function().parameters.size() : 0)];
  }
  NodeId parameter(size_t index) { return function()[entryBlock].nodes[index]; }

 private:
  Module module_;
  CompileOptions options_;
  std::unique_ptr<Backend> backend_ = makeBackend("x86_64", "", Destination::AnyObject);
  PassManager manager_{module_.unit(), *backend_, options_};
};

/// Only the edges, which may be irreducible and may leave blocks unreachable.
Function randomGraph(unsigned seed) {
  std::mt19937 random(seed);
  Function function{.form = Form::Canonical};
  const uint32_t size = 2 + random() % 14;
  function.blocks.resize(size);
  for (BlockId from : function.blocks.ids()) {
    for (unsigned edges = 1 + random() % 2; edges > 0; --edges) {
      const BlockId to{static_cast<uint32_t>(1 + random() % (size - 1))};
      if (std::ranges::count(function[from].successors, to) == 0) addEdge(function, from, to);
    }
  }
  return function;
}

bool reaches(const Function& function, BlockId from, BlockId to, BlockId avoided) {
  IdSet<BlockId> seen(function.blocks.size());
  for (std::vector<BlockId> work{from}; !work.empty();) {
    const BlockId block = work.back();
    work.pop_back();
    if (block == avoided || !seen.insert(block)) continue;
    if (block == to) return true;
    work.insert(work.end(), function[block].successors.begin(), function[block].successors.end());
  }
  return false;
}

TEST(Dominators, AreTheBlocksThatNoPathFromTheEntryAvoids) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    const Function function = randomGraph(seed);
    const Dominators dominators(function);
    for (BlockId b : function.blocks.ids()) {
      ASSERT_EQ(dominators.isReachable(b), reaches(function, entryBlock, b, BlockId::None)) << seed;
      if (!dominators.isReachable(b)) continue;
      for (BlockId a : function.blocks.ids())
        ASSERT_EQ(dominators.dominates(a, b), !reaches(function, entryBlock, b, a)) << seed;
    }
  }
}

TEST(Loops, HoldTheBlocksThatReachABackEdgeWithoutPassingTheHeader) {
  size_t loopCount = 0;
  for (unsigned seed = 0; seed < 200; ++seed) {
    const Function function = randomGraph(seed);
    const Dominators& dominators = dominatorsOf(function);
    const Loops& loops = loopsOf(function);
    loopCount += loops.size();
    for (LoopId loop : loops.ids()) {
      const BlockId header = loops[loop].header;
      for (BlockId block : dominators.preorder()) {
        const bool reachesLatch = std::ranges::any_of(function[header].predecessors, [&](BlockId latch) {
          return dominators.dominates(header, latch) && reaches(function, block, latch, header);
        });
        ASSERT_EQ(loops.contains(loop, block), block == header || reachesLatch) << seed;
      }
    }
  }
  EXPECT_GT(loopCount, 100U);
}

constexpr std::string_view countedLoop = R"(
 (FUNC f (PARAMS (p i64) (n i64) (k i64)) (FORM ssa) (SEQ
  (LABEL entry) (JUMP (NAME loop))
  (LABEL loop)
   (MOVE (TEMP i) (PHI (entry (CONST 0)) (loop (TEMP next))))
   (MOVE (TEMP sum) (ADD (TEMP i) (TEMP k) :nsw))
   (MOVE (TEMP scaled) (LSHIFT (TEMP sum) (CONST 3)))
   (MOVE (TEMP element) (ADD (TEMP p) (TEMP scaled) :base))
   (MOVE (TEMP field) (ADD (TEMP element) (CONST 4)))
   (MOVE (TEMP column) (MUL (TEMP n) (TEMP i)))
   (MOVE (TEMP square) (MUL (TEMP i) (TEMP i)))
   (MOVE (TEMP next) (ADD (TEMP i) (CONST 2) :nsw))
   (MOVE (TEMP over) (LEQ (CONST 9) (TEMP next)))
   (CJUMP (TEMP over) done loop)
  (LABEL done) (RETURN))))";

TEST(AnalysisCache, KeepsDominatorsUntilTheCfgChanges) {
  Subject subject(countedLoop);
  Function& function = subject.function();
  const Dominators* before = &dominatorsOf(function);
  function.analyses.invalidate(Changed::Values);
  EXPECT_EQ(&dominatorsOf(function), before);

  const BlockId middle = splitEdge(function, subject.block("loop"), 0);
  if (hasAssertions) {
    EXPECT_DEATH(dominatorsOf(function), "assertion");
  }
  function.analyses.invalidate(Changed::Cfg);
  EXPECT_EQ(dominatorsOf(function).immediate(subject.block("done")), middle);
}

class Induction : public testing::Test {
 protected:
  NodeId at(size_t index) { return subject.node("loop", index); }

  Subject subject{countedLoop};
  const InductionAnalysis induction{subject.function(), subject.context().scratch};
  const LoopId loop{0};
};

TEST_F(Induction, FindsTheStartTheStepAndWhatTheStepPromises) {
  const std::optional<InductionVariable> variable = induction.variableOf(at(0), loop);
  ASSERT_TRUE(variable);
  EXPECT_TRUE(subject.function()[variable->start].isConstant(0));
  EXPECT_EQ(variable->constantStep, 2);
  EXPECT_EQ(variable->noWrap, Attribute::NoSignedWrap);
  EXPECT_FALSE(induction.variableOf(at(1), loop));
}

TEST_F(Induction, TurnsTheExitTestRoundAndCountsTheIterations) {
  const std::optional<ExitTest> test = induction.exitTestOf(loop);
  ASSERT_TRUE(test);
  EXPECT_EQ(test->comparison, Op::Lt);
  EXPECT_EQ(test->exit, subject.block("done"));
  EXPECT_EQ(induction.constantTripCount(*test, 5), 5U);
  EXPECT_FALSE(induction.constantTripCount(*test, 4));
  EXPECT_FALSE(induction.hasTripCount(*test));
}

TEST_F(Induction, TakesAnAddressApart) {
  const std::optional<AffineAddress> address = induction.addressOf(at(4), loop);
  ASSERT_TRUE(address);
  EXPECT_EQ(address->form.invariant, (Terms{{subject.parameter(0)}, {subject.parameter(2), 8}}));
  EXPECT_TRUE(address->form.hasBase);
  EXPECT_EQ(address->form.offset, 4U);
  EXPECT_EQ(address->stride, 16);
}

TEST_F(Induction, AllowsAnInvariantFactorButNoSquare) {
  const std::optional<AffineAddress> column = induction.addressOf(at(5), loop);
  ASSERT_TRUE(column);
  EXPECT_EQ(column->form.varying[0].factor, subject.parameter(1));
  EXPECT_FALSE(column->stride);
  EXPECT_FALSE(induction.addressOf(at(6), loop));
}

TEST_F(Induction, StopsAtWhatMayWrapIfAsked) {
  EXPECT_EQ(induction.formOf(at(1), loop, Attribute::NoSignedWrap).varying, Terms{{at(0)}});
  EXPECT_EQ(induction.formOf(at(1), loop, Attribute::NoUnsignedWrap).varying, Terms{{at(1)}});
  EXPECT_EQ(induction.formOf(at(2), loop, Attribute::NoSignedWrap).varying, Terms{{at(2)}});
}

/// Some statements that end with a load and a store.
class TwoAccesses {
 public:
  TwoAccesses(std::string_view before, std::string_view load, std::string_view store)
      : subject_(fmt::format(R"((ALIAS_CLASS int) (ALIAS_CLASS field int) (ALIAS_CLASS real) (DATA a (0 0)) (DATA b (0))
          (FUNC f (PARAMS (p i64) (q i64)) (FORM ssa) (SLOTS (s 16 8)) (SEQ (LABEL entry) {} (JUMP (NAME last))
           (LABEL last) (MOVE (TEMP x) (MEM {})) (MOVE (MEM {}) (CONST 0)) (RETURN))))",
                             before, load, store)) {}

  bool mayOverlap() { return aliasing_.mayWrite(subject_.node("last", 1), loaded()); }
  bool mayFeed() { return aliasing_.mayFeed(subject_.node("last", 1), loaded()); }

 private:
  Access loaded() { return aliasing_.accessOf(subject_.node("last", 0)); }

  Subject subject_;
  Aliasing aliasing_{subject_.function(), subject_.context()};
};

TEST(Aliasing, ComparesOffsetsFromOneAddress) {
  EXPECT_FALSE(TwoAccesses("(MOVE (TEMP t) (ADD (TEMP p) (CONST 8)))", "(TEMP p)", "(TEMP t)").mayOverlap());
  EXPECT_TRUE(TwoAccesses("(MOVE (TEMP t) (ADD (TEMP p) (CONST 7)))", "(TEMP p)", "(TEMP t)").mayOverlap());
  EXPECT_TRUE(TwoAccesses("", "(TEMP p)", "(TEMP q)").mayOverlap());
}

TEST(Aliasing, TakesOnlyTheStatedOperandForTheBase) {
  EXPECT_FALSE(TwoAccesses("(MOVE (TEMP t) (ADD (NAME a) (TEMP p) :base))", "(NAME b)", "(TEMP t)").mayOverlap());
  EXPECT_TRUE(TwoAccesses("(MOVE (TEMP t) (ADD (TEMP p) (NAME a) :base))", "(NAME b)", "(TEMP t)").mayOverlap());
  EXPECT_TRUE(TwoAccesses("(MOVE (TEMP t) (ADD (NAME a) (TEMP p)))", "(NAME b)", "(TEMP t)").mayOverlap());
}

TEST(Aliasing, LetsNoPointerReachASlotUntilItEscapes) {
  EXPECT_FALSE(TwoAccesses("(MOVE (TEMP t) (ADD (SLOT s) (TEMP q) :base))", "(TEMP t)", "(TEMP p)").mayOverlap());
  for (const char* escape : {"(MOVE (MEM (TEMP q)) (SLOT s))", "(CALL_STMT () (NAME g) (SLOT s))",
                             "(MOVE (TEMP t) (ADD (SLOT s) (TEMP q)))", "(MOVE (TEMP t) (SUB (SLOT s) (TEMP q)))"})
    EXPECT_TRUE(TwoAccesses(escape, "(SLOT s)", "(TEMP p)").mayOverlap()) << escape;
}

TEST(Aliasing, UsesClassesOnlyForWhatALoadMayRead) {
  EXPECT_TRUE(TwoAccesses("", "(TEMP p) :alias int", "(TEMP q) :alias real").mayOverlap());
  EXPECT_FALSE(TwoAccesses("", "(TEMP p) :alias int", "(TEMP q) :alias real").mayFeed());
  EXPECT_TRUE(TwoAccesses("", "(TEMP p) :alias int", "(TEMP q) :alias field").mayFeed());
  EXPECT_TRUE(TwoAccesses("", "(TEMP p) :alias field", "(TEMP q)").mayFeed());
}

class Known : public testing::Test {
 protected:
  Range rangeAt(size_t index) { return known.rangeOf(subject.node("entry", index)); }

  Subject subject{R"((FUNC f (PARAMS (x i64) (n i64)) (FORM ssa) (SEQ
   (LABEL entry)
    (MOVE (TEMP byte) (AND (TEMP x) (CONST 255)))
    (MOVE (TEMP shifted) (LSHIFT (TEMP byte) (CONST 4)))
    (MOVE (TEMP positive) (RSHIFT (TEMP x) (CONST 1)))
    (MOVE (TEMP promised) (ADD (TEMP positive) (CONST 5) :nsw))
    (MOVE (TEMP wrapped) (ADD (TEMP positive) (CONST 5)))
    (MOVE (TEMP frozen) (FREEZE (TEMP promised)))
    (MOVE (TEMP below) (LT (TEMP x) (TEMP n)))
    (CJUMP (TEMP below) yes no)
   (LABEL yes) (RETURN)
   (LABEL no) (RETURN))))"};
  KnownValues known{subject.function(), dominatorsOf(subject.function()), subject.context().scratch};
};

TEST_F(Known, BitsFollowMasksAndShifts) {
  EXPECT_EQ(possibleBits(subject.function(), subject.node("entry", 1)), 0xFF0U);
  EXPECT_EQ(rangeAt(1).low, 0);
  EXPECT_EQ(rangeAt(1).high, 0xFF0);
}

TEST_F(Known, RangesUseAPromiseButNotThroughFreeze) {
  EXPECT_EQ(rangeAt(3).low, 5);
  EXPECT_EQ(rangeAt(4).low, INT64_MIN);
  EXPECT_EQ(rangeAt(5).low, INT64_MIN);
}

TEST_F(Known, FactsHoldOnlyBelowTheirBranch) {
  const NodeId x = subject.parameter(0), n = subject.parameter(1);
  EXPECT_EQ(known.decide(Op::Leq, x, n), std::nullopt);
  known.enter(subject.block("yes"));
  EXPECT_EQ(known.decide(Op::Leq, x, n), true);
  EXPECT_EQ(known.decide(Op::ULt, x, n), std::nullopt);
  known.enter(subject.block("no"));
  EXPECT_EQ(known.decide(Op::Lt, x, n), false);
}

}  // namespace
}  // namespace irc

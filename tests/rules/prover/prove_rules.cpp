// irc-prove-rules is irc-tblgen with one more action, `--prove`. A rule that is wrong, or that the solver cannot
// decide, is an error at its place.
#include <llvm/Support/CommandLine.h>

#include <ctime>

#include "claim.h"

namespace irc::prover {
namespace {

llvm::cl::opt<unsigned> onlyLine("line", llvm::cl::desc("With --prove, only the rules that begin on this line"));
llvm::cl::opt<bool> isVerbose("verbose", llvm::cl::desc("With --prove, list each rule with its CPU time"));

/// The number of typings at which the rule is proved, or nothing after an error.
std::optional<size_t> prove(const Rule& rule) {
  // With a context of its own, a rule's proof does not depend on the rules before it.
  z3::context context;
  Solver solver(context);
  const std::vector<Typing> typings = typingsOf(rule.pattern);
  if (typings.empty()) throw std::logic_error("the pattern is not well typed");
  for (const Typing& typing : typings) {
    const Claim claim(context, rule, typing);
    const Answer answer = solver.solve(claim.problem());
    if (answer.result == z3::unsat) continue;
    if (!answer.solution) throw std::runtime_error("the solver cannot decide this rule at " + claim.describeTypes());
    llvm::PrintError(rule.record, "this rule is wrong: " + claim.faultIn(*answer.solution));
    llvm::PrintNote(rule.record->getValueAsDag("from")->getAsString() + " " + claim.describe(*answer.solution));
    return std::nullopt;
  }
  return typings.size();
}

void proveRules(const llvm::RecordKeeper& keeper, llvm::raw_ostream& out) {
  const tablegen::RuleLanguage language(keeper);
  size_t ruleCount = 0, typingCount = 0;
  for (const Rule& rule : readRules(keeper, language)) {
    const unsigned line = llvm::SrcMgr.FindLineNumber(rule.record->getLoc().front());
    if (onlyLine != 0 && line != onlyLine) continue;
    const std::clock_t start = std::clock();
    ++ruleCount;
    try {
      typingCount += prove(rule).value_or(0);
    } catch (const std::exception& error) {
      llvm::PrintError(rule.record, error.what());
    }
    if (isVerbose)
      llvm::errs() << fmt::format("{:6.2f} s  line {}: {}\n",
                                  static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, line,
                                  rule.record->getValueAsDag("from")->getAsString());
  }
  if (ruleCount == 0) llvm::PrintError("there is no rule to prove");
  if (llvm::ErrorsPrinted == 0) tablegen::line(out, "proved {} rules at {} typings", ruleCount, typingCount);
}

const tablegen::Action<proveRules> action("prove", "Proves each algebraic rule with Z3");

}  // namespace
}  // namespace irc::prover

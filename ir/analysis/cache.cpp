#include "ir/analysis/cache.h"

#include "ir/analysis/fingerprint.h"
#include "ir/analysis/frequencies.h"

namespace irc {

struct AnalysisCache::Results {
  Dominators dominators;
  std::optional<Loops> loops;
  std::optional<BlockFrequencies> frequencies;
  uint64_t cfgFingerprint = 0;  ///< Only in a checked build.
};

AnalysisCache::Results& AnalysisCache::resultsFor(const Function& function) {
  IRC_ASSERT(function.form != Form::Tree);
  Results*& results = function.analyses.results_;
  if (!results) results = new Results{Dominators(function), {}, {}, hasAssertions ? cfgFingerprint(function) : 0};
  IRC_ASSERT(results->cfgFingerprint == cfgFingerprint(function));
  return *results;
}

void AnalysisCache::drop(Changed changed) {
  if (changed == Changed::Cfg)
    delete std::exchange(results_, nullptr);
  else
    results_->frequencies.reset();  // Branch probabilities are estimated from the tests and calls in the blocks.
}

const Dominators& dominatorsOf(const Function& function) { return AnalysisCache::resultsFor(function).dominators; }

const Loops& loopsOf(const Function& function) {
  AnalysisCache::Results& results = AnalysisCache::resultsFor(function);
  if (!results.loops) results.loops.emplace(function, results.dominators);
  return *results.loops;
}

const BlockFrequencies& frequenciesOf(const Unit& unit, const Function& function) {
  AnalysisCache::Results& results = AnalysisCache::resultsFor(function);
  if (!results.frequencies) results.frequencies.emplace(unit, function, loopsOf(function));
  return *results.frequencies;
}

}  // namespace irc

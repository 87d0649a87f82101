// The analyses of the control-flow graph that a function keeps from pass to pass.
#pragma once

#include <cstdint>
#include <utility>

namespace irc {

class BlockFrequencies;
class Dominators;
class Function;
class Loops;
class Unit;

/// What a pass has done to a function. Each level includes those before it.
enum class Changed : uint8_t {
  Nothing,
  Values,  ///< Nodes were added, removed, moved or rewritten. Blocks and edges are as they were.
  Cfg,     ///< Blocks or edges were added, removed or renumbered.
};

constexpr Changed operator|(Changed a, Changed b) { return a < b ? b : a; }
constexpr Changed& operator|=(Changed& a, Changed b) { return a = a | b; }
constexpr Changed changedIf(bool condition, Changed what) { return condition ? what : Changed::Nothing; }

// Each is computed on first use, from canonical or SSA form, and is valid until the function's cache is invalidated.
const Dominators& dominatorsOf(const Function& function);
const Loops& loopsOf(const Function& function);
const BlockFrequencies& frequenciesOf(const Unit& unit, const Function& function);

/// The pass manager invalidates it by what each pass reports. So a pass need only do that itself if it edits edges by
/// hand and then asks again. A checked build asserts that no stale result is used.
class AnalysisCache {
 public:
  AnalysisCache() = default;
  /// A copy of a function starts with nothing cached.
  AnalysisCache(const AnalysisCache& /*other*/) {}
  AnalysisCache(AnalysisCache&& other) noexcept : results_(std::exchange(other.results_, nullptr)) {}
  AnalysisCache& operator=(AnalysisCache other) noexcept {
    std::swap(results_, other.results_);
    return *this;
  }
  ~AnalysisCache() { invalidate(Changed::Cfg); }

  void invalidate(Changed changed) {
    if (results_ && changed != Changed::Nothing) drop(changed);
  }

 private:
  struct Results;
  friend const Dominators& dominatorsOf(const Function& function);
  friend const Loops& loopsOf(const Function& function);
  friend const BlockFrequencies& frequenciesOf(const Unit& unit, const Function& function);

  static Results& resultsFor(const Function& function);
  void drop(Changed changed);

  Results* results_ = nullptr;  ///< Owned. Its type stays out of this header, which every file includes.
};

}  // namespace irc

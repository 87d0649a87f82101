// The order in which passes run.
#pragma once

#include "passes/pass_table.h"

namespace irc {

/// A pass, or a group of function passes that runs under a condition.
struct Step {
  /// So that a schedule can list passes by their functions.
  template <class Signature>
  Step(Signature* function) : pass(&passFor(function)) {}
  explicit Step(const Pass& row) : pass(&row) {}
  Step(bool (*when)(const Function&), std::vector<Step> steps) : condition(when), group(std::move(steps)) {}

  const Pass* pass = nullptr;
  /// Whether a change by this pass makes the next clean-up run.
  bool isWatched = false;

  /// A group without one is a clean-up: it runs if a watched pass has changed the function since the last.
  bool (*condition)(const Function&) = nullptr;
  std::vector<Step> group;

  bool isOnUnit() const { return pass && pass->isOnUnit(); }
  bool isOnMachineCode() const { return pass && pass->isOnMachineCode(); }
};

using Schedule = std::vector<Step>;

/// The passes that `options.passes` names. Fails if one is unknown, or works on machine code.
Schedule requestedSchedule(const CompileOptions& options);
/// Everything from a verified unit to final machine code, with the optimiser of the level or else the requested passes.
/// The schedule is kept in `storage` if it is not a standard one.
const Schedule& fullSchedule(const CompileOptions& options, Schedule& storage);
/// The part of a schedule that works on the IR.
std::span<const Step> irSteps(std::span<const Step> schedule);
/// What the inliner runs on each function before it measures it.
const Schedule& inlinerCleanUp();

}  // namespace irc

// Which arguments and results a calling convention has registers for.
#pragma once

#include <utility>

#include "ir/bits.h"
#include "passes/pass.h"

namespace irc {

using Budget = TargetTraits::RegisterBudget;

inline Budget budgetOf(const PassContext& context, NameId convention, Position position) {
  const std::optional<Budget> budget = context.target.budgetOf(context.unit.names[convention]);
  if (!budget) fail(position, "{} has no convention '{}'", context.unit.target, context.unit.names[convention]);
  return *budget;
}

/// Counts down the registers of the two banks.
class FreeRegisters {
 public:
  static FreeRegisters forArguments(const Budget& budget, Type word) {
    return {budget.integerArguments, budget.floatArguments, word, budget.keepsOrder};
  }
  static FreeRegisters forResults(const Budget& budget, Type word) {
    return {budget.integerResults, budget.floatResults, word, false};
  }

  /// Takes the registers for a value, if there are enough.
  bool take(Type type) {
    const unsigned needed = type.isFloat() ? 1 : (type.resolved(word_.bits()).bits() + word_.bits() - 1) / word_.bits();
    unsigned& left = left_[type.isFloat()];
    if (keepsOrder_ && needed == 2) left -= left % 2;
    if (left < needed) return false;
    left -= needed;
    return true;
  }
  bool takeAll(std::span<const Field> parts) {
    FreeRegisters trial = *this;
    if (!std::ranges::all_of(parts, [&](const Field& part) { return trial.take(part.type); })) return false;
    *this = trial;
    return true;
  }
  /// Gives up the registers of a type's bank that no later argument may have, and says how many they are.
  unsigned passOver(Type type) { return keepsOrder_ ? std::exchange(left_[type.isFloat()], 0) : 0; }

 private:
  FreeRegisters(unsigned integers, unsigned floats, Type word, bool keepsOrder)
      : left_{integers, floats}, word_(word), keepsOrder_(keepsOrder) {}

  unsigned left_[2];
  Type word_;
  bool keepsOrder_;
};

/// Where each result lies in the memory for those that get no register.
struct ResultLayout {
  static constexpr uint32_t inRegister = ~0U;

  ResultLayout(std::span<const Type> results, const Budget& budget, Type word) {
    FreeRegisters registers = FreeRegisters::forResults(budget, word);
    for (const Type type : results) {
      offsets.push_back(registers.take(type) ? inRegister : bytes);
      if (offsets.back() != inRegister) bytes += alignUp(type.resolved(word.bits()).bytes(), 8);
    }
  }

  SmallVector<uint32_t, 4> offsets;
  uint32_t bytes = 0;
};

}  // namespace irc

// Registers, and sets of physical ones.
#pragma once

#include "ir/containers.h"

namespace irc {

/// Below `physicalLimit` a physical register, and from there a virtual one.
enum class Reg : uint32_t { None = ~0U };

/// The most registers that a target may have. It can be raised to any multiple of 64.
inline constexpr uint32_t physicalLimit = 128;

constexpr bool isPhysical(Reg reg) { return indexOf(reg) < physicalLimit; }
/// `None` is negative as a signed number, so one comparison rules it out too.
constexpr bool isVirtual(Reg reg) { return static_cast<int32_t>(reg) >= static_cast<int32_t>(physicalLimit); }

/// A set of physical registers. It is a small value, to be copied freely.
class RegisterSet {
 public:
  constexpr RegisterSet() = default;
  constexpr RegisterSet(std::initializer_list<Reg> members) {
    for (const Reg reg : members) insert(reg);
  }

  constexpr bool contains(Reg reg) const {
    IRC_ASSERT(isPhysical(reg));
    return (words_[indexOf(reg) / wordBits] & bitOf(reg)) != 0;
  }
  constexpr bool empty() const {
    uint64_t any = 0;
    for (const uint64_t word : words_) any |= word;
    return any == 0;
  }
  constexpr int size() const {
    int count = 0;
    // On a host without an instruction for it, counting is a call. Most words are empty.
    for (const uint64_t word : words_)
      if (word != 0) count += std::popcount(word);
    return count;
  }
  /// The member with the lowest number, or `None`.
  constexpr Reg first() const {
    for (unsigned i = 0; i < wordCount; ++i)
      if (words_[i] != 0) return lowestIn(words_[i], i);
    return Reg::None;
  }

  constexpr void insert(Reg reg) { *this |= only(reg); }
  constexpr void erase(Reg reg) { *this -= only(reg); }

  constexpr RegisterSet& operator|=(RegisterSet other) {
    for (unsigned i = 0; i < wordCount; ++i) words_[i] |= other.words_[i];
    return *this;
  }
  constexpr RegisterSet& operator&=(RegisterSet other) {
    for (unsigned i = 0; i < wordCount; ++i) words_[i] &= other.words_[i];
    return *this;
  }
  constexpr RegisterSet& operator-=(RegisterSet other) {
    for (unsigned i = 0; i < wordCount; ++i) words_[i] &= ~other.words_[i];
    return *this;
  }
  friend constexpr RegisterSet operator|(RegisterSet a, RegisterSet b) { return a |= b; }
  friend constexpr RegisterSet operator&(RegisterSet a, RegisterSet b) { return a &= b; }
  friend constexpr RegisterSet operator-(RegisterSet a, RegisterSet b) { return a -= b; }
  constexpr bool operator==(const RegisterSet&) const = default;

  /// In rising order. It walks a copy, so `visit` may change the set.
  template <class Visit>
  friend void forEachRegister(RegisterSet set, Visit visit) {
    if (set.empty()) return;
    for (unsigned i = 0; i < wordCount; ++i)
      for (uint64_t word = set.words_[i]; word != 0; word &= word - 1) visit(lowestIn(word, i));
  }

 private:
  static constexpr unsigned wordBits = 64;
  static constexpr unsigned wordCount = physicalLimit / wordBits;
  static_assert(physicalLimit % wordBits == 0);

  static constexpr uint64_t bitOf(Reg reg) { return uint64_t{1} << indexOf(reg) % wordBits; }
  static constexpr Reg lowestIn(uint64_t word, unsigned index) {
    return static_cast<Reg>(index * wordBits + std::countr_zero(word));
  }
  /// It indexes no word by a variable, which would keep the set in the host's memory.
  static constexpr RegisterSet only(Reg reg) {
    IRC_ASSERT(isPhysical(reg));
    RegisterSet set;
    for (unsigned i = 0; i < wordCount; ++i) set.words_[i] = indexOf(reg) / wordBits == i ? bitOf(reg) : 0;
    return set;
  }

  uint64_t words_[wordCount] = {};
};

}  // namespace irc

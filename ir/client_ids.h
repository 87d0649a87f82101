// The ids that clients hold. Each is the index of an entry plus a base that belongs to its table, so that an id which
// is given to another function or module, or in C as another kind of id, falls outside the table that it meets.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace irc {

/// No id is given out below this. A smaller number stands for itself, for clients that count their temps or labels.
inline constexpr uint32_t leastIdBase = 1 << 24;

/// Fills `bases` with numbers below 2^31 that are as far as can be from each other and from the recent ones.
void drawIdBases(std::span<uint32_t> bases);

/// The ids of one of a module's tables.
class ClientIds {
 public:
  static constexpr uint32_t foreign = ~0U;

  ClientIds() { drawIdBases({&own_.base, 1}); }

  uint32_t idOf(uint32_t index) const { return index >= own_.first ? own_.base + index : inheritedIdOf(index); }
  /// `foreign` unless the id is that of one of the table's `size` entries.
  uint32_t indexOf(uint32_t id, size_t size) const {
    const uint32_t index = id - own_.base;
    return index >= own_.first && index < size ? index : inheritedIndexOf(id, size);
  }
  /// For a clone: the present entries keep their ids, and later ones differ from those of the original.
  void branchOff(size_t size);

 private:
  /// The base of the entries from `first` up to the next run.
  struct Run {
    uint32_t first = 0;
    uint32_t base = 0;
  };

  uint32_t inheritedIdOf(uint32_t index) const;
  uint32_t inheritedIndexOf(uint32_t id, size_t size) const;

  Run own_;
  std::vector<Run> inherited_;
};

}  // namespace irc

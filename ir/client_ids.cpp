#include "ir/client_ids.h"

#include <algorithm>
#include <atomic>

namespace irc {

// Steps of the golden ratio around a circle: any n in a row are at least 1 / (3 n) of it apart.
void drawIdBases(std::span<uint32_t> bases) {
  constexpr uint32_t goldenRatio = 0x9E3779B9;
  // Ids stay positive as an `int`, in any table of up to 2^27 entries.
  constexpr uint64_t range = (1U << 31) - (1U << 27) - leastIdBase;
  static constinit std::atomic<uint32_t> drawn = 0;
  uint32_t number = drawn.fetch_add(static_cast<uint32_t>(bases.size()), std::memory_order_relaxed);
  for (uint32_t& base : bases) {
    const uint32_t angle = number++ * goldenRatio;
    base = leastIdBase + static_cast<uint32_t>(angle * range >> 32);
  }
}

void ClientIds::branchOff(size_t size) {
  if (size > own_.first) inherited_.push_back(own_);
  own_.first = static_cast<uint32_t>(size);
  drawIdBases({&own_.base, 1});
}

uint32_t ClientIds::inheritedIdOf(uint32_t index) const {
  return std::ranges::upper_bound(inherited_, index, {}, &Run::first)[-1].base + index;
}

uint32_t ClientIds::inheritedIndexOf(uint32_t id, size_t size) const {
  if (id < leastIdBase) return id < size ? id : foreign;
  for (const Run& run : inherited_)
    if (const uint32_t index = id - run.base; index < size && idOf(index) == id) return index;
  return foreign;
}

}  // namespace irc

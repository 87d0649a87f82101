#include "runtime/interpreter/shadow.h"

#include <atomic>

namespace irc::interpreter {

Shadow::Line& Shadow::add(uint64_t address) {
  // If a signal handler of the program comes in between, the line is out of date at once.
  const uint64_t epoch = epoch_;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  const size_t index = indexFor(address);
  lines_[index] = {};
  tags_[index] = {address / lineBytes, epoch};
  return lines_[index];
}

void Shadow::forget(uint64_t address, uint64_t size) {
  // A call must not take long just because its frame is large.
  constexpr uint64_t mostBytesVisited = 16 << 10;
  if (size > mostBytesVisited) return forgetAll();
  forEachPart(address, size, [&](uint64_t start, uint64_t bytes) {
    Line* const line = find(start);
    if (line == nullptr) return;
    const uint64_t offset = start % lineBytes;
    std::fill_n(line->marks + offset, bytes, Mark{0});
    std::fill(line->addresses + offset / 8, line->addresses + (offset + bytes + 7) / 8, Address{});
  });
}

}  // namespace irc::interpreter

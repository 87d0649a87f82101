#include "runtime/jit/page_pool.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

#include "runtime/jit/memory.h"

namespace irc {
namespace {

constexpr size_t maxSpares = 16;
constexpr size_t maxPagesOfSpare = 4;
/// A gap of this many pages is worth a mapping of its own, in which a stale pointer faults.
constexpr size_t leastPagesOfClosedGap = 16;

bool protect(PagePool::Pages pages, int rights) { return mprotect(pages.data(), pages.size(), rights) == 0; }

}  // namespace

std::vector<PagePool::Pages>::const_iterator PagePool::spareOfSize(size_t size) const {
  return std::ranges::find(spares_, size, &Pages::size);
}

bool PagePool::hasRoomFor(size_t size) const {
  return (!gapsBySize_.empty() && gapsBySize_.rbegin()->first >= size) || spareOfSize(size) != spares_.end();
}

PagePool::Pages PagePool::take(size_t size) {
  if (const auto spare = spareOfSize(size); spare != spares_.end()) {
    const Pages pages = *spare;
    spares_.erase(spare);
    std::memset(pages.data(), 0, size);
    return pages;
  }
  const auto best = gapsBySize_.lower_bound({size, nullptr});
  const Pages gap(best->second, best->first);
  if (!protect(gap.first(size), PROT_READ | PROT_WRITE)) return {};
  gapsBySize_.erase(best);
  gapsByStart_.erase(gap.data());
  if (gap.size() > size) release(gap.subspan(size));
  return gap.first(size);
}

void PagePool::giveBack(Pages pages, bool isWritable) {
  const size_t page = Memory::pageSize();
  const auto makeWritable = [&] { return isWritable || protect(pages, PROT_READ | PROT_WRITE); };
  if (pages.size() <= maxPagesOfSpare * page && spares_.size() < maxSpares && makeWritable())
    return spares_.push_back(pages);
  // Pages that the host has locked in memory cannot be dropped.
  if (madvise(pages.data(), pages.size(), MADV_DONTNEED) != 0) {
    if (!makeWritable()) return;
    std::memset(pages.data(), 0, pages.size());
  }
  if (const Pages gap = release(pages); gap.size() >= leastPagesOfClosedGap * page) protect(gap, PROT_NONE);
}

PagePool::Pages PagePool::release(Pages pages) {
  char* start = pages.data();
  char* end = start + pages.size();
  auto next = gapsByStart_.lower_bound(start);
  if (next != gapsByStart_.begin() && std::prev(next)->first + std::prev(next)->second == start)
    start = (--next)->first;
  while (next != gapsByStart_.end() && next->first <= end) {
    end = std::max(end, next->first + next->second);
    gapsBySize_.erase({next->second, next->first});
    next = gapsByStart_.erase(next);
  }
  gapsByStart_.emplace_hint(next, start, end - start);
  gapsBySize_.emplace(end - start, start);
  return {start, end};
}

}  // namespace irc

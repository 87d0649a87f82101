// A reserved range of addresses, handed out in runs of pages.
#pragma once

#include <map>
#include <set>
#include <span>
#include <vector>

namespace irc {

/// Neighbouring pages with the same rights are one mapping to the system, which allows a process only about 65,000.
/// So a pool is for one kind of page, and short gaps keep the rights that they had.
class PagePool {
 public:
  using Pages = std::span<char>;

  explicit PagePool(Pages reserved) { release(reserved); }

  bool hasRoomFor(size_t size) const;
  /// Gives writable zeros, or nothing if the system refuses. There must be room.
  Pages take(size_t size);
  void giveBack(Pages pages, bool isWritable);

 private:
  /// Returns the gap that the pages have become a part of.
  Pages release(Pages pages);
  std::vector<Pages>::const_iterator spareOfSize(size_t size) const;

  std::map<char*, size_t> gapsByStart_;
  std::set<std::pair<size_t, char*>> gapsBySize_;
  /// Faulting a page in and dropping it cost as much as compiling a small function. So a few short runs outlive their
  /// modules, writable and not executable.
  std::vector<Pages> spares_;
};

}  // namespace irc

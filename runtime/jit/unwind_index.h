// How unwinders find the frames of code in memory, at a cost that does not depend on the number of modules.
//
// `__register_frame` puts each module on a list that every throw in the process searches, under a lock that `fork` does
// not release. So the code lies in the address range of an empty shared library instead. An unwinder finds that as it
// does any library, and then searches its `.eh_frame_hdr`: a sorted table of functions, which is kept up to date here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace irc {

/// Each page has a fixed run of entries, whose addresses never leave the range of pages that owns them. So the table is
/// always sorted as far as any other module's code can tell, and unwinders need no lock.
class UnwindIndex {
 public:
  static constexpr size_t entriesInPage = 8;

  /// Reserves `size` bytes for good, of which the first `codeSize` are for code. Gives nothing if this process cannot
  /// load a library from memory.
  static std::optional<UnwindIndex> create(size_t codeSize, size_t size);
  char* start() const { return start_; }

  /// The number of entries that the bytes of an `.eh_frame` need.
  static size_t countFunctions(std::span<const char> frames);

  /// Makes entries for all pages up to `end`. Needs the process's lock.
  void cover(const char* end);
  /// Enters the functions of an `.eh_frame`, which lie in the pages.
  void add(std::span<char> pages, std::span<const char> frames);
  void remove(std::span<char> pages);

 private:
  struct Entry;
  struct Library;

  UnwindIndex(Library& library, char* start) : library_(&library), start_(start) {}
  std::span<Entry> entriesOf(std::span<char> pages) const;
  void set(Entry& entry, const char* function, const void* description);

  Library* library_;
  char* start_;
};

}  // namespace irc

// Zeroed pages that cost memory only once they are touched.
#pragma once

#include <sys/mman.h>

#include <cstddef>

#include "ir/bits.h"
#include "ir/unit.h"

namespace irc::interpreter {

/// It is aligned for any object, and lies between pages that fault, so that most stray accesses are caught.
class Mapping {
 public:
  explicit Mapping(size_t size)
      : size_(alignUp(size, maxAlignment)),
        reserved_(mmap(nullptr, reservedSize(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)) {
    if (reserved_ == MAP_FAILED || mprotect(begin(), size_, PROT_READ | PROT_WRITE) != 0)
      fail(Position::None, "the interpreter cannot reserve {} bytes of memory", size);
  }
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping() { munmap(reserved_, reservedSize()); }

  std::byte* begin() const {
    return reinterpret_cast<std::byte*>(alignUp(reinterpret_cast<uint64_t>(reserved_) + 1, maxAlignment));
  }
  std::byte* end() const { return begin() + size_; }
  bool contains(uint64_t address) const { return address - reinterpret_cast<uint64_t>(reserved_) < reservedSize(); }
  void makeReadOnly() { mprotect(begin(), size_, PROT_READ); }

 private:
  size_t reservedSize() const { return size_ + 2 * size_t{maxAlignment}; }

  size_t size_;
  void* reserved_;
};

}  // namespace irc::interpreter

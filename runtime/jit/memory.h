// The pages of one module in memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace irc {

/// A run of pages for code and constants, and one for variables, within 32 bits of each other. No page is ever writable
/// and executable at once.
class Memory {
 public:
  Memory() = default;
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory();

  static uint64_t pageSize();

  /// Gives zeros that are writable and not executable. `frames` is the module's `.eh_frame`, for its size.
  void map(uint64_t codeSize, uint64_t dataSize, std::span<const char> frames);
  std::span<char> code() const { return code_; }
  std::span<char> data() const { return data_; }
  /// Makes the pages of code below `constants` executable, and the rest read-only.
  void seal(char* constants);
  void registerUnwindTables(std::span<char> frames);

 private:
  struct Arena;

  bool takeFromAnyArena(size_t codeSize, size_t dataSize);

  Arena* arena_ = nullptr;
  std::span<char> code_;
  std::span<char> data_;
  char* registeredFrames_ = nullptr;
};

}  // namespace irc

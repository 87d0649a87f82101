#include "runtime/jit/memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>

#include "ir/bits.h"
#include "ir/source.h"
#include "runtime/jit/page_pool.h"
#include "runtime/jit/process_lock.h"
#include "runtime/jit/unwind_index.h"

// libgcc's unwinder, which takes a whole `.eh_frame`.
extern "C" void __register_frame(void*);
extern "C" void __deregister_frame(void*);

namespace irc {
namespace {

// The size of each half of an arena, unless a module needs more.
constexpr size_t firstPoolSize = 16 << 20;
constexpr size_t largestPoolSize = 256 << 20;
constexpr size_t reach = INT32_MAX;

[[noreturn]] void failToMap() { fail(Position::None, "this process may not map more memory, or make it executable"); }

}  // namespace

/// Addresses that all contexts share, and that the process keeps. Memory is only behind the pages that are in use.
struct Memory::Arena {
  std::optional<UnwindIndex> index;  ///< Without one, each module is registered with libgcc.
  PagePool code;
  PagePool data;
  Arena* next = nullptr;

  // Under the process's lock.
  static inline constinit Arena* first = nullptr;
  static inline constinit size_t nextPoolSize = firstPoolSize;

  static void add(size_t leastCode, size_t leastData) {
    size_t usual = 0;
    {
      const ProcessLock lock;
      usual = nextPoolSize;
    }
    size_t codeSize = std::max(usual, std::bit_ceil(leastCode));
    size_t dataSize = std::max(usual, std::bit_ceil(leastData));
    if (codeSize + dataSize > reach) {
      codeSize = leastCode;
      dataSize = std::max<size_t>(leastData, pageSize());
    }
    const std::optional<UnwindIndex> index = UnwindIndex::create(codeSize, codeSize + dataSize);
    // Pages that were once writable are accounted for unless they are not reserved, and then merge with no others.
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (index ? MAP_FIXED : 0);
    void* const mapping = mmap(index ? index->start() : nullptr, codeSize + dataSize, PROT_NONE, flags, -1, 0);
    if (mapping == MAP_FAILED) throw std::bad_alloc();
    char* const start = static_cast<char*>(mapping);
    auto* const arena = new Arena{index, PagePool({start, codeSize}), PagePool({start + codeSize, dataSize})};

    const ProcessLock lock;
    Arena** last = &first;
    while (*last) last = &(*last)->next;
    *last = arena;
    nextPoolSize = std::min(2 * nextPoolSize, largestPoolSize);
  }
};

uint64_t Memory::pageSize() { return static_cast<uint64_t>(getpagesize()); }

Memory::~Memory() {
  if (registeredFrames_) {
    const ForkDelay delay;
    __deregister_frame(registeredFrames_);
  }
  if (code_.empty()) return;
  if (arena_->index) arena_->index->remove(code_);
  const ProcessLock lock;
  arena_->code.giveBack(code_, false);
  if (!data_.empty()) arena_->data.giveBack(data_, true);
}

void Memory::map(uint64_t codeSize, uint64_t dataSize, std::span<const char> frames) {
  // Many small functions take more addresses, and no more memory.
  const uint64_t indexPages = UnwindIndex::countFunctions(frames) / UnwindIndex::entriesInPage + 1;
  codeSize = std::max(alignUp(codeSize, pageSize()), indexPages * pageSize());
  dataSize = alignUp(dataSize, pageSize());
  if (codeSize + dataSize > reach) fail(Position::None, "a module's code and data are limited to 2 GiB");
  while (!takeFromAnyArena(codeSize, dataSize)) Arena::add(codeSize, dataSize);
}

bool Memory::takeFromAnyArena(size_t codeSize, size_t dataSize) {
  const ProcessLock lock;
  for (arena_ = Arena::first; arena_; arena_ = arena_->next) {
    if (!arena_->code.hasRoomFor(codeSize) || (dataSize != 0 && !arena_->data.hasRoomFor(dataSize))) continue;
    code_ = arena_->code.take(codeSize);
    if (code_.empty()) failToMap();
    if (arena_->index) arena_->index->cover(code_.data() + code_.size());
    if (dataSize != 0) data_ = arena_->data.take(dataSize);
    if (data_.size() != dataSize) failToMap();
    return true;
  }
  return false;
}

void Memory::seal(char* constants) {
  const auto protect = [](char* from, char* to, int rights) {
    if (from != to && mprotect(from, to - from, rights) != 0) failToMap();
  };
  protect(code_.data(), constants, PROT_READ | PROT_EXEC);
  protect(constants, code_.data() + code_.size(), PROT_READ);
}

void Memory::registerUnwindTables(std::span<char> frames) {
  if (arena_->index) return arena_->index->add(code_, frames);
  const ForkDelay delay;
  __register_frame(registeredFrames_ = frames.data());
}

}  // namespace irc

#include "runtime/jit/unwind_index.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <string>
#include <vector>

#include "ir/assert.h"
#include "ir/bits.h"
#include "runtime/jit/memory.h"
#include "runtime/jit/process_lock.h"

// The linker's name for the header of the file that holds this code.
extern "C" [[gnu::visibility("hidden")]] const ElfW(Ehdr) __ehdr_start;

namespace irc {

/// Both are distances from the table's header.
struct UnwindIndex::Entry {
  int32_t function;
  int32_t description;
};

/// The whole file. It is mapped twice: read-only, and a page further on writable, followed by the entries.
struct UnwindIndex::Library {
  ElfW(Ehdr) file;
  ElfW(Phdr) segments[6];
  ElfW(Dyn) dynamic[6];
  ElfW(Sym) symbols[1] = {};
  char names[8] = {};
  uint32_t hashTable[4] = {1, 1, 0, 0};

  /// An `.eh_frame` with a function of no length, for the entries that are not in use.
  struct {
    uint32_t length = 12;
    uint32_t id = 0;
    uint8_t fields[8] = {1, 0, 1, 1};
  } commonEntry;
  struct {
    uint32_t length = 20;
    uint32_t backToCommonEntry = 20;
    uint32_t range[4] = {};
  } noFunction;
  uint32_t terminator = 0;

  struct Header {
    /// The version, and the encodings: relative to itself, a plain count, and relative to the header.
    uint8_t format[4] = {1, 0x1B, 0x03, 0x3B};
    int32_t frames;
    uint32_t count = 0;
  } header;

  Library(size_t rangeOffset, size_t rangeSize);
  Entry* entries() { return reinterpret_cast<Entry*>(&header + 1); }
};

UnwindIndex::Library::Library(size_t rangeOffset, size_t rangeSize) : file(__ehdr_start), segments{}, dynamic{} {
  const size_t page = Memory::pageSize();
  file.e_type = ET_DYN;
  file.e_entry = file.e_shoff = file.e_shnum = file.e_shstrndx = 0;
  file.e_phoff = offsetof(Library, segments);
  file.e_phnum = std::size(segments);

  ElfW(Phdr)* next = segments;
  const auto addSegment = [&](uint32_t type, uint32_t flags, size_t address, size_t inFile, size_t inMemory) {
    next->p_type = type;
    next->p_flags = flags;
    next->p_offset = address % page;
    next->p_vaddr = next->p_paddr = address;
    next->p_filesz = inFile;
    next->p_memsz = inMemory;
    next++->p_align = type == PT_LOAD ? page : 4;
  };
  addSegment(PT_LOAD, PF_R, 0, sizeof *this, sizeof *this);
  addSegment(PT_LOAD, PF_R | PF_W, page, sizeof *this, rangeOffset - page);
  addSegment(PT_LOAD, 0, rangeOffset, 0, rangeSize);
  addSegment(PT_DYNAMIC, PF_R | PF_W, page + offsetof(Library, dynamic), sizeof dynamic, sizeof dynamic);
  const size_t headerAddress = page + offsetof(Library, header);
  addSegment(PT_GNU_EH_FRAME, PF_R, headerAddress, sizeof header, rangeOffset - headerAddress);
  // Without this the loader would make every stack executable.
  addSegment(PT_GNU_STACK, PF_R | PF_W, 0, 0, 0);

  dynamic[0] = {DT_HASH, {offsetof(Library, hashTable)}};
  dynamic[1] = {DT_SYMTAB, {offsetof(Library, symbols)}};
  dynamic[2] = {DT_SYMENT, {sizeof symbols[0]}};
  dynamic[3] = {DT_STRTAB, {offsetof(Library, names)}};
  dynamic[4] = {DT_STRSZ, {sizeof names}};
  header.frames = static_cast<int32_t>(reinterpret_cast<char*>(&commonEntry) - reinterpret_cast<char*>(&header.frames));
}

namespace {

/// A debugger opens the same path from outside, so it must not say `self`. Empty without /proc.
std::string pathOfDescriptor(int file) {
  char process[32];
  const ssize_t length = readlink("/proc/self", process, sizeof process);
  if (length <= 0) return {};
  std::string folder = "/proc/" + std::string(process, length) + "/fd/";
  // The loader goes by names. A host that closes all its descriptors makes one come up again.
  while (void* const namesake = dlopen((folder + std::to_string(file)).c_str(), RTLD_NOW | RTLD_NOLOAD)) {
    dlclose(namesake);
    folder += "./";
  }
  return folder + std::to_string(file);
}

/// Gives the library's address, or null. Its descriptor stays open for debuggers, out of the way of the host's own.
char* loadFromMemory(const void* bytes, size_t size) {
  constexpr int leastDescriptor = 32;
  const ForkDelay delay;
  const int created = memfd_create("irc-jit", MFD_CLOEXEC);
  if (created < 0) return nullptr;
  const int file = fcntl(created, F_DUPFD_CLOEXEC, leastDescriptor);
  close(created);
  if (file < 0) return nullptr;
  const std::string path = write(file, bytes, size) == static_cast<ssize_t>(size) ? pathOfDescriptor(file) : "";
  void* const library = path.empty() ? nullptr : dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  link_map* map = nullptr;
  if (library && dlinfo(library, RTLD_DI_LINKMAP, &map) == 0) return reinterpret_cast<char*>(map->l_addr);
  dlerror();
  close(file);
  return nullptr;
}

int32_t wordAt(const char* place) {
  int32_t word = 0;
  std::memcpy(&word, place, sizeof word);
  return word;
}

/// A record has its length, then 0 if it is no function's, and then the distance to its function.
template <class Visit>
void forEachDescription(std::span<const char> frames, Visit visit) {
  for (size_t offset = 0; offset < frames.size() && wordAt(&frames[offset]) != 0; offset += 4 + wordAt(&frames[offset]))
    if (wordAt(&frames[offset + 4]) != 0) visit(&frames[offset]);
}

}  // namespace

std::optional<UnwindIndex> UnwindIndex::create(size_t codeSize, size_t size) {
  const size_t page = Memory::pageSize();
  const size_t rangeOffset = alignUp(page + sizeof(Library) + codeSize / page * entriesInPage * sizeof(Entry), page);
  if (rangeOffset + codeSize > INT32_MAX) return std::nullopt;
  static_assert(offsetof(Library, header) + sizeof(Library::Header) == sizeof(Library), "the entries must follow");
  const Library contents(rangeOffset, size);
  char* const base = loadFromMemory(&contents, sizeof contents);
  if (!base) return std::nullopt;
  return UnwindIndex(*reinterpret_cast<Library*>(base + page), base + rangeOffset);
}

size_t UnwindIndex::countFunctions(std::span<const char> frames) {
  size_t count = 0;
  forEachDescription(frames, [&](const char*) { ++count; });
  return count;
}

std::span<UnwindIndex::Entry> UnwindIndex::entriesOf(std::span<char> pages) const {
  const size_t page = Memory::pageSize();
  return {library_->entries() + (pages.data() - start_) / page * entriesInPage, pages.size() / page * entriesInPage};
}

void UnwindIndex::set(Entry& entry, const char* function, const void* description) {
  const auto distanceTo = [&](const void* place) {
    return static_cast<int32_t>(static_cast<const char*>(place) - reinterpret_cast<const char*>(&library_->header));
  };
  std::atomic_ref(entry.description).store(distanceTo(description), std::memory_order_relaxed);
  std::atomic_ref(entry.function).store(distanceTo(function), std::memory_order_relaxed);
}

void UnwindIndex::cover(const char* end) {
  char* const covered = start_ + library_->header.count / entriesInPage * Memory::pageSize();
  if (end <= covered) return;
  const std::span pages(covered, end - covered);
  remove(pages);
  std::atomic_ref(library_->header.count).fetch_add(entriesOf(pages).size(), std::memory_order_release);
}

void UnwindIndex::add(std::span<char> pages, std::span<const char> frames) {
  std::vector<std::pair<const char*, const char*>> functions;
  forEachDescription(frames,
                     [&](const char* record) { functions.emplace_back(record + 8 + wordAt(record + 8), record); });
  std::ranges::sort(functions);
  const std::span<Entry> entries = entriesOf(pages);
  IRC_ASSERT(functions.size() <= entries.size());
  for (size_t i = 0; i < functions.size(); ++i) set(entries[i], functions[i].first, functions[i].second);
  // The frames come after the code, so the last byte is in no function.
  for (Entry& spare : entries.subspan(functions.size())) set(spare, &pages.back(), &library_->noFunction);
}

void UnwindIndex::remove(std::span<char> pages) {
  const std::span<Entry> entries = entriesOf(pages);
  const size_t page = Memory::pageSize();
  for (size_t i = 0; i < entries.size(); ++i) set(entries[i], &pages[i / entriesInPage * page], &library_->noFunction);
}

}  // namespace irc

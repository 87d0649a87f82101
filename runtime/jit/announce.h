// Telling debuggers and profilers about code in memory.
#pragma once

#include <array>

#include "targets/formats/elf/image.h"

namespace irc {

/// Where each section of an image has been put. Null for those that only debuggers read.
using SectionAddresses = std::array<const char*, sectionCount>;

/// Whether a debugger waits to hear of new code, or the variable `IRC_GDB` asks for it. Makes no system call.
bool isDebuggerListening();

/// A module in the list of GDB's JIT interface, for as long as this object lives.
class DebuggerEntry {
 public:
  DebuggerEntry(const Unit& unit, const Image& image, const SectionAddresses& addresses);
  DebuggerEntry(const DebuggerEntry&) = delete;
  DebuggerEntry& operator=(const DebuggerEntry&) = delete;
  ~DebuggerEntry();

  /// GDB's `jit_code_entry`.
  struct Link {
    Link* next = nullptr;
    Link* previous = nullptr;
    const char* object = nullptr;
    uint64_t size = 0;
  };

 private:
  std::string object_;
  Link link_;
};

/// Whether the variable `IRC_PERF_MAP` asks for a perf map.
bool isPerfMapRequested();
/// Appends the unit's functions to the file where perf looks for their names.
void addToPerfMap(const Unit& unit, const Image& image, const SectionAddresses& addresses);

}  // namespace irc

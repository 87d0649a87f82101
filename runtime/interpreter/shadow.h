// What one thread knows of memory beyond its bits: each byte's alias class, and the bases of the addresses stored
// there.
//
// To know nothing is always safe, since a byte without a class may be read as any, and an address without a base may
// lead anywhere. So this is a cache of fixed size, and it forgets everything wherever C code or another thread may
// have written: after a call of C, and at each access that can synchronise. That is also why it needs no lock.
#pragma once

#include "runtime/interpreter/objects.h"

namespace irc::interpreter {

class Shadow {
 public:
  static constexpr unsigned lineBytes = 64;

  /// What is known of one byte: its class, and a bit above it.
  using Mark = uint16_t;
  static constexpr Mark readAsInvariant = 0x8000;
  static constexpr Mark classBits = readAsInvariant - 1;

  /// An aligned word that was stored with a base. The bits tell when a thread that races with this one has replaced it.
  struct Address {
    uint64_t bits;
    Base base;
  };

  struct Line {
    Mark marks[lineBytes];
    Address addresses[lineBytes / 8];
  };

  /// Null if nothing is known of the line that holds the address.
  Line* find(uint64_t address) const {
    const size_t index = indexFor(address);
    const Tag& tag = tags_[index];
    return tag.line == address / lineBytes && tag.epoch == epoch_ ? &lines_[index] : nullptr;
  }
  Line& findOrAdd(uint64_t address) {
    Line* const line = find(address);
    return line != nullptr ? *line : add(address);
  }

  void forget(uint64_t address, uint64_t size);
  void forgetAll() { ++epoch_; }

  /// Calls `visit(address, size)` for the part of a range in each line.
  template <class Visit>
  static void forEachPart(uint64_t address, uint64_t size, Visit visit) {
    while (size != 0) {
      const uint64_t part = std::min(size, lineBytes - address % lineBytes);
      visit(address, part);
      address += part;
      size -= part;
    }
  }

 private:
  static constexpr unsigned indexBits = 14;

  struct Tag {
    uint64_t line;
    uint64_t epoch;
  };

  /// Mappings are aligned alike, so their upper bits must count.
  static size_t indexFor(uint64_t address) {
    const uint64_t line = address / lineBytes;
    return (line + ((line >> indexBits) * 0x9e3779b97f4a7c15 >> (64 - indexBits))) & lowMask(indexBits);
  }
  Line& add(uint64_t address);

  Mapping memory_{(sizeof(Tag) + sizeof(Line)) << indexBits};
  Tag* tags_ = reinterpret_cast<Tag*>(memory_.begin());
  Line* lines_ = reinterpret_cast<Line*>(tags_ + (size_t{1} << indexBits));
  uint64_t epoch_ = 1;
};

}  // namespace irc::interpreter

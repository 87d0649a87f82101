// The objects that accesses must lie within, and the bases by which addresses name them.
#pragma once

#include <span>

#include "runtime/interpreter/mapping.h"

namespace irc::interpreter {

/// Unused bytes follow each object, so that an address without a base is seen to leave it.
inline constexpr size_t redZoneBytes = 16;

struct Object {
  enum class State : uint8_t {
    Live,
    NotBegun,  ///< A slot that has a `SLOT_BEGIN`.
    Ended,     ///< A slot after its `SLOT_END`.
    Popped,
    Freed,
  };

  uint64_t start = 0;
  uint64_t size = 0;
  const char* name = nullptr;  ///< As a message has it: "slot 's' of 'main'".
  /// Counts the objects that this record has described. It is used again only once its object is gone.
  uint16_t generation = 0;
  State state = State::Live;

  bool contains(uint64_t address, uint64_t bytes) const { return bytes <= size && address - start <= size - bytes; }
};

/// The object that an address came from: the address of its record, with the generation in the 16 bits above.
class Base {
 public:
  Base() = default;
  explicit Base(uint64_t bits) : bits_(bits) {}
  explicit Base(const Object& object)
      : bits_(reinterpret_cast<uint64_t>(&object) | uint64_t{object.generation} << addressBits) {}

  explicit operator bool() const { return bits_ != 0; }
  uint64_t bits() const { return bits_; }
  /// Null if the record has passed to a later object.
  Object* object() const {
    auto* const record = reinterpret_cast<Object*>(bits_ & lowMask(addressBits));
    return record->generation == bits_ >> addressBits ? record : nullptr;
  }

 private:
  static constexpr unsigned addressBits = 48;

  uint64_t bits_ = 0;
};

/// The object that an address is in or just beside, or null. The objects are in rising order.
const Object* objectNear(std::span<const Object> objects, uint64_t address);

/// What is on one thread's stack, in rising order.
class StackObjects {
 public:
  /// Gives no base to an object that there is no room to record.
  Base push(uint64_t start, uint64_t size, const char* name, Object::State state);
  void popTo(uint64_t top) {
    for (; count_ != 0 && records()[count_ - 1].start >= top; --count_)
      records()[count_ - 1].state = Object::State::Popped;
  }

  std::span<const Object> all() const { return {records(), count_}; }
  bool isFull() const { return count_ == capacity; }

 private:
  static constexpr size_t capacity = size_t{1} << 20;

  Object* records() const { return reinterpret_cast<Object*>(memory_.begin()); }

  Mapping memory_{capacity * sizeof(Object)};
  size_t count_ = 0;
};

/// Some of the blocks that one thread has from `malloc`. One that C or another thread frees stays live here, which can
/// only hide a fault.
class HeapObjects {
 public:
  /// Gives no base if the block's record is taken.
  Base add(uint64_t start, uint64_t size, const char* name);
  /// Null unless a live block that is on record starts there.
  Object* find(uint64_t start) const;

 private:
  static constexpr unsigned indexBits = 14;

  Object& recordFor(uint64_t start) const;

  Mapping memory_{sizeof(Object) << indexBits};
};

}  // namespace irc::interpreter

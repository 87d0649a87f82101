#include "runtime/interpreter/accesses.h"

#include "runtime/interpreter/machine.h"

namespace irc::interpreter {
namespace {

// Bounds.

const char* wordsFor(Direction direction) { return direction == Direction::Load ? "load from" : "store into"; }

void reportBounds(Thread& thread, const Object* object, uint64_t address, uint64_t size, Direction direction) {
  if (!thread.machine.checksMemory()) return;
  const char* const access = wordsFor(direction);
  if (object == nullptr) thread.fail("{} an object that is gone: a slot, an ALLOCA or a freed block", access);
  switch (object->state) {
    case Object::State::NotBegun: thread.fail("{} a slot before its SLOT_BEGIN: {}", access, object->name);
    case Object::State::Ended: thread.fail("{} a slot after its SLOT_END: {}", access, object->name);
    case Object::State::Popped: thread.fail("{} {}, which is no longer on the stack", access, object->name);
    case Object::State::Freed: thread.fail("{} {}, which has been freed", access, object->name);
    case Object::State::Live: break;
  }
  thread.fail("{} {} is out of bounds: it has size {} at offset {}, and the object has size {}", access, object->name,
              size, static_cast<int64_t>(address - object->start), object->size);
}

bool allows(const Object* object, uint64_t address, uint64_t size) {
  return object != nullptr && object->state == Object::State::Live && object->contains(address, size);
}

/// Only in the module's data and on this thread's stack are all objects known.
void checkNumber(Thread& thread, uint64_t address, uint64_t size, Direction direction) {
  if (!thread.machine.checksMemory()) return;
  const Object* object = nullptr;
  if (thread.isOnStack(address) && !thread.stackObjects().isFull())
    object = objectNear(thread.stackObjects().all(), address);
  else if (thread.machine.isInData(address))
    object = objectNear(thread.machine.dataObjects(), address);
  else
    return;
  if (object == nullptr) thread.fail("{} the address {:#x}, which is in no live object", wordsFor(direction), address);
  if (!allows(object, address, size)) reportBounds(thread, object, address, size, direction);
}

[[gnu::always_inline]] inline void check(Thread& thread, const Value& address, uint64_t size, Direction direction) {
  const Base base = address.base();
  if (!base) return checkNumber(thread, address.low, size, direction);
  if (const Object* object = base.object(); !allows(object, address.low, size))
    reportBounds(thread, object, address.low, size, direction);
}

/// The address in a cell, at which `size` bytes may be accessed.
[[gnu::always_inline]] inline uint64_t addressIn(Cell cell, Thread& thread, uint64_t size, Direction direction) {
  const uint64_t address = thread.trusted(cell, "is an address");
  if (size != 0) check(thread, thread[cell], size, direction);
  return address;
}

// Alias classes, `:invariant`, and the bases of stored addresses.

void checkClass(Thread& thread, AliasClassId loaded, AliasClassId stored, uint64_t address) {
  // A signal handler may have given the line to another address.
  if (thread.machine.areRelated(loaded, stored) || thread.shadow.find(address) == nullptr) return;
  thread.fail("this load of class '{}' reads memory that was stored under the unrelated class '{}'",
              thread.machine.nameOf(loaded), thread.machine.nameOf(stored));
}

/// Holds a load with a class or with `:invariant` to its promise.
void notePromises(const Instruction& at, Thread& thread, uint64_t address, uint64_t size) {
  if (!thread.machine.checksMemory()) return;
  const bool isInvariant = at.has(Attribute::Invariant);
  Shadow::forEachPart(address, size, [&](uint64_t start, uint64_t bytes) {
    Shadow::Line* const line = isInvariant ? &thread.shadow.findOrAdd(start) : thread.shadow.find(start);
    if (line == nullptr) return;
    uint32_t accepted = at.index;
    for (Shadow::Mark& mark : std::span(line->marks + start % Shadow::lineBytes, bytes)) {
      if (const uint32_t stored = mark & Shadow::classBits; stored != accepted && stored != 0) {
        checkClass(thread, AliasClassId{at.index}, AliasClassId{stored}, start);
        accepted = stored;
      }
      if (isInvariant) mark |= Shadow::readAsInvariant;
    }
  });
}

Base baseStoredAt(const Thread& thread, uint64_t address, uint64_t bits) {
  const Shadow::Line* const line = address % 8 == 0 ? thread.shadow.find(address) : nullptr;
  if (line == nullptr) return {};
  const Shadow::Address& stored = line->addresses[address % Shadow::lineBytes / 8];
  return stored.bits == bits ? stored.base : Base();
}

/// Comes before the store itself.
void noteStore(const Instruction& at, Thread& thread, uint64_t address, uint64_t size, const Value& value) {
  const Base base = at.width == 64 && address % 8 == 0 ? value.base() : Base();
  Shadow::forEachPart(address, size, [&](uint64_t start, uint64_t bytes) {
    Shadow::Line* const line = at.index != 0 || base ? &thread.shadow.findOrAdd(start) : thread.shadow.find(start);
    if (line == nullptr) return;
    const uint64_t offset = start % Shadow::lineBytes;
    const std::byte* const stored = reinterpret_cast<const std::byte*>(&value) + (start - address);
    for (uint64_t index = 0; index < bytes; ++index) {
      Shadow::Mark& mark = line->marks[offset + index];
      mark &= Shadow::readAsInvariant;
      if (mark != 0 && pointerAt(start)[index] != stored[index])
        thread.fail("this store changes memory that an ':invariant' load has read");
      mark |= at.index;
    }
    for (uint64_t word = offset / 8; word * 8 < offset + bytes; ++word) line->addresses[word] = {value.low, base};
  });
}

// The steps. Memory holds no poison: a stored value is taken as it wrapped.

template <unsigned bytes>
const Instruction* loadStep(const Instruction& at, Thread& thread) {
  const uint64_t address = addressIn(at.operands[0], thread, bytes, Direction::Load);
  uint64_t words[2] = {};
  std::memcpy(words, pointerAt(address), bytes);
  // It may be how the program learns of what a signal handler in C, or another process, has written.
  if (at.has(Attribute::Volatile)) thread.shadow.forgetAll();
  if (at.index != 0 || at.has(Attribute::Invariant)) notePromises(at, thread, address, bytes);
  if (bytes == 8 && at.width == 64) words[1] = baseStoredAt(thread, address, words[0]).bits();
  thread[at.result] = {bytes == 16 ? words[0] : zeroExtend(words[0], at.width), words[1]};
  return &at + 1;
}

template <unsigned bytes>
const Instruction* storeStep(const Instruction& at, Thread& thread) {
  const uint64_t address = addressIn(at.operands[0], thread, bytes, Direction::Store);
  const Value& value = thread[at.operands[1]];
  noteStore(at, thread, address, bytes, value);
  std::memcpy(pointerAt(address), &value, bytes);
  return &at + 1;
}

template <class Bits>
const Instruction* atomicStep(const Instruction& at, Thread& thread) {
  const uint64_t address = thread.trusted(at.operands[0], "is an address");
  if (address % sizeof(Bits) != 0)
    thread.fail("atomic access of {} bytes at the misaligned address {:#x}", sizeof(Bits), address);
  check(thread, thread[at.operands[0]], sizeof(Bits), at.op == Op::Mem ? Direction::Load : Direction::Store);
  thread.shadow.forgetAll();
  auto* const place = pointerAt<Bits>(address);
  const auto operand = static_cast<Bits>(thread[at.operands[1]].low);
  Bits old = 0;
  switch (at.op) {
    case Op::Mem: old = __atomic_load_n(place, __ATOMIC_SEQ_CST); break;
    case Op::AtomicAdd: old = __atomic_fetch_add(place, operand, __ATOMIC_SEQ_CST); break;
    case Op::AtomicSwap: old = __atomic_exchange_n(place, operand, __ATOMIC_SEQ_CST); break;
    case Op::AtomicCas:
      old = __sync_val_compare_and_swap(place, operand, static_cast<Bits>(thread[at.operands[2]].low));
      break;
    default: __atomic_store_n(place, operand, __ATOMIC_SEQ_CST); return &at + 1;
  }
  thread[at.result] = {old};
  return &at + 1;
}

}  // namespace

void checkBounds(Thread& thread, const Value& address, uint64_t size, Direction direction) {
  if (size != 0) check(thread, address, size, direction);
}

void* overwrittenAt(Cell address, Thread& thread, uint64_t size) {
  const uint64_t start = addressIn(address, thread, size, Direction::Store);
  thread.shadow.forget(start, size);
  return pointerAt(start);
}

Step accessStep(Op op, Type type, Attribute attributes) {
  static constexpr Step atomics[] = {atomicStep<uint8_t>, atomicStep<uint16_t>, atomicStep<uint32_t>,
                                     atomicStep<uint64_t>};
  static constexpr Step loads[] = {loadStep<1>, loadStep<2>, loadStep<3>, loadStep<4>, loadStep<5>,
                                   loadStep<6>, loadStep<7>, loadStep<8>, loadStep<16>};
  static constexpr Step stores[] = {storeStep<1>, storeStep<2>, storeStep<3>, storeStep<4>, storeStep<5>,
                                    storeStep<6>, storeStep<7>, storeStep<8>, storeStep<16>};
  if ((op != Op::Mem && op != Op::Store) || has(attributes, Attribute::Atomic))
    return atomics[std::countr_zero(type.bytes())];
  const unsigned size = type == I128 ? 8 : type.bytes() - 1;
  return op == Op::Mem ? loads[size] : stores[size];
}

const Instruction* fenceStep(const Instruction& at, Thread& thread) {
  std::atomic_thread_fence(std::memory_order_seq_cst);
  thread.shadow.forgetAll();
  return &at + 1;
}

const Instruction* copyStep(const Instruction& at, Thread& thread) {
  const uint64_t size = thread.trusted(at.operands[2], "is a size");
  const uint64_t to = addressIn(at.operands[0], thread, size, Direction::Store);
  const uint64_t from = addressIn(at.operands[1], thread, size, Direction::Load);
  const uint64_t distance = std::max(to, from) - std::min(to, from);
  if (distance != 0 && distance < size && !at.has(Attribute::Overlap))
    thread.fail("the two sides of this COPY overlap, which needs ':overlap'");
  if (size != 0) std::memmove(pointerAt(to), pointerAt(from), size);
  thread.shadow.forget(to, size);
  return &at + 1;
}

const Instruction* fillStep(const Instruction& at, Thread& thread) {
  const uint64_t size = thread.trusted(at.operands[2], "is a size");
  void* const to = overwrittenAt(at.operands[0], thread, size);
  if (size != 0) std::memset(to, static_cast<int>(thread[at.operands[1]].low), size);
  return &at + 1;
}

const Instruction* markSlotStep(const Instruction& at, Thread& thread) {
  if (const Base base = thread[at.operands[0]].base()) {
    Object& slot = *base.object();
    slot.state = at.op == Op::SlotBegin ? Object::State::Live : Object::State::Ended;
    if (at.op == Op::SlotBegin) thread.shadow.forget(slot.start, slot.size);
  }
  return &at + 1;
}

}  // namespace irc::interpreter

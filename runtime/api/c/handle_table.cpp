#include "runtime/api/c/handle_table.h"

#include <atomic>
#include <new>
#include <utility>

#include "runtime/jit/process_lock.h"

namespace irc::c {
namespace {

// A handle looks like an aligned address below 2^47, since bindings pack pointers on that assumption.
constexpr unsigned alignmentBits = 3;
constexpr unsigned indexBits = 24;
constexpr unsigned generationBits = sizeof(void*) == 8 ? 19 : 4;
constexpr uintptr_t mark = uintptr_t{1} << (alignmentBits + indexBits + generationBits);
constexpr uint32_t slotsInChunk = 1 << 10;

struct Slot {
  std::atomic<uintptr_t> openAs = 0;  ///< The handle plus its kind, or 0.
  void* object = nullptr;
  uint32_t generation = 0;  ///< Of the open handle, or of the next one.
  uint32_t nextFree = 0;
  // Under the lock.
  ContextState* owner = nullptr;
  uint32_t ownedSince = 0;  ///< A generation.
};

// Chunks never move or go. The slot 0 is not used, and ends the lists.
constinit std::atomic<Slot*> chunks[(1 << indexBits) / slotsInChunk] = {};
constinit uint32_t lastUsed = 0;
constinit uint32_t firstUnowned = 0;

uintptr_t bitsOf(const void* handle) { return reinterpret_cast<uintptr_t>(handle); }
uint32_t indexOf(const void* handle) { return (bitsOf(handle) >> alignmentBits) % (1 << indexBits); }
uint32_t generationOf(const void* handle) {
  return (bitsOf(handle) >> (alignmentBits + indexBits)) % (1 << generationBits);
}
uintptr_t handleFor(uint32_t index, uint32_t generation) {
  return mark | (uintptr_t{generation} << indexBits | index) << alignmentBits;
}

Slot* slotAt(uint32_t index) {
  Slot* const chunk = chunks[index / slotsInChunk].load(std::memory_order_acquire);
  return chunk ? &chunk[index % slotsInChunk] : nullptr;
}

uint32_t acquireSlot(ContextState& owner) {
  const ProcessLock lock;
  uint32_t index = firstUnowned;
  if (index != 0) {
    firstUnowned = slotAt(index)->nextFree;
  } else {
    index = lastUsed + 1;
    if (index == 1 << indexBits) throw std::bad_alloc();
    if (!slotAt(index)) chunks[index / slotsInChunk].store(new Slot[slotsInChunk], std::memory_order_release);
    lastUsed = index;
  }
  Slot& slot = *slotAt(index);
  slot.owner = &owner;
  slot.ownedSince = slot.generation;
  return index;
}

}  // namespace

HandlePool::~HandlePool() {
  const ProcessLock lock;
  while (firstFree_ != 0) {
    Slot& slot = *slotAt(firstFree_);
    slot.owner = nullptr;
    const uint32_t next = std::exchange(slot.nextFree, firstUnowned);
    firstUnowned = std::exchange(firstFree_, next);
  }
}

void* HandlePool::open(HandleKind kind, void* object) {
  const uint32_t index =
      firstFree_ != 0 ? std::exchange(firstFree_, slotAt(firstFree_)->nextFree) : acquireSlot(owner_);
  Slot& slot = *slotAt(index);
  const uintptr_t handle = handleFor(index, slot.generation);
  slot.object = object;
  slot.openAs.store(handle + static_cast<uintptr_t>(kind), std::memory_order_release);
  return reinterpret_cast<void*>(handle);
}

void HandlePool::close(const void* handle) {
  Slot& slot = *slotAt(indexOf(handle));
  slot.openAs.store(0, std::memory_order_relaxed);
  slot.object = nullptr;
  if (++slot.generation < 1 << generationBits) {
    slot.nextFree = std::exchange(firstFree_, indexOf(handle));
    return;
  }
  // The slot has no handle left that was not given out before.
  const ProcessLock lock;
  slot.owner = nullptr;
}

void* objectOf(const void* handle, HandleKind kind) {
  const Slot* const slot = slotAt(indexOf(handle));
  const bool isOpen =
      slot && slot->openAs.load(std::memory_order_acquire) == bitsOf(handle) + static_cast<uintptr_t>(kind);
  return isOpen ? slot->object : nullptr;
}

ContextState* ownerOf(const void* handle) {
  const Slot* const slot = slotAt(indexOf(handle));
  if (!slot || bitsOf(handle) != handleFor(indexOf(handle), generationOf(handle))) return nullptr;
  const ProcessLock lock;
  return generationOf(handle) >= slot->ownedSince ? slot->owner : nullptr;
}

}  // namespace irc::c

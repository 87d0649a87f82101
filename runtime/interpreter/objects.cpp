#include "runtime/interpreter/objects.h"

#include <atomic>

namespace irc::interpreter {
namespace {

Base describe(Object& record, uint64_t start, uint64_t size, const char* name, Object::State state) {
  record = {start, size, name, static_cast<uint16_t>(record.generation + 1), state};
  return Base(record);
}

}  // namespace

const Object* objectNear(std::span<const Object> objects, uint64_t address) {
  const auto next = std::ranges::upper_bound(objects, address, {}, &Object::start);
  if (next != objects.begin() && address - next[-1].start < next[-1].size + redZoneBytes / 2) return &next[-1];
  return next != objects.end() && next->start - address <= redZoneBytes / 2 ? &*next : nullptr;
}

Base StackObjects::push(uint64_t start, uint64_t size, const char* name, Object::State state) {
  if (isFull()) return {};
  // A signal handler of the program may come at any moment. It must find the records in order, and use later ones.
  Object& record = records()[count_];
  record.start = start;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  ++count_;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  return describe(record, start, size, name, state);
}

Object& HeapObjects::recordFor(uint64_t start) const {
  // Blocks are aligned to 16, and those that are made one after another get neighbouring records.
  return reinterpret_cast<Object*>(memory_.begin())[(start >> 4 ^ start >> (4 + indexBits)) & lowMask(indexBits)];
}

Base HeapObjects::add(uint64_t start, uint64_t size, const char* name) {
  Object& record = recordFor(start);
  const bool isTaken = record.start != 0 && record.start != start && record.state == Object::State::Live;
  return isTaken ? Base() : describe(record, start, size, name, Object::State::Live);
}

Object* HeapObjects::find(uint64_t start) const {
  Object& record = recordFor(start);
  return start != 0 && record.start == start && record.state == Object::State::Live ? &record : nullptr;
}

}  // namespace irc::interpreter

// The flat containers on which the IR and its side tables are built.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <new>
#include <span>
#include <type_traits>
#include <vector>

#include "ir/assert.h"

namespace irc {

template <class Id>
  requires std::is_enum_v<Id>
constexpr uint32_t indexOf(Id id) {
  return static_cast<uint32_t>(id);
}

/// The ids below a count, for a range-based `for`.
template <class Id>
struct IdRange {
  struct Iterator {
    uint32_t index;
    Id operator*() const { return static_cast<Id>(index); }
    void operator++() { ++index; }
    bool operator==(const Iterator&) const = default;
  };
  Iterator begin() const { return {0}; }
  Iterator end() const { return {count}; }
  uint32_t count;
};

/// A vector that only one kind of id can index. Use `uint8_t` for flags, or an `IdSet`. A checked build
/// tests its bounds, as it does those of every standard container.
template <class Id, class T>
class IdVector : public std::vector<T> {
 public:
  using std::vector<T>::vector;
  T& operator[](Id id) { return std::vector<T>::operator[](indexOf(id)); }
  const T& operator[](Id id) const { return std::vector<T>::operator[](indexOf(id)); }
  IdRange<Id> ids() const { return {static_cast<uint32_t>(this->size())}; }
  Id add(T element) {
    this->push_back(std::move(element));
    return static_cast<Id>(this->size() - 1);
  }
};

/// A set of ids with constant-time insertion, removal and clearing, and iteration in the time of its size
/// (Briggs and Torczon).
template <class Id>
class SparseSet {
 public:
  void reset(size_t universe) {
    members_.clear();
    if (places_.size() < universe) places_.resize(universe);
  }
  bool contains(Id id) const { return places_[id] < members_.size() && members_[places_[id]] == id; }
  bool insert(Id id) {
    if (contains(id)) return false;
    places_[id] = static_cast<uint32_t>(members_.size());
    members_.push_back(id);
    return true;
  }
  /// Moves the last member into the gap.
  bool erase(Id id) {
    if (!contains(id)) return false;
    const Id last = members_.back();
    members_[places_[id]] = last;
    places_[last] = places_[id];
    members_.pop_back();
    return true;
  }
  Id pop() {
    const Id last = members_.back();
    members_.pop_back();
    return last;
  }
  void clear() { members_.clear(); }
  bool empty() const { return members_.empty(); }
  size_t size() const { return members_.size(); }
  auto begin() const { return members_.begin(); }
  auto end() const { return members_.end(); }

 private:
  std::vector<Id> members_;
  IdVector<Id, uint32_t> places_;
};

/// A vector of plain values that needs no heap while it holds at most `Inline` of them.
template <class T, unsigned Inline>
class SmallVector {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  SmallVector() {}
  SmallVector(std::initializer_list<T> elements) { append({elements.begin(), elements.size()}); }
  explicit SmallVector(std::span<const T> elements) { append(elements); }
  SmallVector(size_t size, T element) { assign(size, element); }
  SmallVector(const SmallVector& other) { append(other); }
  SmallVector(SmallVector&& other) noexcept { swap(other); }
  SmallVector& operator=(SmallVector other) noexcept {
    swap(other);
    return *this;
  }
  ~SmallVector() {
    if (capacity_ > Inline) ::operator delete(storage_.heap);
  }

  T* data() { return capacity_ > Inline ? storage_.heap : reinterpret_cast<T*>(storage_.local); }
  const T* data() const { return capacity_ > Inline ? storage_.heap : reinterpret_cast<const T*>(storage_.local); }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  T& operator[](size_t index) {
    IRC_ASSERT(index < size_);
    return data()[index];
  }
  const T& operator[](size_t index) const { return (*const_cast<SmallVector*>(this))[index]; }
  T& back() { return (*this)[size_ - 1]; }
  const T& back() const { return (*this)[size_ - 1]; }

  void push_back(T element) {
    if (size_ == capacity_) grow(capacity_ * 2);
    data()[size_++] = element;
  }
  void reserve(size_t capacity) {
    if (capacity > capacity_) grow(static_cast<uint32_t>(capacity));
  }
  void assign(size_t size, T element) {
    clear();
    reserve(size);
    std::fill_n(data(), size_ = static_cast<uint32_t>(size), element);
  }
  void append(std::span<const T> elements) {
    for (const T& element : elements) push_back(element);
  }
  void pop_back() { truncate(size_ - 1); }
  void clear() { size_ = 0; }
  void truncate(size_t size) {
    IRC_ASSERT(size <= size_);
    size_ = static_cast<uint32_t>(size);
  }
  void erase(T* place) {
    std::copy(place + 1, end(), place);
    --size_;
  }
  friend bool operator==(const SmallVector& a, const SmallVector& b) { return std::ranges::equal(a, b); }

 private:
  void swap(SmallVector& other) noexcept {
    std::swap(storage_, other.storage_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }
  [[gnu::noinline]] void grow(uint32_t capacity) {
    T* larger = static_cast<T*>(::operator new(sizeof(T) * capacity));
    std::memcpy(larger, data(), sizeof(T) * size_);
    if (capacity_ > Inline) ::operator delete(storage_.heap);
    storage_.heap = larger;
    capacity_ = capacity;
  }

  union Storage {
    T* heap = nullptr;
    alignas(T) unsigned char local[sizeof(T) * Inline];
  } storage_;
  uint32_t size_ = 0;
  uint32_t capacity_ = Inline;
};

/// A set of ids as one bit each.
template <class Id>
class IdSet {
 public:
  IdSet() = default;
  explicit IdSet(size_t universe) { reset(universe); }
  /// Empties the set, and makes room for the ids below `universe`.
  void reset(size_t universe) { words_.assign((universe + 63) / 64, 0); }
  bool contains(Id id) const { return words_[indexOf(id) / 64] >> (indexOf(id) % 64) & 1; }
  /// Returns whether the id is new.
  bool insert(Id id) {
    const bool isNew = !contains(id);
    words_[indexOf(id) / 64] |= uint64_t{1} << (indexOf(id) % 64);
    return isNew;
  }
  void erase(Id id) { words_[indexOf(id) / 64] &= ~(uint64_t{1} << (indexOf(id) % 64)); }

 private:
  SmallVector<uint64_t, 4> words_;
};

/// The position of the first equal element, or the size if there is none.
template <class Range, class T>
size_t positionIn(const Range& range, const T& element) {
  return static_cast<size_t>(std::find(range.begin(), range.end(), element) - range.begin());
}

}  // namespace irc

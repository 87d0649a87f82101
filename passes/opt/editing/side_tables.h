// The tables that the optimiser's passes keep beside a function. Their memory is reused from pass to pass.
#pragma once

#include "ir/analysis/dominators.h"
#include "passes/pass.h"

namespace irc {

/// A value for each id. Ids that are made later have the initial value, by way of `get` and `at`.
template <class Id, class T>
class SideTable : public IdVector<Id, T> {
 public:
  SideTable(Scratch& scratch, size_t size, T initial = {})
      : spares_(scratch.get<std::vector<std::vector<T>>>()), initial_(initial) {
    if (spares_.empty()) {
      // There is room for every table to come back, so that the destructor cannot run out of memory.
      spares_.reserve(spares_.capacity() + 1);
    } else {
      this->swap(spares_.back());
      spares_.pop_back();
    }
    this->assign(size, initial);
  }
  SideTable(const SideTable&) = delete;
  SideTable& operator=(const SideTable&) = delete;
  ~SideTable() { spares_.emplace_back().swap(*this); }

  T get(Id id) const { return indexOf(id) < this->size() ? (*this)[id] : initial_; }
  T& at(Id id) {
    if (indexOf(id) >= this->size()) [[unlikely]]
      this->resize(indexOf(id) + 64, initial_);
    return (*this)[id];
  }

 private:
  std::vector<std::vector<T>>& spares_;
  T initial_;
};

/// A list for each id, all in one array. Each list gives its newest element first.
template <class Id, class T>
class SideLists {
  enum class Link : uint32_t { None = ~0U };
  struct Cell {
    T element;
    Link next;
  };

 public:
  SideLists(Scratch& scratch, size_t size) : heads_(scratch, size, Link::None), cells_(scratch, 0) {}

  struct Iterator {
    const IdVector<Link, Cell>* cells;
    Link link;
    T operator*() const { return (*cells)[link].element; }
    void operator++() { link = (*cells)[link].next; }
    bool operator!=(const Iterator& other) const { return link != other.link; }
    Iterator begin() const { return *this; }
    Iterator end() const { return {cells, Link::None}; }
    bool empty() const { return link == Link::None; }
    T front() const { return **this; }
  };

  Iterator operator[](Id id) const { return {&cells_, heads_.get(id)}; }
  void add(Id id, T element) {
    Link& head = heads_.at(id);
    head = cells_.add({element, head});
  }
  void dropFront(Id id) { heads_[id] = cells_[heads_[id]].next; }
  void clear(Id id) { heads_.at(id) = Link::None; }

 private:
  SideTable<Id, Link> heads_;
  SideTable<Link, Cell> cells_;
};

/// A hash table of ids, whose keys the caller keeps and compares.
template <class Id>
class IdHashTable {
 public:
  IdHashTable(Scratch& scratch, size_t expected) : buckets_(scratch, std::bit_ceil(expected + 16)) {}

  /// The place of the id for which `matches` holds. If it holds `None`, the caller may put a new id there.
  template <class Matches>
  Id& find(uint64_t key, Matches matches) {
    if (used_ * 3 > buckets_.size() * 2) grow();
    const auto hash = static_cast<uint32_t>(key * 0x9E3779B97F4A7C15 >> 32);
    Bucket* const buckets = buckets_.data();
    for (size_t index = hash;; ++index) {
      Bucket& bucket = buckets[index & (buckets_.size() - 1)];
      if (bucket.id == Id::None) {
        ++used_;
        bucket.hash = hash;
        return bucket.id;
      }
      if (bucket.hash == hash && matches(bucket.id)) return bucket.id;
    }
  }

 private:
  struct Bucket {
    Id id = Id::None;
    uint32_t hash = 0;
  };

  [[gnu::noinline]] void grow() {
    std::vector<Bucket> larger(buckets_.size() * 2);
    for (const Bucket& bucket : buckets_) {
      if (bucket.id == Id::None) continue;
      size_t index = bucket.hash;
      while (larger[index & (larger.size() - 1)].id != Id::None) ++index;
      larger[index & (larger.size() - 1)] = bucket;
    }
    buckets_.swap(larger);
  }

  SideTable<Id, Bucket> buckets_;
  size_t used_ = 0;
};

/// The block of each node of a function in SSA form. Constants count as part of the entry.
class Placement : public SideTable<NodeId, BlockId> {
 public:
  Placement(const Function& function, Scratch& scratch) : SideTable(scratch, function.nodes.size(), entryBlock) {
    for (BlockId block : function.blocks.ids())
      for (NodeId node : function[block].nodes) (*this)[node] = block;
  }
};

/// How often each node of a function in SSA form is an operand.
class UseCounts : public SideTable<NodeId, uint32_t> {
 public:
  UseCounts(const Function& function, Scratch& scratch) : SideTable(scratch, function.nodes.size()) {
    for (const Block& block : function.blocks)
      for (NodeId node : block.nodes)
        for (NodeId operand : function.operands(node)) ++(*this)[operand];
  }
};

/// An edge as its source sees it: the target, and which operand of the target's `Phi` nodes it supplies.
struct OutEdge {
  BlockId to;
  uint32_t index;
};

/// For each block, its edges to blocks that begin with a `Phi`.
class PhiEdges : public SideLists<BlockId, OutEdge> {
 public:
  PhiEdges(const Function& function, Scratch& scratch) : SideLists(scratch, function.blocks.size()) {
    for (BlockId block : function.blocks.ids()) {
      if (function[function[block].nodes.front()].op != Op::Phi) continue;
      uint32_t index = 0;
      for (BlockId from : function[block].predecessors) add(from, {block, index++});
    }
  }
};

/// The deepest block that dominates both. It takes as many steps as the nearer of the two is away from it.
inline BlockId commonDominator(const Dominators& dominators, BlockId a, BlockId b) {
  for (BlockId aboveA = a, aboveB = b;; aboveA = dominators.immediate(aboveA), aboveB = dominators.immediate(aboveB)) {
    if (dominators.dominates(aboveA, b)) return aboveA;
    if (dominators.dominates(aboveB, a)) return aboveB;
  }
}

}  // namespace irc

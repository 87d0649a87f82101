// Alias analysis: which memory a node touches, and whether two nodes can touch the same. It follows the section
// "Memory" of docs/ir.md.
#pragma once

#include "passes/opt/analysis/effects.h"

namespace irc {

/// An address as a value and a constant offset from it.
struct BaseAndOffset {
  NodeId base;
  int64_t offset;
};
BaseAndOffset splitAddress(const Function& function, NodeId address);

/// The object that is an address's base.
struct Object {
  enum Kind : uint8_t {
    Untraced,  ///< Any: the search was cut short, or met an address that is used as a number.
    Unknown,   ///< Any whose address has escaped.
    Slot,
    Symbol,
  };
  Kind kind = Unknown;
  uint32_t id = 0;

  bool isKnown() const { return kind >= Slot; }
  bool operator==(const Object&) const = default;
};
Object objectOf(const Function& function, NodeId address);
/// Whether a node is a sum whose base is this operand, and whose object is known.
bool isBaseOf(const Function& function, NodeId user, size_t operand);

struct Access {
  static constexpr uint32_t unknownSize = ~0U;

  NodeId base = NodeId::None;  ///< `None` if the place within the object is not known.
  uint32_t size = unknownSize;
  int64_t offset = 0;
  Object object;
  AliasClassId aliasClass = AliasClassId::Any;
};

/// Needs SSA form. Two accesses with one base are taken to see the same value of it.
class Aliasing {
 public:
  Aliasing(const Function& function, const PassContext& context);

  /// What a load reads, or what a store, `Copy`, `Fill` or slot marker writes.
  Access accessOf(NodeId node) const;
  Access sourceOf(NodeId copy) const;

  // These go by addresses alone. Storage can change its type, so classes do not show that two accesses are apart.
  bool mayOverlap(const Access& a, const Access& b) const;
  /// Whether `outer` is sure to hold all of `inner`.
  bool covers(const Access& outer, const Access& inner) const;
  /// Atomic accesses and fences count as reading and writing all that another thread could reach. What may trap counts
  /// as reading all that a signal handler could reach.
  bool mayWrite(NodeId node, const Access& access) const;
  bool mayRead(NodeId node, const Access& access) const;

  // These also use the promise of a load's alias class, which is only about the stores that come before the load.
  /// Whether a load may read what an earlier writer has written.
  bool mayFeed(NodeId writer, const Access& load) const { return isRelated(writer, load) && mayWrite(writer, load); }
  /// Whether a reader may read what an earlier store has written.
  bool mayReadFrom(NodeId reader, const Access& store) const {
    return isRelated(reader, store) && mayRead(reader, store);
  }

  /// Whether `mayWrite` can be true of the node at all.
  bool isWriter(const Node& node) const {
    if (node.op == Op::CallStmt) return !isEffectFreeCall(function_, node);
    return has(node.op, Property::WritesMemory) || node.has(Attribute::Atomic);
  }

  /// Whether only addresses that plainly come from the object can reach it.
  bool isPrivate(Object object) const { return object.kind == Object::Slot && !escaped_.contains(SlotId{object.id}); }
  bool isReadOnly(Object object) const;
  /// Whether it lies within an object that is there throughout the function.
  bool isAlwaysValid(const Access& access) const;

 private:
  bool isRelated(NodeId node, const Access& access) const;
  Access accessAt(NodeId address, uint32_t size) const;
  uint32_t sizeOf(NodeId size) const;
  void findEscapes();
  bool mergesNames(const Block& block) const;
  bool isOnlyNamed(Object object) const;

  const Function& function_;
  const Unit& unit_;
  IdSet<SlotId> escaped_;
  IdSet<SlotId> scoped_;  ///< Those that have markers.
  bool mergesNames_ = false;
};

}  // namespace irc

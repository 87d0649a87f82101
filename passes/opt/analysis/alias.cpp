#include "passes/opt/analysis/alias.h"

namespace irc {
namespace {

/// Offsets stay far from wrapping, on any target.
constexpr int64_t maxOffset = int64_t{1} << 30;
/// How many sums are looked through for a base, and for constant offsets.
constexpr unsigned maxSumDepth = 5;
constexpr unsigned maxOffsetDepth = 4;

Object objectOf(const Function& function, NodeId address, unsigned depth) {
  const Node& node = function[address];
  if (node.op == Op::Slot) return {Object::Slot, node.payload()};
  if (node.op == Op::Name) return {Object::Symbol, node.payload()};
  if (node.op != Op::Add && node.op != Op::Sub) return {};
  if (depth == 0) return {Object::Untraced};
  const Object left = objectOf(function, node[0], depth - 1);
  if (node.op == Op::Add && (node.has(Attribute::Base) || function[node[1]].op == Op::Const)) return left;
  // This has no base, so the objects in it escape. But a rewrite may have made it since escapes were looked for.
  const bool holdsNoObject =
      left.kind == Object::Unknown && objectOf(function, node[1], depth - 1).kind == Object::Unknown;
  return {holdsNoObject ? Object::Unknown : Object::Untraced};
}

/// Whether an operand can be an address without becoming known to anything but this node.
bool keepsAddressPrivate(const Node& node, size_t operand) {
  switch (node.op) {
    case Op::Mem:
    case Op::Store:
    case Op::Fill: return operand == 0 && !node.isOrdered();
    case Op::Copy: return operand < 2 && !node.isOrdered();
    default: return isComparison(node.op);
  }
}

}  // namespace

BaseAndOffset splitAddress(const Function& function, NodeId address) {
  int64_t offset = 0;
  for (unsigned depth = 0; depth < maxOffsetDepth; ++depth) {
    const Node& node = function[address];
    if (node.op != Op::Add || function[node[1]].op != Op::Const) break;
    const int64_t step = function[node[1]].value();
    if (step <= -maxOffset - offset || step >= maxOffset - offset) break;
    offset += step;
    address = node[0];
  }
  return {address, offset};
}

Object objectOf(const Function& function, NodeId address) { return objectOf(function, address, maxSumDepth); }

bool isBaseOf(const Function& function, NodeId user, size_t operand) {
  return function[user].op == Op::Add && operand == 0 && objectOf(function, user).isKnown();
}

Aliasing::Aliasing(const Function& function, const PassContext& context)
    : function_(function), unit_(context.unit), escaped_(function.slots.size()), scoped_(function.slots.size()) {
  if (!function.slots.empty()) findEscapes();
  mergesNames_ = std::ranges::any_of(function.blocks, [&](const Block& block) { return mergesNames(block); });
}

/// Copying a block may put a `Phi` between an object that is only named and its accesses.
bool Aliasing::mergesNames(const Block& block) const {
  return std::ranges::any_of(block.nodes, [&](NodeId id) {
    if (function_[id].op != Op::Phi && function_[id].op != Op::Select) return false;
    return std::ranges::any_of(function_.operands(id),
                               [&](NodeId operand) { return isOnlyNamed(objectOf(function_, operand)); });
  });
}

bool Aliasing::isOnlyNamed(Object object) const {
  return object.kind == Object::Symbol && unit_.symbols[SymbolId{object.id}].isOnlyNamed;
}

void Aliasing::findEscapes() {
  bool returnsTwice = false;
  for (const Block& block : function_.blocks) {
    for (NodeId id : block.nodes) {
      const Node& node = function_[id];
      returnsTwice |= node.has(Attribute::ReturnsTwice);
      if (isSlotMarker(node.op)) scoped_.insert(node.slot());
      const std::span<const NodeId> operands = function_.operands(id);
      for (size_t index = 0; index < operands.size(); ++index) {
        if (keepsAddressPrivate(node, index)) continue;
        const Object object = objectOf(function_, operands[index]);
        if (object.kind == Object::Slot && !isBaseOf(function_, id, index)) escaped_.insert(SlotId{object.id});
      }
    }
  }
  // Any call may then lead back to an earlier place.
  if (returnsTwice)
    for (SlotId slot : function_.slots.ids()) escaped_.insert(slot);
}

Access Aliasing::accessAt(NodeId address, uint32_t size) const {
  const BaseAndOffset parts = splitAddress(function_, address);
  return {parts.base, size, parts.offset, objectOf(function_, parts.base)};
}

uint32_t Aliasing::sizeOf(NodeId size) const {
  const Node& node = function_[size];
  const bool isKnown = node.op == Op::Const && node.value() >= 0 && node.value() < maxOffset;
  return isKnown ? static_cast<uint32_t>(node.value()) : Access::unknownSize;
}

Access Aliasing::accessOf(NodeId id) const {
  const Node& node = function_[id];
  IRC_ASSERT(has(node.op, Property::ReadsMemory | Property::WritesMemory) && !has(node.op, Property::Ordered));
  if (isSlotMarker(node.op)) return {.object = {Object::Slot, node.payload()}};
  if (node.op == Op::Copy || node.op == Op::Fill) return accessAt(node[0], sizeOf(node[2]));
  Access access = accessAt(node[0], node.type.bytes());
  access.aliasClass = node.aliasClass();
  return access;
}

Access Aliasing::sourceOf(NodeId copy) const { return accessAt(function_[copy][1], sizeOf(function_[copy][2])); }

bool Aliasing::mayOverlap(const Access& a, const Access& b) const {
  if (a.base != NodeId::None && b.base != NodeId::None && isSameValue(function_, a.base, b.base))
    return a.offset < b.offset + b.size && b.offset < a.offset + a.size;
  if (a.object.isKnown() && b.object.isKnown() && a.object != b.object) {
    // Another module may give one object two names.
    const auto isOurs = [&](Object object) {
      if (object.kind == Object::Slot) return true;
      const Symbol& symbol = unit_.symbols[SymbolId{object.id}];
      return symbol.isDefined() && !symbol.has(SymbolAttribute::Weak);
    };
    if (isOurs(a.object) || isOurs(b.object)) return false;
  }
  if (a.object.kind == Object::Unknown && isPrivate(b.object)) return false;
  if (b.object.kind == Object::Unknown && isPrivate(a.object)) return false;
  const bool hasPointer = a.object.kind == Object::Unknown || b.object.kind == Object::Unknown;
  return !hasPointer || mergesNames_ || (!isOnlyNamed(a.object) && !isOnlyNamed(b.object));
}

bool Aliasing::isRelated(NodeId id, const Access& access) const {
  const Node& node = function_[id];
  const bool hasClass = (node.op == Op::Mem || node.op == Op::Store) && !node.has(Attribute::Atomic);
  return !hasClass || unit_.mayAlias(node.aliasClass(), access.aliasClass);
}

bool Aliasing::covers(const Access& outer, const Access& inner) const {
  if (outer.size == Access::unknownSize || inner.size == Access::unknownSize) return false;
  return isSameValue(function_, outer.base, inner.base) && outer.offset <= inner.offset &&
         inner.offset + inner.size <= outer.offset + outer.size;
}

bool Aliasing::mayWrite(NodeId id, const Access& access) const {
  const Node& node = function_[id];
  if (!isWriter(node) || isReadOnly(access.object)) return false;
  if (has(node.op, Property::Ordered) || node.has(Attribute::Atomic)) return !isPrivate(access.object);
  return mayOverlap(accessOf(id), access);
}

bool Aliasing::mayRead(NodeId id, const Access& access) const {
  const Node& node = function_[id];
  if (node.op == Op::CallStmt && node.has(Attribute::Pure) && isEffectFreeCall(function_, node)) return false;
  if (node.has(Attribute::Atomic) || node.mayTrap()) return !isPrivate(access.object);
  if (!has(node.op, Property::ReadsMemory)) return false;
  if (has(node.op, Property::Ordered)) return !isPrivate(access.object);
  return mayOverlap(node.op == Op::Copy ? sourceOf(id) : accessOf(id), access);
}

bool Aliasing::isReadOnly(Object object) const {
  return object.kind == Object::Symbol && unit_.symbols[SymbolId{object.id}].has(SymbolAttribute::ReadOnly);
}

bool Aliasing::isAlwaysValid(const Access& access) const {
  if (access.base == NodeId::None || access.offset < 0) return false;
  const Node& base = function_[access.base];
  const int64_t end = access.offset + access.size;
  if (base.op == Op::Slot) return !scoped_.contains(base.slot()) && end <= function_.slots[base.slot()].size;
  if (base.op != Op::Name || unit_.symbols[base.symbol()].has(SymbolAttribute::Weak)) return false;
  const Data* data = unit_.dataOf(base.symbol());
  return data && end <= data->size;
}

}  // namespace irc

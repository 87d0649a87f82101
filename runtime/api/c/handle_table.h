// The C API's handles. Each is the number of a slot in one table, and the generation of that slot. So a handle that has
// been freed is known for what it is, without a look at freed memory, also once its slot serves another object.
#pragma once

#include <cstdint>

namespace irc::c {

struct ContextState;

enum class HandleKind : uint8_t { Free, Context, Module, Function, Data };

/// The slots of one context. It keeps those that it frees, so a stale handle still leads to where its error belongs.
class HandlePool {
 public:
  explicit HandlePool(ContextState& owner) : owner_(owner) {}
  HandlePool(const HandlePool&) = delete;
  HandlePool& operator=(const HandlePool&) = delete;
  /// Every handle must be closed.
  ~HandlePool();

  void* open(HandleKind kind, void* object);
  void close(const void* handle);

 private:
  ContextState& owner_;
  uint32_t firstFree_ = 0;
};

/// A handle that is valid for as long as this object lives.
class Handle {
 public:
  Handle(HandlePool& pool, HandleKind kind, void* object) : pool_(pool), value_(pool.open(kind, object)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { pool_.close(value_); }

  template <class Opaque>
  Opaque* as() const {
    return static_cast<Opaque*>(value_);
  }

 private:
  HandlePool& pool_;
  void* value_;
};

/// Null unless the handle is open and of this kind. It takes no lock.
void* objectOf(const void* handle, HandleKind kind);
/// The context that gave out a handle, open or not. Null if that is destroyed, or this is no handle.
ContextState* ownerOf(const void* handle);

}  // namespace irc::c

// Handles to the parts of a module. Each is valid in the module or function that made it, and refused by any other.
// A clone of a module also takes the ids that the module had given out by then.
#pragma once

#include <cstdint>

namespace irc {

enum class SymbolId : uint32_t { None = ~0U };
enum class AggregateId : uint32_t { None = ~0U };
/// Memory accesses of two classes overlap only if one class is an ancestor of the other. `Any` is the root.
enum class AliasClassId : uint32_t { Any = 0 };

enum class TempId : uint32_t { None = ~0U };
enum class SlotId : uint32_t { None = ~0U };
/// A label, and the basic block that begins there.
enum class BlockId : uint32_t { None = ~0U };
enum class NodeId : uint32_t { None = ~0U };

/// How an argument reaches its parameter.
enum class Passing : uint8_t {
  Value,     ///< It is a scalar.
  ByValue,   ///< It is the address of an aggregate, of which the callee gets a copy.
  ResultAt,  ///< It is the address at which the callee's aggregate result is put. First argument only.
};

}  // namespace irc

// What a pass is, and what it is given.
#pragma once

#include <memory>

#include "ir/unit.h"
#include "irc/compile.h"
#include "passes/target_traits.h"

namespace irc {

/// Memory that one thread's passes reuse from function to function.
class Scratch {
 public:
  /// The thread's one default-constructed object of this type.
  template <class T>
  T& get() {
    static constexpr char key = 0;
    for (const Entry& entry : entries_)
      if (entry.key == &key) return *static_cast<T*>(entry.object.get());
    entries_.push_back({&key, {new T, [](void* object) { delete static_cast<T*>(object); }}});
    return *static_cast<T*>(entries_.back().object.get());
  }

 private:
  struct Entry {
    const void* key;
    std::unique_ptr<void, void (*)(void*)> object;
  };
  std::vector<Entry> entries_;
};

class Observer;

/// A function pass may read the unit's symbols and data, but no other function's body: other threads are at work there.
struct PassContext {
  const Unit& unit;
  const TargetTraits& target;
  const CompileOptions& options;
  Scratch& scratch;
  Observer* observer = nullptr;
};

class PassManager;
struct CodeGeneration;

// The three kinds of pass. One on the IR reports what it has changed, and may report more but never less.
using FunctionPass = Changed(Function& function, const PassContext& context);
using UnitPass = Changed(Unit& unit, PassManager& manager);
using MachinePass = void(CodeGeneration& generation, const PassContext& context);

}  // namespace irc

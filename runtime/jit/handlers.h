// The functions that code in memory asks the C library to call later: at exit, around `fork`, or as a thread ends.
// None may be called once its module is freed, so such requests come here in place of the C library.
#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <string_view>

namespace irc {

class Memory;

/// What takes the place of a function such as `atexit`, or null if nothing does.
void* handlerRegistrarNamed(std::string_view name);

/// The handlers that involve one module: their function, their argument or their `__dso_handle` is the module's.
class ModuleHandlers {
 public:
  ModuleHandlers() = default;
  ModuleHandlers(const ModuleHandlers&) = delete;
  ModuleHandlers& operator=(const ModuleHandlers&) = delete;
  /// Forgets the handlers that are left, and deletes the thread keys whose destructor is in the module.
  ~ModuleHandlers();

  /// From now on, handlers that point into the memory are this module's.
  void watch(const Memory& memory);
  /// The value of `__dso_handle`.
  void* dsoHandle();
  /// To be called with each external name that the module uses.
  void noteUseOf(std::string_view name);

  /// Runs this thread's handlers for its end, and then the exit handlers, the latest first.
  void runAsAtExit();

 private:
  void watch(std::span<const char> range);
  void resetSignals() const;

  std::set<uint64_t> numbers_;
  std::span<const char> code_;
  std::span<const char> data_;
  char dsoHandle_ = 0;
  bool hasDsoHandle_ = false;
  bool setsSignals_ = false;
};

}  // namespace irc

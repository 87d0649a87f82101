// Thread-local data of code in memory. It works as libgcc's emulation does, but can be freed with its module.
#pragma once

#include <cstdint>
#include <span>

namespace irc {

/// What the symbol of a thread-local variable stands for. The layout is libgcc's.
struct ThreadVariable {
  uintptr_t size;
  uintptr_t alignment;
  uintptr_t index;    ///< 0 until some thread uses it.
  const void* first;  ///< Its first value, or null for zeros.
};

/// Takes the place of `__emutls_get_address`. A thread's copy is made on first use, and freed when the thread ends.
void* addressInThisThread(ThreadVariable* variable);

/// Frees every thread's copies. No thread may use the variables again.
void freeInAllThreads(std::span<ThreadVariable> variables);

}  // namespace irc

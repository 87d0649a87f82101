// Locks on what belongs to the whole process. `fork` waits for them, so its child never inherits one that is held.
#pragma once

namespace irc {

/// The one lock on the library's process-wide tables. It is held briefly, and never while a client's code runs.
class ProcessLock {
 public:
  ProcessLock();
  ProcessLock(const ProcessLock&) = delete;
  ProcessLock& operator=(const ProcessLock&) = delete;
  ~ProcessLock();
};

/// Holds off `fork` during a call that takes a lock inside the C library or libgcc, which they would leave held in the
/// child. Any number may live at once. It must not be made under a `ProcessLock`.
class ForkDelay {
 public:
  ForkDelay();
  ForkDelay(const ForkDelay&) = delete;
  ForkDelay& operator=(const ForkDelay&) = delete;
  ~ForkDelay();
};

}  // namespace irc

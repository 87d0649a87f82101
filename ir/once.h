// Constants that are computed on first use.
#pragma once

#include <atomic>
#include <memory>

namespace irc {

/// What the lambda `make` gives. It takes the place of a local `static`, whose lock stays held in the child of a `fork`
/// that meets its initialisation, and which is destroyed before some exit handlers run. Threads that race each call
/// `make`, and all get the first result.
template <class Make>
const auto& once(Make make) {
  using Value = decltype(make());
  static constinit std::atomic<const Value*> kept = nullptr;
  const Value* value = kept.load(std::memory_order_acquire);
  if (value) return *value;
  auto made = std::make_unique<const Value>(make());
  return kept.compare_exchange_strong(value, made.get()) ? *made.release() : *value;
}

}  // namespace irc

// Assertions on the compiler's own invariants. A fault in the input is an `InputError`, and never an assertion.
#pragma once

namespace irc {

/// Whether this is a checked build (`-DIRC_ASSERTIONS=ON`), as the tests, the fuzzers and the campaigns use.
#ifdef IRC_ASSERTIONS
inline constexpr bool hasAssertions = true;
#else
inline constexpr bool hasAssertions = false;
#endif

/// Prints the place and the condition to standard error, and aborts.
[[noreturn]] void assertionFailed(const char* condition, const char* file, int line);

}  // namespace irc

/// In a release build the condition must compile, but is not evaluated.
#define IRC_ASSERT(...) \
  (::irc::hasAssertions && !(__VA_ARGS__) ? ::irc::assertionFailed(#__VA_ARGS__, __FILE__, __LINE__) : void())

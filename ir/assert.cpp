#include "ir/assert.h"

#include <cstdio>
#include <cstdlib>

namespace irc {

void assertionFailed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: internal error in irc: the assertion '%s' failed\n", file, line, condition);
  std::abort();
}

}  // namespace irc

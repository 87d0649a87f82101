// RUN: irc-cc -O2  %s -o %t && %t
// The last store looks redundant, but the one before it has changed the memory.
#include <stdlib.h>
__attribute__((noinline)) void put(int* i, float* f) {
  *i = 7;
  *f = 1.5f;
  *i = 7;
}
int main(void) {
  void* p = malloc(4);
  put(p, p);
  return *(int*)p != 7;
}

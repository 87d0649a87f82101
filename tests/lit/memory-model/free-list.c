// RUN: irc-cc -O2  %s -o %t && %t
#include <stdlib.h>
struct item {
  long value;
};
struct hole {
  struct hole* next;
};
struct pool {
  struct hole* first;
};
/* Reads an item, then gives its storage back to a free list. */
__attribute__((noinline)) long take(struct pool* pool, struct item* it, void* storage) {
  long v = it->value;
  struct hole* h = storage;
  h->next = pool->first;
  pool->first = h;
  return v;
}
int main(void) {
  struct pool pool = {0};
  struct item* it = malloc(16);
  it->value = 42;
  return take(&pool, it, it) != 42;
}

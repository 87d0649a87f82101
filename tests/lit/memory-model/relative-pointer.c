// RUN: irc-cc -O2  %s -o %t && %t
// A sum of an address and a number may lead to another object.
#include <stdint.h>
struct link {
  intptr_t distance;
} link_;
int target;
__attribute__((noinline)) void aim(struct link* l, int* to) { l->distance = (intptr_t)to - (intptr_t)l; }
__attribute__((noinline)) int bump(void) {
  target = 1;
  *(int*)((intptr_t)&link_ + link_.distance) = 2;
  return target;
}
int main(void) {
  aim(&link_, &target);
  return bump() != 2;
}

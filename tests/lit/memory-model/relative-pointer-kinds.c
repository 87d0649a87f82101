// RUN: irc-cc -O2 %s -o %t && %t
// RUN: clang-19 -O1 -emit-llvm -c %s -o %t.bc && irc-cc -O2 %t.bc -o %t && %t
// An address becomes a number in several ways, and a sum of it then leads to another object.
#include <stdint.h>
#include <string.h>

static volatile intptr_t distance;
static int target;
static const char anchor[8] = "anchor";

static int* follow(intptr_t from) { return (int*)(from + distance); }

__attribute__((noinline)) static int through_inlining(void) {
  distance = (intptr_t)&target - (intptr_t)anchor;
  target = 1;
  *follow((intptr_t)anchor) = 2;
  return target;
}

__attribute__((noinline)) static int between_locals(void) {
  int a = 0, b = 1;
  distance = (intptr_t)&b - (intptr_t)&a;
  *(int*)((intptr_t)&a + distance) = 2;
  return a + b;
}

__attribute__((noinline)) static int through_memory(void) {
  const void* pointer = anchor;
  intptr_t number;
  memcpy(&number, &pointer, sizeof number);
  distance = (intptr_t)&target - number;
  target = 1;
  *(int*)(number + distance) = 2;
  return target;
}

__attribute__((noinline)) static int in_loop(int n) {
  int a[4] = {0}, b[4] = {0};
  const intptr_t apart = distance = (intptr_t)b - (intptr_t)a;
  for (int i = 0; i < n; i++) *(int*)((intptr_t)&a[i] + apart) = 2;
  return a[1] + b[1];
}

int main(int count, char** arguments) {
  return through_inlining() != 2 || between_locals() != 2 || through_memory() != 2 || in_loop(count + 3) != 2;
}

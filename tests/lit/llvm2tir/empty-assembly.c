// Assembly without instructions hides its operands from the optimiser.
// RUN: irc-cc --emit-tir -O2 %s -o %t.tir
// RUN: irc -O2 -S %t.tir -o - | FileCheck %s
// RUN: %run-everywhere %t.tir
#include <string.h>

// CHECK-LABEL: wipe:
// CHECK: memset
int wipe(int k) {
  char key[4096];
  for (int i = 0; i < 4096; i++) key[i] = i * k;
  const int result = key[k & 4095];
  memset(key, 0, sizeof key);
  __asm__ volatile("" : : "r"(key) : "memory");
  return result;
}

// CHECK-LABEL: read_in_memory:
// CHECK: $1234
void read_in_memory(void) {
  int secret = 1234;
  __asm__("" : : "m"(secret));
  secret = 0;
}

// CHECK-LABEL: changed_in_memory:
// CHECK: imul
int changed_in_memory(void) {
  int n = 5;
  __asm__("" : "+m"(n));
  return n * n;
}

// CHECK-LABEL: tied:
// CHECK: imul
// CHECK: mulsd
double tied(void) {
  int n = 6;
  double x = 0.5;
  __asm__("" : "+r"(n), "+x"(x));
  return n * n * x;
}

// CHECK-LABEL: alternatives:
// CHECK: imul
long alternatives(void) {
  long n = 7;
  __asm__ volatile("" : "+r,m"(n));
  return n * n;
}

// CHECK-LABEL: computed:
// CHECK: imul
void computed(int n) { __asm__ volatile("" : : "r"(n * n)); }

// CHECK-LABEL: delay:
// CHECK: $100000
void delay(void) {
  for (int i = 0; i < 100000; i++) __asm__ volatile("");
}

// An address that has passed through may lead anywhere.
static int here, there;
// CHECK-LABEL: relocated:
int relocated(long distance) {
  char *address = (char *)&here;
  __asm__("" : "+r"(address));
  there = 1;
  *(int *)(address + distance) = 2;
  return there;
}

int main(void) {
  return wipe(3) != 9 || changed_in_memory() != 25 || tied() != 18 || alternatives() != 49 ||
         relocated((long)&there - (long)&here) != 2;
}

// RUN: irc-cc -O2 -ffreestanding -fno-builtin %s -o %t && %t
// RUN: irc-cc -O2  %s -o %t && %t
// The loop must not become a call of the function that it is in.
#include <stddef.h>
void* memset(void* to, int byte, size_t n) {
  unsigned char* p = to;
  for (size_t i = 0; i < n; i++) p[i] = byte;
  return to;
}
char buffer[100];
volatile size_t size = 100;
int main(void) {
  memset(buffer, 5, size);
  return buffer[99] != 5;
}

// RUN: clang-19 -O2 -emit-llvm -c %s -o %t.bc && irc-cc -O2 %t.bc -o %t && %t
// RUN: irc-cc -O2  %s -o %t && %t
// Once LLVM has optimised this, the address of text is a term of the index.
char text[16], out[16];
__attribute__((noinline)) int mirror(char* to, const char* p, long n) {
  out[12] = 0;
  to[(text + n) - p - 1] = 9;
  return out[12];
}
int main(void) { return mirror(out, text + 3, 16) != 9; }

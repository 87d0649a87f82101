// RUN: irc-cc -O2  %s -o %t && %t
/* Only floats are ever read or written: is_integer[] is all zeros. */
char is_integer[4];
union cells {
  float reals[4];
  int count;
};
static void fill(int* count, float* reals, int n) {
  for (int i = 0; i < n; i++)
    if (is_integer[i])
      *count = 7;
    else
      reals[i] = 1.5f;
}
__attribute__((noinline)) float f(union cells u, int n) {
  fill(&u.count, u.reals, n);
  return u.reals[0];
}
int main(void) { return f((union cells){{0}}, 4) != 1.5f; }

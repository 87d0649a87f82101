// Blends, greys, blurs and compares pictures of bytes.
#include "../programs/harness.h"

enum { WIDTH = 331, HEIGHT = 97, PIXELS = WIDTH * HEIGHT };

struct kernel {
  int size, divisor;
  int weights[9];
};

void blend(uint8_t* to, const uint8_t* from, uint8_t alpha, size_t count) {
  for (size_t i = 0; i < count; i++) to[i] = (to[i] * (255 - alpha) + from[i] * alpha + 127) / 255;
}

void grey(uint8_t* to, const uint8_t* rgb, int count) {
  for (int i = 0; i < count; i++) to[i] = (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2]) >> 8;
}

void average(uint8_t* to, const uint8_t* a, const uint8_t* b, const uint8_t* end) {
  while (a != end) *to++ = (*a++ + *b++ + 1) >> 1;
}

unsigned difference(const uint8_t* a, const uint8_t* b, int count) {
  unsigned sum = 0;
  for (int i = 0; i < count; i++) sum += abs(a[i] - b[i]);
  return sum;
}

static void convolve(uint8_t* to, const uint8_t* from, const struct kernel* kernel) {
  for (int y = 0; y + kernel->size <= HEIGHT; y++) {
    for (int x = 0; x + kernel->size <= WIDTH; x++) {
      int sum = 0;
      for (int down = 0; down < kernel->size; down++)
        for (int across = 0; across < kernel->size; across++)
          sum += from[(y + down) * WIDTH + x + across] * kernel->weights[down * kernel->size + across];
      to[y * WIDTH + x] = sum / kernel->divisor;
    }
  }
}

static uint64_t work(void) {
  static uint8_t front[3 * PIXELS], back[3 * PIXELS], plain[PIXELS], blurred[PIXELS], halfway[PIXELS];
  struct kernel blur = {3, 16, {1, 2, 1, 2, 4, 2, 1, 2, 1}};
  for (int i = 0; i < 3 * PIXELS; i++) {
    front[i] = random_next();
    back[i] = random_next();
  }
  const int count = PIXELS - (int)(random_next() % 2);
  uint64_t sum = 0;
  for (int frame = 0; frame < 30; frame++) {
    blend(back, front, random_next() % 32, 3 * (size_t)count);
    grey(plain, back, count);
    convolve(blurred, plain, &blur);
    average(halfway, plain, blurred, plain + count);
    sum = mix(sum, difference(plain, halfway, count));
  }
  return sum;
}

BENCHMARK(work, 50, 0xb24def5ce085ee6a)

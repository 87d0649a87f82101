// Steps a wave on a line, heat in a cube, and the game of life on a plane.
#include "../programs/harness.h"

enum { LINE = 4001, SIDE = 26, BOARD = 131 };

void wave(float* next, const float* now, const float* before, float speed, int count) {
  for (int i = 1; i < count - 1; i++) next[i] = 2 * now[i] - before[i] + speed * (now[i - 1] - 2 * now[i] + now[i + 1]);
}

void heat(int n, double to[restrict n][n][n], double from[restrict n][n][n]) {
  for (int i = 1; i < n - 1; i++)
    for (int j = 1; j < n - 1; j++)
      for (int k = 1; k < n - 1; k++)
        to[i][j][k] = 0.25 * from[i][j][k] + 0.125 * (from[i - 1][j][k] + from[i + 1][j][k] + from[i][j - 1][k] +
                                                      from[i][j + 1][k] + from[i][j][k - 1] + from[i][j][k + 1]);
}

void live(uint8_t* to, const uint8_t* from, int width, int height) {
  for (int y = 1; y < height - 1; y++) {
    const uint8_t *above = from + (y - 1) * width, *row = above + width, *below = row + width;
    for (int x = 1; x < width - 1; x++) {
      const uint8_t around =
          above[x - 1] + above[x] + above[x + 1] + row[x - 1] + row[x + 1] + below[x - 1] + below[x] + below[x + 1];
      to[y * width + x] = (around | row[x]) == 3;
    }
  }
}

static uint64_t work(void) {
  static float lines[3][LINE];
  static double cubes[2][SIDE * SIDE * SIDE];
  static uint8_t boards[2][BOARD * BOARD];
  memset(lines, 0, sizeof lines);
  for (int i = 1; i < LINE - 2; i++) lines[0][i] = lines[1][i] = (float)(random_next() % 100 + 1);
  for (int i = 0; i < SIDE * SIDE * SIDE; i++) cubes[0][i] = cubes[1][i] = random_next() % 100 + 1;
  for (int i = 0; i < BOARD * BOARD; i++) boards[0][i] = boards[1][i] = random_next() % 3 == 0;
  const int less = (int)(random_next() % 2);
  for (int step = 0; step < 300; step++)
    wave(lines[(step + 2) % 3], lines[(step + 1) % 3], lines[step % 3], 0.25F, LINE - less);
  for (int step = 0; step < 60; step++) {
    heat(SIDE - less, (void*)cubes[1 - step % 2], (void*)cubes[step % 2]);
    live(boards[1 - step % 2], boards[step % 2], BOARD - less, BOARD);
  }
  return mix_bytes(mix_bytes(mix_bytes(0, lines[0], 2048), cubes[0] + 5000, 2048), boards[0] + 5000, 2048);
}

BENCHMARK(work, 100, 0xed176f3c6d13c5a3)

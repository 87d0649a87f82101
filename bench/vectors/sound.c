// Mixes tracks of 16-bit samples with saturation, filters them, and measures their level.
#include "../programs/harness.h"

enum { SAMPLES = 4099, TRACKS = 6, TAPS = 32 };

static inline int16_t saturate(int32_t value) { return value > 32767 ? 32767 : value < -32768 ? -32768 : value; }

void mix_in(int16_t* to, const int16_t* from, int16_t gain, int count) {
  for (int i = 0; i < count; i++) to[i] = saturate(to[i] + (from[i] * gain >> 15));
}

void filter(int16_t* restrict to, const int16_t* from, const int16_t* taps, int tap_count, int count) {
  for (int i = 0; i + tap_count <= count; i++) {
    int32_t sum = 0;
    for (int tap = 0; tap < tap_count; tap++) sum += from[i + tap] * taps[tap];
    to[i] = saturate(sum >> 12);
  }
}

void interleave(float* stereo, const int16_t* left, const int16_t* right, int count) {
  for (int i = 0; i < count; i++) {
    stereo[2 * i] = left[i] * (1.0F / 32768);
    stereo[2 * i + 1] = right[i] * (1.0F / 32768);
  }
}

int peak(const int16_t* samples, int count) {
  int highest = 0;
  for (int i = 0; i < count; i++)
    if (abs(samples[i]) > highest) highest = abs(samples[i]);
  return highest;
}

static uint64_t work(void) {
  static int16_t tracks[TRACKS][SAMPLES], mixed[SAMPLES], filtered[SAMPLES], taps[TAPS];
  static float stereo[2 * SAMPLES];
  for (int track = 0; track < TRACKS; track++)
    for (int i = 0; i < SAMPLES; i++) tracks[track][i] = (int16_t)random_next();
  for (int tap = 0; tap < TAPS; tap++) taps[tap] = (int16_t)(random_next() % 512 - 256);
  const int count = SAMPLES - (int)(random_next() % 2), tap_count = TAPS - (int)(random_next() % 2);
  uint64_t sum = 0;
  for (int take = 0; take < 40; take++) {
    memset(mixed, 0, sizeof mixed);
    for (int track = 0; track < TRACKS; track++) mix_in(mixed, tracks[track], (int16_t)(random_next() % 20000), count);
    filter(filtered, mixed, taps, tap_count, count);
    interleave(stereo, mixed, filtered, count);
    sum = mix_bytes(mix(sum, peak(filtered, count)), stereo + take, 64);
  }
  return sum;
}

BENCHMARK(work, 80, 0x55193e1dadfcfae7)

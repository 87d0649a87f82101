// Runs queries over a table that is stored by columns: filters, sums, extremes and derived columns.
#include "../programs/harness.h"

enum { ROWS = 8191 };

void select_between(uint8_t* chosen, const int32_t* column, int32_t low, int32_t high, size_t count) {
  for (size_t i = 0; i < count; i++) chosen[i] = column[i] >= low && column[i] < high;
}

void keep_equal(uint8_t* chosen, const uint16_t* column, uint16_t wanted, size_t count) {
  for (size_t i = 0; i < count; i++) chosen[i] &= column[i] == wanted;
}

int64_t sum_chosen(const int32_t* column, const uint8_t* chosen, size_t count) {
  int64_t sum = 0;
  for (size_t i = 0; i < count; i++) sum += chosen[i] * (int64_t)column[i];
  return sum;
}

int32_t spread(const int32_t* column, size_t count) {
  int32_t least = INT32_MAX, most = INT32_MIN;
  while (count-- > 0) {
    if (column[count] < least) least = column[count];
    if (column[count] > most) most = column[count];
  }
  return most - least;
}

void discount(double* to, const int32_t* prices, const float* rates, size_t count) {
  for (size_t i = 0; i < count; i++) to[i] = prices[i] * (rates[i] > 0.5F ? 0.5 : 1.0 - rates[i]);
}

static uint64_t work(void) {
  static int32_t prices[ROWS], days[ROWS];
  static uint16_t shops[ROWS];
  static uint8_t chosen[ROWS];
  static float rates[ROWS];
  static double paid[ROWS];
  for (int row = 0; row < ROWS; row++) {
    prices[row] = (int32_t)(random_next() % 100000);
    days[row] = (int32_t)(random_next() % 365);
    shops[row] = random_next() % 5;
    rates[row] = (float)(random_next() % 100) / 128;
  }
  uint64_t sum = 0;
  for (int query = 0; query < 200; query++) {
    const size_t count = ROWS - random_next() % 64;
    select_between(chosen, days, query, query + 90, count);
    keep_equal(chosen, shops, query % 5, count);
    discount(paid, prices, rates, count);
    sum = mix(mix(sum, sum_chosen(prices, chosen, count)), spread(prices, count));
    sum = mix_bytes(sum, paid + query, sizeof(double));
  }
  return sum;
}

BENCHMARK(work, 60, 0xb2c8ef1c367286e5)

// Moves and transforms small structs of floats, whose members get the same arithmetic side by side.
#include "../programs/harness.h"

enum { COUNT = 1021 };

typedef struct {
  float x, y, z, w;
} vector;
typedef struct {
  double re, im;
} complex_number;
typedef struct {
  vector place, speed;
} particle;

static inline vector add(vector a, vector b) { return (vector){a.x + b.x, a.y + b.y, a.z + b.z, a.w + b.w}; }
static inline vector scale(vector a, float k) { return (vector){a.x * k, a.y * k, a.z * k, a.w * k}; }

void advance(particle* particles, int count, vector pull, float time) {
  for (particle* each = particles; each != particles + count; each++) {
    each->speed = add(scale(each->speed, 0.99F), scale(pull, time));
    each->place = add(each->place, scale(each->speed, time));
  }
}

void transform(vector* to, const particle* particles, int count, const vector columns[4]) {
  for (int i = 0; i < count; i++) {
    const vector p = particles[i].place;
    to[i] = add(add(scale(columns[0], p.x), scale(columns[1], p.y)), add(scale(columns[2], p.z), columns[3]));
  }
}

void turn(complex_number* points, int count, complex_number by) {
  for (int i = 0; i < count; i++) {
    const complex_number p = points[i];
    points[i] = (complex_number){p.re * by.re - p.im * by.im, p.re * by.im + p.im * by.re};
  }
}

static vector random_vector(void) {
  vector v;
  v.x = (float)(random_next() % 64);
  v.y = (float)(random_next() % 64);
  v.z = (float)(random_next() % 64);
  v.w = 1;
  return v;
}

static uint64_t work(void) {
  static particle particles[COUNT];
  static vector seen[COUNT], camera[4];
  static complex_number points[COUNT];
  for (int i = 0; i < COUNT; i++) {
    particles[i].place = random_vector();
    particles[i].speed = random_vector();
    points[i] = (complex_number){i, 1};
  }
  for (int i = 0; i < 4; i++) camera[i] = random_vector();
  const int count = COUNT - (int)(random_next() % 2);
  uint64_t sum = 0;
  for (int frame = 0; frame < 400; frame++) {
    advance(particles, count, random_vector(), 1.0F / 64);
    transform(seen, particles, count, camera);
    turn(points, count, (complex_number){0.6, 0.8});
    sum = mix_bytes(mix_bytes(sum, seen + frame, sizeof(vector)), points + frame, sizeof(complex_number));
  }
  return sum;
}

BENCHMARK(work, 120, 0x5483869dced80f72)

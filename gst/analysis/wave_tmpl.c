/* The kernels of wave.h. */
#include "wave.h"
#include "simd/vec.h"

static double
mean (const void *samples, size_t count)
{
  const real *x = samples;
  vdouble sums = { 0 };
  double sum = 0;
  size_t i = 0;

  for (; i + LANES <= count; i += LANES)
    sums += __builtin_convertvector(v_load (x + i), vdouble);
  for (; i < count; i++)
    sum += x[i];
  for (int lane = 0; lane < LANES; lane++)
    sum += sums[lane];
  return sum / (double) count;
}

static void
subtract (void *samples, size_t count, double offset)
{
  real *x = samples;
  size_t i = 0;

  for (; i + LANES <= count; i += LANES)
    v_store (x + i, v_load (x + i) - (real) offset);
  for (; i < count; i++)
    x[i] -= (real) offset;
}

const R2WaveKernels INSTANCE (r2_wave) = { mean, subtract };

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

/* But for the middle one, the taps fall on every other sample, so those are first put in a row. */
static void
halve (const void *in, size_t count, const double *taps, void *out)
{
  const real *x = in;
  real tapped[R2_MOST_HALVED + R2_HALF_BAND_REACH + 2 * LANES]
      __attribute__ ((aligned (sizeof (vec))));
  vec weights[R2_HALF_BAND_TAPS];

  for (size_t i = 0; i < count + R2_HALF_BAND_REACH + LANES - 1; i += LANES)
    v_store (tapped + i, SHUFFLE (v_load (x + 2 * i), v_load (x + 2 * i + LANES), EVEN));
  UNROLL
  for (int k = 0; k < R2_HALF_BAND_TAPS; k++)
    weights[k] = v_splat ((real) taps[k]);

  for (size_t i = 0; i < count; i += LANES) {
    const real *middle = x + 2 * i + R2_HALF_BAND_REACH;
    const real *after = tapped + i + R2_HALF_BAND_TAPS;
    vec sums[2] = { { 0 }, { 0 } };

    UNROLL
    for (int k = R2_HALF_BAND_TAPS - 1; k >= 0; k--)
      sums[k % 2] = v_fma (v_load (after + k) + v_load (after - 1 - k), weights[k], sums[k % 2]);
    v_store ((real *) out + i,
        v_fma (SHUFFLE (v_load (middle), v_load (middle + LANES), EVEN), v_splat ((real) 0.5),
            sums[0] + sums[1]));
  }
}

const R2WaveKernels INSTANCE (r2_wave) = { mean, subtract, halve };

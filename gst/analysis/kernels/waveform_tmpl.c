/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels of waveform.h. */
#include "waveform.h"

#include "simd/vec.h"

#include <float.h>
#include <math.h>

/* How many doubles a register holds. */
#define DOUBLE_LANES (R2_BITS == 64 || LANES == 1 ? LANES : LANES / 2)

/* A sum or maximum is kept in this many parts, so that no step waits for the last. */
#define CHAINS ((size_t) 4)

static double
mean (const void *samples, size_t count)
{
  const real *x = samples;
  /* The sums are as wide as a register, since wider ones would be kept in memory. */
  typedef double wide __attribute__ ((vector_size (DOUBLE_LANES * sizeof (double))));
  typedef real narrow
      __attribute__ ((vector_size (DOUBLE_LANES * sizeof (real)), aligned (sizeof (real))));
  wide sums[4] = { { 0 } };
  double sum = 0;
  size_t i = 0;

  for (; i + 4 * (size_t) DOUBLE_LANES <= count; i += 4 * (size_t) DOUBLE_LANES) {
    UNROLL
    for (size_t k = 0; k < 4; k++)
      sums[k] += __builtin_convertvector(*(const narrow *) (x + i + k * DOUBLE_LANES), wide);
  }
  sums[0] += sums[1] + sums[2] + sums[3];
  for (; i < count; i++)
    sum += x[i];
  for (int lane = 0; lane < DOUBLE_LANES; lane++)
    sum += sums[0][lane];
  return sum / (double) count;
}

static double
dot (const void *a, const void *b, size_t count)
{
  const real *x = a, *y = b;
  vec even = { 0 }, odd = { 0 };
  double rest = 0;
  size_t i = 0;

  for (; i + 2 * (size_t) LANES <= count; i += 2 * (size_t) LANES) {
    even = v_fma (v_load (x + i), v_load (y + i), even);
    odd = v_fma (v_load (x + i + LANES), v_load (y + i + LANES), odd);
  }
  for (; i < count; i++)
    rest += (double) x[i] * y[i];
  return v_sum (even + odd) + rest;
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

/* From the end down, so that each sample is read before it changes. */
static void
emphasise (void *samples, size_t count, double amount)
{
  real *x = samples;

  for (; count > LANES; count -= LANES)
    v_store (x + count - LANES,
        v_load (x + count - LANES) - v_load (x + count - LANES - 1) * (real) amount);
  while (count-- > 0)
    x[count] -= x[count ? count - 1 : 0] * (real) amount;
}

INLINE vec
every_other (const real *from)
{
  return UNZIP (v_load (from), v_load (from + LANES), EVEN);
}

/* But for the middle one, the taps fall on every other sample, so those are first put in a row. */
static void
halve (const void *in, size_t count, const void *taps, size_t pairs, void *out)
{
  const real *x = in;
  vec tapped[(R2_MOST_HALVED + 2 * R2_MOST_TAP_PAIRS) / LANES + 3];

  for (size_t i = 0; i < count + 2 * (pairs + LANES) - 2; i += LANES)
    tapped[i / LANES] = every_other (x + 2 * i);
  for (size_t i = 0; i < count; i += 2 * (size_t) LANES) {
    const real *after = (const real *) tapped + i + pairs;
    const real *middle = x + 2 * (i + pairs) - 1;
    vec low = { 0 };
    vec high = { 0 };

    for (size_t k = pairs; k-- > 0;) {
      vec tap = v_splat (((const real *) taps)[k]);

      low = v_fma (v_load (after + k) + v_load (after - 1 - k), tap, low);
      high = v_fma (v_load (after + LANES + k) + v_load (after + LANES - 1 - k), tap, high);
    }
    v_store ((real *) out + i, v_fma (every_other (middle), v_splat ((real) 0.5), low));
    v_store ((real *) out + i + LANES,
        v_fma (every_other (middle + 2 * (size_t) LANES), v_splat ((real) 0.5), high));
  }
}

/* LANES outputs share each vector of taps. Lanes beyond the count do the last output over again. */
static void
decimate (const void *in, size_t step, const void *taps, size_t length, size_t count, void *out)
{
  for (size_t i = 0; i < count; i += LANES) {
    const real *starts[LANES];
    vec sums[LANES];

    UNROLL
    for (size_t lane = 0; lane < LANES; lane++) {
      starts[lane] = (const real *) in + step * (i + lane < count ? i + lane : count - 1);
      sums[lane] = v_splat (0);
    }
    for (size_t k = 0; k < length; k += LANES) {
      vec tap = v_load ((const real *) taps + k);

      UNROLL
      for (size_t lane = 0; lane < LANES; lane++)
        sums[lane] = v_fma (v_load (starts[lane] + k), tap, sums[lane]);
    }
    v_store ((real *) out + i, v_sum_each (sums));
  }
}

static double
energy (const void *samples, size_t count, double offset)
{
  const real *x = samples;
  vec sums[CHAINS] = { { 0 } };
  double rest = 0;
  size_t i = 0;

  for (; i + CHAINS * LANES <= count; i += CHAINS * LANES) {
    UNROLL
    for (size_t k = 0; k < CHAINS; k++) {
      vec v = v_load (x + i + k * LANES) - (real) offset;

      sums[k] = v_fma (v, v, sums[k]);
    }
  }
  for (; i + LANES <= count; i += LANES) {
    vec v = v_load (x + i) - (real) offset;

    sums[0] = v_fma (v, v, sums[0]);
  }
  for (; i < count; i++)
    rest += (x[i] - offset) * (x[i] - offset);
  return v_sum ((sums[0] + sums[1]) + (sums[2] + sums[3])) + rest;
}

INLINE vec
odd_ones (const real *from)
{
  return UNZIP (v_load (from), v_load (from + LANES), ODD);
}

INLINE void
store_product (vec re, vec im, const real *gains, real *out)
{
  vec a = every_other (gains), b = odd_ones (gains);
  vec x = v_fnma (im, b, re * a), y = v_fma (im, a, re * b);

  v_store (out, SHUFFLE (x, y, ZIP_LOW));
  v_store (out + LANES, SHUFFLE (x, y, ZIP_HIGH));
}

/* Bin size - k is the conjugate of bin k. */
static void
filter_bins (const void *bins, const void *gains, size_t size, void *out)
{
  for (size_t k = 0; k < size / 2; k += LANES) {
    const real *low = (const real *) bins + 2 * k;
    size_t high = 2 * (size - k - LANES);

    store_product (every_other (low), odd_ones (low), (const real *) gains + 2 * k,
        (real *) out + 2 * k);
    store_product (v_reverse (every_other (low + 2)), -v_reverse (odd_ones (low + 2)),
        (const real *) gains + high, (real *) out + high);
  }
}

static void
square_pairs (const void *pairs, size_t count, double *out)
{
  const real *x = pairs;
  vec firsts = { 0 }, seconds = { 0 };
  size_t i = 0;

  for (; i + LANES <= count; i += LANES) {
    vec first = every_other (x + 2 * i), second = odd_ones (x + 2 * i);

    firsts = v_fma (first, first, firsts);
    seconds = v_fma (second, second, seconds);
  }
  out[0] = v_sum (firsts);
  out[1] = v_sum (seconds);
  for (; i < count; i++) {
    out[0] += (double) x[2 * i] * x[2 * i];
    out[1] += (double) x[2 * i + 1] * x[2 * i + 1];
  }
}

INLINE vec
size_of (vec v)
{
  return (vec) ((vmask) v & ~(vmask) v_splat ((real) -0.));
}

INLINE void
scan_vector (vec v, vec *most, vec *squares)
{
  *most = v_max (*most, size_of (v));
  *squares = v_fma (v, v, *squares);
}

INLINE double
largest_and_energy (const void *samples, size_t count, double *total)
{
  const real *x = samples;
  vec most[CHAINS] = { { 0 } }, squares[CHAINS] = { { 0 } };
  size_t i = 0;

  for (; i + CHAINS * LANES <= count; i += CHAINS * LANES) {
    UNROLL
    for (size_t k = 0; k < CHAINS; k++)
      scan_vector (v_load (x + i + k * LANES), &most[k], &squares[k]);
  }
  for (; i + LANES <= count; i += LANES)
    scan_vector (v_load (x + i), &most[0], &squares[0]);
  for (; i < count; i++)
    scan_vector ((vec){ x[i] }, &most[1], &squares[1]);
  *total += v_sum ((squares[0] + squares[1]) + (squares[2] + squares[3]));
  return v_greatest (v_max (v_max (most[0], most[1]), v_max (most[2], most[3])));
}

/* The compiler drops the squares. */
static double
largest (const void *samples, size_t count)
{
  return largest_and_energy (samples, count, &(double){ 0 });
}

/* The greatest size at the places between x[0] and x[stride]. Two places that mirror each other
 * about the middle are the sum and the difference of the same even and odd parts. */
INLINE vec
interpolate (const real *x, size_t stride, const R2Sinc *sinc)
{
  vec even[R2_PEAK_PLACES / 2] = { { 0 } }, odd[R2_PEAK_PLACES / 2] = { { 0 } };

  for (size_t tap = 0; tap < R2_SINC_SIDE; tap++) {
    vec before = v_load (x - tap * stride), after = v_load (x + (tap + 1) * stride);

    UNROLL
    for (int place = 0; place < R2_PEAK_PLACES / 2; place++) {
      even[place] = v_fma (after + before, v_splat (sinc->even[tap][place]), even[place]);
      if (place > 0)
        odd[place] = v_fma (after - before, v_splat (sinc->odd[tap][place]), odd[place]);
    }
  }

  vec most = size_of (even[0]);

  UNROLL
  for (int place = 1; place < R2_PEAK_PLACES / 2; place++)
    most = v_max (most, size_of (even[place]) + size_of (odd[place]));
  return most;
}

/* The greatest size of a second difference under the taps of any place. Lanes of other samples may
 * add to it, which only loosens the bound. */
INLINE real
greatest_bend (const real *x, size_t count, size_t stride)
{
  const real *end = x + (count + R2_SINC_SIDE - 1) * stride;
  vec most = { 0 };

  for (x -= (R2_SINC_SIDE - 2) * stride; x < end; x += LANES)
    most = v_max (most,
        size_of (v_fnma (v_load (x), v_splat (2), v_load (x - stride) + v_load (x + stride))));
  return v_greatest (most);
}

static double
largest_between (const void *samples, size_t count, size_t stride, const R2Sinc *sinc, double least)
{
  const vmask lane = { EACH_LANE (IDENTITY) };
  vmask counts = (lane & (real_bits) (stride - 1)) == 0;
  real overshoot = sinc->bend_gain * greatest_bend (samples, count, stride);
  real largest = (real) least, harmless = (largest - overshoot) / sinc->gain;

  for (size_t i = 0; i < count * stride; i += (LANES > 1 ? LANES : stride)) {
    const real *x = (const real *) samples + i;
    vec most = size_of (v_load (x));

    if (count * stride - i < LANES)
      counts &= lane < (real_bits) (count * stride - i);
    if (!v_any_above (v_select (counts, v_max (most, size_of (v_load (x + stride))), v_splat (0)),
            harmless))
      continue;
    most = v_select (counts, v_max (most, interpolate (x, stride, sinc)), v_splat (0));
    if (v_any_above (most, largest)) {
      largest = v_greatest (most);
      harmless = (largest - overshoot) / sinc->gain;
    }
  }
  return largest;
}

static bool
scale_to_floats (const void *values, const float *weights, size_t count, double gain, float *out)
{
  const real *x = values;
  real root = (real) sqrt (gain);
  vec most = { 0 };
  size_t i = 0;
  bool is_cut = false;

  for (; i + LANES <= count; i += LANES) {
    vec value = v_load (x + i) * v_load_float (weights + i) * root * root;

    most = v_max (most, size_of (value));
    v_store_float (out + i, value);
  }
  /* Cutting is rare, so it is left to this loop, which then does them all again. */
  for (i = v_any_above (most, FLT_MAX) ? 0 : i; i < count; i++) {
    real value = x[i] * weights[i] * root * root;

    is_cut |= value > FLT_MAX || value < -FLT_MAX;
    out[i] = value > FLT_MAX ? FLT_MAX : value < -FLT_MAX ? -FLT_MAX : (float) value;
  }
  return is_cut;
}

const R2WaveformKernels INSTANCE (r2_waveform) = { .mean = mean,
  .dot = dot,
  .subtract = subtract,
  .emphasise = emphasise,
  .halve = halve,
  .decimate = decimate,
  .energy = energy,
  .filter_bins = filter_bins,
  .square_pairs = square_pairs,
  .largest = largest,
  .largest_and_energy = largest_and_energy,
  .largest_between = largest_between,
  .scale_to_floats = scale_to_floats };

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The transform of LANES x LANES points as a square, in registers: down the columns, a twiddle for
 * each point, a transposition, and down the columns again. It serves as many real samples, and on
 * four lanes twice as many as pairs. Only instances of four or eight lanes have it. */
#include "plan.h"
#include "simd/template.h"

#if LANES == 4 || LANES == 8

#include "butterfly.h"
#include "twiddle.h"

#define POINTS ((size_t) LANES * LANES)
#define TWIDDLES (POINTS + POINTS / 2)
#define MIRROR(i) ((i) == 0 ? LANES : LANES - (i))

/* Row r of the square has exp (-2 pi i r lane / POINTS). Half as many rows for untangling follow.
 */
static bool
prepare (R2Fft *fft)
{
  cvec *twiddles = fft->twiddles = r2_alloc (TWIDDLES / LANES * sizeof (cvec));

  for (size_t i = 0; twiddles && i < TWIDDLES; i++) {
    R2Root root =
        i < POINTS ? r2_root (i / LANES * (i % LANES), POINTS) : r2_root (i - POINTS, 2 * POINTS);

    twiddles[i / LANES].re[i % LANES] = (real) (i < POINTS ? root.re : root.re / 2);
    twiddles[i / LANES].im[i % LANES] = (real) (i < POINTS ? root.im : root.im / 2);
  }
  return twiddles != NULL;
}

INLINE void
transform_columns (const cvec *in, cvec *out)
{
  UNROLL
  for (int i = 0; i < LANES; i++) {
    out[i] = in[r2_reverse_bits (i, LANES)];
    absorb (out, i);
  }
}

INLINE void
transform_square (const R2Fft *fft, cvec *x)
{
  const cvec *twiddles = fft->twiddles;
  vec re[LANES], im[LANES];
  cvec y[LANES];

  transform_columns (x, y);
  UNROLL
  for (int row = 0; row < LANES; row++) {
    cvec turned = row ? c_multiply (y[row], c_load (twiddles + row)) : y[row];

    re[row] = turned.re;
    im[row] = turned.im;
  }
  v_transpose (re);
  v_transpose (im);
  UNROLL
  for (int row = 0; row < LANES; row++)
    y[row] = (cvec){ re[row], im[row] };
  transform_columns (y, x);
}

/* Exchanging re and im before and after makes the forward transform its own inverse. */
static void
transform (const R2Fft *fft, const void *in, void *out, bool inverse, void *work)
{
  cvec x[LANES];

  for (size_t i = 0; i < LANES; i++) {
    cvec points = c_load_pairs ((const real *) in + 2 * i * LANES);

    x[i] = inverse ? (cvec){ points.im, points.re } : points;
  }
  transform_square (fft, x);
  for (size_t i = 0; i < LANES; i++)
    c_store_pairs ((real *) out + 2 * i * LANES, inverse ? (cvec){ x[i].im, x[i].re } : x[i]);
}

INLINE vec
load_windowed (const real *samples, const real *window, size_t row)
{
  return window ? v_load (samples + row * LANES) * v_load (window + row * LANES)
                : v_load (samples + row * LANES);
}

static void
transform_real (const R2Fft *fft, const void *samples, const void *window, void *out, void *work)
{
  real *bins = out;
  cvec x[LANES];

  if (LANES > 4 || fft->size == POINTS) {
    UNROLL
    for (size_t i = 0; i < LANES; i++)
      x[i] = (cvec){ load_windowed (samples, window, i), v_splat (0) };
    transform_square (fft, x);
    UNROLL
    for (size_t i = 0; i < LANES / 2; i++)
      c_store_pairs (bins + 2 * i * LANES, x[i]);
  } else {
    UNROLL
    for (size_t i = 0; i < LANES; i++) {
      vec low = load_windowed (samples, window, 2 * i),
          high = load_windowed (samples, window, 2 * i + 1);

      x[i] = (cvec){ UNZIP (low, high, EVEN), UNZIP (low, high, ODD) };
    }
    transform_square (fft, x);
    UNROLL
    for (size_t i = 0; i < LANES / 2; i++) {
      cvec below = x[LANES - 1 - i], above = x[(LANES - i) % LANES], low, high;

      c_untangle (x[i],
          (cvec){ SHUFFLE (below.re, above.re, MIRROR), SHUFFLE (below.im, above.im, MIRROR) },
          c_load ((const cvec *) fft->twiddles + LANES + i), &low, &high);
      c_store_pairs (bins + 2 * i * LANES, low);
      c_store_pairs (bins + 2 * (POINTS + 1 - (i + 1) * LANES), c_reverse (high));
    }
  }
  /* The middle point is the last bin of POINTS samples, and the middle one of twice as many. */
  bins[POINTS] = x[LANES / 2].re[0];
  bins[POINTS + 1] = fft->size == POINTS ? 0 : -x[LANES / 2].im[0];
}

static void
transform_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  real bins[2 * POINTS + 2];
  size_t last = fft->size / 2;

  transform_real (fft, samples, window, bins, work);
  for (size_t k = 0; k < last; k += LANES)
    store_power (power + k, c_power (c_load_pairs (bins + 2 * k)), combine);
  power[last] = r2_combine (combine, power[last], (float) (bins[2 * last] * bins[2 * last]));
}

const R2Kernel INSTANCE (r2_short) = { .min_points = POINTS,
  .prepare = prepare,
  .transform = transform,
  .real = transform_real,
  .power = transform_power };

#else

const R2Kernel INSTANCE (r2_short) = { 0 };

#endif

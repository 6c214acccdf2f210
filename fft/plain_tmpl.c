/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plain algorithm: permute, then radix-2 butterflies that share one twiddle table.
 * It runs on any CPU, and is the reference for the vector kernels. Compiled once per precision. */
#include "plan.h"
#include "simd/template.h"
#include "twiddle.h"

typedef struct {
  real re, im;
} Complex;

static Complex
multiply (Complex a, Complex b)
{
  return (Complex){ a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re };
}

/* twiddles[k] = exp (-2 pi i k / size), for k below size / 2. */
static bool
prepare (R2Fft *fft)
{
  Complex *twiddles = fft->twiddles = r2_alloc (fft->size / 2 * sizeof (Complex));
  R2Roots roots;

  if (!twiddles || !r2_roots_init (&roots, fft->size))
    return false;
  for (size_t k = 0; k < fft->size / 2; k++) {
    R2Root root = r2_roots_get (&roots, k, fft->size);

    twiddles[k] = (Complex){ (real) root.re, (real) root.im };
  }
  r2_roots_clear (&roots);
  fft->work_bytes = fft->real_input ? fft->points * sizeof (Complex) : 0;
  return true;
}

/* Splitting into even and odd samples, again and again, leaves x[i] at i's bits reversed. */
static void
permute (Complex *x, size_t n)
{
  for (size_t i = 0; i < n; i++) {
    size_t j = r2_reverse_bits (i, n);

    if (i < j) {
      Complex held = x[i];

      x[i] = x[j];
      x[j] = held;
    }
  }
}

/* Each stage joins neighbouring transforms of length `half` into ones twice as long. */
static void
transform_in_place (const R2Fft *fft, Complex *x)
{
  const Complex *twiddles = fft->twiddles;

  permute (x, fft->points);
  for (size_t half = 1; half < fft->points; half *= 2) {
    size_t stride = fft->size / (2 * half);

    for (Complex *even = x; even < x + fft->points; even += 2 * half) {
      for (size_t k = 0; k < half; k++) {
        Complex a = even[k];
        Complex b = multiply (even[half + k], twiddles[k * stride]);

        even[k] = (Complex){ a.re + b.re, a.im + b.im };
        even[half + k] = (Complex){ a.re - b.re, a.im - b.im };
      }
    }
  }
}

/* The inverse is the conjugate of the conjugate's forward transform. */
static void
transform (const R2Fft *fft, const void *in, void *out, bool inverse, void *work)
{
  const Complex *from = in;
  Complex *x = out;

  for (size_t i = 0; i < fft->points; i++)
    x[i] = (Complex){ from[i].re, inverse ? -from[i].im : from[i].im };
  transform_in_place (fft, x);
  for (size_t i = 0; inverse && i < fft->points; i++)
    x[i].im = -x[i].im;
}

/* Real samples are transformed at half the length, as z[n] = x[2n] + i x[2n + 1]. */
static void
transform_pairs (const R2Fft *fft, const real *samples, const real *window, Complex *z)
{
  for (size_t n = 0; n < fft->points; n++) {
    z[n].re = samples[2 * n] * (window ? window[2 * n] : 1);
    z[n].im = samples[2 * n + 1] * (window ? window[2 * n + 1] : 1);
  }
  transform_in_place (fft, z);
}

/* Z[k] and Z[points - k] give the transforms of the even and of the odd samples, and one more
 * butterfly joins those into bin k. */
static Complex
untangle (const R2Fft *fft, const Complex *z, size_t k)
{
  if (k == 0 || k == fft->points)
    return (Complex){ k == 0 ? z[0].re + z[0].im : z[0].re - z[0].im, 0 };

  const Complex *twiddles = fft->twiddles;
  Complex a = z[k];
  Complex b = z[fft->points - k];
  Complex odd = multiply ((Complex){ a.im + b.im, b.re - a.re }, twiddles[k]);

  return (Complex){ (a.re + b.re + odd.re) / 2, (a.im - b.im + odd.im) / 2 };
}

static void
transform_real (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work)
{
  transform_pairs (fft, samples, window, work);
  for (size_t k = 0; k <= fft->points; k++)
    ((Complex *) bins)[k] = untangle (fft, work, k);
}

static void
transform_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  transform_pairs (fft, samples, window, work);
  for (size_t k = 0; k <= fft->points; k++) {
    Complex bin = untangle (fft, work, k);

    power[k] = r2_combine (combine, power[k], (float) (bin.re * bin.re + bin.im * bin.im));
  }
}

const R2Kernel INSTANCE (r2_fft) = { .min_points = 1,
  .prepare = prepare,
  .transform = transform,
  .real = transform_real,
  .power = transform_power };

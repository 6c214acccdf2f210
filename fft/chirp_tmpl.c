/* Real transforms of any length n, by Bluestein's chirp-z identity. With c[j] = exp (-pi i j^2 / n),
 *
 *   X[k] = c[k] * sum over j of (x[j] c[j]) * conj (c[k - j])
 *
 * and that sum is a convolution, which two power-of-two transforms compute. Only bins up to n / 2
 * are wanted, so k - j takes n + n / 2 values, and the transforms need be no longer. */
#include "cvec.h"
#include "twiddle.h"

#include <stdlib.h>

static size_t
cvecs_for (size_t points)
{
  return (points + LANES - 1) / LANES;
}

/* The work area is two arrays of `points` pairs, then the core's own. */
static size_t
array_reals (const R2Fft *fft)
{
  return 2 * (fft->points < LANES ? LANES : fft->points);
}

static void
fill_tables (R2Fft *fft, real *work)
{
  cvec *chirp = fft->twiddles;
  cvec *filter = fft->filter;
  real *taps = work;
  real *response = work + array_reals (fft);

  for (size_t j = 0; j < fft->size; j++) {
    R2Root c = r2_root ((size_t) ((uint64_t) j * j % (2 * fft->size)), 2 * fft->size);
    size_t places[] = { j <= fft->size / 2 ? j : fft->points - j, (fft->points - j) % fft->points };

    chirp[j / LANES].re[j % LANES] = (real) c.re;
    chirp[j / LANES].im[j % LANES] = (real) c.im;
    for (size_t i = 0; i < 2; i++) {
      taps[2 * places[i]] = (real) (c.re / (double) fft->points);
      taps[2 * places[i] + 1] = (real) (-c.im / (double) fft->points);
    }
  }
  r2_fft_forward (fft->core, taps, response, response + array_reals (fft));
  for (size_t i = 0; i < cvecs_for (fft->points); i++)
    c_store (filter + i, c_load_pairs (response + 2 * i * LANES));
}

static bool
prepare (R2Fft *fft)
{
  fft->core = r2_fft_new_complex (fft->points, fft->precision, fft->cpu);
  fft->twiddles = r2_alloc (cvecs_for (fft->size) * sizeof (cvec));
  fft->filter = r2_alloc (cvecs_for (fft->points) * sizeof (cvec));
  if (!fft->core || !fft->twiddles || !fft->filter)
    return false;
  fft->work_bytes = 2 * array_reals (fft) * sizeof (real) + fft->core->work_bytes;

  real *work = r2_alloc (fft->work_bytes);

  if (!work)
    return false;
  fill_tables (fft, work);
  free (work);
  return true;
}

/* Values from `at` on, and zeros past `size`. */
INLINE vec
load_padded (const real *values, size_t at, size_t size)
{
  real last[LANES] = { 0 };

  if (at + LANES <= size)
    return v_load (values + at);
  memcpy (last, values + at, (size - at) * sizeof (real));
  return v_load (last);
}

/* Leaves X[k] / c[k] at the start of the work area. */
static void
convolve (const R2Fft *fft, const real *samples, const real *window, real *work)
{
  const cvec *chirp = fft->twiddles;
  const cvec *filter = fft->filter;
  size_t reals = array_reals (fft);
  size_t filled = cvecs_for (fft->size);
  real *spectrum = work + reals;

  for (size_t i = 0; i < filled; i++) {
    vec x = load_padded (samples, i * LANES, fft->size);

    if (window)
      x *= load_padded (window, i * LANES, fft->size);
    c_store_pairs (work + 2 * i * LANES, (cvec){ x * chirp[i].re, x * chirp[i].im });
  }
  memset (work + 2 * filled * LANES, 0, (reals - 2 * filled * LANES) * sizeof (real));
  r2_fft_forward (fft->core, work, spectrum, spectrum + reals);
  for (size_t i = 0; i < cvecs_for (fft->points); i++) {
    real *pairs = spectrum + 2 * i * LANES;

    c_store_pairs (pairs, c_multiply (c_load_pairs (pairs), c_load (filter + i)));
  }
  r2_fft_inverse (fft->core, spectrum, work, spectrum + reals);
}

static void
transform_real (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work)
{
  const cvec *chirp = fft->twiddles;
  size_t n_bins = fft->size / 2 + 1;
  real *sums = work;

  convolve (fft, samples, window, work);
  for (size_t i = 0; i < cvecs_for (n_bins); i++) {
    real *pairs = sums + 2 * i * LANES;

    c_store_pairs (pairs, c_multiply (c_load_pairs (pairs), c_load (chirp + i)));
  }
  /* These bins are real, and rounding must not choose the sign of their phase. */
  sums[1] = 0;
  if (fft->size % 2 == 0)
    sums[fft->size + 1] = 0;
  memcpy (bins, sums, 2 * n_bins * sizeof (real));
}

/* |c[k]| = 1, so power needs no last multiplication. */
static void
transform_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  size_t n_bins = fft->size / 2 + 1;
  const real *sums = work;
  size_t k = 0;

  convolve (fft, samples, window, work);
  for (; k + LANES <= n_bins; k += LANES)
    store_power (power + k, c_power (c_load_pairs (sums + 2 * k)), combine);
  for (; k < n_bins; k++)
    power[k] = r2_combine (combine, power[k],
        (float) (sums[2 * k] * sums[2 * k] + sums[2 * k + 1] * sums[2 * k + 1]));
}

const R2Kernel INSTANCE (r2_chirp) = { 1, prepare, NULL, transform_real, transform_power };

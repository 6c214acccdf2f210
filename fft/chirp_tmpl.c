/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Real transforms of any length, by Bluestein's chirp-z identity. With c[j] = exp (-pi i j^2 / n),
 *
 *   X[k] = c[k] * sum over j of (x[j] c[j]) * conj (c[k - j])
 *
 * and that sum is a convolution, which two power-of-two transforms compute. They must be as long
 * as k - j has values. An even count of samples is taken as half as many pairs, like a power of
 * two, so that is the count. Of an odd count only the lower bins are wanted, so it is 1.5 times. */
#include "cvec.h"
#include "twiddle.h"

static bool
is_paired (const R2Fft *fft)
{
  return fft->size % 2 == 0;
}

/* The n above, and how many X[k] are wanted. */
static size_t
inputs (const R2Fft *fft)
{
  return is_paired (fft) ? fft->size / 2 : fft->size;
}

static size_t
outputs (const R2Fft *fft)
{
  return (fft->size + 1) / 2;
}

static size_t
cvecs_for (size_t points)
{
  return (points + LANES - 1) / LANES;
}

/* The work area is two arrays of pairs, each with room for vectors to overhang, then the core's. */
static size_t
array_reals (const R2Fft *fft)
{
  return 2 * (cvecs_for (fft->points) + 3) * LANES;
}

static void
set_point (cvec *table, size_t index, R2Root root, double scale)
{
  table[index / LANES].re[index % LANES] = (real) (root.re * scale);
  table[index / LANES].im[index % LANES] = (real) (root.im * scale);
}

static void
fill_tables (R2Fft *fft, real *work)
{
  size_t n = inputs (fft);
  cvec *chirp = fft->twiddles;
  cvec *untangle_twiddles = chirp + cvecs_for (n);
  real *taps = work;
  real *response = work + array_reals (fft);

  for (size_t j = 0; j < n; j++) {
    R2Root c = r2_root ((size_t) ((uint64_t) j * j % (2 * n)), 2 * n);
    size_t places[] = { j < outputs (fft) ? j : fft->points - j, (fft->points - j) % fft->points };

    set_point (chirp, j, c, 1);
    for (size_t i = 0; i < 2; i++) {
      taps[2 * places[i]] = (real) (c.re / (double) fft->points);
      taps[2 * places[i] + 1] = (real) (-c.im / (double) fft->points);
    }
  }
  r2_fft_forward (fft->core, taps, response, response + array_reals (fft));
  for (size_t i = 0; i < cvecs_for (fft->points); i++)
    c_store ((cvec *) fft->filter + i, c_load_pairs (response + 2 * i * LANES));

  for (size_t k = 0; is_paired (fft) && k < cvecs_for (n / 2 + 1) * LANES; k++)
    set_point (untangle_twiddles, k, r2_root (k, fft->size), 0.5);
  fft->untangle_twiddles = untangle_twiddles;
}

static bool
prepare (R2Fft *fft)
{
  fft->core = r2_fft_new_complex (fft->points, fft->precision, fft->cpu);
  fft->twiddles = r2_alloc ((cvecs_for (fft->size) + 1) * sizeof (cvec));
  fft->filter = r2_alloc (cvecs_for (fft->points) * sizeof (cvec));
  if (!fft->core || !fft->twiddles || !fft->filter)
    return false;
  fft->work_bytes = 2 * array_reals (fft) * sizeof (real) + fft->core->work_bytes;

  real *work = r2_alloc (fft->work_bytes);

  if (!work)
    return false;
  fill_tables (fft, work);
  r2_free (work);
  return true;
}

/* Windowed samples from `at` on, and zeros past the end. */
INLINE vec
load_samples (const R2Fft *fft, const real *samples, const real *window, size_t at)
{
  vec last = { 0 };

  if (at + LANES <= fft->size)
    return window ? v_load (samples + at) * v_load (window + at) : v_load (samples + at);
  for (size_t i = at; i < fft->size; i++)
    last[i - at] = window ? samples[i] * window[i] : samples[i];
  return last;
}

static void
multiply_pairs (real *pairs, const cvec *factors, size_t points)
{
  for (size_t i = 0; i < cvecs_for (points); i++, pairs += 2 * (size_t) LANES)
    c_store_pairs (pairs, c_multiply (c_load_pairs (pairs), c_load (factors + i)));
}

/* Leaves X in the second array. */
static void
chirp_z (const R2Fft *fft, const real *samples, const real *window, real *work)
{
  const cvec *chirp = fft->twiddles;
  size_t reals = array_reals (fft);
  size_t filled = cvecs_for (inputs (fft));
  real *x = work + reals;

  for (size_t i = 0; i < filled; i++) {
    vec low = load_samples (fft, samples, window, (is_paired (fft) ? 2 * i : i) * LANES);
    cvec point = { low, { 0 } };

    if (is_paired (fft)) {
      vec high = load_samples (fft, samples, window, (2 * i + 1) * LANES);

      point = (cvec){ UNZIP (low, high, EVEN), UNZIP (low, high, ODD) };
    }
    c_store_pairs (x + 2 * i * LANES, c_multiply (point, c_load (chirp + i)));
  }
  memset (x + 2 * filled * LANES, 0, (reals - 2 * filled * LANES) * sizeof (real));
  r2_fft_forward (fft->core, x, work, x + reals);
  multiply_pairs (work, fft->filter, fft->points);
  r2_fft_inverse (fft->core, work, x, x + reals);
  multiply_pairs (x, chirp, outputs (fft));
}

/* From the second array into the first. Vectors that overhang the middle only redo bins; those
 * that overhang the start touch nothing but the room before each array's data. */
static real *
untangle (const R2Fft *fft, real *work)
{
  const cvec *twiddles = fft->untangle_twiddles;
  size_t m = inputs (fft);
  real *z = work + array_reals (fft);
  real *bins = work + 2 * (size_t) LANES;

  z[2 * m] = z[0];
  z[2 * m + 1] = z[1];
  for (size_t i = 0; i < cvecs_for (m / 2 + 1); i++) {
    ptrdiff_t high_at = 2 * ((ptrdiff_t) m - (ptrdiff_t) ((i + 1) * LANES - 1));
    cvec low, high;

    c_untangle (c_load_pairs (z + 2 * i * LANES), c_reverse (c_load_pairs (z + high_at)),
        c_load (twiddles + i), &low, &high);
    c_store_pairs (bins + high_at, c_reverse (high));
    c_store_pairs (bins + 2 * i * LANES, low);
  }
  return bins;
}

/* Returns bins 0 to size / 2, in the work area. */
static const real *
compute_bins (const R2Fft *fft, const real *samples, const real *window, real *work)
{
  chirp_z (fft, samples, window, work);

  real *bins = is_paired (fft) ? untangle (fft, work) : work + array_reals (fft);

  /* Bin 0 is real, and rounding must not choose the sign of its phase. */
  bins[1] = 0;
  return bins;
}

static void
transform_real (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work)
{
  memcpy (bins, compute_bins (fft, samples, window, work), 2 * (fft->size / 2 + 1) * sizeof (real));
}

static void
transform_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  const real *bins = compute_bins (fft, samples, window, work);
  size_t n_bins = fft->size / 2 + 1;
  size_t k = 0;

  for (; k + LANES <= n_bins; k += LANES)
    store_power (power + k, c_power (c_load_pairs (bins + 2 * k)), combine);
  for (; k < n_bins; k++)
    power[k] = r2_combine (combine, power[k],
        (float) (bins[2 * k] * bins[2 * k] + bins[2 * k + 1] * bins[2 * k + 1]));
}

const R2Kernel INSTANCE (r2_chirp) = {
  .min_points = 1, .prepare = prepare, .real = transform_real, .power = transform_power
};

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The power spectra of LANES short frames at once, each in a lane of its own. Once the frames are
 * transposed, this is the plain algorithm on vectors: no step needs a shuffle, or wastes a lane. */
#include "grid.h"
#include "simd/template.h"

#if LANES > 1 && R2_BITS == 32

#include "passes.h"

/* The twiddles are the passes', and then the untangling's. The plan's `across.order` is where each
 * pair of samples goes. */
static bool
prepare (R2Fft *fft)
{
  Complex *twiddle = fft->twiddles = r2_alloc (2 * fft->points * sizeof (Complex));

  fft->work_bytes = (fft->points + 1) * sizeof (cvec);
  fft->across.order = r2_alloc (fft->points * sizeof (uint32_t));
  if (!twiddle || !fft->across.order || !r2_grid_order (&fft->down))
    return false;
  for (size_t place = 0; place < fft->points; place++)
    fft->across.order[fft->down.order[place]] = (uint32_t) place;
  fft->untangle_twiddles = twiddle = fill_pass_twiddles (&fft->down, twiddle);
  for (size_t k = 0; 2 * k <= fft->points; k++) {
    R2Root root = r2_root (k, fft->size);

    twiddle[k] = (Complex){ (real) (root.re / 2), (real) (root.im / 2) };
  }
  return true;
}

static void
transpose_frames (const R2Fft *fft, const real *frames, size_t stride, const real *window, cvec *z)
{
  const uint32_t *places = fft->across.order;
  size_t size = fft->size;

  for (size_t i = 0; i < vectors_in (size); i++) {
    size_t start = vector_start (i, size);
    vec rows[LANES], weights = v_load (window + start);

    UNROLL
    for (int frame = 0; frame < LANES; frame++)
      rows[frame] = v_load (frames + frame * stride + start) * weights;
    v_transpose (rows);
    UNROLL
    for (int k = 0; k < LANES; k += 2)
      c_store (z + places[(start + k) / 2], (cvec){ rows[k], rows[k + 1] });
  }
}

/* The first pass needs no twiddles. */
INLINE void
first_pass (cvec *z, size_t points, int radix)
{
  for (cvec *first = z; first < z + points; first += radix) {
    cvec x[MAX_RADIX];

    UNROLL
    for (int i = 0; i < radix; i++) {
      x[i] = c_load (first + input_for (i, radix));
      absorb_any (x, i, radix);
    }
    UNROLL
    for (int i = 0; i < radix; i++)
      c_store (first + i, x[i]);
  }
}

static void
transform_power (const R2Fft *fft, const float *frames, size_t stride, const float *window,
    float *power, void *work)
{
  const Complex *twiddles = fft->untangle_twiddles;
  size_t points = fft->points;
  cvec *z = work;

  transpose_frames (fft, frames, stride, window, z);
  WITH_RADIX (fft->down.passes[0].radix, first_pass, z, points)
  later_passes (&fft->down, z);
  c_store (z + points, c_load (z));
  for (size_t k = 0; 2 * k <= points; k++) {
    cvec low, high;

    c_untangle (c_load (z + k), c_load (z + points - k),
        (cvec){ v_splat (twiddles[k].re), v_splat (twiddles[k].im) }, &low, &high);
    v_store (power + k * LANES, c_power (low));
    v_store (power + (points - k) * LANES, c_power (high));
  }
}

const R2Kernel INSTANCE (r2_lanes) = {
  .min_points = LANES, .prepare = prepare, .power_in_lanes = transform_power
};

#else

const R2Kernel INSTANCE (r2_lanes) = { 0 };

#endif

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Real transforms whose length has no prime factor above 7. The samples are taken as a grid of R
 * rows and C columns, x[r C + c]. Then, with w = exp (-2 pi i / size),
 *
 *   X[j + R k] = transform over c of w^(j c) * (transform over r of x[r C + c])[j], at k.
 *
 * Either transform runs down the lanes of whole vectors, in passes of radix 2 to 16, 3, 5 and 7,
 * and between the two the grid is transposed. The samples are real, so two strips of columns go
 * through the first as one complex strip; and only half of the rows j go through the second, whose
 * upper outputs are the other half's, mirrored. */
#include "grid.h"
#include "passes.h"

typedef enum {
  WRITE_BINS,
  WRITE_POWER
} Write;

static size_t
kept_rows (const R2Fft *fft)
{
  return fft->down.length / 2 + 1;
}

/* Planning */

/* The factors w^(j c), halved, as taking the strips apart doubles them. */
static cvec *
fill_grid_twiddles (const R2Fft *fft, cvec *twiddle)
{
  for (size_t group = 0; group < vectors_in (kept_rows (fft)); group++) {
    for (size_t column = 0; column < fft->across.length; column++, twiddle++) {
      for (size_t lane = 0; lane < LANES; lane++) {
        R2Root root = r2_root ((vector_start (group, kept_rows (fft)) + lane) * column, fft->size);

        twiddle->re[lane] = (real) (root.re / 2);
        twiddle->im[lane] = (real) (root.im / 2);
      }
    }
  }
  return twiddle;
}

/* The work area is the transposed grid, one side, and a row of power. */
static size_t
grid_cvecs (const R2Fft *fft)
{
  return vectors_in (kept_rows (fft)) * fft->across.length;
}

static size_t
side_cvecs (const R2Fft *fft)
{
  return (fft->down.length > fft->across.length ? fft->down.length : fft->across.length) + 1;
}

static bool
prepare (R2Fft *fft)
{
  fft->twiddles = r2_alloc (grid_cvecs (fft) * sizeof (cvec) +
      (fft->down.length + fft->across.length) * sizeof (Complex));
  fft->work_bytes =
      (grid_cvecs (fft) + side_cvecs (fft)) * sizeof (cvec) + (fft->size / 2 + 1) * sizeof (float);
  if (!fft->twiddles || !r2_grid_order (&fft->down) || !r2_grid_order (&fft->across))
    return false;
  fill_pass_twiddles (&fft->across,
      fill_pass_twiddles (&fft->down, (Complex *) fill_grid_twiddles (fft, fft->twiddles)));
  return true;
}

/* Passes. The first of each side has no twiddles of its own, and fetches its input. */

/* Two strips of columns, `gap` samples apart, as the real and the imaginary part. */
INLINE void
first_pass_down (const R2Fft *fft, const real *samples, const real *window, size_t gap, cvec *side,
    int radix)
{
  size_t columns = fft->across.length;
  size_t stride = fft->size / radix;

  for (size_t place = 0; place < fft->down.length; place += radix) {
    size_t start = fft->down.order[place] * columns;
    cvec x[MAX_RADIX];

    UNROLL
    for (int i = 0; i < radix; i++) {
      size_t at = start + input_for (i, radix) * stride;

      x[i] = (cvec){ v_load (samples + at), v_load (samples + at + gap) };
      if (window)
        x[i] = (cvec){ x[i].re * v_load (window + at), x[i].im * v_load (window + at + gap) };
      absorb_any (x, i, radix);
    }
    UNROLL
    for (int i = 0; i < radix; i++)
      c_store (side + place + i, x[i]);
  }
}

INLINE void
first_pass_across (const R2Dimension *across, const cvec *group, const cvec *twiddles, cvec *side,
    int radix)
{
  size_t stride = across->length / radix;

  for (size_t place = 0; place < across->length; place += radix) {
    size_t start = across->order[place];
    cvec x[MAX_RADIX];

    UNROLL
    for (int i = 0; i < radix; i++) {
      size_t column = start + input_for (i, radix) * stride;

      x[i] = c_multiply (c_load (group + column), c_load (twiddles + column));
      absorb_any (x, i, radix);
    }
    UNROLL
    for (int i = 0; i < radix; i++)
      c_store (side + place + i, x[i]);
  }
}

/* Down the columns */

/* Outputs j and R - j of the complex strip give output j of either real one, twice over. `low` and
 * `high` point at those for the first lane. */
INLINE void
transpose_strip (const cvec *low, const cvec *high, bool second, cvec *to)
{
  UNROLL
  for (int imaginary = 0; imaginary < 2; imaginary++) {
    vec rows[LANES];

    UNROLL
    for (int i = 0; i < LANES; i++) {
      if (imaginary)
        rows[i] = second ? high[-i].re - low[i].re : low[i].im - high[-i].im;
      else
        rows[i] = second ? low[i].im + high[-i].im : low[i].re + high[-i].re;
    }
    v_transpose (rows);
    UNROLL
    for (int i = 0; i < LANES; i++)
      *(imaginary ? &to[i].im : &to[i].re) = rows[i];
  }
}

static void
transform_columns (const R2Fft *fft, const real *samples, const real *window, cvec *grid)
{
  size_t rows = fft->down.length;
  size_t columns = fft->across.length;
  size_t strips = vectors_in (columns);
  cvec *side = grid + grid_cvecs (fft);

  for (size_t strip = 0; strip < strips; strip += 2) {
    size_t start = vector_start (strip, columns);
    size_t gap = strip + 1 < strips ? vector_start (strip + 1, columns) - start : 0;

    if (window) {
      WITH_RADIX (fft->down.passes[0].radix, first_pass_down, fft, samples + start, window + start,
          gap, side)
    } else {
      WITH_RADIX (fft->down.passes[0].radix, first_pass_down, fft, samples + start, NULL, gap, side)
    }
    later_passes (&fft->down, side);
    c_store (side + rows, c_load (side));
    for (size_t group = 0; group < vectors_in (kept_rows (fft)); group++) {
      size_t row = vector_start (group, kept_rows (fft));
      cvec *to = grid + group * columns + start;

      transpose_strip (side + row, side + rows - row, false, to);
      if (gap > 0)
        transpose_strip (side + row, side + rows - row, true, to + gap);
    }
  }
}

/* Across the rows */

INLINE void
write_group (const R2Fft *fft, const cvec *side, size_t row, void *out, Write write)
{
  size_t rows = fft->down.length;
  size_t columns = fft->across.length;
  size_t k = 0;

  for (size_t bin = row; 2 * k < columns; k++, bin += rows) {
    if (write == WRITE_POWER)
      v_store_float ((float *) out + bin, c_power (c_load (side + k)));
    else
      c_store_pairs ((real *) out + 2 * bin, c_load (side + k));
  }
  for (; k < columns; k++) {
    size_t bin = fft->size - k * rows - row - (LANES - 1);

    if (write == WRITE_POWER)
      v_store_float ((float *) out + bin, v_reverse (c_power (c_load (side + k))));
    else
      c_store_pairs ((real *) out + 2 * bin, c_reverse ((cvec){ side[k].re, -side[k].im }));
  }
}

static void
transform_rows (const R2Fft *fft, cvec *grid, void *out, Write write)
{
  const cvec *twiddles = fft->twiddles;
  size_t columns = fft->across.length;
  cvec *side = grid + grid_cvecs (fft);

  for (size_t group = 0; group < vectors_in (kept_rows (fft)); group++) {
    size_t row = vector_start (group, kept_rows (fft));

    WITH_RADIX (fft->across.passes[0].radix, first_pass_across, &fft->across,
        grid + group * columns, twiddles + group * columns, side)
    later_passes (&fft->across, side);
    if (write == WRITE_POWER)
      write_group (fft, side, row, out, WRITE_POWER);
    else
      write_group (fft, side, row, out, WRITE_BINS);
  }
}

static void
transform_real (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work)
{
  transform_columns (fft, samples, window, work);
  transform_rows (fft, work, bins, WRITE_BINS);
  /* The bins at 0 and Nyquist are real, and rounding must not choose the sign of their phase. */
  ((real *) bins)[1] = 0;
  if (fft->size % 2 == 0)
    ((real *) bins)[fft->size + 1] = 0;
}

/* Some bins are written twice, so power can only be combined afterwards. */
static void
transform_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  float *own = combine == R2_COMBINE_SET
      ? power
      : (float *) ((cvec *) work + grid_cvecs (fft) + side_cvecs (fft));
  size_t n_bins = combine == R2_COMBINE_SET ? 0 : fft->size / 2 + 1;
  size_t k = 0;

  transform_columns (fft, samples, window, work);
  transform_rows (fft, work, own, WRITE_POWER);
  for (; k + LANES <= n_bins; k += LANES)
    store_power (power + k, v_load_float (own + k), combine);
  for (; k < n_bins; k++)
    power[k] = r2_combine (combine, power[k], own[k]);
}

const R2Kernel INSTANCE (r2_mixed) = {
  .min_points = LANES, .prepare = prepare, .real = transform_real, .power = transform_power
};

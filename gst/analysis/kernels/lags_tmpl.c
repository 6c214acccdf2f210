/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels of lags.h. Compiled once per instruction set, with `real` as double. */
#include "lags.h"

#include "cvec.h"

typedef uint64_t vuint64 __attribute__ ((vector_size (sizeof (vec))));

static void
centre (const float *samples, size_t count, float offset, float scale, float *out, double *squares)
{
  size_t i = 0;

  for (; i + LANES <= count; i += LANES) {
    vec x = (v_load_float (samples + i) - (double) offset) * (double) scale;

    v_store_float (out + i, x);
    v_store (squares + i, v_fma (x, x, v_load (squares + i)));
  }
  for (; i < count; i++) {
    double x = ((double) samples[i] - offset) * scale;

    out[i] = (float) x;
    squares[i] += x * x;
  }
}

static void
mirror (const float *power, size_t size, double *out)
{
  for (size_t bin = 0; bin < size / 2; bin += LANES) {
    v_store (out + bin, v_load_float (power + bin));
    v_store (out + size - bin - LANES, v_reverse (v_load_float (power + bin + 1)));
  }
}

static void
cross (const double *a, const double *b, size_t count, double *out)
{
  for (size_t bin = 0; bin < count; bin += LANES) {
    vec low = v_load (a + 2 * bin) * v_load (b + 2 * bin);
    vec high = v_load (a + 2 * bin + LANES) * v_load (b + 2 * bin + LANES);

    v_store (out + bin, UNZIP (low, high, EVEN) + UNZIP (low, high, ODD));
  }
}

/* LANES bins, in the order that costs no shuffle from one block to another. */
INLINE cvec
load_bins (const double *pairs)
{
  vec low = v_load (pairs), high = v_load (pairs + LANES);

  return (cvec){ SHUFFLE (low, high, EVEN_IN_BLOCK), SHUFFLE (low, high, ODD_IN_BLOCK) };
}

#define ZIP_LOW_BLOCKS(i) ((i) / BLOCK / 2 * BLOCK + (i) % BLOCK + (i) / BLOCK % 2 * LANES)
#define ZIP_HIGH_BLOCKS(i) (ZIP_LOW_BLOCKS (i) + (LANES > BLOCK ? LANES / 2 : LANES))

/* From the order of load_bins() to the steps of one lag after another. A block is two steps. With
 * one lane the two rounds of zips exchange the middle steps, so those go in exchanged. */
INLINE void
store_steps (double *to, const vec *steps)
{
  vec second = steps[LANES > 1 ? 1 : 2], third = steps[LANES > 1 ? 2 : 1];
  vec early[] = { SHUFFLE (steps[0], second, ZIP_LOW_IN_BLOCK),
    SHUFFLE (steps[0], second, ZIP_HIGH_IN_BLOCK) };
  vec late[] = { SHUFFLE (third, steps[3], ZIP_LOW_IN_BLOCK),
    SHUFFLE (third, steps[3], ZIP_HIGH_IN_BLOCK) };

  UNROLL
  for (size_t i = 0; i < 2; i++, to += 2 * (size_t) LANES) {
    v_store (to, SHUFFLE (early[i], late[i], ZIP_LOW_BLOCKS));
    v_store (to + LANES, SHUFFLE (early[i], late[i], ZIP_HIGH_BLOCKS));
  }
}

static void
normalise (const R2LagBins *bins, size_t lags, double least, double *match)
{
  R2LagBins in = *bins;

  for (size_t at = 0; at < 2 * lags; at += 2 * (size_t) LANES) {
    cvec quarter = load_bins (in.quarter + at), next = load_bins (in.quarter + at + 2);
    cvec half = load_bins (in.half + at);
    vec steps[R2_LAG_STEPS] = { load_bins (in.whole + at).re, quarter.re + quarter.im,
      half.re + half.im, next.re - next.im };
    vec overlap = load_bins (in.overlap + at).re;
    vec slope = (load_bins (in.overlap + at + 2).re - overlap) / R2_LAG_STEPS;

    UNROLL
    for (int k = 0; k < R2_LAG_STEPS; k++)
      steps[k] = v_select (overlap > least,
          steps[k] / v_max (v_fma (v_splat (k), slope, overlap), v_splat (least)), v_splat (0));
    store_steps (match + 2 * at, steps);
  }
}

static void
mark_lobes (const double *match, size_t count, uint64_t *marks)
{
  for (size_t start = 0; start < count; start += R2_MARKS_PER_WORD, marks++) {
    vuint64 bits = 1 << (vuint64){ EACH_LANE (IDENTITY) }, word = { 0 };

    for (const double *at = match + start; at < match + start + R2_MARKS_PER_WORD;
         at += LANES, bits <<= LANES) {
      vec before = v_load (at - 1), own = v_load (at);
      vmask is_top = (own > v_max (before, v_splat (0))) & (own >= v_load (at + 1));

      word |= bits & (vuint64) (is_top | ((before > 0) & (own <= 0)));
    }
    *marks = 0;
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
      *marks |= word[lane];
  }
}

const R2LagKernels INSTANCE (r2_lags) = { .centre = centre,
  .mirror = mirror,
  .cross = cross,
  .normalise = normalise,
  .mark_lobes = mark_lobes };

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector kernel. It is the algorithm of plain_tmpl.c, with these departures:
 *
 * - Lane l transforms the inputs l, l + LANES, l + 2 LANES and so on, so the lanes share their
 *   twiddles and need no shuffle. The last pass transposes, and joins the lanes' transforms.
 * - Several radix-2 stages make one pass over memory, and stay in registers in between.
 * - The first pass reads the input, windows it, and stores in bit-reversed order.
 * - Each pass has its own twiddles, in the order that it reads them.
 * - Passes run depth first, so that a part is finished while it is in the cache.
 * - Real input is not untangled. Every stage keeps one of the conjugate bins k and -k, in the slots
 *   of halfcomplex.h, and the last pass writes bins or their power. */
#include "halfcomplex.h"
#include "passes.h"

/* The first pass makes transforms of this many slots: of as many points, or twice the samples. */
#define FIRST_SPAN 4
/* Passes over at most this many cvecs stay in the first-level cache. */
#define CACHED_CVECS (16384 / sizeof (cvec))

/* Which of LANES neighbouring points a lane holds on its way from or to pairs, and the inverse. The
 * order is that of the cheap shuffles, which stay inside blocks unless there is AVX-512. */
#if R2_VECTOR_BYTES == 64
#define POINT_AT(lane) (lane)
#define FIRST_PAIRS ZIP_LOW
#define LAST_PAIRS ZIP_HIGH
#else
#define POINT_AT(lane) (EVEN_IN_BLOCK (lane) / 2)
#define FIRST_PAIRS ZIP_LOW_IN_BLOCK
#define LAST_PAIRS ZIP_HIGH_IN_BLOCK
#endif

/* What the last pass needs for LANES neighbouring bins of the lanes' transforms. */
typedef struct {
  cvec twiddles[LANES - 1];
  /* A factor for each bin's imaginary part: -1 if its slot has the conjugate, and 0 for bin 0 of
   * real input, whose slot has Nyquist there. */
  real signs[LANES];
  /* Where each bin's slot lies in the work area, in bytes. */
  uint32_t offsets[LANES];
} Tile;

/* Planning */

static Complex
root_of (const R2Roots *roots, size_t k, size_t n)
{
  R2Root root = r2_roots_get (roots, k, n);

  return (Complex){ (real) root.re, (real) root.im };
}

/* Radix 4 leaves room in the registers for its twiddles, and is then the cheapest for a stage. */
static size_t
choose_radix (size_t stages_left)
{
  return stages_left == 1 ? 2 : stages_left % 2 ? 8 : 4;
}

static void
plan_passes (R2Fft *fft, const R2Roots *roots, Complex *twiddle)
{
  R2Dimension *lane = &fft->down;

  for (size_t span = FIRST_SPAN, radix; span < lane->length; span *= radix) {
    radix = choose_radix ((size_t) __builtin_ctzll (lane->length / span));
    lane->passes[lane->n_passes++] = (R2Pass){ radix, span, twiddle };
    for (size_t slot = 1; slot < span; slot++) {
      size_t bin = fft->real_input ? bin_in_slot (slot) : slot;

      for (size_t i = 1; i < radix; i++)
        *twiddle++ = root_of (roots, bin * r2_reverse_bits (i, radix),
            radix * span * (fft->real_input ? 2 : 1));
    }
  }
}

static void
plan_tiles (const R2Fft *fft, const R2Roots *roots, Tile *tiles)
{
  size_t slots = fft->down.length;

  for (size_t slot = 0; slot < slots; slot++) {
    size_t held = fft->real_input ? bin_in_slot (slot) : slot;
    size_t bin = held < slots ? held : 2 * slots - held;
    size_t lane = POINT_AT (bin % LANES);
    Tile *tile = &tiles[bin / LANES];

    tile->offsets[lane] = (uint32_t) (slot * sizeof (cvec));
    tile->signs[lane] = (real) (bin == held ? slot > 0 : -1);
    for (size_t i = 1; i < LANES; i++) {
      Complex root = root_of (roots, bin * r2_reverse_bits (i, LANES), fft->size);

      tile->twiddles[i - 1].re[lane] = root.re;
      tile->twiddles[i - 1].im[lane] = root.im;
    }
  }
}

/* Row l has lane l's twiddle for each of the middle bins. */
static void
plan_middle_bins (const R2Roots *roots, Complex *twiddle)
{
  for (size_t lane = 0; lane < LANES; lane++)
    for (size_t i = 1; i < LANES; i += 2)
      *twiddle++ = root_of (roots, lane * i, 2 * (size_t) LANES);
}

static bool
prepare (R2Fft *fft)
{
  size_t cvecs = fft->points / LANES, groups = cvecs / FIRST_SPAN;
  Tile *tiles = fft->twiddles =
      r2_alloc (cvecs / LANES * sizeof (Tile) + LANES * sizeof (vec) + cvecs * sizeof (Complex));
  R2Roots roots;

  fft->work_bytes = cvecs * sizeof (cvec);
  fft->down = (R2Dimension){ .length = cvecs, .order = r2_alloc (groups * sizeof (uint32_t)) };
  if (!tiles || !fft->down.order || !r2_roots_init (&roots, fft->size))
    return false;

  vec *middle = (vec *) (tiles + cvecs / LANES);

  for (size_t i = 0; i < groups; i++)
    fft->down.order[i] = (uint32_t) (r2_reverse_bits (i, groups) * FIRST_SPAN);
  plan_tiles (fft, &roots, tiles);
  plan_middle_bins (&roots, (Complex *) middle);
  plan_passes (fft, &roots, (Complex *) (middle + LANES));
  r2_roots_clear (&roots);
  return true;
}

/* The first pass */

typedef enum {
  READ_SAMPLES,
  READ_WINDOWED,
  READ_POINTS,
  /* Exchanging re and im before and after makes the forward transform its own inverse. */
  READ_EXCHANGED
} Read;

#define RE_OF_PAIRS(lane) (2 * POINT_AT (lane))
#define IM_OF_PAIRS(lane) (RE_OF_PAIRS (lane) + 1)

/* A vector of points; or the transform of two vectors of samples that lie `apart`. */
INLINE cvec
read_slot (const real *in, const real *window, size_t at, size_t apart, Read read)
{
  vec a = v_load (in + at), b = v_load (in + at + apart);

  if (read == READ_WINDOWED) {
    a *= v_load (window + at);
    b *= v_load (window + at + apart);
  }
  if (read <= READ_WINDOWED)
    return (cvec){ a + b, a - b };

  vec re = SHUFFLE (a, b, RE_OF_PAIRS), im = SHUFFLE (a, b, IM_OF_PAIRS);

  return read == READ_EXCHANGED ? (cvec){ im, re } : (cvec){ re, im };
}

/* The first stages combine inputs that lie far apart, and their results are neighbours. */
INLINE void
first_pass (const R2Fft *fft, const real *in, const real *window, Read read, cvec *work)
{
  bool is_real = read <= READ_WINDOWED;
  size_t points = fft->points, step = is_real ? LANES : 2 * LANES;
  size_t stride = points / LANES / FIRST_SPAN * step;
  const uint32_t *order = fft->down.order;

  for (size_t at = 0; at < stride; at += step) {
    cvec x[FIRST_SPAN], *to = work + *order++;

    UNROLL
    for (int i = 0; i < FIRST_SPAN; i++) {
      x[i] = read_slot (in, window, at + r2_reverse_bits (i, FIRST_SPAN) * stride,
          is_real ? points : LANES, read);
      if (is_real)
        absorb_real (x, i);
      else
        absorb (x, i);
    }
    UNROLL
    for (int i = 0; i < FIRST_SPAN; i++)
      c_store (to + i, x[i]);
  }
}

/* The passes in between */

/* Joins one slot of `radix` transforms. The first slot needs no `twiddles`. */
INLINE void
join (cvec *column, size_t span, int radix, const cvec *twiddles, bool is_real)
{
  cvec x[MAX_RADIX];

  x[0] = c_load (column);
  UNROLL
  for (int i = 1; i < radix; i++) {
    x[i] = c_load (column + i * span);
    if (twiddles)
      x[i] = c_multiply (x[i], twiddles[i]);
    if (is_real)
      absorb_real (x, i);
    else
      absorb (x, i);
  }
  UNROLL
  for (int i = 0; i < radix; i++)
    c_store (column + i * span, x[i]);
}

/* A pass takes one slot of every part in turn, so that their twiddles are loaded once. */
INLINE void
pass_of_radix (const R2Pass *pass, cvec *data, size_t count, bool is_real, int radix)
{
  size_t span = pass->span;
  const Complex *twiddle = pass->twiddles;
  cvec *end = data + count;

  for (cvec *column = data; column < end; column += radix * span) {
    if (is_real)
      join (column, span, radix, NULL, true);
    else
      join (column, span, radix, NULL, false);
  }
  for (cvec *first = data + 1; first < data + span; first++, twiddle += radix - 1) {
    cvec twiddles[MAX_RADIX];
    cvec *column = first;

    UNROLL
    for (int i = 1; i < radix; i++)
      twiddles[i] = (cvec){ v_splat (twiddle[i - 1].re), v_splat (twiddle[i - 1].im) };
    do {
      join (column, span, radix, twiddles, false);
      column += radix * span;
    } while (column < end);
  }
}

static void
run_pass (const R2Pass *pass, cvec *data, size_t count, bool is_real)
{
  if (pass->radix == 4)
    pass_of_radix (pass, data, count, is_real, 4);
  else if (pass->radix == 8)
    pass_of_radix (pass, data, count, is_real, 8);
  else
    pass_of_radix (pass, data, count, is_real, 2);
}

/* Walks the data a cache-sized leaf at a time, and runs each longer pass as soon as all that it
 * joins is ready. */
static void
run_passes (const R2Fft *fft, cvec *work)
{
  const R2Dimension *lane = &fft->down;
  size_t leaf = lane->length < CACHED_CVECS ? lane->length : CACHED_CVECS;

  for (size_t done = leaf; done <= lane->length; done += leaf) {
    for (const R2Pass *pass = lane->passes; pass < lane->passes + lane->n_passes; pass++) {
      size_t joined = pass->radix * pass->span;
      size_t count = joined > leaf ? joined : leaf;

      if (done & (count - 1))
        break;
      run_pass (pass, work + done - count, count, fft->real_input);
    }
  }
}

static void
transform_lanes (const R2Fft *fft, const real *samples, const real *window, cvec *work)
{
  if (window)
    first_pass (fft, samples, window, READ_WINDOWED, work);
  else
    first_pass (fft, samples, NULL, READ_SAMPLES, work);
  run_passes (fft, work);
}

/* The last pass */

INLINE const cvec *
slot_of (const cvec *work, const Tile *tile, int lane)
{
  return (const cvec *) ((const char *) work + tile->offsets[lane]);
}

/* A bin's slot has the conjugate if the bin's odd factor is 1 modulo 4. For all but two of a tile's
 * bins, that is the same in every tile. A zero stays positive, so that silence has a phase of 0. */
INLINE vec
with_sign (vec im, const Tile *tile, int lane)
{
  int bin = POINT_AT (lane);

  if (bin % (LANES / 2) == 0)
    return v_fma (im, v_splat (tile->signs[lane]), v_splat (0));
  return bin / (bin & -bin) % 4 == 1 ? 0 - im : im;
}

/* Joins the lanes' transforms at a tile's bins k. Then x[i] has the bins k + i size / LANES. */
INLINE void
join_lanes (const cvec *work, const Tile *tile, bool is_real, cvec *x)
{
  vec re[LANES], im[LANES];

  UNROLL
  for (int i = 0; i < LANES; i++)
    re[i] = slot_of (work, tile, i)->re;
  v_transpose (re);
  UNROLL
  for (int i = 0; i < LANES; i++)
    im[i] =
        is_real ? with_sign (slot_of (work, tile, i)->im, tile, i) : slot_of (work, tile, i)->im;
  v_transpose (im);
  x[0] = (cvec){ re[0], im[0] };
  UNROLL
  for (int i = 1; i < LANES; i++) {
    size_t input = r2_reverse_bits (i, LANES), lane = is_real ? input : POINT_AT (input);

    x[i] = c_multiply ((cvec){ re[lane], im[lane] }, c_load (&tile->twiddles[i - 1]));
    absorb (x, i);
  }
}

#define REVERSE_PAIRS(i) (REVERSE (i) ^ 1)
#define BACKWARDS(i) POINT_AT (REVERSE (i))

/* Stores complex points as (re, im) pairs, in order or backwards. */
INLINE void
store_points (real *to, cvec z, bool backwards)
{
  vec first = SHUFFLE (z.re, z.im, FIRST_PAIRS), last = SHUFFLE (z.re, z.im, LAST_PAIRS);

  v_store (to, backwards ? SHUFFLE (last, last, REVERSE_PAIRS) : first);
  v_store (to + LANES, backwards ? SHUFFLE (first, first, REVERSE_PAIRS) : last);
}

/* The lanes' Nyquist bins are real and in no tile. They make the odd multiples of `first`. */
INLINE void
write_middle_bins (const cvec *work, const vec *twiddles, size_t first, void *out, bool as_power,
    R2Combine combine)
{
  vec pairs = { 0 };

  UNROLL
  for (int lane = 0; lane < LANES; lane++)
    pairs = v_fma (v_splat (work->im[lane]), twiddles[lane], pairs);
  UNROLL
  for (int i = 0; i < LANES; i += 2) {
    size_t bin = (i + 1) * first;
    real re = pairs[i], im = pairs[i + 1];

    if (as_power)
      ((float *) out)[bin] =
          r2_combine (combine, ((float *) out)[bin], (float) (re * re + im * im));
    else
      ((Complex *) out)[bin] = (Complex){ re, im };
  }
}

/* A tile gives some bins above Nyquist, whose conjugates are those that no tile gives below it. So
 * x[i] goes to `low` + i `apart`, and x[LANES / 2 + i] backwards to `high` - i `apart`. */
INLINE void
write_bins (const cvec *x, real *low, real *high, size_t apart)
{
  UNROLL
  for (int i = 0; i < LANES / 2; i++) {
    store_points (high - 2 * apart * i, (cvec){ x[LANES / 2 + i].re, 0 - x[LANES / 2 + i].im },
        true);
    store_points (low + 2 * apart * i, x[i], false);
  }
}

/* Power goes to the same places as write_bins() has for bins. In the first tile, lane 0 reaches
 * some bins from both sides. All loads come before the stores, so that those bins are added once,
 * and no load waits for part of a store. */
INLINE void
write_power (const cvec *x, float *low, float *high, size_t apart, R2Combine combine)
{
  vec lows[LANES / 2], highs[LANES / 2];

  UNROLL
  for (int i = 0; i < LANES / 2; i++) {
    vec power = c_power (x[i]), mirrored = c_power (x[LANES / 2 + i]);

    lows[i] = combined_power (low + apart * i, SHUFFLE (power, power, POINT_AT), combine);
    highs[i] = combined_power (high - apart * i, SHUFFLE (mirrored, mirrored, BACKWARDS), combine);
  }
  UNROLL
  for (int i = 0; i < LANES / 2; i++) {
    v_store_float (high - apart * i, highs[i]);
    v_store_float (low + apart * i, lows[i]);
  }
}

/* Writes `out` as floats of power if `as_power`, and otherwise as bins. */
INLINE void
last_pass (const R2Fft *fft, const cvec *work, void *out, bool as_power, R2Combine combine)
{
  const Tile *tile = fft->twiddles;
  size_t points = fft->points, slots = points / LANES;

  write_middle_bins (work, (const vec *) (tile + slots / LANES), slots, out, as_power, combine);
  for (size_t low = 0, high = points - (LANES - 1); low < slots; low += LANES, high -= LANES) {
    cvec x[LANES];

    join_lanes (work, tile++, true, x);
    if (as_power)
      write_power (x, (float *) out + low, (float *) out + high, 2 * slots, combine);
    else
      write_bins (x, (real *) out + 2 * low, (real *) out + 2 * high, 2 * slots);
  }
}

static void
transform (const R2Fft *fft, const void *in, void *out, bool inverse, void *work)
{
  const Tile *tile = fft->twiddles;
  size_t slots = fft->points / LANES;

  if (inverse)
    first_pass (fft, in, NULL, READ_EXCHANGED, work);
  else
    first_pass (fft, in, NULL, READ_POINTS, work);
  run_passes (fft, work);
  for (size_t k = 0; k < slots; k += LANES) {
    cvec x[LANES];

    join_lanes (work, tile++, false, x);
    UNROLL
    for (int i = 0; i < LANES; i++)
      store_points ((real *) out + 2 * (k + i * slots), inverse ? (cvec){ x[i].im, x[i].re } : x[i],
          false);
  }
}

static void
transform_real (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work)
{
  transform_lanes (fft, samples, window, work);
  last_pass (fft, work, bins, false, R2_COMBINE_SET);
}

static void
transform_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  transform_lanes (fft, samples, window, work);
  if (combine == R2_COMBINE_ADD)
    last_pass (fft, work, power, true, R2_COMBINE_ADD);
  else if (combine == R2_COMBINE_MAX)
    last_pass (fft, work, power, true, R2_COMBINE_MAX);
  else
    last_pass (fft, work, power, true, R2_COMBINE_SET);
}

const R2Kernel INSTANCE (r2_fft) = { .min_points = (size_t) (LANES > 8 ? LANES : 8) * LANES,
  .prepare = prepare,
  .transform = transform,
  .real = transform_real,
  .power = transform_power };

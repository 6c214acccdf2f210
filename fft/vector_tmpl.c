/* The vector kernel. It is the algorithm of plain_tmpl.c, with these departures:
 *
 * - Up to four radix-2 stages make one pass over memory, and stay in registers in between.
 * - The first pass reads the input, windows it, and stores in bit-reversed order.
 * - Each pass has its own twiddles, in the order that it reads them.
 * - Passes run depth first, so that a part is finished while it is in the cache.
 * - In long transforms the work area has gaps, so that a power-of-two stride does not put all of a
 *   pass's streams in one set of the cache.
 * - With AVX2, the lanes hold their points in an order that is cheap to mirror.
 * - The last pass untangles real input and writes bins, or their power. */
#include "butterfly.h"
#include "twiddle.h"

#include <stdlib.h>

/* At least LANES, so that the first pass's transforms fill whole vectors. */
#define FIRST_RADIX (LANES > 8 ? LANES : 8)
/* Passes over at most this many cvecs stay in the first-level cache. */
#define CACHED_CVECS (16384 / sizeof (cvec))

/* Addresses this far apart compete for one set of that cache. */
#define ALIASING_CVECS (4096 / sizeof (cvec))
#define CACHE_WAYS 8
#define NO_SKIPS 31
#define HAS_GAPS(skip_shift) (LANES > CACHE_WAYS && (skip_shift) != NO_SKIPS)

/* Which of its LANES points each lane of the work area holds, and the inverse. Shuffles across the
 * two blocks of AVX2 are slow, so there points k and -k share a block. */
#if LANES == 8 && BLOCK == 4
#define POINT_AT(lane) (0x56327410 >> 4 * (lane) &7)
#define LANE_OF(point) (0x36725410 >> 4 * (point) &7)
#else
#define POINT_AT(lane) (lane)
#define LANE_OF(point) (point)
#endif

/* Where a cvec is kept. The places of indices that share no bit add up. */
INLINE size_t
place_of (size_t index, unsigned skip_shift)
{
  return HAS_GAPS (skip_shift) ? index + (index >> skip_shift) : index;
}

/* Planning */

static size_t
choose_radix (size_t stages_left)
{
  if (stages_left < 3)
    return (size_t) 1 << stages_left;
  if (stages_left % 3 == 1)
    return REGISTERS >= 32 ? 16 : 4;
  if (stages_left % 3 == 2)
    return 4;
  return 8;
}

/* Lane l holds exp (-2 pi i step (first + POINT_AT (l)) / n). */
static void
fill_twiddle (cvec *twiddle, const R2Roots *roots, size_t first, size_t step, size_t n)
{
  for (size_t lane = 0; lane < LANES; lane++) {
    R2Root root = r2_roots_get (roots, step * (first + POINT_AT (lane)), n);

    twiddle->re[lane] = (real) root.re;
    twiddle->im[lane] = (real) root.im;
  }
}

/* In input order, each group would write a lone cache line far from the last, which halves the
 * speed of long transforms. So a few groups whose outputs are neighbours run together. That
 * multiplies the streams read, which costs more than it saves once the data leaves the caches. */
static void
order_groups (R2Group *groups, size_t count, size_t work_bytes, unsigned skip_shift)
{
  size_t run_bytes = work_bytes < (4 << 20) ? 256 : 128;
  size_t together = run_bytes / (sizeof (real) * 2 * FIRST_RADIX);

  if (together > count)
    together = count;
  for (size_t i = 0; i < count; i++) {
    size_t to = r2_reverse_bits (i / together, count) + i % together;

    groups[i] = (R2Group){ (uint32_t) r2_reverse_bits (to, count),
      (uint32_t) place_of (to * (FIRST_RADIX / LANES), skip_shift) };
  }
}

/* The first pass writes to LANES sections. If they would overfill a set, there is a gap after each
 * of some pass's spans, so that every pass still has one stride. */
static unsigned
choose_skip_shift (size_t cvecs)
{
  size_t period = FIRST_RADIX / LANES;

  if (LANES <= CACHE_WAYS || cvecs / LANES < ALIASING_CVECS)
    return NO_SKIPS;
  while (period * choose_radix ((size_t) __builtin_ctzll (cvecs / period)) <= ALIASING_CVECS)
    period *= choose_radix ((size_t) __builtin_ctzll (cvecs / period));
  return (unsigned) __builtin_ctzll (period);
}

static bool
prepare (R2Fft *fft)
{
  size_t cvecs = fft->points / LANES;
  size_t groups = cvecs / FIRST_RADIX;
  size_t untangle_cvecs = fft->real_input ? cvecs / 2 : 0;
  cvec *twiddle = fft->twiddles = r2_alloc ((cvecs + untangle_cvecs) * sizeof (cvec));
  R2Roots roots;

  fft->skip_shift = choose_skip_shift (cvecs);
  fft->work_bytes = place_of (cvecs, fft->skip_shift) * sizeof (cvec);
  fft->groups = r2_alloc (groups * sizeof (R2Group));
  if (!twiddle || !fft->groups || !r2_roots_init (&roots, fft->size))
    return false;
  order_groups (fft->groups, groups, cvecs * sizeof (cvec), fft->skip_shift);

  for (size_t span = FIRST_RADIX / LANES; span < cvecs;) {
    size_t radix = choose_radix ((size_t) __builtin_ctzll (cvecs / span));

    fft->passes[fft->n_passes++] = (R2Pass){ radix, span, twiddle };
    for (size_t k = 0; k < span; k++)
      for (size_t i = 1; i < radix; i++)
        fill_twiddle (twiddle++, &roots, k * LANES, r2_reverse_bits (i, radix),
            radix * span * LANES);
    span *= radix;
  }

  fft->untangle_twiddles = twiddle;
  for (size_t k = 0; k < untangle_cvecs; k++) {
    fill_twiddle (&twiddle[k], &roots, k * LANES, 1, fft->size);
    twiddle[k].re /= 2;
    twiddle[k].im /= 2;
  }
  r2_roots_clear (&roots);
  return true;
}

/* The first pass */

typedef enum {
  READ_PLAIN,
  READ_WINDOWED,
  /* Exchanging re and im before and after makes the forward transform its own inverse. */
  READ_EXCHANGED
} Read;

/* LANES neighbouring points, in whatever order the cheapest shuffle leaves them. */
#define POINT_IN_LANE(lane) (EVEN_IN_BLOCK (lane) / 2)

INLINE cvec
read_points (const real *in, const real *window, size_t at, Read read)
{
  vec low = v_load (in + at);
  vec high = v_load (in + at + LANES);

  if (read == READ_WINDOWED) {
    low *= v_load (window + at);
    high *= v_load (window + at + LANES);
  }

  vec re = SHUFFLE (low, high, EVEN_IN_BLOCK);
  vec im = SHUFFLE (low, high, ODD_IN_BLOCK);

  return read == READ_EXCHANGED ? (cvec){ im, re } : (cvec){ re, im };
}

/* Lane l of x[] is a finished short transform. Transposed, it fills vectors of its own, and those
 * go where the permutation would have put its inputs. An index's low bits, the lane, become its
 * high bits, the choice of `section`; the caller has reversed the others into `to`. */
INLINE void
scatter (const cvec *x, cvec *to, size_t section)
{
  UNROLL
  for (int part = 0; part < 2 * FIRST_RADIX / LANES; part++) {
    bool imaginary = part % 2;
    vec rows[LANES];

    UNROLL
    for (int i = 0; i < LANES; i++)
      rows[i] =
          imaginary ? x[part / 2 * LANES + POINT_AT (i)].im : x[part / 2 * LANES + POINT_AT (i)].re;
    v_transpose (rows);
    UNROLL
    for (int lane = 0; lane < LANES; lane++) {
      cvec *slot = to + r2_reverse_bits (POINT_IN_LANE (lane), LANES) * section + part / 2;

      *(imaginary ? &slot->im : &slot->re) = rows[lane];
    }
  }
}

/* The first stages combine points that lie points / FIRST_RADIX apart in the input, so one vector
 * load serves LANES of those short transforms. */
INLINE void
first_pass (const R2Fft *fft, const real *in, const real *window, Read read, cvec *work)
{
  size_t stride = 2 * fft->points / FIRST_RADIX;
  size_t groups = fft->points / FIRST_RADIX / LANES;
  size_t section = place_of (groups * (FIRST_RADIX / LANES), fft->skip_shift);

  for (const R2Group *group = fft->groups, *end = group + groups; group < end; group++) {
    size_t at = (size_t) group->from * 2 * LANES;
    cvec x[FIRST_RADIX];

    UNROLL
    for (int i = 0; i < FIRST_RADIX; i++) {
      x[i] = read_points (in, window, at + r2_reverse_bits (i, FIRST_RADIX) * stride, read);
      absorb (x, i);
    }
    scatter (x, work + group->to, section);
  }
}

/* The passes in between */

INLINE void
pass_of_radix (const R2Pass *pass, cvec *data, size_t count, size_t span, unsigned skip_shift,
    int radix)
{
  size_t stride = place_of (span, skip_shift);

  for (size_t part = 0; part < count; part += radix * span) {
    const cvec *twiddle = pass->twiddles;
    cvec *first = data + place_of (part, skip_shift);

    for (size_t k = 0; k < span; k++) {
      cvec *column = first + place_of (k, skip_shift);
      cvec x[MAX_RADIX];

      x[0] = c_load (column);
      UNROLL
      for (int i = 1; i < radix; i++) {
        x[i] = c_multiply (c_load (column + i * stride), c_load (twiddle++));
        absorb (x, i);
      }
      UNROLL
      for (int i = 0; i < radix; i++)
        c_store (column + i * stride, x[i]);
    }
  }
}

INLINE void
pass_of_any_radix (const R2Pass *pass, cvec *data, size_t count, size_t span, unsigned skip_shift)
{
  if (pass->radix == 8)
    pass_of_radix (pass, data, count, span, skip_shift, 8);
  else if (pass->radix == 4)
    pass_of_radix (pass, data, count, span, skip_shift, 4);
  else if (pass->radix == 2)
    pass_of_radix (pass, data, count, span, skip_shift, 2);
  else
    pass_of_radix (pass, data, count, span, skip_shift, 16);
}

/* Short transforms have no time to spare for gaps, so they get loops of their own. So does the
 * first of these passes, whose inner loop would run only once. */
static void
run_pass (const R2Pass *pass, cvec *data, size_t count, unsigned skip_shift)
{
  if (HAS_GAPS (skip_shift))
    pass_of_any_radix (pass, data, count, pass->span, skip_shift);
  else if (pass->span == 1)
    pass_of_any_radix (pass, data, count, 1, NO_SKIPS);
  else
    pass_of_any_radix (pass, data, count, pass->span, NO_SKIPS);
}

/* Walks the data a cache-sized leaf at a time, and runs each longer pass as soon as all that it
 * joins is ready. */
static void
run_passes (const R2Fft *fft, cvec *work)
{
  size_t cvecs = fft->points / LANES;
  size_t leaf = cvecs < CACHED_CVECS ? cvecs : CACHED_CVECS;

  for (size_t done = leaf; done <= cvecs; done += leaf) {
    for (const R2Pass *pass = fft->passes; pass < fft->passes + fft->n_passes; pass++) {
      size_t joined = pass->radix * pass->span;
      size_t count = joined > leaf ? joined : leaf;

      if (done & (count - 1))
        break;
      run_pass (pass, work + place_of (done - count, fft->skip_shift), count, fft->skip_shift);
    }
  }
}

static void
transform_pairs (const R2Fft *fft, const real *in, const real *window, cvec *work)
{
  if (window)
    first_pass (fft, in, window, READ_WINDOWED, work);
  else
    first_pass (fft, in, NULL, READ_PLAIN, work);
  run_passes (fft, work);
}

/* The last pass */

#define FIRST_OF_B(i) ((i) == 0 ? LANES : (i))
#define NEGATED(i) LANE_OF ((LANES - POINT_AT (i)) % LANES)
#define BACKWARDS(i) LANE_OF (LANES - 1 - (i))
#define MIRROR(i) FIRST_OF_B (NEGATED (i))

/* Z[points - k] for a vector of k: the first lane of `above`, then `below` backwards. */
INLINE vec
mirror (vec below, vec above)
{
#if R2_VECTOR_BYTES == 32
  vec blended = SHUFFLE (below, above, FIRST_OF_B);

  return SHUFFLE (blended, blended, NEGATED);
#else
  return SHUFFLE (below, above, MIRROR);
#endif
}

/* A vector of the work area as pairs, in order or backwards. */
INLINE void
store_points (real *to, cvec z, bool backwards)
{
#if LANES == 8 && BLOCK == 4
  __m256d low = (__m256d) SHUFFLE (z.re, z.im, ZIP_LOW_IN_BLOCK),
          high = (__m256d) SHUFFLE (z.re, z.im, ZIP_HIGH_IN_BLOCK);

  v_store (to, (vec) (backwards ? _mm256_permute4x64_pd (high, 0x39) : low));
  v_store (to + LANES,
      (vec) (backwards ? _mm256_permute4x64_pd (low, 0x1b) : _mm256_permute4x64_pd (high, 0x6c)));
#else
  c_store_pairs (to, backwards ? c_reverse (z) : z);
#endif
}

/* The plain algorithm's untangling, for bins k and points - k at once. Writes `out` as floats
 * of power if `as_power`, and otherwise as bins. */
INLINE void
untangle (const R2Fft *fft, const cvec *z, void *out, bool as_power, R2Combine combine)
{
  const cvec *twiddles = fft->untangle_twiddles;
  size_t points = fft->points;
  size_t cvecs = points / LANES;
  unsigned skip_shift = fft->skip_shift;
  cvec above = c_load (z);
  float *power = out;
  real *bins = out;

  for (size_t i = 0; i < cvecs / 2; i++) {
    cvec a = c_load (z + place_of (i, skip_shift));
    cvec below = c_load (z + place_of (cvecs - 1 - i, skip_shift));
    cvec b = { mirror (below.re, above.re), mirror (below.im, above.im) };
    cvec low, high;
    size_t low_at = i * LANES;
    size_t high_at = points - low_at - (LANES - 1);

    c_untangle (a, b, c_load (twiddles + i), &low, &high);
    if (as_power) {
      store_power (power + low_at, SHUFFLE (c_power (low), low.re, LANE_OF), combine);
      store_power (power + high_at, SHUFFLE (c_power (high), low.re, BACKWARDS), combine);
    } else {
      store_points (bins + 2 * low_at, low, false);
      store_points (bins + 2 * high_at, high, true);
    }
    above = below;
  }

  /* The middle bin is its own mirror image. */
  if (as_power) {
    power[points / 2] = r2_combine (combine, power[points / 2], (float) c_power (above)[0]);
  } else {
    bins[points] = above.re[0];
    bins[points + 1] = -above.im[0];
  }
}

static void
transform (const R2Fft *fft, const void *in, void *out, bool inverse, void *work)
{
  const cvec *z = work;
  size_t cvecs = fft->points / LANES;

  if (inverse) {
    first_pass (fft, in, NULL, READ_EXCHANGED, work);
    run_passes (fft, work);
  } else {
    transform_pairs (fft, in, NULL, work);
  }
  for (size_t i = 0; i < cvecs; i++) {
    cvec point = c_load (z + place_of (i, fft->skip_shift));

    store_points ((real *) out + 2 * i * LANES, inverse ? (cvec){ point.im, point.re } : point,
        false);
  }
}

static void
transform_real (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work)
{
  transform_pairs (fft, samples, window, work);
  untangle (fft, work, bins, false, R2_COMBINE_SET);
}

static void
transform_power (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
    float *power, void *work)
{
  transform_pairs (fft, samples, window, work);
  if (combine == R2_COMBINE_ADD)
    untangle (fft, work, power, true, R2_COMBINE_ADD);
  else if (combine == R2_COMBINE_MAX)
    untangle (fft, work, power, true, R2_COMBINE_MAX);
  else
    untangle (fft, work, power, true, R2_COMBINE_SET);
}

const R2Kernel INSTANCE (r2_fft) = { (size_t) FIRST_RADIX * LANES, prepare, transform,
  transform_real, transform_power, NULL };

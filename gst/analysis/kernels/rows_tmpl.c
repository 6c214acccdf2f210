/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels of rows.h. Compiled once per instruction set, with `real` as float. */
#include "rows.h"

#include "cvec.h"

#include <float.h>

#define MANTISSA_BITS 23
#define SQRT_HALF_BITS 0x3f3504f3
#define DB_PER_DOUBLING 3.01029995664F
#define DB_PER_E_FOLD 4.34294481903F
/* Just above what the logarithm below makes of 0. */
#define DB_OF_ZERO (-380)
/* A float sums this many products without losing digits that matter. */
#define PRODUCTS_PER_SUM 256

/* Loads and stores that stop after `left` values. */
INLINE vec
load_some (const float *from, size_t left)
{
  float some[LANES] = { 0 };

  if (left >= LANES)
    return v_load (from);
  for (size_t i = 0; i < left; i++)
    some[i] = from[i];
  return v_load (some);
}

INLINE void
store_some (float *to, vec v, size_t left)
{
  float some[LANES];

  v_store (left >= LANES ? to : some, v);
  if (left < LANES)
    memcpy (to, some, left * sizeof (float));
}

/* power = 2^e (1 + t), with 1 + t between sqrt (1/2) and sqrt (2). The polynomial is a minimax fit
 * of 10 log10 (1 + t), and errs by under 1e-5 dB. */
INLINE vec
to_decibels (vec power, vec offset_db)
{
  static const float terms[] = { 4.34300033F, -2.17082325F, 1.44298159F, -1.10625427F, 0.969779812F,
    -0.621903722F };
  vmask exponent = ((vmask) power - SQRT_HALF_BITS) >> MANTISSA_BITS;
  vec t = (vec) ((vuint32) power - ((vuint32) exponent << MANTISSA_BITS)) - 1;
  vec whole = v_fma (__builtin_convertvector(exponent, vec), v_splat (DB_PER_DOUBLING), offset_db);
  vec sum = v_splat (terms[5]);

  UNROLL
  for (int i = 4; i >= 0; i--)
    sum = v_fma (sum, t, v_splat (terms[i]));
  return v_fma (sum, t, whole);
}

INLINE void
decibels_of_vector (const float *power, size_t left, float offset_db, float floor_db, bool add,
    float *out)
{
  vec p = v_load (power);
  vec floor = v_splat (floor_db);
  vec db = v_max (to_decibels (p, v_splat (offset_db)), floor);

  if (floor_db < offset_db + DB_OF_ZERO)
    db = v_select (p > 0, db, floor);
  store_some (out, add ? db + load_some (out, left) : db, left);
}

static void
decibels (const float *power, size_t count, float offset_db, float floor_db, bool add, float *out)
{
  size_t i = 0;

  for (; i + LANES <= count; i += LANES)
    decibels_of_vector (power + i, LANES, offset_db, floor_db, add, out + i);
  if (i < count)
    decibels_of_vector (power + i, count - i, offset_db, floor_db, add, out + i);
}

static void
logarithms (const float *power, size_t count, float offset, float floor, float *out)
{
  for (size_t i = 0; i < count; i += LANES) {
    vec p = v_load (power + i);
    vec value = to_decibels (p, v_splat (offset * DB_PER_E_FOLD)) * (1 / DB_PER_E_FOLD);

    store_some (out + i, v_select (p > 0, v_max (value, v_splat (floor)), v_splat (floor)),
        count - i);
  }
}

static bool
linear (const float *power, size_t count, float gain, bool root, float *out)
{
  vmask lane = { EACH_LANE (IDENTITY) };
  vec largest = { 0 };

  for (size_t i = 0; i < count; i += LANES) {
    vec p = v_load (power + i);
    vec value = (root ? v_sqrt (p) : p * gain) * gain;

    if (count - i < LANES)
      value = v_select (lane < (int32_t) (count - i), value, v_splat (0));
    largest = v_max (largest, value);
    store_some (out + i, -v_max (-value, v_splat (-FLT_MAX)), count - i);
  }
  return v_sum (largest * 0x1p-5F) > FLT_MAX;
}

static void
multiply (const float *a, const float *b, size_t count, float *out)
{
  for (size_t i = 0; i < count; i += LANES)
    v_store (out + i, v_load (a + i) * v_load (b + i));
}

static void
divide (const float *sums, size_t count, float divisor, float *out)
{
  for (size_t i = 0; i < count; i += LANES)
    store_some (out + i, v_load (sums + i) / divisor, count - i);
}

static void
combine_row (const float *power, size_t count, float weight, R2Combine combine, float *out)
{
  for (size_t i = 0; i < count; i += LANES)
    store_power (out + i, v_load (power + i) * weight, combine);
}

static void
accumulate (const float *sums, size_t count, double *totals)
{
  for (size_t i = 0; i < count; i += LANES)
    *(vdouble *) (totals + i) += __builtin_convertvector(v_load (sums + i), vdouble);
}

/* States are doubles, since a slow smoother's steps can be too small for a float to take. */
static void
smooth (float *values, size_t count, float rising, float falling, double *states)
{
  for (size_t i = 0; i < count; i += LANES) {
    vdouble *state = (vdouble *) (states + i);
    vec value = load_some (values + i, count - i);
    vec fraction = v_select (value > __builtin_convertvector(*state, vec), v_splat (rising),
        v_splat (falling));
    vdouble step = __builtin_convertvector(fraction, vdouble);

    *state = *state * (1 - step) + __builtin_convertvector(value, vdouble) * step;
    store_some (values + i, __builtin_convertvector(*state, vec), count - i);
  }
}

static real
sum_products (const float *bins, const float *weights, size_t vectors)
{
  double total = 0;

  for (size_t start = 0; start < vectors; start += PRODUCTS_PER_SUM) {
    vec sum = { 0 };

    for (size_t i = start; i < vectors && i < start + PRODUCTS_PER_SUM; i++)
      sum = v_fma (v_load (bins + i * LANES), v_load (weights + i * LANES), sum);
    total += v_sum (sum);
  }
  return (real) total;
}

/* Lane i is the sum of a narrow group's band i. */
INLINE vec
filter_group (const float *power, const uint32_t *firsts, const float *weights, size_t vectors)
{
  vec sums[LANES];

  UNROLL
  for (int band = 0; band < LANES; band++, weights += vectors * LANES) {
    const float *bins = power + firsts[band];

    sums[band] = v_load (bins) * v_load (weights);
    if (vectors == 2)
      sums[band] = v_fma (v_load (bins + LANES), v_load (weights + LANES), sums[band]);
  }
  return v_sum_each (sums);
}

static void
filter (const float *power, const R2Filters *filters, float *out)
{
  const float *weights = filters->weights;

  for (size_t group = 0, band = 0; group < filters->groups; group++, band += LANES) {
    size_t widest = filters->widest[group];

    if (widest == 1)
      v_store (out + band, filter_group (power, filters->firsts + band, weights, 1));
    else if (widest == R2_NARROW_VECTORS)
      v_store (out + band,
          filter_group (power, filters->firsts + band, weights, R2_NARROW_VECTORS));
    if (widest <= R2_NARROW_VECTORS) {
      weights += widest * LANES * LANES;
      continue;
    }
    for (size_t i = band; i < band + LANES; weights += (size_t) filters->vectors[i++] * LANES)
      out[i] = sum_products (power + filters->firsts[i], weights, filters->vectors[i]);
  }
}

static void
leave_lanes (const float *power, size_t bands, const R2LaneFilter *filters, const float *weights,
    float *rows, size_t stride)
{
  for (size_t band = 0; band < bands; band += LANES) {
    vec sums[LANES];

    UNROLL
    for (int i = 0; i < LANES; i++) {
      const float *bin = power + LANES * (filters ? filters[band + i].first : band + i);

      sums[i] = filters ? v_load (bin) * *weights++ : v_load (bin);
      for (size_t k = 1; filters && k < filters[band + i].count; k++)
        sums[i] = v_fma (v_load (bin + k * LANES), v_splat (*weights++), sums[i]);
    }
    v_transpose (sums);
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
      v_store (rows + lane * stride + band, sums[lane]);
  }
}

static size_t
strongest_peak (const float *power, size_t first, size_t last, float neighbour_share)
{
  vmask bins = (vmask){ EACH_LANE (IDENTITY) } + (int32_t) first;
  vec best = { 0 };
  vmask best_bins = { 0 };

  for (size_t i = first; i <= last; i += LANES, bins += LANES) {
    vec own = v_load (power + i);
    vec neighbour = v_max (v_load (power + i - 1), v_load (power + i + 1));
    vec score = v_select ((own >= neighbour) & (bins <= (int32_t) last),
        v_fma (neighbour, v_splat (neighbour_share), own), v_splat (0));

    best_bins = (vmask) v_select (score > best, (vec) bins, (vec) best_bins);
    best = v_max (best, score);
  }
  /* Of equal peaks the lowest wins. A float holds every bin's number exactly. */
  return (size_t) -v_greatest (v_select (best == v_greatest (best),
      -__builtin_convertvector(best_bins, vec), v_splat (-FLT_MAX)));
}

static void
add_rises (const float *power, const float *before, size_t count, float floor, float weight,
    float *rises)
{
  for (size_t i = 0; i < count; i += LANES) {
    vec ratio = v_max ((v_load (power + i) + floor) / (v_load (before + i) + floor), v_splat (1));

    v_store (rises + i,
        v_fma (to_decibels (ratio, v_splat (0)), v_splat (weight / 2 / DB_PER_E_FOLD),
            v_load (rises + i)));
  }
}

static float
sum (const float *row, size_t count, float floor)
{
  vec sums = { 0 };
  float rest = 0;
  size_t i = 0;

  for (; i + LANES <= count; i += LANES)
    sums += v_max (v_load (row + i), v_splat (floor));
  for (; i < count; i++)
    rest += row[i] > floor ? row[i] : floor;
  return v_sum (sums) + rest;
}

static float
moment (const float *weights, const float *places, size_t count, float centre, int power)
{
  vec sums = { 0 };
  float rest = 0;
  size_t i = 0;

  for (; i + LANES <= count; i += LANES) {
    vec distance = v_load (places + i) - centre;

    sums += v_load (weights + i) * (power == 2 ? distance * distance : distance);
  }
  for (; i < count; i++)
    rest += weights[i] * (places[i] - centre) * (power == 2 ? places[i] - centre : 1);
  return v_sum (sums) + rest;
}

const R2RowKernels INSTANCE (r2_rows) = { .lanes = LANES,
  .decibels = decibels,
  .logarithms = logarithms,
  .linear = linear,
  .multiply = multiply,
  .divide = divide,
  .combine = combine_row,
  .accumulate = accumulate,
  .smooth = smooth,
  .filter = filter,
  .leave_lanes = leave_lanes,
  .strongest_peak = strongest_peak,
  .add_rises = add_rises,
  .sum = sum,
  .moment = moment };

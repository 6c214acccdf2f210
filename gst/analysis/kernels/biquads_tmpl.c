/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels of biquads.h.
 *
 * In the recursion each sample waits for the last. But a block's outputs and the state after it are
 * linear in its samples and the state before it, so a block is one product of a matrix and a vector
 * (the block state-space form), and only the blocks wait for each other. */
#include "biquads.h"

#include "simd/vec.h"

#define SAMPLES R2_BIQUADS_BLOCK
#define STATES R2_BIQUADS_STATES
/* How many vectors a row of the responses has: for its outputs, and in all. */
#define OUTPUT_VECTORS (SAMPLES / LANES)
#define VECTORS ((SAMPLES + STATES + LANES - 1) / LANES)

INLINE double
filter_sample (const R2Biquads *filter, double *state, double x)
{
  UNROLL
  for (int i = 0; i < 2; i++, state += 2) {
    const R2Biquad *stage = &filter->stages[i];
    double y = stage->b0 * x + state[0];

    state[0] = stage->b1 * x + state[1] - stage->a1 * y;
    state[1] = stage->b2 * x - stage->a2 * y;
    x = y;
  }
  return x;
}

static void
prepare (R2Biquads *filter)
{
  memset (filter->responses, 0, sizeof filter->responses);
  for (int place = 0; place < SAMPLES + STATES; place++) {
    double *row = filter->responses[place];

    row[place] = 1;
    for (int i = 0; i < SAMPLES; i++)
      row[i] = filter_sample (filter, row + SAMPLES, row[i]);
  }
}

/* Adds `value` times a row of the responses. A sample has no effect on the outputs before it. */
INLINE void
add_response (const R2Biquads *filter, int place, double value, vec *sums)
{
  UNROLL
  for (ptrdiff_t i = 0; i < VECTORS; i++)
    if (place >= SAMPLES || i >= place / LANES)
      sums[i] = v_fma (v_splat (value), v_load (filter->responses[place] + i * LANES), sums[i]);
}

/* Takes the state from `last`, the result of the block before, and leaves this block's result
 * there. The rows are added in two halves, which shortens the wait from block to block. */
INLINE void
filter_block (const R2Biquads *filter, const double *samples, vec *last)
{
  vec halves[2][VECTORS] = { { { 0 } } };

  UNROLL
  for (int i = 0; i < SAMPLES + STATES; i++)
    add_response (filter, i, i < SAMPLES ? samples[i] : last[i / LANES][i % LANES], halves[i % 2]);
  UNROLL
  for (int i = 0; i < VECTORS; i++)
    last[i] = halves[0][i] + halves[1][i];
}

static double
filtered_energy (const R2Biquads *filter, double *state, const double *samples, size_t count)
{
  vec last[VECTORS] = { { 0 } }, squares = { 0 };
  double now[STATES], rest = 0;
  size_t done = 0;

  UNROLL
  for (int i = 0; i < STATES; i++)
    last[OUTPUT_VECTORS + i / LANES][i % LANES] = state[i];
  for (; LANES > 1 && done + SAMPLES <= count; done += SAMPLES) {
    filter_block (filter, samples + done, last);
    UNROLL
    for (int i = 0; i < OUTPUT_VECTORS; i++)
      squares = v_fma (last[i], last[i], squares);
  }
  UNROLL
  for (int i = 0; i < STATES; i++)
    now[i] = last[OUTPUT_VECTORS + i / LANES][i % LANES];
  for (; done < count; done++) {
    double y = filter_sample (filter, now, samples[done]);

    rest += y * y;
  }
  memcpy (state, now, sizeof now);
  return v_sum (squares) + rest;
}

const R2BiquadKernels INSTANCE (r2_biquads) = { .prepare = prepare, .energy = filtered_energy };

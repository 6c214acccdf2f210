/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Two biquads in a row, in double precision, of which only the output's energy is wanted. */
#pragma once

#include "fft.h"

/* The kernel takes this many samples at once. */
#define R2_BIQUADS_BLOCK 8
/* Each biquad has two states, in the transposed direct form II. */
#define R2_BIQUADS_STATES 4

typedef struct {
  double b0, b1, b2, a1, a2;
} R2Biquad;

typedef struct {
  /* Row i is the response to a 1 in place i of a block's samples followed by the state before it:
   * the block's outputs, and then the state after it. Zeros fill up the last vector. */
  double responses[R2_BIQUADS_BLOCK + R2_BIQUADS_STATES][2 * R2_BIQUADS_BLOCK];
  R2Biquad stages[2];
} R2Biquads;

typedef struct {
  /* Fills in the responses from the stages. */
  void (*prepare) (R2Biquads *filter);
  /* Filters the samples, moves `state` on, and returns the sum of the outputs' squares. Its
   * rounding depends on how samples are shared among calls. */
  double (*energy) (const R2Biquads *filter, double *state, const double *samples, size_t count);
} R2BiquadKernels;

const R2BiquadKernels *r2_biquad_kernels (R2Cpu cpu);

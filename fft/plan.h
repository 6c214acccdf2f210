/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a plan holds, and the interface of the kernels that run it. */
#pragma once

#include "fft.h"

#include <stdint.h>

#define R2_MAX_PASSES 14
/* Only CPUs with the widest vectors have the registers for radix 16. */
#define R2_LANES_FOR_RADIX_16 16

typedef struct {
  /* The fewest complex points that the kernel can transform. For the mixed kernel and that in
   * lanes, its lanes. */
  size_t min_points;
  /* Fills in the plan's tables and work_bytes. False for lack of memory. */
  bool (*prepare) (R2Fft *fft);
  void (*transform) (const R2Fft *fft, const void *in, void *out, bool inverse, void *work);
  void (*real) (const R2Fft *fft, const void *samples, const void *window, void *bins, void *work);
  void (*power) (const R2Fft *fft, const void *samples, const void *window, R2Combine combine,
      float *power, void *work);
  void (*power_in_lanes) (const R2Fft *fft, const float *frames, size_t stride, const float *window,
      float *power, void *work);
} R2Kernel;

/* Joins `radix` neighbouring transforms, each `span` vectors long, into one. */
typedef struct {
  size_t radix;
  size_t span;
  const void *twiddles;
} R2Pass;

/* A transform down the lanes of an array of vectors. Its passes run in place, on input whose index
 * has its digits reversed, which for powers of two is the bit reversal. */
typedef struct {
  size_t length;
  size_t n_passes;
  R2Pass passes[R2_MAX_PASSES];
  /* Which input goes at each place. In the vector kernel, where each step of the first pass writes.
   */
  uint32_t *order;
} R2Dimension;

struct R2Fft {
  const R2Kernel *kernel;
  R2Precision precision;
  R2Cpu cpu;
  bool real_input;
  size_t size;
  /* The length of the complex transform that does the work. */
  size_t points;
  size_t work_bytes;
  /* In the kernel's own layout. */
  void *twiddles;
  const void *untangle_twiddles;

  /* Mixed radix: the samples as a grid, row after row. In the vector kernel a row is one vector. */
  R2Dimension down, across;

  /* Chirp-z */
  R2Fft *core;
  void *filter;
};

/* The bit-reversal permutation of an index below `count`, a power of two. */
static inline size_t
r2_reverse_bits (size_t index, size_t count)
{
  uint32_t bits = (uint32_t) index;

  bits = (bits & 0x55555555) << 1 | (bits >> 1 & 0x55555555);
  bits = (bits & 0x33333333) << 2 | (bits >> 2 & 0x33333333);
  bits = (bits & 0x0f0f0f0f) << 4 | (bits >> 4 & 0x0f0f0f0f);
  return (size_t) ((uint64_t) __builtin_bswap32 (bits) * count >> 32);
}

static inline float
r2_combine (R2Combine combine, float held, float power)
{
  if (combine == R2_COMBINE_ADD)
    return held + power;
  return combine == R2_COMBINE_MAX && held > power ? held : power;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vector kernels for measures/autocorrelation.c, in double precision. Every array is padded, since
 * counts are rounded up to whole vectors. Bins are (re, im) pairs. */
#pragma once

#include "fft.h"

#include <stdint.h>

/* Lags are tried this many to a sample. */
#define R2_LAG_STEPS 4
#define R2_MARKS_PER_WORD 64

/* Real transforms whose bin m stands for a lag of m samples. */
typedef struct {
  /* The real part is the autocorrelation. */
  double *whole;
  /* re + im is the autocorrelation a quarter or half of a sample later, and re - im as much
   * earlier. */
  double *quarter, *half;
  /* The real part is the energy that overlaps. */
  double *overlap;
} R2LagBins;

typedef struct {
  /* out = (samples - offset) x scale, whose squares are added to `squares`. This kernel alone reads
   * and writes no more than `count`. */
  void (*centre) (const float *samples, size_t count, float offset, float scale, float *out,
      double *squares);
  /* From bins 0 to size / 2 of an even function, all `size` of them. */
  void (*mirror) (const float *power, size_t size, double *out);
  /* The real part of a times the conjugate of b. */
  void (*cross) (const double *a, const double *b, size_t count, double *out);
  /* The autocorrelation over the overlap, at each step of each lag. The overlap is interpolated
   * linearly, and one of `least` or less gives 0. */
  void (*normalise) (const R2LagBins *bins, size_t lags, double least, double *match);
  /* Sets a bit for each positive local maximum, and for the first value after each positive lobe.
   * It reads one value before the first. */
  void (*mark_lobes) (const double *match, size_t count, uint64_t *marks);
} R2LagKernels;

const R2LagKernels *r2_lag_kernels (R2Cpu cpu);

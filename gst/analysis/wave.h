/* Vector kernels on rows of samples, in either precision. */
#pragma once

#include "fft.h"

/* A half-band filter reaches this far to each side, and has a tap at each odd distance. */
#define R2_HALF_BAND_REACH 29
#define R2_HALF_BAND_TAPS ((R2_HALF_BAND_REACH + 1) / 2)
#define R2_MOST_HALVED 512

typedef struct {
  double (*mean) (const void *samples, size_t count);
  void (*subtract) (void *samples, size_t count, double offset);
  /* Filters and keeps every other sample: out[i] is centred on in[2 i + R2_HALF_BAND_REACH]. The
   * count is at most R2_MOST_HALVED, and is rounded up to whole vectors. */
  void (*halve) (const void *in, size_t count, const double *taps, void *out);
} R2WaveKernels;

const R2WaveKernels *r2_wave_kernels (R2Cpu cpu, R2Precision precision);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vector kernels on rows of samples, in either precision. */
#pragma once

#include "fft.h"

/* Besides its middle, a half-band filter has a pair of taps at each odd distance. */
#define R2_MOST_TAP_PAIRS 15
#define R2_MOST_HALVED 512
#define R2_TAP_MULTIPLE 16
/* A peak is sought at this many places to a sample, by a sinc with this many samples on each side.
 */
#define R2_PEAK_PLACES 8
#define R2_SINC_SIDE 12

/* For each place from the middle between two samples on: half the sum and half the difference of
 * its taps on the samples that lie equally far after and before that middle. */
typedef struct {
  float even[R2_SINC_SIDE][R2_PEAK_PLACES / 2], odd[R2_SINC_SIDE][R2_PEAK_PLACES / 2];
  /* No place is greater in size than `gain` times the greater of those two samples, plus
   * `bend_gain` times the greatest second difference under the taps. */
  float gain, bend_gain;
} R2Sinc;

typedef struct {
  double (*mean) (const void *samples, size_t count);
  double (*dot) (const void *a, const void *b, size_t count);
  void (*subtract) (void *samples, size_t count, double offset);
  /* x[i] -= amount x[i - 1], and x[0] -= amount x[0]. */
  void (*emphasise) (void *samples, size_t count, double amount);
  /* Filters and keeps every other sample: out[i] is centred on in[2 i + 2 pairs - 1]. The taps are
   * of the samples' type. The count is at most R2_MOST_HALVED, and is rounded up to two vectors. */
  void (*halve) (const void *in, size_t count, const void *taps, size_t pairs, void *out);
  /* out[i] = the sum of in[step i + k] taps[k]. The length is a multiple of R2_TAP_MULTIPLE. It
   * writes whole vectors. */
  void (*decimate) (const void *in, size_t step, const void *taps, size_t length, size_t count,
      void *out);
  /* The sum of (x - offset)^2. */
  double (*energy) (const void *samples, size_t count, double offset);
  /* From the bins of a real transform of `size`, a multiple of 32, all `size` complex bins times
   * complex gains. */
  void (*filter_bins) (const void *bins, const void *gains, size_t size, void *out);
  /* Two sums over pairs of samples: the squares of each pair's first, and of its second. */
  void (*square_pairs) (const void *pairs, size_t count, double *out);
  /* The greatest size of a sample. */
  double (*largest) (const void *samples, size_t count);
  /* Returns the greatest size of a sample, and in that pass adds the squares to `total`. */
  double (*largest_and_energy) (const void *samples, size_t count, double *total);
  /* The largest between each sample and the next, or `least` if that is more. Samples lie `stride`
   * apart, which is 1 or 2. It reads R2_SINC_SIDE more on each side. It passes over only those
   * places that the sinc's bound keeps below the peak so far. */
  double (*largest_between) (const void *samples, size_t count, size_t stride, const R2Sinc *sinc,
      double least);
  /* out = values x weights x gain, where the gain may be beyond a float. Returns whether any was
   * cut to the largest float. */
  bool (*scale_to_floats) (const void *values, const float *weights, size_t count, double gain,
      float *out);
} R2WaveformKernels;

const R2WaveformKernels *r2_waveform_kernels (R2Cpu cpu, R2Precision precision);

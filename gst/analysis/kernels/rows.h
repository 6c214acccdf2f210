/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vector kernels on rows of floats: all the arithmetic that follows the transform. */
#pragma once

#include "fft.h"

#include <stdint.h>

/* The most lanes in any vector. Rows marked `padded` have this many finite values to spare. */
#define R2_ROW_PADDING 16

static inline size_t
r2_row_stride (size_t values)
{
  return (values + R2_ROW_PADDING - 1) / R2_ROW_PADDING * R2_ROW_PADDING + R2_ROW_PADDING;
}

/* In a group whose bands all fit in this many vectors, each has as many as the widest. */
#define R2_NARROW_VECTORS 2

/* Bands are formed a group at a time, one for each lane. Each has some whole vectors of weights,
 * for the bins from its first on. The weights of all bands lie end to end. */
typedef struct {
  size_t groups;
  /* For each group: its widest band's vectors. */
  uint32_t *widest;
  /* For each band, of whole groups. */
  uint32_t *vectors, *firsts;
  float *weights;
} R2Filters;

/* For rows that are in lanes: each band has `count` weights, at least one, for the bins from its
 * `first` on. */
typedef struct {
  uint32_t first, count;
} R2LaneFilter;

typedef struct {
  size_t lanes;
  /* out = max (10 log10 (power) + offset_db, floor_db), or out += that. */
  void (*decibels) (const float *padded_power, size_t count, float offset_db, float floor_db,
      bool add, float *out);
  /* out = max (ln (power) + offset, floor) */
  void (*logarithms) (const float *padded_power, size_t count, float offset, float floor,
      float *out);
  /* out = power gain^2, or its square root. Returns whether any was cut to the largest float. */
  bool (*linear) (const float *padded_power, size_t count, float gain, bool root, float *out);
  void (*multiply) (const float *padded_a, const float *padded_b, size_t count, float *padded_out);
  void (*divide) (const float *padded_sums, size_t count, float divisor, float *out);
  /* Combines weight x power into what `out` holds. They may be the same row. */
  void (*combine) (const float *padded_power, size_t count, float weight, R2Combine combine,
      float *padded_out);
  /* totals += sums */
  void (*accumulate) (const float *padded_sums, size_t count, double *padded_totals);
  /* Moves each state this fraction of the way to its value, and the value to the state. */
  void (*smooth) (float *values, size_t count, float rising, float falling, double *padded_states);
  void (*filter) (const float *padded_power, const R2Filters *filters, float *padded_out);
  /* From the power in lanes, a padded row of bands for each lane, `stride` apart. The filters come
   * in whole groups of `lanes`, and their weights end to end. With no filters, the bands are the
   * bins, of which there must be whole groups too. */
  void (*leave_lanes) (const float *power, size_t bands, const R2LaneFilter *filters,
      const float *weights, float *rows, size_t stride);
  /* The local maximum from `first` (at least 1) to `last` that has the most of
   * own power + neighbour_share x the larger neighbour's; 0 if there is none. */
  size_t (*strongest_peak) (const float *padded_power, size_t first, size_t last,
      float neighbour_share);
  /* rises += weight x ln of the amplitude's rise, if it has one, once `floor` is added to both
   * powers. */
  void (*add_rises) (const float *padded_power, const float *padded_before, size_t count,
      float floor, float weight, float *padded_rises);
  /* The sum of max (row, floor). */
  float (*sum) (const float *row, size_t count, float floor);
  /* The sum of weights (places - centre)^power, for a power of 1 or 2. */
  float (*moment) (const float *weights, const float *places, size_t count, float centre,
      int power);
} R2RowKernels;

const R2RowKernels *r2_row_kernels (R2Cpu cpu);

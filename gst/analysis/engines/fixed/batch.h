/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Short frames that each make a result, analysed several at a time with one in each vector lane.
 *
 * A frame's values do not depend on its lane or on its neighbours. So a batch need not be full, and
 * no frame waits for the next. */
#pragma once

#include "analysis/bands/levels.h"
#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"

#define R2_LONGEST_BATCHED 512

typedef struct {
  const R2Config *config;
  const R2RowKernels *kernels;
  R2Transform *transform;
  R2Levels *levels;
  R2Fft *fft;
  void *work;
  size_t size, bins, bands;
  /* NULL for plain bins. */
  R2LaneFilter *filters;
  float *weights;
  /* For each lane: its frame, padded; its power in lanes; and padded rows of its bins and bands. */
  float *frames, *power, *bin_rows, *band_rows;
  gboolean attenuated[R2_ROW_PADDING];
  /* In lanes: how many it takes, how many are filled, and the oldest result's first. */
  guint capacity, filled, oldest;
  gboolean has_run, has_bin_rows;
  /* The frames as they are, where they overlap: where the first starts, and their hop. Otherwise 0
   * and `size`. */
  size_t first, stride;
} R2Batch;

/* Whether these settings are faster with one. */
gboolean r2_batch_suits (const R2Config *config);
/* It keeps the pointers. NULL for lack of memory. */
R2Batch *r2_batch_new (const R2Config *config, R2Transform *transform, R2Levels *levels);
void r2_batch_free (R2Batch *self);
/* Drops what it holds. */
void r2_batch_empty (R2Batch *self);

/* Filling */

/* Adds a result's frames, one channel after another. Returns whether the batch is then full. */
gboolean r2_batch_add (R2Batch *self, R2Frame frame);
/* Instead of that, where frames need no work of their own: fills an empty batch with the frames
 * that end `first`, `first + hop`, ... samples into the source, and reads those samples into the
 * framer too. Returns how many frames they are, which is 0 if it did nothing. R2Notice bits are
 * added to `notices`. */
size_t r2_batch_read (R2Batch *self, R2Framer *framer, R2Source *source, size_t offset,
    size_t count, size_t first, guint *notices);
void r2_batch_run (R2Batch *self);

/* Taking */

static inline gboolean
r2_batch_is_empty (const R2Batch *self)
{
  return self->filled == 0;
}

/* Of the oldest result, once it `has_run`: a channel's power as r2_transform_power() gives it; its
 * bands as r2_levels_form_bands() does; and whether both are attenuated. */
float *r2_batch_bins (R2Batch *self, guint channel);

static inline const float *
r2_batch_bands (R2Batch *self, guint channel)
{
  return self->filters ? self->band_rows + (self->oldest + channel) * r2_row_stride (self->bands)
                       : r2_levels_form_bands (self->levels, r2_batch_bins (self, channel));
}

static inline gboolean
r2_batch_is_attenuated (const R2Batch *self, guint channel)
{
  return self->attenuated[self->oldest + channel];
}

/* Drops the oldest result. */
static inline void
r2_batch_pop (R2Batch *self)
{
  self->oldest += self->config->inputs;
  if (self->oldest == self->filled)
    r2_batch_empty (self);
}

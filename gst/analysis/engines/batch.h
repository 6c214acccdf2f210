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
  const R2RowKernels *kernels;
  R2Fft *fft;
  void *work;
  size_t size, frame_samples, hop_samples, bins, bands;
  /* NULL for plain bins. */
  R2LaneFilter *filters;
  float *weights;
  /* For each lane: its frame, padded; its power in lanes; and padded rows of its bins and bands. */
  float *frames, *power, *bin_rows, *band_rows;
  gboolean has_bin_rows;
  /* The frames as they are, where they overlap: where the first starts, and their hop. Otherwise 0
   * and `size`. */
  size_t first, stride;
} R2Batch;

/* How many frames of one channel a batch would hold; 0 if these settings are faster without one. */
size_t r2_batch_lanes (const R2Config *config);
/* NULL for lack of memory. */
R2Batch *r2_batch_new (const R2Config *config, R2Levels *levels);
void r2_batch_free (R2Batch *self);

static inline float *
r2_batch_frame (R2Batch *self, size_t lane)
{
  return self->frames + lane * self->size;
}

/* Instead of a frame at a time: reads `count` samples of one channel, into the framer too, and
 * takes the frames that end `first`, `first + hop`, ... samples into them. The hop is at most a
 * frame. FALSE, with nothing done, if any of them is loud. R2Notice bits are added to `notices`. */
gboolean r2_batch_read (R2Batch *self, R2Framer *framer, R2Source *source, size_t offset,
    size_t count, size_t first, guint *notices);
void r2_batch_run (R2Batch *self, const R2Transform *transform);
/* After that, a lane's power as r2_transform_power() gives it; and unless there are no filters, its
 * bands as r2_levels_form_bands() does. */
float *r2_batch_bins (R2Batch *self, size_t lane);

static inline const float *
r2_batch_bands (const R2Batch *self, size_t lane)
{
  return self->band_rows + lane * r2_row_stride (self->bands);
}

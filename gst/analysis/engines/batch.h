/* Short frames that each make a result, analysed several at a time with one in each vector lane.
 *
 * A frame's values do not depend on its lane or on its neighbours. So a batch need not be full, and
 * no frame waits for the next. */
#pragma once

#include "analysis/bands/levels.h"
#include "analysis/frames/transform.h"
#include "analysis/kernels/rows.h"

#define R2_LONGEST_BATCHED 512

typedef struct R2Batch R2Batch;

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
/* Transforms what has been added, if that has not been done. */
void r2_batch_run (R2Batch *self);

/* Taking */

gboolean r2_batch_is_empty (const R2Batch *self);
/* Of the oldest result, after r2_batch_run(): a channel's power as r2_transform_power() gives it;
 * its bands as r2_levels_form_bands() does; and whether both are attenuated. */
float *r2_batch_bins (R2Batch *self, guint channel);
const float *r2_batch_bands (R2Batch *self, guint channel);
gboolean r2_batch_is_attenuated (const R2Batch *self, guint channel);
/* Drops the oldest. */
void r2_batch_pop (R2Batch *self);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A run at its own rate, at half of that, at a quarter, and so on.
 *
 * Sample n of level l is centred on sample n 2^l of the run. Within its passband, a level is flat
 * and free of aliases to 90 dB. Beyond the run's ends there is silence. */
#pragma once

#include "analysis/kernels/samples.h"
#include "analysis/settings/config.h"

/* The most that a passband can be. */
#define R2_CASCADE_PASSBAND 0.4
/* The filters spread a sample over fewer than this many of a level's own, to each side. */
#define R2_CASCADE_SPREAD 30
#define R2_MAX_LEVELS 20

typedef struct R2Cascade R2Cascade;

typedef struct {
  guint levels;
  /* How far behind the newest sample a frame's middle may be, in samples of the run. */
  size_t lag_samples;
  /* The longest frame that each level is asked for, in its own samples. */
  size_t frames[R2_MAX_LEVELS];
  /* How much of each level's rate must be clean, for it and those after. Less takes a shorter
   * filter. */
  double passbands[R2_MAX_LEVELS];
} R2CascadeShape;

/* NULL for lack of memory. */
R2Cascade *r2_cascade_new (const R2Config *config, const R2CascadeShape *shape);
void r2_cascade_free (R2Cascade *cascade);
double r2_cascade_footprint (const R2Config *config, const R2CascadeShape *shape);

/* Adds to the first level. Returns R2Notice bits. */
guint r2_cascade_read (R2Cascade *cascade, R2Source *source, size_t offset, size_t count);
/* Lays down what stands before the run, and once it is `finished`, after it. That is silence; or
 * where an offset is to be ignored, the mean of the nearest `settling` samples, so that it makes no
 * step. */
void r2_cascade_mark_ends (R2Cascade *cascade, gboolean finished, size_t settling);
void r2_cascade_restart (R2Cascade *cascade);

/* `count` samples of a level, from `position` on. */
R2Rows r2_cascade_frame (R2Cascade *cascade, guint level, gint64 position, size_t count);

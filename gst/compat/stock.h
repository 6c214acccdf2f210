/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The analysis that the stock `spectrum` element does, on our framer and transform.
 *
 * Frames do not overlap and start afresh with each interval. An interval shorter than a frame takes
 * the latest frame's worth of samples. Each frame's levels are floored, then averaged in dB. The
 * analysis is used as analyser.h is, but has no tail: an unfinished interval gives no result. */
#pragma once

#include "analysis/kernels/samples.h"

typedef struct R2Compat R2Compat;

typedef struct {
  guint bands;
  guint64 interval_ns;
  guint rate;
  /* Analysed channels: 1 when they are mixed. */
  guint channels;
  /* The bits of an integer sample; 0 for floats. */
  guint depth;
  /* What the caller needs to deliver one output value. */
  size_t bytes_per_value;
} R2CompatShape;

typedef struct {
  guint64 samples;
  /* channels x bands values each, good until the next call. */
  const float *magnitude;
  const float *phase;
} R2CompatResult;

R2Compat *r2_compat_new (const R2CompatShape *shape, GError **error);
void r2_compat_free (R2Compat *compat);

/* The options apply from the next frame on. */
void r2_compat_set_options (R2Compat *compat, int threshold_db, gboolean phase);

/* Starts the interval again, after a break in the audio. */
void r2_compat_restart (R2Compat *compat);
gboolean r2_compat_at_interval_start (const R2Compat *compat);

/* Returns how many samples it read, and adds R2Notice bits to `notices`. */
size_t r2_compat_feed (R2Compat *compat, R2Source *source, size_t offset, size_t count,
    guint *notices);
gboolean r2_compat_ready (const R2Compat *compat);
R2CompatResult r2_compat_take (R2Compat *compat);

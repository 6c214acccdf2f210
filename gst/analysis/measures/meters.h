/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The meters for a configuration's measures, and the samples that they share. They outlive runs and
 * configurations: a meter starts again only when the audio breaks, or a setting that it depends on
 * changes. */
#pragma once

#include "banks.h"

/* meters.c makes the meters, and schedule.c runs them. Nothing else reads these fields. */
typedef struct {
  /* The observer is used if any meter `observes`. */
  R2Observer observer;
  gboolean observes;
  const R2Config *config;
  R2Banks banks;
  /* Positions count every sample that has been fed. */
  R2Audio audio;
  R2History feeds[R2_FEEDS];
  R2Needs needs[R2_FEEDS];
  gint64 lag;
  /* The time of the run's first sample. */
  guint64 run_start_ns;
  /* The measures' values, for each channel. */
  R2Values *values;
} R2Meters;

/* Keeps the pointer to `config`. There are no meters until r2_meters_configure(). The run has had
 * `run_samples` already. */
R2Meters *r2_meters_new (const R2Config *config, guint64 run_samples);
void r2_meters_free (R2Meters *self);
/* Follows the configuration after those R2Change bits. A result is taken at most `lag` samples
 * after its end. FALSE for lack of memory, after which it can only be freed. */
gboolean r2_meters_configure (R2Meters *self, guint changes, guint64 lag);

/* Begins a run, as r2_analyser_begin() does. */
void r2_meters_begin (R2Meters *self, R2Start start, guint64 time_ns, R2Gap gap);
/* `analysed` is what the settings pick or mix from `stream`. The count is at most R2_METERS_BATCH.
 * Returns R2Notice bits. */
guint r2_meters_feed (R2Meters *self, R2Source *analysed, R2Source *stream, size_t offset,
    size_t count);
void r2_meters_finish (R2Meters *self, gboolean audio_goes_on);
/* After feeding: lets the meters read the samples that no result can end in any more. Returns
 * R2Notice bits. */
guint r2_meters_follow (R2Meters *self);
/* Makes every meter a fresh one whose first sample was that many ago. No result that is still to be
 * taken may end at or before that sample. */
void r2_meters_forget (R2Meters *self, guint64 samples_ago);

/* For the engine, as it makes a result; NULL if no meter reads bins. */
R2Observer *r2_meters_observer (R2Meters *self);
/* Fills in the measures of a result that the engine has made. A run's last result takes all the
 * samples that are left. */
void r2_meters_take (R2Meters *self, R2Result *result, gboolean is_last);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the part of one channel in which a test tone is steady. A frame that holds the tone's
 * start, its end or a dropout reads far worse than the tone does. */
#pragma once

#include "analysis/settings/result.h"

/* Results come this often, and a frame of the meter spans that many of them. */
#define STEADY_RESULTS_PER_SECOND 12
#define STEADY_FRAME_RESULTS 8

/* One result. As in a message, a figure of 0 is none. */
typedef struct {
  /* The frame's middle, in stream time. */
  double seconds;
  double rms_db, hz, thd, thd_n, harmonics[R2_LAST_HARMONIC + 1];
} Reading;

/* A Steady starts zeroed. */
typedef struct {
  /* The latest readings, newest first: enough to span a frame and a result on each side. And how
   * many the run has had. */
  Reading recent[STEADY_FRAME_RESULTS + 2];
  guint64 count;
  /* Readings that are steady: one in every `stride` of those that were `seen`. They give way to a
   * much louder tone than the first of them, and those with the shorter frames of a run's start to
   * a whole one. */
  GArray *kept;
  guint64 seen, stride;
  double level_db;
  gboolean has_whole_frames, has_tone;
  /* The worst frame that has the tone at one level before and after it. Its `rms_db` is that level.
   */
  Reading worst;
  /* When the sound first fell away from the tone that is kept, or 0; and whether the tone came
   * back. */
  double dropout_seconds;
  gboolean has_break;
} Steady;

void steady_clear (Steady *self);
void steady_add (Steady *self, const Reading *reading, gboolean starts_run);
/* The worst frame, if it is of the same tone as `steady` and much worse; or NULL. */
const Reading *steady_flaw (const Steady *self, const Reading *steady);
/* Of the steady readings, the one with the median THD+N; or NULL. */
const Reading *steady_reading (const Steady *self);

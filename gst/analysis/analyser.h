/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Samples in, spectra and measures out.
 *
 *   R2Analyser *analyser = r2_analyser_new ();
 *
 *   r2_analyser_configure (analyser, &config, &error);
 *   r2_analyser_begin (analyser, R2_START_FIRST, 0, (R2Gap){ 0 });
 *   for (size_t done = 0; done < count;) {
 *     done += r2_analyser_feed (analyser, source, done, count - done);
 *     while (r2_analyser_ready (analyser))
 *       r2_analyser_take (analyser, &result);
 *   }
 *   r2_analyser_finish (analyser, FALSE);
 *   while (r2_analyser_ready (analyser))
 *     r2_analyser_take (analyser, &result);
 *   r2_analyser_restart (analyser);
 *
 * A run is the samples between two restarts, which share a grid of intervals and frames. Its
 * results do not depend on how the samples were divided among calls.
 *
 * What is learned of the programme outlives runs: integrated loudness and its range, the tempo and
 * the beat's phase, and the automatic gain. Each lasts until it is forgotten or reset, or until a
 * setting that it depends on changes.
 *
 * Only r2_analyser_configure() and r2_analyser_reset() allocate, and every call leaves the
 * floating-point mode as it found it. One thread at a time may use an analyser. */
#pragma once

#include "analysis/kernels/samples.h"
#include "analysis/settings/config.h"
#include "analysis/settings/result.h"

#define R2_LONGEST_AWAITED_NS G_GUINT64_CONSTANT (60000000000)

typedef struct R2Analyser R2Analyser;

R2Analyser *r2_analyser_new (void);
void r2_analyser_free (R2Analyser *analyser);

/* Fails if the analysis would need too much memory. `bytes_per_value` is what the caller needs to
 * deliver one output value. */
gboolean r2_analyser_fits (const R2Config *config, size_t bytes_per_value, GError **error);

/* The longest that a result can come after its own timestamp. An interval of over a minute is a
 * summary, for which nothing should wait, and does not count. */
guint64 r2_analyser_delay_ns (const R2Config *config);

/* Whether the run can go on with `config`. If not, finish it before configuring. */
gboolean r2_analyser_continues (const R2Analyser *analyser, const R2Config *config);
/* After a failure the analyser has forgotten everything, and must be configured again. */
gboolean r2_analyser_configure (R2Analyser *analyser, const R2Config *config, GError **error);

/* Before a run's first samples. `time_ns`, the time of the first, tells how much audio was lost
 * since the last run. It rises in the order of playing, from any origin, and may wrap. */
void r2_analyser_begin (R2Analyser *analyser, R2Start start, guint64 time_ns, R2Gap gap);
/* Reads up to `count` samples from `offset` on, and stops when a result is ready, if not
 * before. Returns how many it read. */
size_t r2_analyser_feed (R2Analyser *analyser, R2Source *source, size_t offset, size_t count);
/* Ends the run, which may make its last results ready. If the `audio_goes_on`, what a meter cannot
 * yet know of the last samples is left for the next run's first result. */
void r2_analyser_finish (R2Analyser *analyser, gboolean audio_goes_on);
/* Forgets the run. */
void r2_analyser_restart (R2Analyser *analyser);
/* Between runs: forgets the programme. */
void r2_analyser_forget (R2Analyser *analyser, gboolean keeps_auto_gain);
/* Within a run, which goes on: the measures that read samples, the automatic gain and the smoothing
 * start afresh with the next sample that is fed. */
void r2_analyser_reset (R2Analyser *analyser);

gboolean r2_analyser_ready (const R2Analyser *analyser);
void r2_analyser_take (R2Analyser *analyser, R2Result *result);

/* The R2Notice bits that arose since the last call. */
guint r2_analyser_take_notices (R2Analyser *analyser);
/* After R2_NOTICE_OVERLOAD: when it was, from the start of the run. */
guint64 r2_analyser_overload_ns (const R2Analyser *analyser);

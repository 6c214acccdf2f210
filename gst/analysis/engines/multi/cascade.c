/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cascade.h"

#include "analysis/frames/history.h"
#include "analysis/frames/window.h"
#include "analysis/kernels/waveform.h"

#include <math.h>

/* Kaiser's formulas for 90 dB: the window's shape, and its length times the transition's width. */
#define KAISER_BETA 9
#define KAISER_WIDTH 5.8
/* What the filter reads for one batch of outputs. */
#define BATCH_SPAN (2 * R2_MOST_HALVED + 4 * R2_CASCADE_SPREAD)

typedef struct {
  R2History history;
  /* The half-band filter that makes this level, in the samples' precision. */
  double taps[R2_MOST_TAP_PAIRS];
  gint64 pairs;
  /* How far beyond each of the run's ends it is read. */
  gint64 margin;
  /* The first sample that the level does not have yet. */
  gint64 end;
} Level;

struct R2Cascade {
  const R2WaveformKernels *kernels;
  guint count;
  Level levels[R2_MAX_LEVELS];
  /* Per channel: what stands beyond an end. */
  double *beyond;
  gboolean begun, ended;
};

/* A sinc that cuts off at half of Nyquist, under a Kaiser window, and passes an offset exactly. */
static void
design_filter (Level *level, double passband, R2Precision precision)
{
  size_t pairs = MIN ((size_t) ceil (KAISER_WIDTH / (0.5 - passband) / 4) + 1, R2_MOST_TAP_PAIRS);
  double window[4 * R2_MOST_TAP_PAIRS];
  double taps[R2_MOST_TAP_PAIRS];
  double sum = 0;

  r2_window_fill (R2_WINDOW_KAISER, KAISER_BETA, window, 4 * pairs);
  for (size_t k = 0; k < pairs; k++) {
    taps[k] = (k % 2 ? -1 : 1) * window[2 * (pairs + k) + 1] / (double) (2 * k + 1);
    sum += taps[k];
  }
  for (size_t k = 0; k < pairs; k++)
    r2_sample_set (level->taps, k, precision, taps[k] / (4 * sum));
  level->pairs = (gint64) pairs;
}

static size_t
margin_of (const R2CascadeShape *shape, guint level)
{
  return shape->frames[level] + 4 * (size_t) R2_CASCADE_SPREAD;
}

static size_t
held_by (const R2CascadeShape *shape, guint level)
{
  return (shape->lag_samples >> level) + 3 * margin_of (shape, level);
}

static size_t
span_of (const R2CascadeShape *shape, guint level)
{
  return MAX (shape->frames[level], BATCH_SPAN);
}

double
r2_cascade_footprint (const R2Config *config, const R2CascadeShape *shape)
{
  double bytes = 0;

  for (guint level = 0; level < shape->levels; level++)
    bytes += (double) r2_history_footprint (held_by (shape, level), span_of (shape, level),
        config->settings.precision);
  return bytes * config->inputs;
}

R2Cascade *
r2_cascade_new (const R2Config *config, const R2CascadeShape *shape)
{
  R2Precision precision = config->settings.precision;
  R2Cascade *cascade = g_new0 (R2Cascade, 1);

  cascade->kernels = r2_waveform_kernels (config->cpu, precision);
  cascade->count = shape->levels;
  cascade->beyond = g_new (double, config->inputs);
  for (guint level = 0; cascade && level < shape->levels; level++) {
    design_filter (&cascade->levels[level], shape->passbands[level], precision);
    cascade->levels[level].margin = (gint64) margin_of (shape, level);
    if (!r2_history_init (&cascade->levels[level].history, config->inputs, held_by (shape, level),
            span_of (shape, level), precision))
      g_clear_pointer (&cascade, r2_cascade_free);
  }
  return cascade;
}

void
r2_cascade_free (R2Cascade *cascade)
{
  for (guint level = 0; level < cascade->count; level++)
    r2_history_clear (&cascade->levels[level].history);
  g_free (cascade->beyond);
  g_free (cascade);
}

guint
r2_cascade_read (R2Cascade *cascade, R2Source *source, size_t offset, size_t count)
{
  Level *first = cascade->levels;
  guint notices = r2_history_read (&first->history, first->end, source, offset, count, TRUE);

  first->end += (gint64) count;
  return notices & R2_NOTICE_LOUD ? notices | R2_NOTICE_CLIPPED : notices;
}

/* Sets `beyond` to the mean of a stretch of the run; 0 if that is empty. */
static void
measure_offset (R2Cascade *cascade, gint64 from, size_t count)
{
  const R2History *history = &cascade->levels[0].history;

  for (guint channel = 0; channel < history->rings.channels; channel++) {
    cascade->beyond[channel] = 0;
    for (size_t done = 0, step; done < count; done += step) {
      R2Rows rows = r2_history_at (history, from + (gint64) done);

      step = MIN (count - done, history->span);
      cascade->beyond[channel] += cascade->kernels->mean (r2_rows_get (&rows, channel), step) *
          (double) step / (double) count;
    }
  }
}

/* Fills a level up to `end` from the one before it. */
static void
halve (R2Cascade *cascade, Level *level, gint64 end)
{
  for (size_t step; level->end < end; level->end += (gint64) step) {
    R2Rows in = r2_history_at (&level[-1].history, 2 * (level->end - level->pairs) + 1);
    R2Rows out = r2_history_at (&level->history, level->end);

    step = (size_t) MIN (end - level->end, R2_MOST_HALVED);
    for (guint channel = 0; channel < in.channels; channel++)
      cascade->kernels->halve (r2_rows_get (&in, channel), step, level->taps, (size_t) level->pairs,
          r2_rows_get (&out, channel));
    r2_history_commit (&level->history, level->end, step);
  }
}

static void
begin (R2Cascade *cascade, size_t settling)
{
  measure_offset (cascade, 0, settling);
  for (guint l = 0; l < cascade->count; l++) {
    Level *level = &cascade->levels[l];

    r2_history_fill (&level->history, -level->margin, 0, cascade->beyond);
    level->end = l ? -R2_CASCADE_SPREAD : level->end;
  }
  cascade->begun = TRUE;
}

static void
end (R2Cascade *cascade, size_t settling)
{
  gint64 samples = cascade->levels[0].end;

  measure_offset (cascade, samples - (gint64) settling, settling);
  for (guint l = 0; l < cascade->count; l++) {
    Level *level = &cascade->levels[l];

    if (l > 0)
      halve (cascade, level, (samples >> l) + R2_CASCADE_SPREAD + 1);
    r2_history_fill (&level->history, level->end, (samples >> l) + level->margin, cascade->beyond);
  }
  cascade->ended = TRUE;
}

void
r2_cascade_mark_ends (R2Cascade *cascade, gboolean finished, size_t settling)
{
  settling = (size_t) MIN ((gint64) settling, cascade->levels[0].end);
  if (!cascade->begun)
    begin (cascade, settling);
  if (finished && !cascade->ended)
    end (cascade, settling);
}

void
r2_cascade_restart (R2Cascade *cascade)
{
  cascade->levels[0].end = 0;
  cascade->begun = cascade->ended = FALSE;
}

/* Levels are filled only when a frame needs them, which makes for long batches. The longest frames
 * do so every hop, well before the rings come round. */
R2Rows
r2_cascade_frame (R2Cascade *cascade, guint level, gint64 position, size_t count)
{
  if (!cascade->ended && cascade->levels[level].end < position + (gint64) count)
    for (Level *each = cascade->levels + 1; each < cascade->levels + cascade->count; each++)
      halve (cascade, each, (each[-1].end >> 1) - each->pairs + 1);
  return r2_history_at (&cascade->levels[level].history, position);
}

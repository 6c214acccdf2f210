/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a run's frames lie, what samples they hold, and which result each belongs to. */
#pragma once

#include "ends.h"

#include "analysis/engines/engine.h"
#include "analysis/settings/clock.h"

typedef struct {
  const R2Config *config;
  const R2Run *run;
  R2Framer *framer;
  /* With edges=predict only. */
  R2Ends *ends;

  /* Where the next frame is stamped, and where the last one ended; 0 before the first. */
  guint64 next_frame, covered;
  /* Where the next result to be taken starts, and where its first frame is stamped. */
  guint64 start_ns, first_frame;
} R2Framing;

/* The fixed engine's `reach`, `least_reach` and `until_next`. */
guint64 r2_framing_reach (const R2Config *config);
gint64 r2_framing_least_reach (const R2Config *config);
guint64 r2_framing_until_next (const R2Config *config);

double r2_framing_footprint (const R2Config *config);
/* The framing starts as all zeros, and keeps its samples from then on. FALSE for lack of memory. */
gboolean r2_framing_configure (R2Framing *self, const R2Engine *engine, const R2Settings *old);
void r2_framing_clear (R2Framing *self);
void r2_framing_restart (R2Framing *self);

/* How many of a frame's samples come before its timestamp. */
static inline gint64
r2_framing_lead (const R2Settings *s)
{
  return (gint64) (s->frame_samples / 2) -
      r2_frame_middle (s->edges, s->frame_samples, s->hop_samples);
}

/* The least samples that a run needs for its first frame. A mirrored start needs one more than
 * that frame covers, and a predicted one a whole frame. */
static inline guint
r2_framing_first_needs (const R2Settings *s)
{
  return s->edges == R2_EDGES_PREDICT ? s->frame_samples
      : s->edges == R2_EDGES_REFLECT  ? s->frame_samples / 2 + 1
                                      : 0;
}

/* The run's length at which the next frame is complete. */
static inline guint64
r2_framing_samples_needed (const R2Framing *self)
{
  const R2Settings *s = &self->config->settings;

  return MAX (self->next_frame + s->frame_samples - r2_framing_lead (s),
      r2_framing_first_needs (s));
}

/* For a finished run whose frames are centred: whether it has a next frame. */
gboolean r2_framing_has_centred_frame (const R2Framing *self);

/* A channel's next frame. Unless that hangs over an end of the run, it is the latest `length`
 * samples. It is good until the next call. */
static inline R2Frame
r2_framing_frame (R2Framing *self, guint channel, size_t length)
{
  const R2Settings *s = &self->config->settings;
  gint64 first = (gint64) self->next_frame - r2_framing_lead (s);
  gint64 samples = (gint64) self->run->samples;

  if (s->edges != R2_EDGES_INSIDE && (first < 0 || first + s->frame_samples > samples))
    return self->ends ? r2_ends_frame (self->ends, self->framer, channel, first, samples)
                      : r2_framer_extended (self->framer, channel, first, samples, s->edges);
  return length == s->frame_samples ? r2_framer_frame (self->framer, channel)
                                    : r2_framer_tail (self->framer, channel, length);
}

/* Moves on by that many frames. */
static inline void
r2_framing_advance (R2Framing *self, size_t frames)
{
  const R2Settings *s = &self->config->settings;

  self->next_frame += frames * s->hop_samples;
  self->covered = self->next_frame - s->hop_samples + s->frame_samples - r2_framing_lead (s);
}

/* The start of the result that a frame belongs to. Rounding down to nanoseconds first loses
 * nothing, since floor (floor (x) / n) = floor (x / n). */
static inline guint64
r2_framing_result_start_ns (const R2Framing *self, guint64 frame_start)
{
  guint64 interval_ns = self->config->settings.interval_ns;
  guint64 ns = r2_samples_to_ns (frame_start, self->config->rate);

  return interval_ns ? ns - ns % interval_ns : ns;
}

/* Gives the result its times, and moves on to the next. */
static inline void
r2_framing_stamp (R2Framing *self, R2Result *result)
{
  const R2Config *config = self->config;
  guint64 interval_ns = config->settings.interval_ns;

  result->start_ns = self->start_ns;
  self->first_frame =
      interval_ns ? self->next_frame : self->first_frame + config->settings.hop_samples;
  self->start_ns = r2_framing_result_start_ns (self, self->first_frame);
  result->duration_ns = interval_ns ? interval_ns : self->start_ns - result->start_ns;
  if (interval_ns && self->run->finished)
    result->duration_ns =
        MIN (interval_ns, r2_samples_to_ns (self->run->samples, config->rate) - result->start_ns);
}

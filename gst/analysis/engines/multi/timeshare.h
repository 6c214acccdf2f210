/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A stretch of a run, and how much of a frame's energy belongs to it.
 *
 * The time between two frames' middles is theirs to share: half each, or blended from one to the
 * other. Frames that hang over the run's ends have their middles outside it; that time is folded
 * back in, as in a mirror. So no energy is lost, and a steady sound, which fades out into an end as
 * it fades in beyond it, reads the same up to the last sample. */
#pragma once

#include <glib.h>

typedef struct {
  gint64 from, to;
  /* The run's length, or 0 while that is not known. */
  gint64 run_samples;
} R2Span;

/* The mean of max (t, 0), for t from `from` to `from + width`. */
static inline double
r2_mean_ramp (gint64 from, gint64 width)
{
  if (from >= 0)
    return (double) from + (double) width / 2;
  return from + width <= 0
      ? 0
      : (double) (from + width) * (double) (from + width) / (double) (2 * width);
}

/* The mean, over those times, of how much of a stretch lies before each. */
static inline double
r2_mean_passed (gint64 time, gint64 width, gint64 from, gint64 to)
{
  return time >= to ? (double) (to - from)
                    : r2_mean_ramp (time - from, width) - r2_mean_ramp (time - to, width);
}

/* r2_mean_passed() for a run that is mirrored at both ends, and so repeats every `period`. */
static inline double
r2_mean_passed_folded (const R2Span *span, gint64 time, gint64 width, gint64 period)
{
  gint64 whole_periods = time / period;
  double sum = (double) (whole_periods * 2 * (span->to - span->from));

  for (time %= period; time + width > 0; time -= period)
    sum += r2_mean_passed (time, width, span->from, span->to) +
        r2_mean_passed (time, width, period - span->to, period - span->from);
  return sum;
}

/* How many samples of the time from 0 to the handover between two frames fold into the span;
 * negative before 0. The first frame's middle is a multiple of `hop`. A frame's share is the
 * difference between its two handovers. */
static inline double
r2_span_handover (const R2Span *span, gint64 middle, gint64 hop, gboolean blended)
{
  gint64 period = 2 * span->run_samples;
  /* There is nothing to blend in a run that is much shorter than a hop. */
  gint64 width = blended && (period == 0 || 4 * period > hop) ? hop : 0;
  gint64 time = (middle < 0 ? -middle - hop : middle) + (hop - width) / 2;
  double sum = period == 0 ? r2_mean_passed (time, width, span->from, span->to)
                           : r2_mean_passed_folded (span, time, width, period);

  return middle < 0 ? -sum : sum;
}

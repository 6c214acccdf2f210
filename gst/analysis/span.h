/* A stretch of a run, and how much of a frame's energy belongs to it.
 *
 * Each frame stands for the hop around its middle. Frames that hang over the run's ends have their
 * middles outside it; that time is folded back in, as in a mirror. So no energy is lost, and a
 * steady sound, which fades out into an end as it fades in beyond it, reads the same up to the last
 * sample. */
#pragma once

#include <glib.h>

typedef struct {
  gint64 from, to;
  /* The run's length, or 0 while that is not known. */
  gint64 run_samples;
} R2Span;

/* How much of the time from 0 to `time` folds into the span; negative before 0. */
static inline gint64
r2_span_measure (const R2Span *span, gint64 time)
{
  gint64 length = span->to - span->from;
  gint64 period = 2 * span->run_samples;
  gint64 rest = ABS (time);
  gint64 sum = 0;

  if (period > 0) {
    sum = rest / period * 2 * length;
    rest %= period;
    sum += CLAMP (rest - (period - span->to), 0, length);
  }
  sum += CLAMP (rest - span->from, 0, length);
  return time < 0 ? -sum : sum;
}

/* In samples. */
static inline gint64
r2_span_share (const R2Span *span, gint64 middle, gint64 hop)
{
  return r2_span_measure (span, middle + hop / 2) - r2_span_measure (span, middle - hop / 2);
}

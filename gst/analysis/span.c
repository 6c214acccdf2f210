#include "span.h"

/* The mean of max (t, 0), for t from `from` to `from + width`. */
static double
mean_ramp (gint64 from, gint64 width)
{
  if (from >= 0)
    return (double) from + (double) width / 2;
  return from + width <= 0
      ? 0
      : (double) (from + width) * (double) (from + width) / (double) (2 * width);
}

/* The mean, over those times, of how much of a stretch lies before each. */
static double
passed (gint64 time, gint64 width, gint64 from, gint64 to)
{
  return time >= to ? (double) (to - from)
                    : mean_ramp (time - from, width) - mean_ramp (time - to, width);
}

double
r2_span_handover (const R2Span *span, gint64 middle, gint64 hop, gboolean blended)
{
  gint64 period = 2 * span->run_samples;
  /* There is nothing to blend in a run that is much shorter than a hop. */
  gint64 width = blended && (period == 0 || 4 * period > hop) ? hop : 0;
  gint64 time = (middle < 0 ? -middle - hop : middle) + (hop - width) / 2;
  double sum = 0;

  if (period == 0) {
    sum = passed (time, width, span->from, span->to);
  } else {
    gint64 whole_periods = time / period;

    sum = (double) (whole_periods * 2 * (span->to - span->from));
    for (time %= period; time + width > 0; time -= period)
      sum += passed (time, width, span->from, span->to) +
          passed (time, width, period - span->to, period - span->from);
  }
  return middle < 0 ? -sum : sum;
}

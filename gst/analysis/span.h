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

/* How many samples of the time from 0 to the handover between two frames fold into the span;
 * negative before 0. The first frame's middle is a multiple of `hop`. A frame's share is the
 * difference between its two handovers. */
double r2_span_handover (const R2Span *span, gint64 middle, gint64 hop, gboolean blended);

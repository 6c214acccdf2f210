/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where runs of continuous audio begin and end, and what time it is within one.
 *
 * A run goes in the order of playing: in a reverse segment, from its origin down. */
#pragma once

#include "base/reader.h"

typedef struct {
  GstAudioStreamAlign *align;
  /* How far timestamps may stray, and for how long beyond that. The owner may set them at any time.
   */
  GstClockTime threshold, wait;
  int rate;
  gboolean reverse;
  /* The run's first instant, and how many samples it has had. */
  GstClockTime origin;
  guint64 samples;
} GstRadix2Timeline;

void gst_radix2_timeline_init (GstRadix2Timeline *timeline);
void gst_radix2_timeline_clear (GstRadix2Timeline *timeline);

/* Whether a run goes on through any gap, and is timed by its samples alone. */
static inline gboolean
gst_radix2_timeline_closes_gaps (const GstRadix2Timeline *timeline)
{
  return timeline->threshold == GST_CLOCK_TIME_NONE;
}

/* Starts a run with no samples yet, at `audio`; or if that has no timestamp, where the last run
 * stopped. The owner adds each buffer's length to `samples`. */
void gst_radix2_timeline_start (GstRadix2Timeline *timeline, const GstRadix2Audio *audio, int rate,
    const GstSegment *segment);
/* For each further buffer: whether it continues the run. */
gboolean gst_radix2_timeline_follows (GstRadix2Timeline *timeline, const GstRadix2Audio *audio);
void gst_radix2_timeline_stop (GstRadix2Timeline *timeline);

/* Whether a buffer that does not continue the run goes back in time, and is not flagged so. */
gboolean gst_radix2_timeline_steps_back (const GstRadix2Timeline *timeline,
    const GstRadix2Audio *audio);

/* Whether the run's next sample has the same running and stream time in both segments. */
gboolean gst_radix2_timeline_spans_segments (const GstRadix2Timeline *timeline,
    const GstSegment *from, const GstSegment *to);

/* Where the audio has got to, which is where a buffer without a timestamp goes. */
GstClockTime gst_radix2_timeline_position (const GstRadix2Timeline *timeline);
/* Stops the run and moves the position; GST_CLOCK_TIME_NONE means the next segment's start. */
void gst_radix2_timeline_jump (GstRadix2Timeline *timeline, GstClockTime position);

/* The timestamp of a span that starts `start_ns` into the run. May shorten `duration`. */
GstClockTime gst_radix2_timeline_stamp (const GstRadix2Timeline *timeline, guint64 start_ns,
    GstClockTime *duration);

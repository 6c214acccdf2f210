/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timeline.h"

#include "analysis/settings/clock.h"
#include "base/segment.h"

/* Some 2 years. The aligner counts the tolerance in samples, in 64 bits. */
#define LONGEST_TOLERANCE ((GstClockTime) 1 << 56)
/* What rounding may do to a time that two segments are meant to agree on. */
#define SEGMENT_TOLERANCE GST_MSECOND

void
gst_radix2_timeline_init (GstRadix2Timeline *timeline)
{
  *timeline = (GstRadix2Timeline){
    .align = gst_audio_stream_align_new (1, 0, 0), .rate = 1, .origin = GST_CLOCK_TIME_NONE
  };
}

void
gst_radix2_timeline_clear (GstRadix2Timeline *timeline)
{
  g_clear_pointer (&timeline->align, gst_audio_stream_align_free);
}

static GstClockTime
minus (GstClockTime time, GstClockTime amount)
{
  return time - MIN (time, amount);
}

GstClockTime
gst_radix2_timeline_position (const GstRadix2Timeline *timeline)
{
  GstClockTime elapsed = r2_samples_to_ns (timeline->samples, timeline->rate);

  return timeline->reverse ? minus (timeline->origin, elapsed) : timeline->origin + elapsed;
}

static gboolean
is_aligned (GstRadix2Timeline *timeline, const GstRadix2Audio *audio, gboolean first)
{
  GstClockTime pts = audio->pts;

  if (!GST_CLOCK_TIME_IS_VALID (pts)) {
    pts = gst_radix2_timeline_position (timeline);
    pts = timeline->reverse ? minus (pts, r2_samples_to_ns (audio->samples, timeline->rate)) : pts;
  }
  gst_audio_stream_align_set_alignment_threshold (timeline->align,
      CLAMP (timeline->threshold, R2_NS_PER_SECOND / timeline->rate + 1, LONGEST_TOLERANCE));
  gst_audio_stream_align_set_discont_wait (timeline->align,
      MIN (timeline->wait, LONGEST_TOLERANCE));
  /* Aimed at the middle of a sample, because the aligner rounds down, and at very low rates one
   * sample is the whole tolerance. */
  return !gst_audio_stream_align_process (timeline->align, first,
      pts + GST_SECOND / 2 / timeline->rate, (guint) audio->samples, NULL, NULL, NULL);
}

gboolean
gst_radix2_timeline_follows (GstRadix2Timeline *timeline, const GstRadix2Audio *audio)
{
  if (gst_radix2_timeline_closes_gaps (timeline))
    return TRUE;
  /* In reverse any buffer may carry the flag, so timestamps alone decide. */
  if (audio->discont && !timeline->reverse)
    return FALSE;
  return audio->samples == 0 || is_aligned (timeline, audio, FALSE);
}

gboolean
gst_radix2_timeline_steps_back (const GstRadix2Timeline *timeline, const GstRadix2Audio *audio)
{
  return !timeline->reverse && !audio->discont &&
      audio->pts < gst_radix2_timeline_position (timeline);
}

void
gst_radix2_timeline_stop (GstRadix2Timeline *timeline)
{
  gst_radix2_timeline_jump (timeline, gst_radix2_timeline_position (timeline));
}

void
gst_radix2_timeline_jump (GstRadix2Timeline *timeline, GstClockTime position)
{
  timeline->origin = position;
  timeline->samples = 0;
}

void
gst_radix2_timeline_start (GstRadix2Timeline *timeline, const GstRadix2Audio *audio, int rate,
    const GstSegment *segment)
{
  timeline->rate = rate;
  timeline->reverse = segment->rate < 0;
  if (GST_CLOCK_TIME_IS_VALID (audio->pts))
    timeline->origin =
        audio->pts + (timeline->reverse ? r2_samples_to_ns (audio->samples, rate) : 0);
  else if (!GST_CLOCK_TIME_IS_VALID (timeline->origin))
    timeline->origin = timeline->reverse && GST_CLOCK_TIME_IS_VALID (segment->stop)
        ? segment->stop
        : segment->start;
  gst_audio_stream_align_set_rate (timeline->align, timeline->reverse ? -rate : rate);
  is_aligned (timeline, audio, TRUE);
}

GstClockTime
gst_radix2_timeline_stamp (const GstRadix2Timeline *timeline, guint64 start_ns,
    GstClockTime *duration)
{
  if (!timeline->reverse)
    return timeline->origin + start_ns;

  GstClockTime end = minus (timeline->origin, start_ns);

  *duration = MIN (*duration, end);
  return end - *duration;
}

static gboolean
agree (GstClockTime a, GstClockTime b)
{
  return MAX (a, b) - MIN (a, b) <= SEGMENT_TOLERANCE;
}

gboolean
gst_radix2_timeline_spans_segments (const GstRadix2Timeline *timeline, const GstSegment *from,
    const GstSegment *to)
{
  GstClockTime next = gst_radix2_timeline_position (timeline);

  return from->rate == to->rate && from->applied_rate == to->applied_rate &&
      agree (next, CLAMP (next, to->start, to->stop)) &&
      agree (gst_radix2_running_time (from, next), gst_radix2_running_time (to, next)) &&
      agree (gst_radix2_stream_time (from, next), gst_radix2_stream_time (to, next));
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "segment.h"

void
gst_radix2_segment_from_event (GstSegment *segment, GstEvent *event)
{
  gst_event_copy_segment (event, segment);
  if (segment->format != GST_FORMAT_TIME)
    gst_segment_init (segment, GST_FORMAT_TIME);
}

GstEvent *
gst_radix2_segment_event_in_time (GstEvent *event)
{
  GstSegment segment;

  gst_event_copy_segment (event, &segment);
  if (segment.format == GST_FORMAT_TIME)
    return event;
  gst_radix2_segment_from_event (&segment, event);

  GstEvent *in_time = gst_event_new_segment (&segment);

  gst_event_set_seqnum (in_time, gst_event_get_seqnum (event));
  gst_event_unref (event);
  return in_time;
}

GstClockTime
gst_radix2_running_time (const GstSegment *segment, GstClockTime timestamp)
{
  GstClockTime time = GST_CLOCK_TIME_NONE;

  if (segment->rate < 0 && !GST_CLOCK_TIME_IS_VALID (segment->stop) &&
      !GST_CLOCK_TIME_IS_VALID (segment->duration))
    return GST_CLOCK_TIME_NONE;
  return gst_segment_to_running_time_full (segment, GST_FORMAT_TIME, timestamp, &time) < 0 ? 0
                                                                                           : time;
}

GstClockTime
gst_radix2_stream_time (const GstSegment *segment, GstClockTime timestamp)
{
  GstClockTime time = GST_CLOCK_TIME_NONE;

  return gst_segment_to_stream_time_full (segment, GST_FORMAT_TIME, timestamp, &time) < 0 ? 0
                                                                                          : time;
}

void
gst_radix2_query_add_latency (GstQuery *query, GstClockTime delay)
{
  GstClockTime min, max;
  gboolean live;

  gst_query_parse_latency (query, &live, &min, &max);
  gst_query_set_latency (query, live, min + delay,
      GST_CLOCK_TIME_IS_VALID (max) ? max + delay : max);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Time in a pipeline: segments, and latency. */
#pragma once

#include <gst/gst.h>

/* The event's segment, or if that is not in time, one that starts at 0. */
void gst_radix2_segment_from_event (GstSegment *segment, GstEvent *event);
/* Takes a segment event, and returns one that holds the segment of
 * gst_radix2_segment_from_event(). */
GstEvent *gst_radix2_segment_event_in_time (GstEvent *event);

/* Running time and stream time, which also work just outside the segment, where a span that the
 * segment cuts may begin. */
GstClockTime gst_radix2_running_time (const GstSegment *segment, GstClockTime timestamp);
GstClockTime gst_radix2_stream_time (const GstSegment *segment, GstClockTime timestamp);

/* Adds an element's own delay to upstream's minimum, and to its maximum, since the element holds
 * that much of the stream. */
void gst_radix2_query_add_latency (GstQuery *query, GstClockTime delay);

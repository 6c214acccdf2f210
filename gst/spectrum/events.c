/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: events and queries. */
#include "gstradix2spectrum.h"
#include "host.h"

#include "base/segment.h"

/* A concat or a mixer starves while EOS is held, so it is held only where nothing else can be
 * waiting for it. */
static gboolean
handle_eos (GstRadix2Spectrum *self, GstEvent *eos)
{
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);
  GstRadix2Scheduler *scheduler = self->delivery.scheduler;
  GstFlowReturn flow = gst_radix2_spectrum_end_stream (self);
  GstClockTime end = gst_radix2_timeline_position (&self->timeline);

  if (flow < GST_FLOW_EOS)
    GST_ELEMENT_FLOW_ERROR (self, flow);
  if (gst_radix2_scheduler_is_empty (scheduler))
    return PARENT_CLASS->sink_event (trans, eos);
  switch (gst_radix2_downstream_of (trans->srcpad)) {
    case GST_RADIX2_STRAIGHT_TO_SINK:
      gst_radix2_scheduler_hold_eos (scheduler, eos,
          self->delivery.pool || trans->segment.format == GST_FORMAT_TIME ? end
                                                                          : GST_CLOCK_TIME_NONE);
      return TRUE;
    case GST_RADIX2_TO_SYNCED_SINK:
      gst_radix2_scheduler_finish_by (scheduler,
          gst_radix2_running_time (&self->parent.segment, end));
      break;
    case GST_RADIX2_TO_ANYTHING_ELSE:
      gst_radix2_scheduler_release (scheduler);
      break;
  }
  return PARENT_CLASS->sink_event (trans, eos);
}

static gboolean
handle_segment (GstRadix2Spectrum *self, GstEvent *event)
{
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);
  GstSegment next;
  GstSegment original;

  gst_radix2_segment_from_event (&next, event);
  if (self->state != GST_RADIX2_RUNNING ||
      !gst_radix2_timeline_spans_segments (&self->timeline, &self->parent.segment, &next)) {
    gst_radix2_spectrum_end_run (self, R2_START_JOINED, "a new segment");
    gst_radix2_timeline_jump (&self->timeline, GST_CLOCK_TIME_NONE);
  }
  gst_radix2_delivery_flush (&self->delivery);
  gst_event_copy_segment (event, &original);

  gboolean sent = PARENT_CLASS->sink_event (trans,
      self->delivery.pool ? gst_radix2_segment_event_in_time (event) : event);

  trans->segment = original;
  return sent;
}

static void
remember_gap (GstRadix2Spectrum *self, GstEvent *event)
{
  gboolean closes = gst_radix2_timeline_closes_gaps (&self->timeline);
  gboolean is_forward = self->parent.segment.rate > 0;
  GstClockTime start, duration;

  if (self->state == GST_RADIX2_RUNNING && closes)
    return;
  gst_radix2_spectrum_end_run (self, R2_START_JOINED, "a GAP event");
  gst_event_parse_gap (event, &start, &duration);

  GstClockTime end = start + (GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0);

  if (!GST_CLOCK_TIME_IS_VALID (self->empty_since) && !closes)
    self->empty_since = gst_radix2_running_time (&self->parent.segment, is_forward ? start : end);
  gst_radix2_timeline_jump (&self->timeline, is_forward ? end : start);
}

static gboolean
gst_radix2_spectrum_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);

  gst_radix2_scheduler_observe (self->delivery.scheduler, event);
  gst_radix2_spectrum_follow_stream (self, event);
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_EOS:
      return handle_eos (self, event);
    case GST_EVENT_CAPS:
      return gst_radix2_spectrum_handle_caps (self, event);
    case GST_EVENT_SEGMENT:
      return handle_segment (self, event);
    case GST_EVENT_SEGMENT_DONE:
      gst_radix2_spectrum_end_run (self, R2_START_JOINED, "the end of the segment");
      break;
    case GST_EVENT_GAP:
      remember_gap (self, event);
      break;
    case GST_EVENT_FLUSH_STOP:
      g_atomic_int_set (&self->sinks_wait, TRUE);
      gst_radix2_spectrum_drop_run (self, R2_START_MIDWAY);
      gst_radix2_spectrum_forget (self, "a flush, which drops the run", TRUE);
      gst_radix2_timeline_jump (&self->timeline, GST_CLOCK_TIME_NONE);
      break;
    default:
      break;
  }
  return PARENT_CLASS->sink_event (trans, event);
}

static gboolean
gst_radix2_spectrum_src_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_LATENCY ||
      GST_EVENT_TYPE (event) == GST_EVENT_INSTANT_RATE_SYNC_TIME)
    gst_radix2_scheduler_observe (GST_RADIX2_SPECTRUM (trans)->delivery.scheduler, event);
  return PARENT_CLASS->src_event (trans, event);
}

static gboolean
gst_radix2_spectrum_query (GstBaseTransform *trans, GstPadDirection direction, GstQuery *query)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);

  if (!PARENT_CLASS->query (trans, direction, query))
    return FALSE;
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS && direction == GST_PAD_SINK)
    gst_radix2_spectrum_ask_for_rate (self, query);
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && direction == GST_PAD_SRC) {
    GST_OBJECT_LOCK (self);
    gst_radix2_query_add_latency (query, self->delay);
    GST_OBJECT_UNLOCK (self);
  }
  return TRUE;
}

void
gst_radix2_spectrum_class_init_events (GstRadix2SpectrumClass *klass)
{
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  trans_class->sink_event = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_sink_event);
  trans_class->src_event = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_src_event);
  trans_class->query = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_query);
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: audio goes into the analyser, a run at a time, and results come out. */
#include "gstradix2spectrum.h"

#include "base/preroll.h"
#include "base/runend.h"
#include "base/segment.h"

/* A codec's delay can put a file's first sample this late. */
#define LONGEST_PRIMING (50 * GST_MSECOND)
/* Some 36 years, which fit a count of samples at any rate. */
#define LONGEST_GAP 0x1p60

static void
report_overload (GstRadix2Spectrum *self)
{
  GstClockTime duration = 0;
  GstClockTime time = gst_radix2_stream_time (&self->parent.segment,
      gst_radix2_timeline_stamp (&self->timeline, r2_analyser_overload_ns (self->analyser),
          &duration));
  guint64 ms = GST_TIME_AS_MSECONDS (time);

  GST_ELEMENT_WARNING (self, STREAM, FORMAT,
      ("The audio reaches full scale, first at %u:%02u:%02u.%03u. "
       "Where it was clipped, sound levels read too low; record with less gain",
          (guint) (ms / 3600000), (guint) (ms / 60000 % 60), (guint) (ms / 1000 % 60),
          (guint) (ms % 1000)),
      (NULL));
}

static GstFlowReturn
deliver (GstRadix2Spectrum *self)
{
  GstFlowReturn flow = GST_FLOW_OK;

  while (flow == GST_FLOW_OK && r2_analyser_ready (self->analyser))
    flow = gst_radix2_delivery_send (&self->delivery, self->analyser, &self->timeline);

  guint notices = r2_analyser_take_notices (self->analyser);

  if (notices & ~self->parent.reported_notices & R2_NOTICE_OVERLOAD)
    report_overload (self);
  gst_radix2_filter_report (&self->parent, notices);
  return flow;
}

void
gst_radix2_spectrum_drop_run (GstRadix2Spectrum *self, R2Start next)
{
  if (self->state == GST_RADIX2_RUNNING)
    self->state = GST_RADIX2_IDLE;
  self->next_start = MIN (self->next_start, next);
  r2_analyser_restart (self->analyser);
  gst_radix2_timeline_stop (&self->timeline);
  gst_radix2_delivery_drop_run (&self->delivery);
}

void
gst_radix2_spectrum_forget (GstRadix2Spectrum *self, const char *cause, gboolean keeps_auto_gain)
{
  GST_DEBUG_OBJECT (self, "forgetting the programme: %s", cause);
  r2_analyser_forget (self->analyser, keeps_auto_gain);
  self->empty_since = GST_CLOCK_TIME_NONE;
}

static void
announce_end (GstRadix2Spectrum *self, gboolean done)
{
  if (self->delivery.pool)
    gst_pad_push_event (self->delivery.srcpad,
        gst_radix2_run_end_new (gst_radix2_timeline_position (&self->timeline), done));
}

GstFlowReturn
gst_radix2_spectrum_end_run (GstRadix2Spectrum *self, R2Start next, const char *cause)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if (self->state == GST_RADIX2_RUNNING && gst_radix2_delivery_is_wanted (&self->delivery)) {
    GST_DEBUG_OBJECT (self,
        "the run ends at %" GST_TIME_FORMAT ", after %" G_GUINT64_FORMAT " samples: %s",
        GST_TIME_ARGS (gst_radix2_timeline_position (&self->timeline)), self->timeline.samples,
        cause);
    r2_analyser_finish (self->analyser, next == R2_START_SEAMLESS);
    announce_end (self, FALSE);
    self->delivery.run_end = gst_radix2_timeline_position (&self->timeline);
    flow = deliver (self);
    flow = flow == GST_FLOW_OK ? gst_radix2_delivery_flush (&self->delivery) : flow;
    announce_end (self, TRUE);
  }
  gst_radix2_spectrum_drop_run (self, flow == GST_FLOW_OK ? next : R2_START_MIDWAY);
  return flow;
}

/* Audio that follows on from none is the beginning if it is at the start of its stream. */
static R2Start
start_of_run (const GstRadix2Spectrum *self)
{
  if (self->next_start >= R2_START_JOINED)
    return self->next_start;
  return gst_radix2_stream_time (&self->parent.segment, self->timeline.origin) < LONGEST_PRIMING &&
          !self->timeline.reverse
      ? R2_START_FIRST
      : R2_START_MIDWAY;
}

static GstClockTime
running_time_reached (const GstRadix2Spectrum *self)
{
  return gst_radix2_running_time (&self->parent.segment,
      gst_radix2_timeline_position (&self->timeline));
}

/* Running time tells a pause from a segment that only moves the timestamps. */
static R2Gap
gap_before_run (const GstRadix2Spectrum *self)
{
  GstClockTime now = running_time_reached (self);
  double empty_ns = GST_CLOCK_TIME_IS_VALID (now) && now > self->empty_since
      ? (double) (now - self->empty_since) * ABS (self->parent.segment.rate)
      : 0;

  return (R2Gap){ (guint64) MIN (empty_ns, LONGEST_GAP), self->has_skipped };
}

static void
begin_run (GstRadix2Spectrum *self, const GstRadix2Audio *audio)
{
  GstRadix2Timeline *timeline = &self->timeline;

  gst_radix2_timeline_start (timeline, audio, self->rate, &self->parent.segment);
  GST_DEBUG_OBJECT (self, "a run begins at %" GST_TIME_FORMAT "; %s",
      GST_TIME_ARGS (timeline->origin), gst_radix2_delivery_describe (&self->delivery));
  r2_analyser_begin (self->analyser, start_of_run (self),
      timeline->reverse ? -timeline->origin : timeline->origin, gap_before_run (self));
  self->has_skipped = FALSE;
  self->state = GST_RADIX2_RUNNING;
  self->next_start = R2_START_SEAMLESS;
}

/* With centred frames even an empty clip has a frame, of silence, as it has in librosa. */
GstFlowReturn
gst_radix2_spectrum_end_stream (GstRadix2Spectrum *self)
{
  if (self->state == GST_RADIX2_IDLE && self->next_start == R2_START_FIRST &&
      self->config.settings.edges != R2_EDGES_INSIDE && GST_BASE_TRANSFORM (self)->have_segment)
    begin_run (self, &(GstRadix2Audio){ .pts = GST_CLOCK_TIME_NONE });
  return gst_radix2_spectrum_end_run (self, R2_START_MIDWAY, "the end of the stream");
}

/* Spectrum buffers need a segment in time, while audio keeps whichever it came in. */
static void
match_segment_to_output (GstRadix2Spectrum *self)
{
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);

  if (!trans->have_segment || trans->segment.format == GST_FORMAT_TIME)
    return;

  const GstSegment *wanted = self->delivery.pool ? &self->parent.segment : &trans->segment;
  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (trans->srcpad, GST_EVENT_SEGMENT, 0);
  const GstSegment *sent = NULL;

  if (event)
    gst_event_parse_segment (event, &sent);
  if (!sent || sent->format != wanted->format)
    gst_pad_push_event (trans->srcpad, gst_event_new_segment (wanted));
}

static void
help_to_preroll (GstRadix2Spectrum *self, gboolean sent_a_result)
{
  const GstRadix2Delivery *delivery = &self->delivery;

  if (g_atomic_int_get (&self->sinks_wait) && delivery->pool) {
    g_atomic_int_set (&self->sinks_wait, FALSE);
    if (!sent_a_result)
      gst_radix2_let_sinks_preroll (GST_BASE_TRANSFORM_SINK_PAD (self), delivery->srcpad,
          delivery->discont ? self->timeline.origin : delivery->position);
  }
}

static GstFlowReturn
end_run_at_a_break (GstRadix2Spectrum *self, const GstRadix2Audio *audio)
{
  if (self->next_start != R2_START_SEAMLESS || gst_radix2_timeline_follows (&self->timeline, audio))
    return GST_FLOW_OK;
  if (gst_radix2_timeline_steps_back (&self->timeline, audio))
    gst_radix2_filter_report (&self->parent, R2_NOTICE_STEPPED_BACK);
  return gst_radix2_spectrum_end_run (self, R2_START_MIDWAY,
      audio->discont ? "a DISCONT flag" : "a jump in the timestamps");
}

/* Audio that is not analysed still moves the position on. */
static void
skip (GstRadix2Spectrum *self, const GstRadix2Audio *audio)
{
  if (self->state != GST_RADIX2_RUNNING)
    gst_radix2_timeline_start (&self->timeline, audio, self->rate, &self->parent.segment);
  self->timeline.samples += audio->samples;
  self->has_skipped = TRUE;
  self->next_start = R2_START_MIDWAY;
  gst_radix2_spectrum_drop_run (self, R2_START_MIDWAY);
}

static void
take_reset (GstRadix2Spectrum *self)
{
  if (!g_atomic_int_get (&self->reset_pending))
    return;
  g_atomic_int_set (&self->reset_pending, FALSE);
  if (self->state == GST_RADIX2_IDLE) {
    gst_radix2_spectrum_forget (self, "reset", FALSE);
  } else {
    GST_DEBUG_OBJECT (self, "forgetting the programme amid the run: reset");
    r2_analyser_reset (self->analyser);
  }
}

static GstFlowReturn
feed (GstRadix2Spectrum *self, const GstRadix2Audio *audio)
{
  GstFlowReturn flow = GST_FLOW_OK;
  guint64 sent = self->delivery.offset;

  if (self->state == GST_RADIX2_IDLE) {
    take_reset (self);
    begin_run (self, audio);
  }
  self->timeline.samples += audio->samples;
  if (self->timeline.reverse)
    gst_radix2_reader_reverse (self->parent.reader);
  for (size_t done = 0; flow == GST_FLOW_OK && done < audio->samples;) {
    take_reset (self);
    done += r2_analyser_feed (self->analyser, audio->source, done, audio->samples - done);
    flow = deliver (self);
  }
  if (flow == GST_FLOW_OK)
    help_to_preroll (self, self->delivery.offset > sent);
  else
    gst_radix2_spectrum_drop_run (self, R2_START_MIDWAY);
  return flow;
}

static GstFlowReturn
gst_radix2_spectrum_analyse (GstRadix2Filter *filter, const GstRadix2Audio *audio)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) filter;

  match_segment_to_output (self);

  GstFlowReturn flow = end_run_at_a_break (self, audio);

  gst_radix2_filter_report (filter, self->delivery_notices);
  if (audio->samples == 0)
    GST_DEBUG_OBJECT (self, "a buffer has no samples within the segment");
  else if (flow == GST_FLOW_OK && self->state >= GST_RADIX2_IDLE &&
      gst_radix2_delivery_is_wanted (&self->delivery))
    flow = feed (self, audio);
  else
    skip (self, audio);
  if (audio->samples > 0)
    self->empty_since = running_time_reached (self);
  /* GstBaseTransform answers position queries from its segment's position, but only sets it for
   * audio. */
  if (self->delivery.pool && GST_CLOCK_TIME_IS_VALID (audio->pts))
    GST_BASE_TRANSFORM (self)->segment.position = audio->pts;
  return flow;
}

void
gst_radix2_spectrum_class_init_runs (GstRadix2SpectrumClass *klass)
{
  klass->parent_class.analyse = gst_radix2_spectrum_analyse;
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: audio goes into the analyser, a run at a time, and results come out. */
#include "gstradix2spectrum.h"

#include "base/preroll.h"
#include "base/runend.h"
#include "base/segment.h"

/* A codec's delay can put a file's first sample this late. */
#define LONGEST_PRIMING (50 * GST_MSECOND)

static void
report_overload (GstRadix2Spectrum *self)
{
  GstClockTime duration = 0;
  GstClockTime time = gst_radix2_stream_time (&self->parent.segment,
      gst_radix2_timeline_stamp (&self->timeline, r2_analyser_overload_ns (self->analyser),
          &duration));
  guint64 ms = GST_TIME_AS_MSECONDS (time);

  GST_ELEMENT_WARNING (self, STREAM, FORMAT,
      ("The audio reaches full scale, first at %u:%02u:%02u.%03u. Where it was clipped, sound "
       "levels "
       "read too low; record with less gain",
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
gst_radix2_spectrum_drop_run (GstRadix2Spectrum *self)
{
  self->is_split = FALSE;
  r2_analyser_restart (self->analyser);
  gst_radix2_timeline_stop (&self->timeline);
  gst_radix2_delivery_drop_run (&self->delivery);
}

void
gst_radix2_spectrum_forget (GstRadix2Spectrum *self, const char *cause, gboolean keeps_auto_gain)
{
  GST_DEBUG_OBJECT (self, "forgetting the programme: %s", cause);
  r2_analyser_forget (self->analyser, keeps_auto_gain);
}

static void
announce_end (GstRadix2Spectrum *self, gboolean done)
{
  if (self->delivery.pool)
    gst_pad_push_event (self->delivery.srcpad,
        gst_radix2_run_end_new (gst_radix2_timeline_position (&self->timeline), done));
}

static GstFlowReturn
finish_run (GstRadix2Spectrum *self, const char *cause, gboolean audio_goes_on)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if (self->timeline.running && gst_radix2_delivery_is_wanted (&self->delivery)) {
    GST_DEBUG_OBJECT (self,
        "the run ends at %" GST_TIME_FORMAT ", after %" G_GUINT64_FORMAT " samples: %s",
        GST_TIME_ARGS (gst_radix2_timeline_position (&self->timeline)), self->timeline.samples,
        cause);
    r2_analyser_finish (self->analyser, audio_goes_on);
    announce_end (self, FALSE);
    self->delivery.run_end = gst_radix2_timeline_position (&self->timeline);
    flow = deliver (self);
    flow = flow == GST_FLOW_OK ? gst_radix2_delivery_flush (&self->delivery) : flow;
    announce_end (self, TRUE);
  }
  gst_radix2_spectrum_drop_run (self);
  return flow;
}

GstFlowReturn
gst_radix2_spectrum_end_run (GstRadix2Spectrum *self, const char *cause)
{
  return finish_run (self, cause, FALSE);
}

/* Should the push fail, so will the next, which can report it. */
void
gst_radix2_spectrum_split_run (GstRadix2Spectrum *self)
{
  if (self->timeline.running)
    self->is_split = finish_run (self, "a change of settings", TRUE) == GST_FLOW_OK;
}

/* With centred frames even an empty clip has one, of silence, as it has in librosa. */
GstFlowReturn
gst_radix2_spectrum_end_stream (GstRadix2Spectrum *self)
{
  if (self->configured && !self->has_had_audio && self->config.settings.edges != R2_EDGES_INSIDE &&
      GST_BASE_TRANSFORM (self)->have_segment)
    gst_radix2_timeline_start (&self->timeline, GST_CLOCK_TIME_NONE, self->rate,
        &self->parent.segment);
  self->has_had_audio = TRUE;
  return gst_radix2_spectrum_end_run (self, "the end of the stream");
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

  if (g_atomic_int_get (&self->sinks_wait) && delivery->pool && self->timeline.running) {
    g_atomic_int_set (&self->sinks_wait, FALSE);
    if (!sent_a_result)
      gst_radix2_let_sinks_preroll (GST_BASE_TRANSFORM_SINK_PAD (self), delivery->srcpad,
          delivery->discont ? self->timeline.origin : delivery->position);
  }
}

static R2Start
start_of_run (const GstRadix2Spectrum *self)
{
  if (self->is_split)
    return R2_START_SEAMLESS;
  if (self->adjoins)
    return R2_START_JOINED;
  return gst_radix2_stream_time (&self->parent.segment, self->timeline.origin) < LONGEST_PRIMING &&
          !self->timeline.reverse
      ? R2_START_FIRST
      : R2_START_MIDWAY;
}

static void
begin_run (GstRadix2Spectrum *self)
{
  const GstRadix2Timeline *timeline = &self->timeline;

  GST_DEBUG_OBJECT (self, "a run begins at %" GST_TIME_FORMAT "; %s",
      GST_TIME_ARGS (timeline->origin), gst_radix2_delivery_describe (&self->delivery));
  r2_analyser_begin (self->analyser, start_of_run (self),
      timeline->reverse ? -timeline->origin : timeline->origin);
  self->is_split = FALSE;
}

static GstFlowReturn
gst_radix2_spectrum_analyse (GstRadix2Filter *filter, const GstRadix2Audio *audio)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) filter;
  GstFlowReturn flow = GST_FLOW_OK;

  match_segment_to_output (self);
  if (!(self->timeline.running || self->is_split) ||
      !gst_radix2_timeline_follows (&self->timeline, audio)) {
    if (gst_radix2_timeline_steps_back (&self->timeline, audio))
      gst_radix2_filter_report (filter, R2_NOTICE_STEPPED_BACK);
    self->adjoins &= !self->timeline.running && !self->is_split;
    flow = gst_radix2_spectrum_end_run (self,
        audio->discont ? "a DISCONT flag" : "a jump in the timestamps");
  }

  gboolean wanted = self->configured && gst_radix2_delivery_is_wanted (&self->delivery);

  gst_radix2_timeline_add (&self->timeline, audio, self->rate, &filter->segment);
  if (wanted && audio->samples > 0 && self->timeline.samples == audio->samples)
    begin_run (self);
  if (audio->samples == 0)
    GST_DEBUG_OBJECT (self, "a buffer has no samples within the segment");
  gst_radix2_filter_report (filter, self->delivery_notices);
  self->has_had_audio |= self->timeline.running;
  if (self->timeline.reverse)
    gst_radix2_reader_reverse (filter->reader);

  guint64 sent = self->delivery.offset;

  for (size_t done = 0; wanted && flow == GST_FLOW_OK && done < audio->samples;) {
    if (g_atomic_int_get (&self->resets)) {
      g_atomic_int_set (&self->resets, FALSE);
      gst_radix2_spectrum_forget (self, "reset", FALSE);
    }
    done += r2_analyser_feed (self->analyser, audio->source, done, audio->samples - done);
    flow = deliver (self);
  }
  if (flow == GST_FLOW_OK)
    help_to_preroll (self, self->delivery.offset > sent);
  self->adjoins = wanted && self->has_had_audio && (self->adjoins || audio->samples > 0);
  if (!wanted || flow != GST_FLOW_OK)
    gst_radix2_spectrum_drop_run (self);
  /* GstBaseTransform answers position queries from this, but only sets it for audio. */
  if (self->delivery.pool && GST_CLOCK_TIME_IS_VALID (audio->pts))
    GST_BASE_TRANSFORM (self)->segment.position = audio->pts;
  return flow;
}

void
gst_radix2_spectrum_class_init_runs (GstRadix2SpectrumClass *klass)
{
  klass->parent_class.analyse = gst_radix2_spectrum_analyse;
}

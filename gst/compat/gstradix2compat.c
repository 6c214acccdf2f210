/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-radix2compat
 * @title: radix2compat
 *
 * The `spectrum` element under another name: the same properties, messages and numbers.
 *
 * The audio passes through. Each interval gives a message named `spectrum`, with these fields:
 *
 * * #GstClockTime `timestamp`, `stream-time`, `running-time`: the start of the interval.
 * * #GstClockTime `duration`: #GstRadix2Compat:interval.
 * * #GstClockTime `endtime`: `stream-time` + `duration`.
 * * #GstValueList of #gfloat `magnitude`: each band's level in dB. With
 *   #GstRadix2Compat:multi-channel, it is a #GstValueArray of one #GstValueArray per channel. Only
 *   with #GstRadix2Compat:message-magnitude.
 * * `phase`, of the same type as `magnitude`: radians. Only with #GstRadix2Compat:message-phase.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m audiotestsrc num-buffers=20 ! radix2compat bands=16 ! fakesink
 * ]|
 *
 * Since: 0.1
 */
#include "stock.h"

#include "analysis/settings/clock.h"
#include "base/elements.h"
#include "base/filter.h"
#include "base/message.h"
#include "base/properties.h"
#include "base/segment.h"

G_DECLARE_FINAL_TYPE (GstRadix2Compat, gst_radix2_compat, GST, RADIX2_COMPAT, GstRadix2Filter)

typedef struct {
  gboolean post_messages, message_magnitude, message_phase, multi_channel;
  guint64 interval_ns;
  guint bands;
  int threshold_db;
} Properties;

struct _GstRadix2Compat {
  GstRadix2Filter parent;

  /* Under the object lock. */
  Properties properties;

  /* The streaming thread's. */
  Properties active;
  GstAudioInfo info;
  R2Compat *analysis;
  /* The active settings were refused, and the error is posted. */
  gboolean refused;
  GstClockTime timestamp;
};

G_DEFINE_TYPE (GstRadix2Compat, gst_radix2_compat, GST_TYPE_RADIX2_FILTER)
GST_ELEMENT_REGISTER_DEFINE (radix2compat, "radix2compat", GST_RANK_NONE,
    gst_radix2_compat_get_type ())

static void
gst_radix2_compat_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gst_radix2_property_set (object, &GST_RADIX2_COMPAT (object)->properties, id, value);
}

static void
gst_radix2_compat_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  gst_radix2_property_get (object, &GST_RADIX2_COMPAT (object)->properties, id, value);
}

static void
reset (GstRadix2Compat *self)
{
  g_clear_pointer (&self->analysis, r2_compat_free);
  self->refused = FALSE;
}

static guint
analysed_channels (const GstRadix2Compat *self)
{
  return self->active.multi_channel ? self->info.channels : 1;
}

static void
gst_radix2_compat_new_format (GstRadix2Filter *filter, const GstAudioInfo *info)
{
  GST_RADIX2_COMPAT (filter)->info = *info;
  reset (GST_RADIX2_COMPAT (filter));
}

static gboolean
gst_radix2_compat_update (GstRadix2Filter *filter)
{
  GstRadix2Compat *self = (GstRadix2Compat *) filter;
  const Properties *now = &self->active;
  Properties before = self->active;

  GST_OBJECT_LOCK (self);
  self->active = self->properties;
  GST_OBJECT_UNLOCK (self);

  if (now->bands != before.bands || now->interval_ns != before.interval_ns ||
      now->multi_channel != before.multi_channel)
    reset (self);
  if (!self->analysis && !self->refused) {
    g_autoptr (GError) error = NULL;
    R2CompatShape shape = {
      .bands = now->bands,
      .interval_ns = now->interval_ns,
      .rate = self->info.rate,
      .channels = analysed_channels (self),
      .depth = GST_AUDIO_INFO_IS_INTEGER (&self->info) ? GST_AUDIO_INFO_DEPTH (&self->info) : 0,
      .bytes_per_value = 2 * gst_radix2_message_bytes_per_value (GST_RADIX2_MESSAGE_LIST),
    };

    self->analysis = r2_compat_new (&shape, &error);
    self->refused = !self->analysis;
    if (self->refused)
      gst_radix2_filter_fail (filter, error);
  }
  if (self->analysis)
    r2_compat_set_options (self->analysis, now->threshold_db, now->message_phase);
  return !self->refused;
}

static void
deliver (GstRadix2Compat *self)
{
  R2CompatResult result = r2_compat_take (self->analysis);
  const GstSegment *segment = &self->parent.segment;
  GstRadix2MessageFields fields = {
    .timestamp = self->timestamp,
    .stream_time = gst_radix2_stream_time (segment, self->timestamp),
    .running_time = gst_radix2_running_time (segment, self->timestamp),
    .duration = self->active.interval_ns,
    .format = GST_RADIX2_MESSAGE_LIST,
    .multi_channel = self->active.multi_channel,
    .channels = analysed_channels (self),
    .bands = self->active.bands,
    .magnitude = self->active.message_magnitude ? result.magnitude : NULL,
    .phase = self->active.message_phase ? result.phase : NULL,
  };

  if (self->active.post_messages)
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_element (GST_OBJECT (self), gst_radix2_message_structure (&fields)));
  if (GST_CLOCK_TIME_IS_VALID (self->timestamp))
    self->timestamp += r2_samples_to_ns (result.samples, self->info.rate);
}

static GstFlowReturn
gst_radix2_compat_analyse (GstRadix2Filter *filter, const GstRadix2Audio *audio)
{
  GstRadix2Compat *self = (GstRadix2Compat *) filter;
  guint notices = 0;

  if (audio->discont)
    r2_compat_restart (self->analysis);
  if (r2_compat_at_interval_start (self->analysis))
    self->timestamp = audio->pts;
  for (size_t done = 0; done < audio->samples;) {
    done += r2_compat_feed (self->analysis, audio->source, done, audio->samples - done, &notices);
    if (r2_compat_ready (self->analysis))
      deliver (self);
  }
  gst_radix2_filter_report (filter, notices);
  return GST_FLOW_OK;
}

static gboolean
gst_radix2_compat_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_STREAM_START)
    ((GstRadix2Filter *) trans)->reported_notices = 0;
  return GST_BASE_TRANSFORM_CLASS (gst_radix2_compat_parent_class)->sink_event (trans, event);
}

static gboolean
gst_radix2_compat_stop (GstBaseTransform *trans)
{
  reset (GST_RADIX2_COMPAT (trans));
  return GST_BASE_TRANSFORM_CLASS (gst_radix2_compat_parent_class)->stop (trans);
}

static void
gst_radix2_compat_class_init (GstRadix2CompatClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  g_autoptr (GstCaps) caps = gst_caps_from_string (GST_RADIX2_AUDIO_CAPS);

  object_class->set_property = gst_radix2_compat_set_property;
  object_class->get_property = gst_radix2_compat_get_property;
  GST_RADIX2_INSTALL (klass, Properties, post_messages, boolean, "post-messages", "Post messages",
      "Post a 'spectrum' element message for each interval", TRUE);
  GST_RADIX2_INSTALL (klass, Properties, message_magnitude, boolean, "message-magnitude",
      "Magnitude", "Give messages a 'magnitude' field, in dB; a full-scale sine reads -11.4", TRUE);
  GST_RADIX2_INSTALL (klass, Properties, message_phase, boolean, "message-phase", "Phase",
      "Give messages a 'phase' field: the mean over the interval's frames, in radians", FALSE);
  GST_RADIX2_INSTALL (klass, Properties, interval_ns, uint64, "interval", "Interval",
      "Nanoseconds of audio per message", 1, G_MAXUINT64, 100 * GST_MSECOND);
  GST_RADIX2_INSTALL (klass, Properties, bands, uint, "bands", "Bands",
      "Number of frequency bands per channel, evenly spaced from 0 Hz to half the sample rate "
      "(more than 2097153 is an error)",
      2, (1U << 30), 128);
  GST_RADIX2_INSTALL (klass, Properties, threshold_db, int, "threshold", "Threshold",
      "Floor in dB that each frame's levels are raised to before averaging", G_MININT, 0, -60);
  GST_RADIX2_INSTALL (klass, Properties, multi_channel, boolean, "multi-channel", "Multi-channel",
      "Analyse each channel by itself, instead of their mean", FALSE);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Spectrum analyser, compatible",
      "Filter/Analyzer/Audio",
      "A faster stand-in for the spectrum element, with its properties, messages and numbers",
      GST_RADIX2_AUTHOR);
  gst_audio_filter_class_add_pad_templates (GST_AUDIO_FILTER_CLASS (klass), caps);

  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = GST_DEBUG_FUNCPTR (gst_radix2_compat_sink_event);
  GST_BASE_TRANSFORM_CLASS (klass)->stop = GST_DEBUG_FUNCPTR (gst_radix2_compat_stop);
  klass->parent_class.new_format = gst_radix2_compat_new_format;
  klass->parent_class.update = gst_radix2_compat_update;
  klass->parent_class.analyse = gst_radix2_compat_analyse;
}

static void
gst_radix2_compat_init (GstRadix2Compat *self)
{
  gst_radix2_properties_init (gst_radix2_compat_get_type (), &self->properties);
}

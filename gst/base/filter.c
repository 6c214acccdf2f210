/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "filter.h"
#include "elements.h"
#include "segment.h"

#include "analysis/settings/error.h"

#define GST_CAT_DEFAULT gst_radix2_debug

G_DEFINE_ABSTRACT_TYPE (GstRadix2Filter, gst_radix2_filter, GST_TYPE_AUDIO_FILTER)

#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS (gst_radix2_filter_parent_class)
#define CLASS_OF(self) ((GstRadix2FilterClass *) G_OBJECT_GET_CLASS (self))

static GstBaseTransformClass *base_transform_class;

static const struct {
  R2Notice notice;
  /* The settings are to blame, and not the stream. */
  gboolean of_settings;
  const char *text;
} warnings[] = {
  { R2_NOTICE_NOT_FINITE, FALSE,
      "The audio has samples that are NaN, infinite or beyond a 32-bit float; they are analysed as "
      "0" },
  { R2_NOTICE_SATURATED, FALSE,
      "Some levels are too large for a 32-bit float and were cut; units=db can hold them" },
  { R2_NOTICE_STEPPED_BACK, FALSE,
      "The audio's timestamps step back with no DISCONT flag, and the results' times follow them. "
      "If the audio is continuous, raise alignment-threshold or discont-wait" },
  { R2_NOTICE_CLIPPED, FALSE,
      "The audio has samples over 289 dB above full scale, which frame-size=0 or a measure clips" },
  { R2_NOTICE_CANCELLED, TRUE,
      "The channels are in opposite phase, so their mean is far below them and levels read too "
      "low; channel-mix=power mixes without cancelling" },
  { R2_NOTICE_SILENT_CHANNEL, TRUE,
      "Sound levels are of a live channel mixed with a silent one, and read too low; channel=N "
      "picks the microphone's, counted from 0" },
  { R2_NOTICE_TOO_SHORT, TRUE,
      "Audio shorter than frame-size gave no result; pad-tail=true analyses it" },
  { R2_NOTICE_COARSE_OCTAVES, TRUE,
      "The frames are too short for the lowest octave bands, which read wrong: use frame-size=0 "
      "with no max-frame-duration, as preset=meter does, or raise min-frequency" },
  { R2_NOTICE_CUT_BAND, TRUE,
      "The highest band reaches past Nyquist, so wide-band sound reads low in it; a lower "
      "max-frequency leaves it out" },
  { R2_NOTICE_EMPTY_FILTER, TRUE,
      "Some mel filters hold no bin and stay empty: use fewer bands or a larger fft-size" },
  { R2_NOTICE_TINY_TIME, TRUE,
      "interval, attack or release is shorter than one sample. They are in nanoseconds: 100 ms is "
      "100000000" },
  { R2_NOTICE_EMPTY_ONSET_RANGE, TRUE,
      "No band lies from onset-min-frequency to onset-max-frequency, so onsets are of the nearest "
      "band alone. Widen the range; -1 is no limit" },
  { R2_NOTICE_PITCH_NOT_POSTED, TRUE,
      "preset=tuner and message-pitch put the pitch only in messages, and these results go into "
      "buffers: use preset=pitch or measures=pitch, or output=both" },
  { R2_NOTICE_PHASE_NOT_POSTED, TRUE,
      "message-phase puts the phase only in messages, and these results go into buffers: use "
      "output=messages or output=both, or units=complex" },
  { R2_NOTICE_BANDS_IGNORED, TRUE,
      "band-scale=octave and note have bands of a fixed width, and ignore the property bands: set "
      "bands-per-octave for octaves, or use band-scale=log" },
  { R2_NOTICE_BARS_REPLACED, TRUE,
      "measures has replaced the spectrum of preset=visualiser, so there are no bars: name the "
      "measures in extra-measures instead, or add spectrum to them" },
};

void
gst_radix2_filter_report (GstRadix2Filter *filter, guint notices)
{
  guint unreported = notices & ~filter->reported_notices;

  filter->reported_notices |= notices;
  for (size_t i = 0; unreported && i < G_N_ELEMENTS (warnings); i++) {
    if ((unreported & warnings[i].notice) && warnings[i].of_settings)
      GST_ELEMENT_WARNING (filter, LIBRARY, SETTINGS, ("%s", warnings[i].text), (NULL));
    else if (unreported & warnings[i].notice)
      GST_ELEMENT_WARNING (filter, STREAM, FORMAT, ("%s", warnings[i].text), (NULL));
  }
}

void
gst_radix2_filter_fail (GstRadix2Filter *filter, const GError *error)
{
  if (error->code == R2_ERROR_MEMORY)
    GST_ELEMENT_ERROR (filter, RESOURCE, NO_SPACE_LEFT, ("%s", error->message), (NULL));
  else
    GST_ELEMENT_ERROR (filter, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
}

/* Positions mean nothing here, but GstAudioInfo refuses caps whose mask is missing or odd. */
static GstCaps *
without_positions (const GstCaps *caps)
{
  GstCaps *plain = gst_caps_copy (caps);

  gst_caps_set_simple (plain, "channel-mask", GST_TYPE_BITMASK, (guint64) 0, NULL);
  return plain;
}

static gboolean
take_caps (GstRadix2Filter *self, GstEvent *event)
{
  GstCaps *caps;
  GstAudioInfo info;

  gst_event_parse_caps (event, &caps);
  if (self->caps && gst_caps_is_equal (caps, self->caps))
    return CLASS_OF (self)->update (self);

  g_autoptr (GstCaps) plain = without_positions (caps);

  if (!gst_audio_info_from_caps (&info, plain)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("The audio caps are incomplete: they need format, layout, rate and channels"),
        ("%" GST_PTR_FORMAT, caps));
    return FALSE;
  }
  if (info.channels > GST_RADIX2_MAX_CHANNELS) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("The audio has %d channels; the limit is %d", info.channels, GST_RADIX2_MAX_CHANNELS),
        (NULL));
    return FALSE;
  }
  GST_INFO_OBJECT (self, "using the %s kernels for %" GST_PTR_FORMAT, r2_cpu_name (r2_cpu_best ()),
      caps);
  gst_caps_replace (&self->caps, caps);
  g_clear_pointer (&self->reader, gst_radix2_reader_free);
  self->reader = gst_radix2_reader_new (&info);
  CLASS_OF (self)->new_format (self, &info);
  return CLASS_OF (self)->update (self);
}

static gboolean
gst_radix2_filter_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  GstRadix2Filter *self = (GstRadix2Filter *) trans;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      if (!take_caps (self, event)) {
        gst_event_unref (event);
        return FALSE;
      }
      break;
    case GST_EVENT_SEGMENT:
      gst_radix2_segment_from_event (&self->segment, event);
      break;
    case GST_EVENT_FLUSH_STOP:
      gst_segment_init (&self->segment, GST_FORMAT_TIME);
      G_GNUC_FALLTHROUGH;
    case GST_EVENT_EOS:
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
      if (self->reader)
        gst_radix2_reader_flush (self->reader);
      break;
    default:
      break;
  }
  return PARENT_CLASS->sink_event (trans, event);
}

static gboolean
gst_radix2_filter_set_caps (GstBaseTransform *trans, GstCaps *in, GstCaps *out)
{
  g_autoptr (GstCaps) plain = without_positions (in);

  return PARENT_CLASS->set_caps (trans, plain, out);
}

/* Results are pushed as they arise, so downstream cannot pull. */
static gboolean
gst_radix2_filter_query (GstBaseTransform *trans, GstPadDirection direction, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_SCHEDULING)
    return PARENT_CLASS->query (trans, direction, query);
  gst_query_add_scheduling_mode (query, GST_PAD_MODE_PUSH);
  return TRUE;
}

static GstFlowReturn
gst_radix2_filter_submit_input_buffer (GstBaseTransform *trans, gboolean discont, GstBuffer *buffer)
{
  GstRadix2Filter *self = (GstRadix2Filter *) trans;

  if (!self->reader || !CLASS_OF (self)->update (self)) {
    gst_buffer_unref (buffer);
    return self->reader ? GST_FLOW_ERROR : GST_FLOW_NOT_NEGOTIATED;
  }
  /* GstAudioFilter's own method would clip the audio, and only the analysis should be. */
  return base_transform_class->submit_input_buffer (trans, discont, buffer);
}

GstFlowReturn
gst_radix2_filter_read (GstRadix2Filter *filter, GstBuffer *buffer)
{
  GstRadix2Audio audio;

  if (!gst_radix2_reader_open (filter->reader, buffer, &filter->segment, &audio)) {
    GST_ELEMENT_ERROR (filter, STREAM, FORMAT,
        ("An audio buffer cannot be mapped, or its GstAudioMeta does not fit its size and caps"),
        (NULL));
    return GST_FLOW_ERROR;
  }

  GstFlowReturn flow = CLASS_OF (filter)->analyse (filter, &audio);

  gst_radix2_reader_close (filter->reader);
  return flow;
}

static GstFlowReturn
gst_radix2_filter_generate_output (GstBaseTransform *trans, GstBuffer **output)
{
  GstRadix2Filter *self = (GstRadix2Filter *) trans;
  GstBuffer *buffer = g_steal_pointer (&trans->queued_buf);

  if (!buffer)
    return GST_FLOW_OK;

  GstFlowReturn flow = CLASS_OF (self)->take_buffer (self, buffer);

  if (flow == GST_FLOW_OK && gst_base_transform_is_passthrough (trans))
    *output = buffer;
  else
    gst_buffer_unref (buffer);
  return flow;
}

static gboolean
gst_radix2_filter_stop (GstBaseTransform *trans)
{
  GstRadix2Filter *self = (GstRadix2Filter *) trans;

  g_clear_pointer (&self->reader, gst_radix2_reader_free);
  gst_clear_caps (&self->caps);
  gst_radix2_filter_init (self);
  return TRUE;
}

/* Never called: GstBaseTransform forces passthrough on a class that has no transform method. */
static GstFlowReturn
gst_radix2_filter_transform (GstBaseTransform *trans, GstBuffer *in, GstBuffer *out)
{
  return GST_FLOW_NOT_SUPPORTED;
}

static void
gst_radix2_filter_class_init (GstRadix2FilterClass *klass)
{
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  base_transform_class = g_type_class_peek (GST_TYPE_BASE_TRANSFORM);
  klass->take_buffer = gst_radix2_filter_read;
  trans_class->passthrough_on_same_caps = TRUE;
  trans_class->sink_event = GST_DEBUG_FUNCPTR (gst_radix2_filter_sink_event);
  trans_class->set_caps = GST_DEBUG_FUNCPTR (gst_radix2_filter_set_caps);
  trans_class->query = GST_DEBUG_FUNCPTR (gst_radix2_filter_query);
  trans_class->submit_input_buffer = GST_DEBUG_FUNCPTR (gst_radix2_filter_submit_input_buffer);
  trans_class->generate_output = GST_DEBUG_FUNCPTR (gst_radix2_filter_generate_output);
  trans_class->transform = GST_DEBUG_FUNCPTR (gst_radix2_filter_transform);
  trans_class->stop = GST_DEBUG_FUNCPTR (gst_radix2_filter_stop);
  gst_type_mark_as_plugin_api (G_TYPE_FROM_CLASS (klass), 0);
}

static void
gst_radix2_filter_init (GstRadix2Filter *self)
{
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->reported_notices = 0;
}

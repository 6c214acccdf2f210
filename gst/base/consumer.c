/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "consumer.h"
#include "elements.h"
#include "segment.h"

#define GST_CAT_DEFAULT gst_radix2_debug

#define EXPONENT_BITS 0x7f800000U
#define EXPONENT_ONE 0x00800000U
#define BLOCK 16

G_DEFINE_ABSTRACT_TYPE (GstRadix2Consumer, gst_radix2_consumer, GST_TYPE_ELEMENT)

#define CLASS_OF(self) ((GstRadix2ConsumerClass *) G_OBJECT_GET_CLASS (self))

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_SPECTRUM_CAPS (GST_RADIX2_REAL_FORMAT)));

void
gst_radix2_consumer_check_last_flow (GstRadix2Consumer *consumer, GstFlowReturn flow)
{
  if (flow < GST_FLOW_EOS)
    GST_ELEMENT_FLOW_ERROR (consumer, flow);
}

/* Goes by each exponent's bits, which unlike isfinite() the compiler can test in vectors. */
static gboolean
are_finite (const guint32 *floats, gsize count)
{
  guint32 overflow = 0;
  gsize i = 0;

  for (; i + BLOCK <= count; i += BLOCK)
    for (int k = 0; k < BLOCK; k++)
      overflow |= (floats[i + k] & EXPONENT_BITS) + EXPONENT_ONE;
  for (; i < count; i++)
    overflow |= (floats[i] & EXPONENT_BITS) + EXPONENT_ONE;
  return overflow >> 31 == 0;
}

/* A copy is aligned and in one piece, whatever the buffer is. Returns how many results the buffer
 * holds, or 0. */
static guint
read_values (GstRadix2Consumer *self, GstBuffer *buffer)
{
  gsize bytes = gst_buffer_get_size (buffer);
  gsize result_bytes = sizeof (float) * gst_radix2_info_result_floats (&self->info);
  gsize results = bytes / result_bytes;

  if (results == 0 || results > self->info.results_per_buffer || bytes % result_bytes != 0 ||
      bytes > G_MAXUINT ||
      gst_buffer_extract (buffer, 0, g_array_set_size (self->values, bytes / sizeof (float))->data,
          bytes) != bytes) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A spectrum buffer has %" G_GSIZE_FORMAT
         " bytes, but its caps (%u channels, %u values each) call for %" G_GSIZE_FORMAT
         " for each of at most %u result(s)",
            bytes, self->info.channels, self->info.columns, result_bytes,
            self->info.results_per_buffer),
        (NULL));
    return 0;
  }
  if (are_finite ((guint32 *) self->values->data, self->values->len))
    return results;
  GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("A spectrum buffer holds a NaN or an infinity"),
      (NULL));
  return 0;
}

/* For a buffer that has lost its results' own times, as one that was stored has. */
static GstRadix2Times
share_times (const GstRadix2Consumer *self, const GstBuffer *buffer, guint index, guint count)
{
  GstClockTime period = self->info.period, duration = GST_BUFFER_DURATION (buffer);
  /* Only the last result can be shorter than the others. */
  gboolean is_even = GST_CLOCK_TIME_IS_VALID (duration) &&
      (period == 0 || duration / count >= period || duration < (count - 1) * period);
  GstClockTime from = is_even ? gst_util_uint64_scale (duration, index, count) : index * period;
  GstClockTime to = index + 1 == count ? duration
      : is_even                        ? gst_util_uint64_scale (duration, index + 1, count)
                                       : from + period;
  GstClockTime pts = GST_BUFFER_PTS (buffer);

  if (GST_CLOCK_TIME_IS_VALID (pts))
    pts = self->segment.rate > 0 ? pts + from : pts - MIN (from, pts);
  return (GstRadix2Times){ pts, GST_CLOCK_TIME_IS_VALID (duration) ? to - from : duration,
    GST_CLOCK_TIME_NONE };
}

static GstFlowReturn
gst_radix2_consumer_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstRadix2Consumer *self = (GstRadix2Consumer *) parent;
  g_autoptr (GstBuffer) owned = buffer;

  if (self->info.channels == 0)
    return GST_FLOW_NOT_NEGOTIATED;

  guint count = read_values (self, owned);
  const GstRadix2Times *times = gst_radix2_times_get (owned, count);
  GstFlowReturn flow = count > 0 ? GST_FLOW_OK : GST_FLOW_ERROR;

  for (guint i = 0; flow == GST_FLOW_OK && i < count; i++) {
    GstRadix2Result result = { (float *) self->values->data +
          i * gst_radix2_info_result_floats (&self->info),
      times ? times[i] : share_times (self, owned, i, count),
      i == 0 && GST_BUFFER_IS_DISCONT (owned), i + 1 == count, times != NULL };

    /* An element in between may have moved the buffer. */
    if (times && GST_BUFFER_PTS_IS_VALID (owned))
      result.times.pts += GST_BUFFER_PTS (owned) - times[0].pts;
    flow = CLASS_OF (self)->consume (self, &result);
  }
  return flow;
}

static gboolean
take_caps (GstRadix2Consumer *self, GstEvent *event)
{
  g_autoptr (GError) error = NULL;
  GstCaps *caps;

  gst_event_parse_caps (event, &caps);
  if (!gst_radix2_info_from_caps (&self->info, caps, &error))
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("%s", error->message), ("%" GST_PTR_FORMAT, caps));
  return error == NULL;
}

static gboolean
gst_radix2_consumer_sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstRadix2Consumer *self = (GstRadix2Consumer *) parent;

  if (GST_EVENT_TYPE (event) == GST_EVENT_CAPS && !take_caps (self, event)) {
    gst_event_unref (event);
    return FALSE;
  }
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    gst_radix2_segment_from_event (&self->segment, event);
  if (GST_EVENT_TYPE (event) == GST_EVENT_FLUSH_STOP)
    gst_segment_init (&self->segment, GST_FORMAT_TIME);
  return CLASS_OF (self)->sink_event (self, event);
}

static GstStateChangeReturn
gst_radix2_consumer_change_state (GstElement *element, GstStateChange transition)
{
  GstRadix2Consumer *self = (GstRadix2Consumer *) element;
  GstStateChangeReturn result =
      GST_ELEMENT_CLASS (gst_radix2_consumer_parent_class)->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    CLASS_OF (self)->stop (self);
    self->info = (GstRadix2SpectrumInfo){ 0 };
    gst_segment_init (&self->segment, GST_FORMAT_TIME);
  }
  return result;
}

static void
gst_radix2_consumer_constructed (GObject *object)
{
  GstRadix2Consumer *self = (GstRadix2Consumer *) object;

  G_OBJECT_CLASS (gst_radix2_consumer_parent_class)->constructed (object);
  self->sinkpad =
      gst_pad_new_from_template (gst_element_get_pad_template (GST_ELEMENT (self), "sink"), "sink");
  gst_pad_set_chain_function (self->sinkpad, gst_radix2_consumer_chain);
  gst_pad_set_event_function (self->sinkpad, gst_radix2_consumer_sink_event);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);
  self->srcpad =
      gst_pad_new_from_template (gst_element_get_pad_template (GST_ELEMENT (self), "src"), "src");
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}

static void
gst_radix2_consumer_finalize (GObject *object)
{
  g_array_unref (((GstRadix2Consumer *) object)->values);
  G_OBJECT_CLASS (gst_radix2_consumer_parent_class)->finalize (object);
}

static void
gst_radix2_consumer_class_init (GstRadix2ConsumerClass *klass)
{
  G_OBJECT_CLASS (klass)->constructed = gst_radix2_consumer_constructed;
  G_OBJECT_CLASS (klass)->finalize = gst_radix2_consumer_finalize;
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &sink_template);
  GST_ELEMENT_CLASS (klass)->change_state = GST_DEBUG_FUNCPTR (gst_radix2_consumer_change_state);
  gst_type_mark_as_plugin_api (G_TYPE_FROM_CLASS (klass), 0);
}

static void
gst_radix2_consumer_init (GstRadix2Consumer *self)
{
  self->values = g_array_new (FALSE, FALSE, sizeof (float));
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
}

#include "consumer.h"
#include "elements.h"
#include "segment.h"

#include <math.h>

#define GST_CAT_DEFAULT gst_radix2_debug

G_DEFINE_ABSTRACT_TYPE (GstRadix2Consumer, gst_radix2_consumer, GST_TYPE_ELEMENT)

#define CLASS_OF(self) ((GstRadix2ConsumerClass *) G_OBJECT_GET_CLASS (self))

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_SPECTRUM_CAPS));

void
gst_radix2_consumer_check_last_flow (GstRadix2Consumer *consumer, GstFlowReturn flow)
{
  if (flow < GST_FLOW_EOS)
    GST_ELEMENT_FLOW_ERROR (consumer, flow);
}

/* A copy is aligned and in one piece, whatever the buffer is. */
static gboolean
read_values (GstRadix2Consumer *self, GstBuffer *buffer)
{
  guint count = self->info.channels * self->info.columns;
  gsize bytes = count * sizeof (float);
  const float *values = (float *) g_array_set_size (self->values, count)->data;
  gboolean finite = TRUE;

  if (gst_buffer_get_size (buffer) != bytes ||
      gst_buffer_extract (buffer, 0, self->values->data, bytes) != bytes) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A spectrum buffer has %" G_GSIZE_FORMAT
         " bytes, but its caps (%u channels, %u values each) call for %" G_GSIZE_FORMAT,
            gst_buffer_get_size (buffer), self->info.channels, self->info.columns, bytes),
        (NULL));
    return FALSE;
  }
  for (guint i = 0; i < count; i++)
    finite &= isfinite (values[i]) != 0;
  if (!finite)
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("A spectrum buffer holds a NaN or an infinity"),
        (NULL));
  return finite;
}

static GstFlowReturn
gst_radix2_consumer_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstRadix2Consumer *self = (GstRadix2Consumer *) parent;
  g_autoptr (GstBuffer) owned = buffer;

  if (self->info.channels == 0)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!read_values (self, owned))
    return GST_FLOW_ERROR;
  return CLASS_OF (self)->consume (self, (float *) self->values->data, owned);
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
}

static void
gst_radix2_consumer_init (GstRadix2Consumer *self)
{
  self->values = g_array_new (FALSE, FALSE, sizeof (float));
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  gst_pad_set_chain_function (self->sinkpad, gst_radix2_consumer_chain);
  gst_pad_set_event_function (self->sinkpad, gst_radix2_consumer_sink_event);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);
}

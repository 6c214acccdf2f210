/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: pads and caps, the choice between audio and spectra downstream, and announcing
 * the frequencies and latency that follow from that choice. */
#include "gstradix2spectrum.h"
#include "presets.h"

#include "base/caps.h"

#define SPECTRUM_CAPS GST_RADIX2_SPECTRUM_CAPS (GST_RADIX2_ALL_FORMATS)
#define REFUSED_DOWNSTREAM \
  "Downstream takes nothing that the output property and the other settings allow"

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_AUDIO_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_AUDIO_CAPS "; " SPECTRUM_CAPS));
static GstStaticCaps spectrum_caps = GST_STATIC_CAPS (SPECTRUM_CAPS);

static gboolean
passes_audio (GstRadix2Output output)
{
  return output == GST_RADIX2_OUTPUT_AUTO || output == GST_RADIX2_OUTPUT_MESSAGES;
}

gboolean
gst_radix2_spectrum_can_pass_audio (GstRadix2Spectrum *self, GstRadix2Output output)
{
  g_autoptr (GstCaps) taken = output == GST_RADIX2_OUTPUT_AUTO
      ? gst_pad_peer_query_caps (GST_BASE_TRANSFORM_SRC_PAD (self), self->parent.caps)
      : NULL;

  return taken ? !gst_caps_is_empty (taken) : passes_audio (output);
}

static gboolean
is_spectrum (const GstStructure *structure)
{
  return gst_structure_has_name (structure, GST_RADIX2_SPECTRUM_MEDIA_TYPE);
}

/* Audio maps to itself, and to or from any spectrum of its rate; fixating fills in the rest. */
static GstCaps *
gst_radix2_spectrum_transform_caps (GstBaseTransform *trans, GstPadDirection direction,
    GstCaps *caps, GstCaps *filter)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);

  GST_OBJECT_LOCK (self);
  GstRadix2Output output = self->committed.output;
  const char *format = gst_radix2_caps_format (self->committed.analysis.units);
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstCaps) other =
      gst_static_caps_get (direction == GST_PAD_SINK ? &spectrum_caps : &sink_template.static_caps);
  g_autoptr (GstCaps) result = gst_caps_new_empty ();

  for (guint i = 0; passes_audio (output) && i < gst_caps_get_size (caps); i++)
    if (!is_spectrum (gst_caps_get_structure (caps, i)))
      result = gst_caps_merge (result, gst_caps_copy_nth (caps, i));
  for (guint i = 0; output != GST_RADIX2_OUTPUT_MESSAGES && i < gst_caps_get_size (caps); i++) {
    const GstStructure *structure = gst_caps_get_structure (caps, i);

    if (is_spectrum (structure) == (direction == GST_PAD_SRC)) {
      GstCaps *converted = gst_caps_copy (other);

      if (direction == GST_PAD_SINK)
        gst_caps_set_simple (converted, "format", G_TYPE_STRING, format, NULL);
      if (gst_structure_has_field (structure, "rate"))
        gst_caps_set_value (converted, "rate", gst_structure_get_value (structure, "rate"));
      result = gst_caps_merge (result, converted);
    }
  }
  return filter ? gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&result);
}

/* Asks upstream for input-rate. Where that would leave nothing, any rate is let in after all: only
 * once the caps have come can an error say what is wrong. */
void
gst_radix2_spectrum_ask_for_rate (GstRadix2Spectrum *self, GstQuery *query)
{
  GST_OBJECT_LOCK (self);
  int rate = self->committed.input_rate;
  GST_OBJECT_UNLOCK (self);

  if (rate == 0 || !gst_pad_is_linked (GST_BASE_TRANSFORM_SINK_PAD (self)))
    return;

  g_autoptr (GstCaps) wanted = gst_caps_new_simple ("audio/x-raw", "rate", G_TYPE_INT, rate, NULL);
  GstCaps *possible;

  gst_query_parse_caps_result (query, &possible);

  g_autoptr (GstCaps) narrowed =
      gst_caps_intersect_full (possible, wanted, GST_CAPS_INTERSECT_FIRST);

  if (!gst_caps_is_empty (narrowed))
    gst_query_set_caps_result (query, narrowed);
}

static GstCaps *
gst_radix2_spectrum_fixate_caps (GstBaseTransform *trans, GstPadDirection direction, GstCaps *audio,
    GstCaps *choices)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);
  gboolean takes_audio = gst_caps_can_intersect (choices, audio);

  gst_caps_unref (choices);
  /* With nothing linked, GstBaseTransform offers the audio whatever `output` says. */
  if (!gst_pad_is_linked (trans->srcpad))
    takes_audio = passes_audio (self->active.output);
  return takes_audio || self->config.rate == 0 ? gst_caps_ref (audio)
                                               : gst_radix2_caps_from_config (&self->config);
}

void
gst_radix2_spectrum_announce (GstRadix2Spectrum *self)
{
  GstClockTime delay = self->delivery.pool ? gst_radix2_delivery_delay (&self->delivery) : 0;
  R2Scale scale = self->config.bands ? self->config.scale : (R2Scale){ 0 };

  self->delivery_notices = gst_radix2_delivery_notices (&self->delivery) |
      gst_radix2_preset_notices (&self->active, &self->config);
  GST_OBJECT_LOCK (self);
  gboolean new_scale = !r2_scale_equal (&self->scale, &scale);
  gboolean new_delay = delay != self->delay;
  self->scale = scale;
  self->delay = delay;
  GST_OBJECT_UNLOCK (self);

  if (new_scale)
    g_object_notify_by_pspec (G_OBJECT (self), gst_radix2_spectrum_frequencies_pspec);
  if (new_delay)
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

static gboolean
gst_radix2_spectrum_set_caps (GstBaseTransform *trans, GstCaps *in, GstCaps *out)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);

  if (!PARENT_CLASS->set_caps (trans, in, out) ||
      !gst_radix2_delivery_set_caps (&self->delivery,
          is_spectrum (gst_caps_get_structure (out, 0)) ? out : NULL))
    return FALSE;
  /* Buffers cannot be left out, so settings that do not fit are an error after all. And
   * complex bins do not fit messages. */
  if (self->delivery.pool ? self->state == GST_RADIX2_SUSPENDED
                          : self->config.settings.units == R2_UNITS_COMPLEX)
    g_atomic_int_set (&self->outdated, TRUE);
  gst_radix2_spectrum_announce (self);
  return TRUE;
}

static const char *
describe_refusal (const GstRadix2Spectrum *self)
{
  if (self->config.settings.units != R2_UNITS_COMPLEX)
    return REFUSED_DOWNSTREAM;
  return REFUSED_DOWNSTREAM "; units=complex needs a consumer of format=" GST_RADIX2_COMPLEX_FORMAT;
}

/* GstBaseTransform negotiates on caps and before each buffer, and so after every update. If
 * downstream refuses, it still has the old caps, which no further result may be sent under. */
static void
conclude_negotiation (GstRadix2Spectrum *self, gboolean agreed)
{
  if (!agreed)
    gst_radix2_spectrum_drop_run (self, R2_START_MIDWAY);
  if (self->state == GST_RADIX2_UNNEGOTIATED || self->state == GST_RADIX2_IDLE)
    self->state = agreed ? GST_RADIX2_IDLE : GST_RADIX2_UNNEGOTIATED;
}

static GstFlowReturn
gst_radix2_spectrum_submit_input_buffer (GstBaseTransform *trans, gboolean discont,
    GstBuffer *buffer)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) trans;
  GstFlowReturn flow = PARENT_CLASS->submit_input_buffer (trans, discont, buffer);

  conclude_negotiation (self, flow >= GST_FLOW_OK);
  if (flow == GST_FLOW_NOT_NEGOTIATED && self->state == GST_RADIX2_UNNEGOTIATED)
    GST_ELEMENT_ERROR (self, CORE, NEGOTIATION, ("%s", describe_refusal (self)), (NULL));
  return flow;
}

/* Upstream may try other caps, so a refusal is not yet an error; but it will not say why. */
gboolean
gst_radix2_spectrum_handle_caps (GstRadix2Spectrum *self, GstEvent *event)
{
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);
  gboolean accepted = PARENT_CLASS->sink_event (trans, event);

  conclude_negotiation (self, accepted);
  if (self->state == GST_RADIX2_UNNEGOTIATED && !GST_PAD_IS_FLUSHING (trans->srcpad)) {
    g_autoptr (GstCaps) spectrum = gst_radix2_caps_from_config (&self->config);

    GST_ELEMENT_WARNING (self, CORE, NEGOTIATION, ("%s", describe_refusal (self)),
        ("As buffers, the results would be %" GST_PTR_FORMAT, spectrum));
  }
  return accepted;
}

void
gst_radix2_spectrum_class_init_negotiation (GstRadix2SpectrumClass *klass)
{
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  trans_class->transform_caps = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_transform_caps);
  trans_class->fixate_caps = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_fixate_caps);
  trans_class->set_caps = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_set_caps);
  trans_class->submit_input_buffer = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_submit_input_buffer);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &sink_template);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
}

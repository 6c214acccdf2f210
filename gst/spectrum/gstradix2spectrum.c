/**
 * SECTION:element-radix2spectrum
 * @title: radix2spectrum
 *
 * Analyses audio into calibrated spectra. It either passes the audio on and posts `spectrum`
 * element messages, or sends `application/x-spectrum` buffers downstream.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m audiotestsrc num-buffers=20 ! radix2spectrum band-scale=octave ! fakesink
 * ]|
 */
#include "delivery.h"

#include "base/caps.h"
#include "base/elements.h"
#include "base/filter.h"
#include "base/properties.h"
#include "base/segment.h"

#define GST_CAT_DEFAULT gst_radix2_debug

G_DECLARE_FINAL_TYPE (GstRadix2Spectrum, gst_radix2_spectrum, GST, RADIX2_SPECTRUM, GstRadix2Filter)

struct _GstRadix2Spectrum {
  GstRadix2Filter parent;

  /* Under the object lock. Properties are set in `staged`, and `committed` when the whole
   * g_object_set() is done, so that two which must agree can change together. */
  GstRadix2SpectrumProperties staged, committed;
  R2Scale scale;
  GstClockTime delay;
  /* Atomic: `committed` or the format has changed since the last update. */
  int outdated;

  /* The streaming thread's. */
  GstRadix2SpectrumProperties active;
  int rate, channels;
  gboolean configured, ended;
  R2Config config;
  R2Analyser *analyser;
  GstRadix2Timeline timeline;
  GstRadix2Delivery delivery;
};

G_DEFINE_TYPE (GstRadix2Spectrum, gst_radix2_spectrum, GST_TYPE_RADIX2_FILTER)
GST_ELEMENT_REGISTER_DEFINE (radix2spectrum, "radix2spectrum", GST_RANK_NONE,
    gst_radix2_spectrum_get_type ())

#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS (gst_radix2_spectrum_parent_class)
/* Past the ids that gstradix2properties.h gives out. */
#define PROP_FREQUENCIES (sizeof (GstRadix2SpectrumProperties) + 1)

#define REFUSED_DOWNSTREAM \
  "Downstream takes nothing that the output property and the other settings allow"

static GParamSpec *frequencies_pspec;

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_AUDIO_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_AUDIO_CAPS "; " GST_RADIX2_SPECTRUM_CAPS));
static GstStaticCaps spectrum_caps = GST_STATIC_CAPS (GST_RADIX2_SPECTRUM_CAPS);

/* Properties */

static void
gst_radix2_spectrum_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gst_radix2_property_set (object, &GST_RADIX2_SPECTRUM (object)->staged, id, value);
}

static void
gst_radix2_spectrum_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (object);

  if (id != PROP_FREQUENCIES) {
    gst_radix2_property_get (object, &self->staged, id, value);
    return;
  }

  GST_OBJECT_LOCK (self);
  R2Scale scale = self->scale;
  GST_OBJECT_UNLOCK (self);

  for (guint band = 0; band < scale.bands; band++) {
    GValue centre = G_VALUE_INIT;

    g_value_set_double (g_value_init (&centre, G_TYPE_DOUBLE), r2_scale_hz (&scale, band));
    gst_value_array_append_and_take_value (value, &centre);
  }
}

static void
commit_properties (GstRadix2Spectrum *self)
{
  GST_OBJECT_LOCK (self);
  self->committed = self->staged;
  g_atomic_int_set (&self->outdated, TRUE);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_radix2_spectrum_dispatch_properties_changed (GObject *object, guint count, GParamSpec **pspecs)
{
  if (count > 1 || pspecs[0] != frequencies_pspec)
    commit_properties (GST_RADIX2_SPECTRUM (object));
  G_OBJECT_CLASS (gst_radix2_spectrum_parent_class)
      ->dispatch_properties_changed (object, count, pspecs);
}

/* Runs */

static GstFlowReturn
deliver (GstRadix2Spectrum *self)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if (r2_analyser_ready (self->analyser))
    flow = gst_radix2_delivery_send (&self->delivery, self->analyser, &self->timeline);
  gst_radix2_filter_report (&self->parent, r2_analyser_take_notices (self->analyser));
  return flow;
}

static void
drop_run (GstRadix2Spectrum *self)
{
  r2_analyser_restart (self->analyser);
  gst_radix2_timeline_stop (&self->timeline);
  self->delivery.discont = TRUE;
}

static GstFlowReturn
end_run (GstRadix2Spectrum *self)
{
  GstFlowReturn flow = GST_FLOW_OK;

  if (self->timeline.running && gst_radix2_delivery_is_wanted (&self->delivery)) {
    r2_analyser_finish (self->analyser);
    flow = deliver (self);
  }
  drop_run (self);
  return flow;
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

static GstFlowReturn
gst_radix2_spectrum_analyse (GstRadix2Filter *filter, const GstRadix2Audio *audio)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) filter;
  GstFlowReturn flow = GST_FLOW_OK;

  match_segment_to_output (self);
  if (!gst_radix2_timeline_continues (&self->timeline, audio))
    flow = end_run (self);
  gst_radix2_timeline_add (&self->timeline, audio, self->rate, &filter->segment);
  if (self->timeline.reverse)
    gst_radix2_reader_reverse (filter->reader);

  gboolean wanted = gst_radix2_delivery_is_wanted (&self->delivery);

  for (size_t done = 0; wanted && flow == GST_FLOW_OK && done < audio->samples;) {
    done += r2_analyser_feed (self->analyser, audio->source, done, audio->samples - done);
    flow = deliver (self);
  }
  if (!wanted || flow != GST_FLOW_OK)
    drop_run (self);
  /* GstBaseTransform answers position queries from this, but only sets it for audio. */
  if (self->delivery.pool && GST_CLOCK_TIME_IS_VALID (audio->pts))
    GST_BASE_TRANSFORM (self)->segment.position = audio->pts;
  return flow;
}

/* Configuration */

/* Tells the application of new frequencies, and the pipeline of a new latency. */
static void
announce (GstRadix2Spectrum *self)
{
  GstClockTime delay = self->delivery.pool ? r2_config_delay_ns (&self->config) : 0;

  GST_OBJECT_LOCK (self);
  gboolean new_scale = !r2_scale_equal (&self->scale, &self->config.scale);
  gboolean new_delay = delay != self->delay;
  self->scale = self->config.scale;
  self->delay = delay;
  GST_OBJECT_UNLOCK (self);

  if (new_scale)
    g_object_notify_by_pspec (G_OBJECT (self), frequencies_pspec);
  if (new_delay)
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
}

static gboolean
same_caps (const R2Config *a, const R2Config *b)
{
  g_autoptr (GstCaps) caps_a = gst_radix2_caps_from_config (a);
  g_autoptr (GstCaps) caps_b = gst_radix2_caps_from_config (b);

  return gst_caps_is_strictly_equal (caps_a, caps_b);
}

static gboolean
configure (GstRadix2Spectrum *self, GstRadix2SpectrumProperties properties, GError **error)
{
  R2Config config;

  properties.analysis.phase = properties.message_phase && properties.post_messages &&
      properties.output != GST_RADIX2_OUTPUT_BUFFERS;

  gboolean resolved =
      r2_config_resolve (&config, &properties.analysis, self->rate, self->channels, error) &&
      r2_analyser_fits (&config, gst_radix2_delivery_bytes_per_value (&properties), error);

  /* Should this push fail, so will the next, which can report it. */
  if (!resolved || !r2_config_continues (&self->config, &config))
    end_run (self);
  if (!resolved || !r2_analyser_configure (self->analyser, &config, error))
    return FALSE;
  if (properties.output != self->active.output ||
      (self->delivery.pool && !same_caps (&self->config, &config)))
    gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (self));
  self->active = properties;
  self->config = config;
  if (!properties.sync_messages)
    gst_radix2_scheduler_release (self->delivery.scheduler);
  /* An element that joins a playing pipeline has missed the event that gives its latency. */
  if (properties.sync_messages && !self->configured)
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
  announce (self);
  return TRUE;
}

static gboolean
gst_radix2_spectrum_update (GstRadix2Filter *filter)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) filter;

  if (!g_atomic_int_get (&self->outdated))
    return self->configured;

  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  GstRadix2SpectrumProperties properties = self->committed;
  g_atomic_int_set (&self->outdated, FALSE);
  GST_OBJECT_UNLOCK (self);

  self->configured = configure (self, properties, &error);
  if (!self->configured) {
    drop_run (self);
    gst_radix2_filter_fail (filter, error);
  }
  return self->configured;
}

static void
gst_radix2_spectrum_new_format (GstRadix2Filter *filter, const GstAudioInfo *info)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (filter);

  end_run (self);
  self->rate = info->rate;
  self->channels = info->channels;
  g_atomic_int_set (&self->outdated, TRUE);
}

/* Negotiation */

static GstRadix2Output
committed_output (GstRadix2Spectrum *self)
{
  GST_OBJECT_LOCK (self);
  GstRadix2Output output = self->committed.output;
  GST_OBJECT_UNLOCK (self);
  return output;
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
  GstRadix2Output output = committed_output (GST_RADIX2_SPECTRUM (trans));
  gboolean passes_audio = output == GST_RADIX2_OUTPUT_AUTO || output == GST_RADIX2_OUTPUT_MESSAGES;
  g_autoptr (GstCaps) other =
      gst_static_caps_get (direction == GST_PAD_SINK ? &spectrum_caps : &sink_template.static_caps);
  g_autoptr (GstCaps) result = gst_caps_new_empty ();

  for (guint i = 0; passes_audio && i < gst_caps_get_size (caps); i++)
    if (!is_spectrum (gst_caps_get_structure (caps, i)))
      result = gst_caps_merge (result, gst_caps_copy_nth (caps, i));
  for (guint i = 0; output != GST_RADIX2_OUTPUT_MESSAGES && i < gst_caps_get_size (caps); i++) {
    const GstStructure *structure = gst_caps_get_structure (caps, i);

    if (is_spectrum (structure) == (direction == GST_PAD_SRC)) {
      GstCaps *converted = gst_caps_copy (other);

      if (gst_structure_has_field (structure, "rate"))
        gst_caps_set_value (converted, "rate", gst_structure_get_value (structure, "rate"));
      result = gst_caps_merge (result, converted);
    }
  }
  return filter ? gst_caps_intersect_full (filter, result, GST_CAPS_INTERSECT_FIRST)
                : g_steal_pointer (&result);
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
    takes_audio = self->active.output == GST_RADIX2_OUTPUT_AUTO ||
        self->active.output == GST_RADIX2_OUTPUT_MESSAGES;
  return takes_audio || self->config.rate == 0 ? gst_caps_ref (audio)
                                               : gst_radix2_caps_from_config (&self->config);
}

static gboolean
gst_radix2_spectrum_set_caps (GstBaseTransform *trans, GstCaps *in, GstCaps *out)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);

  if (!PARENT_CLASS->set_caps (trans, in, out) ||
      !gst_radix2_delivery_set_caps (&self->delivery,
          is_spectrum (gst_caps_get_structure (out, 0)) ? out : NULL))
    return FALSE;
  announce (self);
  return TRUE;
}

static GstFlowReturn
gst_radix2_spectrum_submit_input_buffer (GstBaseTransform *trans, gboolean discont,
    GstBuffer *buffer)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) trans;
  GstFlowReturn flow = PARENT_CLASS->submit_input_buffer (trans, discont, buffer);

  /* Downstream still has the old caps, which the run's results may no longer match. */
  if (flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_FLUSHING)
    drop_run (self);
  if (flow == GST_FLOW_NOT_NEGOTIATED && self->configured)
    GST_ELEMENT_ERROR (self, CORE, NEGOTIATION, (REFUSED_DOWNSTREAM), (NULL));
  return flow;
}

/* Events and queries */

static gboolean
handle_eos (GstRadix2Spectrum *self, GstEvent *eos)
{
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);
  GstFlowReturn flow = end_run (self);
  GstClockTime end = gst_radix2_timeline_position (&self->timeline);

  if (flow < GST_FLOW_EOS)
    GST_ELEMENT_FLOW_ERROR (self, flow);
  if (gst_radix2_scheduler_is_empty (self->delivery.scheduler))
    return PARENT_CLASS->sink_event (trans, eos);
  gst_radix2_scheduler_hold_eos (self->delivery.scheduler, eos,
      self->delivery.pool || trans->segment.format == GST_FORMAT_TIME ? end : GST_CLOCK_TIME_NONE);
  return TRUE;
}

/* Upstream may try other caps, so a refusal is not yet an error; but it will not say why. */
static gboolean
handle_caps (GstRadix2Spectrum *self, GstEvent *event)
{
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);
  gboolean accepted = PARENT_CLASS->sink_event (trans, event);

  if (!accepted && self->configured && !GST_PAD_IS_FLUSHING (trans->srcpad)) {
    g_autoptr (GstCaps) spectrum = gst_radix2_caps_from_config (&self->config);

    GST_ELEMENT_WARNING (self, CORE, NEGOTIATION, (REFUSED_DOWNSTREAM),
        ("As buffers, the results would be %" GST_PTR_FORMAT, spectrum));
  }
  return accepted;
}

static gboolean
handle_segment (GstRadix2Spectrum *self, GstEvent *event)
{
  GstBaseTransform *trans = GST_BASE_TRANSFORM (self);
  GstSegment next;
  GstSegment original;

  gst_radix2_segment_from_event (&next, event);
  if (!gst_radix2_timeline_survives (&self->timeline, &self->parent.segment, &next)) {
    end_run (self);
    gst_radix2_timeline_jump (&self->timeline, GST_CLOCK_TIME_NONE);
  }
  gst_event_copy_segment (event, &original);

  gboolean sent = PARENT_CLASS->sink_event (trans,
      self->delivery.pool ? gst_radix2_segment_event_in_time (event) : event);

  trans->segment = original;
  return sent;
}

static gboolean
gst_radix2_spectrum_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);
  GstClockTime gap_start, gap_duration;

  gst_radix2_scheduler_observe (self->delivery.scheduler, event);
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_EOS:
      self->ended = TRUE;
      return handle_eos (self, event);
    case GST_EVENT_CAPS:
      return handle_caps (self, event);
    case GST_EVENT_SEGMENT:
      return handle_segment (self, event);
    case GST_EVENT_STREAM_START:
      /* A held EOS must not follow the next stream's start. */
      if (self->ended)
        gst_radix2_scheduler_release (self->delivery.scheduler);
      self->ended = FALSE;
      break;
    case GST_EVENT_SEGMENT_DONE:
      end_run (self);
      break;
    case GST_EVENT_GAP:
      end_run (self);
      gst_event_parse_gap (event, &gap_start, &gap_duration);
      gst_radix2_timeline_jump (&self->timeline,
          gap_start +
              (GST_CLOCK_TIME_IS_VALID (gap_duration) && self->parent.segment.rate > 0
                      ? gap_duration
                      : 0));
      break;
    case GST_EVENT_FLUSH_STOP:
      drop_run (self);
      gst_radix2_timeline_jump (&self->timeline, GST_CLOCK_TIME_NONE);
      self->ended = FALSE;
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
  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY && direction == GST_PAD_SRC) {
    GST_OBJECT_LOCK (self);
    gst_radix2_query_add_latency (query, self->delay);
    GST_OBJECT_UNLOCK (self);
  }
  return TRUE;
}

/* Life cycle */

static GstStateChangeReturn
gst_radix2_spectrum_change_state (GstElement *element, GstStateChange transition)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    commit_properties (self);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING ||
      transition == GST_STATE_CHANGE_PLAYING_TO_PAUSED)
    gst_radix2_scheduler_set_playing (self->delivery.scheduler,
        transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING);
  return GST_ELEMENT_CLASS (gst_radix2_spectrum_parent_class)->change_state (element, transition);
}

static gboolean
gst_radix2_spectrum_stop (GstBaseTransform *trans)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (trans);

  gst_radix2_scheduler_stop (self->delivery.scheduler);
  gst_radix2_delivery_clear (&self->delivery);
  gst_radix2_timeline_jump (&self->timeline, GST_CLOCK_TIME_NONE);
  r2_analyser_free (self->analyser);
  self->analyser = r2_analyser_new ();
  self->configured = self->ended = FALSE;
  return PARENT_CLASS->stop (trans);
}

static void
gst_radix2_spectrum_finalize (GObject *object)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (object);

  gst_radix2_scheduler_free (self->delivery.scheduler);
  gst_radix2_timeline_clear (&self->timeline);
  r2_analyser_free (self->analyser);
  G_OBJECT_CLASS (gst_radix2_spectrum_parent_class)->finalize (object);
}

static void
gst_radix2_spectrum_class_init (GstRadix2SpectrumClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  object_class->set_property = gst_radix2_spectrum_set_property;
  object_class->get_property = gst_radix2_spectrum_get_property;
  object_class->dispatch_properties_changed = gst_radix2_spectrum_dispatch_properties_changed;
  object_class->finalize = gst_radix2_spectrum_finalize;

  gst_radix2_spectrum_install_properties (object_class);
  frequencies_pspec = gst_param_spec_array ("frequencies", "Frequencies",
      "Each band's centre in Hz; empty until the sample rate is known",
      g_param_spec_double ("frequency", "Frequency", "A band's centre in Hz", 0, G_MAXDOUBLE, 0,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS),
      G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_property (object_class, PROP_FREQUENCIES, frequencies_pspec);

  gst_element_class_set_static_metadata (element_class, "Spectrum analyser",
      "Filter/Analyzer/Audio",
      "Calibrated audio spectra, as 'spectrum' messages on the bus or as buffers of floats",
      GST_RADIX2_AUTHOR);
  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  element_class->change_state = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_change_state);

  trans_class->transform_caps = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_transform_caps);
  trans_class->fixate_caps = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_fixate_caps);
  trans_class->set_caps = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_set_caps);
  trans_class->submit_input_buffer = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_submit_input_buffer);
  trans_class->sink_event = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_sink_event);
  trans_class->src_event = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_src_event);
  trans_class->query = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_query);
  trans_class->stop = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_stop);

  klass->parent_class.new_format = gst_radix2_spectrum_new_format;
  klass->parent_class.update = gst_radix2_spectrum_update;
  klass->parent_class.analyse = gst_radix2_spectrum_analyse;
}

static void
gst_radix2_spectrum_init (GstRadix2Spectrum *self)
{
  GstPad *srcpad = GST_BASE_TRANSFORM_SRC_PAD (self);

  gst_radix2_properties_init (gst_radix2_spectrum_get_type (), &self->staged);
  self->committed = self->active = self->staged;
  self->analyser = r2_analyser_new ();
  gst_radix2_timeline_init (&self->timeline);
  self->delivery = (GstRadix2Delivery){
    .element = GST_ELEMENT (self),
    .srcpad = srcpad,
    .scheduler = gst_radix2_scheduler_new (GST_ELEMENT (self), srcpad),
    .properties = &self->active,
    .config = &self->config,
    .segment = &self->parent.segment,
  };
}

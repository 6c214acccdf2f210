/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-radix2spectrum
 * @title: radix2spectrum
 *
 * Analyses audio into calibrated spectra and measures. It either passes the audio on and posts
 * element messages, or sends `application/x-spectrum` buffers downstream. Start with
 * #GstRadix2Spectrum:preset.
 *
 * Each result is a message named `spectrum`, with these fields:
 *
 * * #GstClockTime `timestamp`, `stream-time`, `running-time`: the start of the result's audio.
 * * #GstClockTime `duration`: its length.
 * * #GstClockTime `endtime`: `stream-time` + `duration`.
 * * #gboolean `discont`: the result is the first since the start, a gap or a seek, or since a
 *   change of settings that restarts the analysis.
 * * #gint `rate`, `channels`, `bands`, `frame-size`, `fft-size`, `hop-size`: the values in force.
 * * #GstValueList of #gfloat `magnitude`: each band's value, in #GstRadix2Spectrum:units. With
 *   #GstRadix2Spectrum:multi-channel, it is a #GstValueArray of one #GstValueArray per channel.
 *   With `message-format=bytes`, it is a #GBytes of floats, channel after channel. Only with
 *   #GstRadix2Spectrum:message-magnitude.
 * * `phase`, of the same type as `magnitude`: radians. Only with #GstRadix2Spectrum:message-phase.
 * * #GBytes `frequencies`: each band's centre in Hz, as floats. Only with `message-format=bytes`.
 * * #gdouble `peak-frequency`, `peak-magnitude`: the strongest peak's Hz and level.
 * * #gdouble `pitch`, `pitch-confidence`: only with #GstRadix2Spectrum:message-pitch.
 * * #gdouble `auto-gain`: the dB that were added. Only with #GstRadix2Spectrum:auto-gain.
 * * #gdouble, named as the measure is: one field for each of #GstRadix2Spectrum:measures and
 *   #GstRadix2Spectrum:extra-measures. With `multi-channel`, each is a #GstValueArray of #gdouble.
 * * `fundamental` in Hz, and `harmonic-2` to `harmonic-10` in dB relative to it, typed as measures
 *   are. Only with the measure `thd` or `thd-n`.
 *
 * If the measures do not include `spectrum`, then `bands` is 0, and `magnitude`, `phase` and
 * `frequencies` are left out. So is the peak, unless it is among the measures.
 *
 * A buffer holds 32-bit floats: for each channel, its bands and then its measures. The caps have:
 *
 * * `format`: `F32LE`, or `CF32LE` with `units=complex`; `BE` on a big-endian machine.
 * * `channels`, `bands`: how many rows a result has, and how many bands a row has.
 * * `measures`: the names of the columns after the bands, joined by commas. Only if there are any.
 * * `rate`, `framerate`: the audio's samples per second, and the results per second.
 * * `frame-size`, `fft-size`, `hop-size`, `units`, `normalization`, `band-scale`, `min-frequency`,
 *   `max-frequency`: the values in force. With `band-scale=octave`, also `bands-per-octave`.
 * * `edges`, `weighting`, `gain`, `auto-gain`, `tilt`, `reference-pitch`, `results-per-buffer`:
 *   only if the property does not have its default.
 * * `calibration`: a checksum of the microphone's response. Only if one is set.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -m audiotestsrc num-buffers=20 ! radix2spectrum preset=meter ! fakesink
 * ]|
 *
 * Since: 0.1
 */
#include "gstradix2spectrum.h"
#include "presets.h"

#include "base/properties.h"

G_DEFINE_TYPE (GstRadix2Spectrum, gst_radix2_spectrum, GST_TYPE_RADIX2_FILTER)
GST_ELEMENT_REGISTER_DEFINE (radix2spectrum, "radix2spectrum", GST_RANK_NONE,
    gst_radix2_spectrum_get_type ())

/* Past the ids that base/properties.h gives out. */
#define PROP_FREQUENCIES (sizeof (GstRadix2SpectrumProperties) + 1)
#define PROP_CALIBRATION (PROP_FREQUENCIES + 1)

GParamSpec *gst_radix2_spectrum_frequencies_pspec;

/* Properties */

/* With the object lock held. */
static void
count_write (GstRadix2Spectrum *self)
{
  self->writes++;
  self->writer = g_thread_self ();
}

/* The file is read by the thread that names it, with no lock held. A fault in it is an error once
 * the setting takes effect, but must not end a log that is under way. */
static void
set_calibration (GstRadix2Spectrum *self, const char *path)
{
  R2Calibration *calibration = path ? r2_calibration_load (path) : NULL;

  if (calibration && calibration->fault && g_atomic_int_get (&self->has_played)) {
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("%s; the calibration stays as it was", calibration->fault), (NULL));
    r2_calibration_unref (calibration);
    return;
  }

  GST_OBJECT_LOCK (self);
  R2Calibration *old = self->staged.analysis.calibration;
  self->staged.analysis.calibration = calibration;
  count_write (self);
  GST_OBJECT_UNLOCK (self);
  r2_calibration_unref (old);
}

static void
gst_radix2_spectrum_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (object);

  if (id == PROP_CALIBRATION) {
    set_calibration (self, g_value_get_string (value));
    return;
  }

  GST_OBJECT_LOCK (self);
  gst_radix2_property_store (&self->staged, id, value);
  self->staged.chosen[id] = TRUE;
  count_write (self);

  g_autoptr (GSList) changed =
      gst_radix2_preset_apply (G_OBJECT_TYPE (self), &self->staged, self->rate);

  GST_OBJECT_UNLOCK (self);
  for (const GSList *each = changed; each; each = each->next)
    g_object_notify_by_pspec (object, each->data);
}

static void
gst_radix2_spectrum_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (object);

  if (id == PROP_CALIBRATION) {
    GST_OBJECT_LOCK (self);
    g_value_set_string (value,
        self->staged.analysis.calibration ? self->staged.analysis.calibration->path : NULL);
    GST_OBJECT_UNLOCK (self);
    return;
  }
  if (id == GST_RADIX2_PROPERTY_ID (GstRadix2SpectrumProperties, extra_measures)) {
    GST_OBJECT_LOCK (self);
    g_value_take_string (value, gst_radix2_spectrum_extra_measures (&self->staged));
    GST_OBJECT_UNLOCK (self);
    return;
  }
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

/* Commits if the count of writes is still `writes`. */
static void
commit_properties (GstRadix2Spectrum *self, guint writes)
{
  gboolean frees_rate = FALSE;

  GST_OBJECT_LOCK (self);
  if (writes == self->writes) {
    self->committed_writes = writes;
    frees_rate = self->committed.input_rate != 0 && self->staged.input_rate == 0;
    gst_radix2_spectrum_copy_properties (&self->committed, &self->staged);
    g_atomic_int_set (&self->outdated, TRUE);
  }
  GST_OBJECT_UNLOCK (self);

  /* Asked now, a resampler in front lets go before its next buffer. */
  if (frees_rate)
    gst_pad_push_event (GST_BASE_TRANSFORM_SINK_PAD (self), gst_event_new_reconfigure ());
}

/* A g_object_set() shows its end only by dispatching its notifications, and by then another thread
 * may be halfway through the next. So a dispatch sends a probe: the notification of a property that
 * no class owns, whose default is the count of writes. GObject dispatches the probe when no call is
 * under way, and if the count is then unchanged, every write is part of a finished call. */
static void
send_probe (GstRadix2Spectrum *self)
{
  GST_OBJECT_LOCK (self);
  guint writes = self->writes;
  gboolean is_committed = writes == self->committed_writes;
  GST_OBJECT_UNLOCK (self);

  if (!is_committed)
    g_object_notify_by_pspec (G_OBJECT (self),
        g_param_spec_ref_sink (g_param_spec_uint ("probe", NULL, NULL, 0, G_MAXUINT, writes,
            G_PARAM_READABLE)));
}

static void
gst_radix2_spectrum_dispatch_properties_changed (GObject *object, guint count, GParamSpec **pspecs)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (object);
  g_autofree GParamSpec **owned = g_new (GParamSpec *, count);
  guint owned_count = 0;

  for (guint i = 0; i < count; i++) {
    if (pspecs[i]->owner_type) {
      owned[owned_count++] = pspecs[i];
    } else {
      commit_properties (self, G_PARAM_SPEC_UINT (pspecs[i])->default_value);
      g_param_spec_unref (pspecs[i]);
    }
  }
  if (owned_count == 0)
    return;
  send_probe (self);
  G_OBJECT_CLASS (gst_radix2_spectrum_parent_class)
      ->dispatch_properties_changed (object, owned_count, owned);
}

/* A thread that has frozen the notifications still starts the element with what it has set. */
static void
commit_own_writes (GstRadix2Spectrum *self)
{
  GST_OBJECT_LOCK (self);
  guint writes = self->writer == g_thread_self () ? self->writes : self->committed_writes;
  GST_OBJECT_UNLOCK (self);
  commit_properties (self, writes);
}

/* Life cycle */

static void
gst_radix2_spectrum_reset (GstRadix2Spectrum *self)
{
  g_atomic_int_set (&self->reset_pending, TRUE);
}

static GstStateChangeReturn
gst_radix2_spectrum_change_state (GstElement *element, GstStateChange transition)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (element);

  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
    commit_own_writes (self);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING ||
      transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    g_atomic_int_set (&self->has_played, transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING);
  if (GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PAUSED)
    g_atomic_int_set (&self->sinks_wait, TRUE);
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
  gst_radix2_spectrum_clear_stream (self);
  g_clear_pointer (&self->settings_error, g_free);
  self->state = GST_RADIX2_UNCONFIGURED;
  self->next_start = R2_START_FIRST;
  self->empty_since = GST_CLOCK_TIME_NONE;
  return PARENT_CLASS->stop (trans);
}

static void
gst_radix2_spectrum_finalize (GObject *object)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (object);

  gst_radix2_scheduler_free (self->delivery.scheduler);
  gst_radix2_timeline_clear (&self->timeline);
  r2_analyser_free (self->analyser);
  r2_calibration_unref (self->staged.analysis.calibration);
  r2_calibration_unref (self->committed.analysis.calibration);
  r2_calibration_unref (self->active.analysis.calibration);
  G_OBJECT_CLASS (gst_radix2_spectrum_parent_class)->finalize (object);
}

/* gst-inspect lists properties by the alphabet, so `preset` is far down. */
static char *
describe_element (void)
{
  g_autoptr (GEnumClass) presets = g_type_class_ref (gst_radix2_preset_get_type ());
  GString *text = g_string_new (NULL);

  g_string_append (text,
      "Calibrated audio spectra and measures, as 'spectrum' messages on the bus or as buffers of "
      "floats for radix2enc, radix2scope or an appsink. Start with the property 'preset'");
  /* Value 0 is "none". Going by value names a preset with two spellings once. */
  for (int i = 1; i <= presets->maximum; i++)
    g_string_append_printf (text, "%s %s", i == 1 ? ":" : ",",
        g_enum_get_value (presets, i)->value_nick);
  return g_string_free (text, FALSE);
}

static void
gst_radix2_spectrum_class_init (GstRadix2SpectrumClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);
  g_autofree char *description = describe_element ();

  object_class->set_property = gst_radix2_spectrum_set_property;
  object_class->get_property = gst_radix2_spectrum_get_property;
  object_class->dispatch_properties_changed = gst_radix2_spectrum_dispatch_properties_changed;
  object_class->finalize = gst_radix2_spectrum_finalize;

  gst_radix2_spectrum_install_properties (object_class);
  /**
   * GstRadix2Spectrum:calibration:
   *
   * The thread that sets the property reads the file. Once the element has played, a file that
   * cannot be used gives a warning, and the calibration stays as it was.
   *
   * Since: 0.3
   */
  g_object_class_install_property (object_class, PROP_CALIBRATION,
      g_param_spec_string ("calibration", "Calibration",
          "Path of a microphone's response file, with lines of Hz and dB; the response is "
          "subtracted from the spectrum and the sound levels (NULL = none)",
          NULL, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING));
  gst_radix2_spectrum_frequencies_pspec = gst_param_spec_array ("frequencies", "Frequencies",
      "Each band's centre in Hz; empty until the sample rate is known",
      g_param_spec_double ("frequency", "Frequency", "A band's centre in Hz", 0, G_MAXDOUBLE, 0,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS),
      G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  g_object_class_install_property (object_class, PROP_FREQUENCIES,
      gst_radix2_spectrum_frequencies_pspec);

  /**
   * GstRadix2Spectrum::reset:
   * @spectrum: the element
   *
   * Forgets the programme so far: the measures, the automatic gain and the smoothing start again
   * from the next sample. Any thread may emit it, in any state.
   *
   * Since: 0.5
   */
  g_signal_new_class_handler ("reset", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (gst_radix2_spectrum_reset), NULL, NULL, NULL,
      G_TYPE_NONE, 0);

  gst_element_class_set_metadata (element_class, "Spectrum analyser", "Filter/Analyzer/Audio",
      description, GST_RADIX2_AUTHOR);
  element_class->change_state = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_change_state);

  trans_class->stop = GST_DEBUG_FUNCPTR (gst_radix2_spectrum_stop);

  gst_radix2_spectrum_class_init_negotiation (klass);
  gst_radix2_spectrum_class_init_configuration (klass);
  gst_radix2_spectrum_class_init_events (klass);
  gst_radix2_spectrum_class_init_streams (klass);
  gst_radix2_spectrum_class_init_runs (klass);
}

static void
gst_radix2_spectrum_init (GstRadix2Spectrum *self)
{
  GstPad *srcpad = GST_BASE_TRANSFORM_SRC_PAD (self);

  gst_radix2_properties_init (gst_radix2_spectrum_get_type (), &self->staged);
  self->committed = self->active = self->staged;
  self->analyser = r2_analyser_new ();
  self->empty_since = GST_CLOCK_TIME_NONE;
  gst_radix2_timeline_init (&self->timeline);
  self->delivery = (GstRadix2Delivery){
    .element = GST_ELEMENT (self),
    .srcpad = srcpad,
    .scheduler = gst_radix2_scheduler_new (GST_ELEMENT (self), srcpad),
    .properties = &self->active,
    .config = &self->config,
    .segment = &self->parent.segment,
    .run_end = GST_CLOCK_TIME_NONE,
  };
}

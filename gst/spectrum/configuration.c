/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: the streaming thread takes up changed properties and formats. */
#include "gstradix2spectrum.h"
#include "presets.h"

#include "analysis/settings/budget.h"
#include "analysis/settings/error.h"
#include "base/caps.h"
#include "base/positions.h"
#include "base/properties.h"
#include "base/times.h"

static gboolean
same_caps (const R2Config *a, const R2Config *b)
{
  g_autoptr (GstCaps) caps_a = gst_radix2_caps_from_config (a);
  g_autoptr (GstCaps) caps_b = gst_radix2_caps_from_config (b);

  return gst_caps_is_strictly_equal (caps_a, caps_b);
}

static gboolean
check_rate (const GstRadix2Spectrum *self, int input_rate, GError **error)
{
  return input_rate == 0 || input_rate == self->rate ||
      r2_refuse (error,
          "The audio is at %d Hz, but input-rate (or the preset) needs %d Hz: put audioconvert ! "
          "audioresample in front",
          self->rate, input_rate);
}

static gboolean
check_output (GstRadix2Spectrum *self, const GstRadix2SpectrumProperties *properties,
    GError **error)
{
  return properties->analysis.units != R2_UNITS_COMPLEX || !properties->post_messages ||
      (properties->output != GST_RADIX2_OUTPUT_BOTH &&
          !gst_radix2_spectrum_can_pass_audio (self, properties->output)) ||
      r2_refuse (error,
          "units=complex goes only into buffers, so set output=buffers. For the phase in "
          "messages, use message-phase=true with other units");
}

static gboolean
check_buffer_size (const R2Config *config, GError **error)
{
  guint results = config->settings.results_per_buffer,
        columns = config->bands + config->measure_columns;

  return r2_check_memory (results *
          ((double) r2_config_result_floats (config) * sizeof (float) + sizeof (GstRadix2Times)),
      error, "results-per-buffer %u, with %u values on %u channel(s),", results, columns,
      config->channels);
}

/* When input-rate changes while playing, asks upstream to follow. Returns whether it can. */
static gboolean
await_rate (GstRadix2Spectrum *self, int input_rate)
{
  gboolean is_playing = self->state == GST_RADIX2_SUSPENDED ||
      (self->state != GST_RADIX2_UNCONFIGURED && self->config.rate == (guint) self->rate);

  if (input_rate == 0 || input_rate == self->rate || !is_playing)
    return FALSE;

  GstPad *sinkpad = GST_BASE_TRANSFORM_SINK_PAD (self);
  g_autoptr (GstCaps) wanted =
      gst_caps_new_simple ("audio/x-raw", "rate", G_TYPE_INT, input_rate, NULL);
  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (sinkpad, wanted);

  return !gst_caps_is_empty (offered) && gst_pad_push_event (sinkpad, gst_event_new_reconfigure ());
}

static void
log_settings (GstRadix2Spectrum *self)
{
  g_autofree char *set = gst_radix2_properties_describe (G_OBJECT_TYPE (self), &self->active);
  g_autoptr (GstCaps) caps = gst_radix2_caps_from_config (&self->config);

  GST_DEBUG_OBJECT (self, "settings: %s", set);
  GST_DEBUG_OBJECT (self, "results: %" GST_PTR_FORMAT, caps);
  if (self->active.analysis.interval_ns > R2_LONGEST_AWAITED_NS)
    GST_DEBUG_OBJECT (self,
        "the interval is over a minute: no result comes until it or the run ends");
  if (!self->active.post_messages)
    GST_DEBUG_OBJECT (self,
        "post-messages is false: no message is posted, and audio that only passes through is not "
        "analysed");
}

static gboolean
configure (GstRadix2Spectrum *self, GstRadix2SpectrumProperties properties, GError **error)
{
  R2Settings s = gst_radix2_spectrum_settings (&properties);
  R2Config config;

  gst_radix2_positions_from_caps (&s, self->parent.caps, self->channels);
  s.integer_bits = self->integer_bits;

  gboolean resolved = gst_radix2_spectrum_check_names (&properties, error) &&
      check_rate (self, properties.input_rate, error) && check_output (self, &properties, error) &&
      r2_config_resolve (&config, &s, self->rate, self->channels, error) &&
      r2_analyser_fits (&config, gst_radix2_delivery_bytes_per_value (&properties), error) &&
      check_buffer_size (&config, error);

  /* Should the push of a run's last results fail, so will the next, which can report it. */
  if (!resolved)
    gst_radix2_spectrum_end_run (self, R2_START_JOINED, "settings that do not fit");
  else if (!r2_analyser_continues (self->analyser, &config))
    gst_radix2_spectrum_end_run (self, R2_START_SEAMLESS, "a change of settings");
  if (!resolved || !r2_analyser_configure (self->analyser, &config, error))
    return FALSE;
  if (properties.output != self->active.output ||
      (self->delivery.pool && !same_caps (&self->config, &config)))
    gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (self));
  gst_radix2_spectrum_copy_properties (&self->active, &properties);
  self->config = config;
  self->timeline.threshold = properties.alignment_threshold_ns;
  self->timeline.wait = properties.discont_wait_ns;
  if (gst_debug_category_get_threshold (GST_CAT_DEFAULT) >= GST_LEVEL_DEBUG)
    log_settings (self);
  if (!properties.sync_messages)
    gst_radix2_scheduler_release (self->delivery.scheduler);
  /* An element that joins a playing pipeline has missed the event that gives its latency. */
  if (properties.sync_messages && self->state < GST_RADIX2_UNNEGOTIATED)
    gst_element_post_message (GST_ELEMENT (self), gst_message_new_latency (GST_OBJECT (self)));
  if (self->state != GST_RADIX2_RUNNING)
    self->state = GST_RADIX2_UNNEGOTIATED;
  gst_radix2_spectrum_announce (self);
  return TRUE;
}

static void
pause_analysis (GstRadix2Spectrum *self, GstRadix2Output output, const GError *error)
{
  GST_DEBUG_OBJECT (self, "the analysis is paused: %s", error->message);
  if (self->state != GST_RADIX2_SUSPENDED || !g_str_equal (self->settings_error, error->message))
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("%s. The audio goes on, and its analysis pauses until the settings fit", error->message),
        (NULL));
  self->state = GST_RADIX2_SUSPENDED;
  g_free (self->settings_error);
  self->settings_error = g_strdup (error->message);
  self->active.output = output;
  if (self->delivery.pool)
    gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (self));
}

static gboolean
gst_radix2_spectrum_update (GstRadix2Filter *filter)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) filter;

  if (!g_atomic_int_get (&self->outdated))
    return self->state != GST_RADIX2_UNCONFIGURED;

  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  GstRadix2SpectrumProperties properties = self->committed;
  G_GNUC_UNUSED g_autoptr (R2Calibration) held =
      r2_calibration_ref (properties.analysis.calibration);
  g_atomic_int_set (&self->outdated, FALSE);
  GST_OBJECT_UNLOCK (self);

  /* The old settings hold until the new caps come. */
  if (await_rate (self, properties.input_rate)) {
    GST_DEBUG_OBJECT (self, "waiting for audio at %d Hz", properties.input_rate);
    return TRUE;
  }
  if (configure (self, properties, &error))
    return TRUE;
  gst_radix2_spectrum_drop_run (self, R2_START_JOINED);
  if (!properties.strict && gst_radix2_spectrum_can_pass_audio (self, properties.output)) {
    pause_analysis (self, properties.output, error);
    return TRUE;
  }
  self->state = GST_RADIX2_UNCONFIGURED;
  gst_radix2_filter_fail (filter, error);
  return FALSE;
}

typedef struct {
  GWeakRef element;
  GSList *pspecs;
} Notifications;

static gboolean
notify (gpointer data)
{
  Notifications *notifications = data;
  g_autoptr (GObject) element = g_weak_ref_get (&notifications->element);

  for (const GSList *each = notifications->pspecs; element && each; each = each->next)
    g_object_notify_by_pspec (element, each->data);
  g_weak_ref_clear (&notifications->element);
  g_slist_free (notifications->pspecs);
  g_free (notifications);
  return G_SOURCE_REMOVE;
}

/* A writable property may be bound to a widget, or watched from GJS, and neither can be called from
 * the streaming thread. So a main loop notifies if one is running. Takes `pspecs`. */
static void
notify_in_main_context (GstRadix2Spectrum *self, GSList *pspecs)
{
  Notifications *notifications = g_new (Notifications, 1);

  g_weak_ref_init (&notifications->element, self);
  notifications->pspecs = pspecs;
  g_main_context_invoke (NULL, notify, notifications);
}

static void
gst_radix2_spectrum_new_format (GstRadix2Filter *filter, const GstAudioInfo *info)
{
  GstRadix2Spectrum *self = GST_RADIX2_SPECTRUM (filter);

  gst_radix2_spectrum_end_run (self, R2_START_JOINED, "a new format");
  gst_radix2_spectrum_forget (self, "a new format", FALSE);
  self->channels = info->channels;
  self->integer_bits = GST_AUDIO_INFO_IS_INTEGER (info) ? GST_AUDIO_INFO_DEPTH (info) : 0;

  /* A value that has given way can depend on the rate. */
  GST_OBJECT_LOCK (self);
  self->rate = info->rate;
  GSList *changed = gst_radix2_preset_apply (G_OBJECT_TYPE (self), &self->staged, self->rate);
  g_slist_free (gst_radix2_preset_apply (G_OBJECT_TYPE (self), &self->committed, self->rate));
  GST_OBJECT_UNLOCK (self);
  g_atomic_int_set (&self->outdated, TRUE);
  if (changed)
    notify_in_main_context (self, changed);
}

void
gst_radix2_spectrum_class_init_configuration (GstRadix2SpectrumClass *klass)
{
  klass->parent_class.new_format = gst_radix2_spectrum_new_format;
  klass->parent_class.update = gst_radix2_spectrum_update;
}

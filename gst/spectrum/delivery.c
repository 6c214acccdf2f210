/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "delivery.h"
#include "pool.h"

#include "analysis/settings/clock.h"
#include "base/elements.h"
#include "base/segment.h"
#include "base/times.h"

#define GST_CAT_DEFAULT gst_radix2_debug
/* Room for more results' times is made as they come. */
#define RESERVED_TIMES 4096

gboolean
gst_radix2_delivery_set_caps (GstRadix2Delivery *delivery, GstCaps *caps)
{
  /* Should this push fail, so will the next, which can report it. */
  gst_radix2_delivery_flush (delivery);
  if (delivery->pool)
    gst_buffer_pool_set_active (delivery->pool, FALSE);
  else
    delivery->discont = TRUE;
  gst_clear_object (&delivery->pool);
  delivery->result_bytes = r2_config_result_floats (delivery->config) * sizeof (float);
  if (caps)
    delivery->pool = gst_radix2_pool_new (caps,
        delivery->result_bytes * delivery->config->settings.results_per_buffer);
  return !caps || delivery->pool;
}

void
gst_radix2_delivery_clear (GstRadix2Delivery *delivery)
{
  gst_radix2_delivery_drop_run (delivery);
  gst_radix2_delivery_set_caps (delivery, NULL);
  g_clear_pointer (&delivery->values, g_array_unref);
  g_clear_pointer (&delivery->frequencies, g_bytes_unref);
  delivery->offset = 0;
}

static gboolean
wants_message (const GstRadix2Delivery *delivery)
{
  return delivery->properties->post_messages &&
      delivery->config->settings.units != R2_UNITS_COMPLEX &&
      (!delivery->pool || delivery->properties->output == GST_RADIX2_OUTPUT_BOTH);
}

gboolean
gst_radix2_delivery_is_wanted (const GstRadix2Delivery *delivery)
{
  return delivery->pool || wants_message (delivery);
}

const char *
gst_radix2_delivery_describe (const GstRadix2Delivery *delivery)
{
  if (!wants_message (delivery))
    return "results go downstream as buffers, and no message is posted";
  return delivery->properties->sync_messages
      ? "messages are held until the pipeline plays their audio"
      : "messages are posted at once";
}

guint
gst_radix2_delivery_notices (const GstRadix2Delivery *delivery)
{
  const GstRadix2SpectrumProperties *properties = delivery->properties;

  if (!delivery->pool || properties->output == GST_RADIX2_OUTPUT_BOTH)
    return 0;
  return (properties->message_phase ? R2_NOTICE_PHASE_NOT_POSTED : 0) |
      (properties->message_pitch &&
                  !r2_measures_overlap (delivery->config->settings.measures,
                      R2_MEASURES (R2_PITCH, R2_NOTE))
              ? R2_NOTICE_PITCH_NOT_POSTED
              : 0);
}

GstClockTime
gst_radix2_delivery_delay (const GstRadix2Delivery *delivery)
{
  const R2Config *config = delivery->config;
  const R2Settings *s = &config->settings;
  GstClockTime hop =
      r2_config_is_frameless (config) ? 0 : r2_samples_to_ns (s->hop_samples, config->rate);
  GstClockTime period = MAX (s->interval_ns, hop);

  return r2_analyser_delay_ns (config) +
      (period > R2_LONGEST_AWAITED_NS ? 0 : period * (s->results_per_buffer - 1));
}

static size_t
message_bytes_per_value (const GstRadix2SpectrumProperties *properties)
{
  size_t fields = (properties->message_magnitude ? 1 : 0) + (properties->message_phase ? 1 : 0);

  return fields * gst_radix2_message_bytes_per_value (properties->message_format);
}

size_t
gst_radix2_delivery_bytes_per_value (const GstRadix2SpectrumProperties *properties)
{
  if (properties->analysis.units == R2_UNITS_COMPLEX)
    return 2 * sizeof (float);
  return sizeof (float) +
      (properties->output == GST_RADIX2_OUTPUT_BUFFERS ? 0 : message_bytes_per_value (properties));
}

static GBytes *
shared_frequencies (GstRadix2Delivery *delivery)
{
  const R2Scale *scale = &delivery->config->scale;

  if (delivery->frequencies && r2_scale_equal (scale, &delivery->scale))
    return delivery->frequencies;

  float *centres = g_new (float, scale->bands);

  for (guint band = 0; band < scale->bands; band++)
    centres[band] = (float) r2_scale_hz (scale, band);
  g_clear_pointer (&delivery->frequencies, g_bytes_unref);
  delivery->scale = *scale;
  return delivery->frequencies = g_bytes_new_take (centres, scale->bands * sizeof (float));
}

static void
post (GstRadix2Delivery *delivery, const R2Result *result, GstClockTime timestamp,
    GstClockTime duration)
{
  const GstRadix2SpectrumProperties *properties = delivery->properties;
  const R2Config *config = delivery->config;
  GstRadix2MessageFields fields = {
    .timestamp = timestamp,
    .stream_time = gst_radix2_stream_time (delivery->segment, timestamp),
    .running_time = gst_radix2_running_time (delivery->segment, timestamp),
    .duration = duration,
    .format = properties->message_format,
    .multi_channel = config->settings.multi_channel,
    .channels = config->channels,
    .bands = config->bands,
    .magnitude = properties->message_magnitude && config->bands ? result->magnitude : NULL,
    .phase = result->phase,
    .discont = !delivery->is_amid_run,
    .frequencies = properties->message_format == GST_RADIX2_MESSAGE_BYTES && config->bands
        ? shared_frequencies (delivery)
        : NULL,
  };
  GstStructure *structure = gst_radix2_message_structure (&fields);

  gst_radix2_message_add_analysis (structure, &fields, config, result);

  GstMessage *message = gst_message_new_element (GST_OBJECT (delivery->element), structure);

  if (properties->sync_messages && !delivery->is_amid_run)
    GST_DEBUG_OBJECT (delivery->element,
        "the run's first message waits for running time %" GST_TIME_FORMAT,
        GST_TIME_ARGS (fields.running_time));
  if (properties->sync_messages)
    gst_radix2_scheduler_hold (delivery->scheduler, message,
        gst_radix2_running_time (delivery->segment, timestamp + duration / 2),
        r2_config_result_floats (delivery->config) * message_bytes_per_value (properties));
  else
    gst_element_post_message (delivery->element, message);
}

static float *
scratch_values (GstRadix2Delivery *delivery)
{
  if (!delivery->values)
    delivery->values = g_array_new (FALSE, FALSE, sizeof (float));
  return (float *) g_array_set_size (delivery->values, r2_config_result_floats (delivery->config))
      ->data;
}

/* Each channel's bands, and then its measures. */
static void
fill_rows (const R2Config *config, const R2Result *result, float *out)
{
  for (size_t channel = 0; channel < config->channels; channel++) {
    memcpy (out, result->magnitude + channel * config->bands, config->bands * sizeof (float));
    out += config->bands;
    R2_FOR_EACH_COLUMN (measure, config->settings.measures)
      *out++ = (float) MIN (result->values[channel][measure->id], FLT_MAX);
  }
}

/* Buffers */

static GstFlowReturn
open_buffer (GstRadix2Delivery *delivery)
{
  guint results = delivery->config->settings.results_per_buffer;
  GstFlowReturn flow = gst_buffer_pool_acquire_buffer (delivery->pool, &delivery->buffer, NULL);

  if (flow == GST_FLOW_ERROR)
    GST_ELEMENT_ERROR (delivery->element, RESOURCE, NO_SPACE_LEFT,
        ("Out of memory for a buffer of %u results: lower results-per-buffer or bands", results),
        (NULL));
  if (flow != GST_FLOW_OK)
    return flow;
  if (!gst_memory_map (gst_buffer_peek_memory (delivery->buffer, 0), &delivery->map,
          GST_MAP_WRITE)) {
    gst_clear_buffer (&delivery->buffer);
    return GST_FLOW_ERROR;
  }
  delivery->filled = 0;
  delivery->times = results > 1
      ? g_array_sized_new (FALSE, FALSE, sizeof (GstRadix2Times), MIN (results, RESERVED_TIMES))
      : NULL;
  return GST_FLOW_OK;
}

static GstBuffer *
close_buffer (GstRadix2Delivery *delivery)
{
  gst_memory_unmap (delivery->map.memory, &delivery->map);
  if (delivery->filled < delivery->map.size)
    gst_buffer_set_size (delivery->buffer, (gssize) delivery->filled);
  if (delivery->times)
    gst_radix2_times_attach (delivery->buffer, g_steal_pointer (&delivery->times));
  return g_steal_pointer (&delivery->buffer);
}

GstFlowReturn
gst_radix2_delivery_flush (GstRadix2Delivery *delivery)
{
  if (!delivery->buffer)
    return GST_FLOW_OK;

  guint results = delivery->times ? delivery->times->len : 1;
  GstBuffer *buffer = close_buffer (delivery);

  GST_BUFFER_OFFSET (buffer) = delivery->offset;
  GST_BUFFER_OFFSET_END (buffer) = delivery->offset += results;
  if (delivery->discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  delivery->discont = FALSE;
  delivery->position = delivery->filled_to;
  return gst_pad_push (delivery->srcpad, buffer);
}

void
gst_radix2_delivery_drop_run (GstRadix2Delivery *delivery)
{
  if (delivery->buffer)
    gst_buffer_unref (close_buffer (delivery));
  delivery->discont = TRUE;
  delivery->is_amid_run = FALSE;
  delivery->run_end = GST_CLOCK_TIME_NONE;
}

static void
add_times (GstRadix2Delivery *delivery, GstRadix2Times times)
{
  if (delivery->filled == 0) {
    GST_BUFFER_PTS (delivery->buffer) = times.pts;
    GST_BUFFER_DURATION (delivery->buffer) = 0;
  }
  GST_BUFFER_DURATION (delivery->buffer) += times.duration;
  if (delivery->times)
    g_array_append_val (delivery->times, times);
}

GstFlowReturn
gst_radix2_delivery_send (GstRadix2Delivery *delivery, R2Analyser *analyser,
    const GstRadix2Timeline *timeline)
{
  const R2Config *config = delivery->config;
  gboolean posts = wants_message (delivery);

  if (delivery->pool &&
      r2_config_result_floats (delivery->config) * sizeof (float) != delivery->result_bytes)
    return GST_FLOW_NOT_NEGOTIATED;

  GstFlowReturn flow = delivery->pool && !delivery->buffer ? open_buffer (delivery) : GST_FLOW_OK;

  if (flow != GST_FLOW_OK)
    return flow;

  float *rows = delivery->buffer ? (float *) (delivery->map.data + delivery->filled) : NULL;
  R2Result result = { .magnitude =
                          rows && !config->measure_columns ? rows : scratch_values (delivery),
    .want_peak = posts && config->bands };

  r2_analyser_take (analyser, &result);

  GstClockTime duration = result.duration_ns;
  GstClockTime timestamp = gst_radix2_timeline_stamp (timeline, result.start_ns, &duration);

  GST_LOG_OBJECT (delivery->element, "a result at %" GST_TIME_FORMAT ", lasting %" GST_TIME_FORMAT,
      GST_TIME_ARGS (timestamp), GST_TIME_ARGS (duration));
  if (posts)
    post (delivery, &result, timestamp, duration);
  delivery->is_amid_run = TRUE;
  if (!rows)
    return GST_FLOW_OK;

  if (config->measure_columns)
    fill_rows (config, &result, rows);
  add_times (delivery, (GstRadix2Times){ timestamp, duration, delivery->run_end });
  delivery->filled += delivery->result_bytes;
  delivery->filled_to = timeline->reverse ? timestamp : timestamp + duration;
  return delivery->filled == delivery->map.size ? gst_radix2_delivery_flush (delivery)
                                                : GST_FLOW_OK;
}

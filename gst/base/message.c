/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "message.h"

/* The fields of a channel's R2Values are named by their index there. The other names follow. */
enum {
  STRUCTURE = R2_VALUE_COUNT,
  ENDTIME,
  TIMESTAMP,
  STREAM_TIME,
  RUNNING_TIME,
  DURATION,
  MAGNITUDE,
  PHASE,
  DISCONT,
  RATE,
  CHANNELS,
  BANDS,
  FFT_SIZE,
  FRAME_SIZE,
  HOP_SIZE,
  AUTO_GAIN,
  FREQUENCIES,
  NAME_COUNT
};

static const char *const names[NAME_COUNT] = {
  [R2_FUNDAMENTAL] = "fundamental",
  [R2_IMMEDIATE_PITCH] = "pitch",
  [R2_IMMEDIATE_CONFIDENCE] = "pitch-confidence",
  [STRUCTURE] = "spectrum",
  [ENDTIME] = "endtime",
  [TIMESTAMP] = "timestamp",
  [STREAM_TIME] = "stream-time",
  [RUNNING_TIME] = "running-time",
  [DURATION] = "duration",
  [MAGNITUDE] = "magnitude",
  [PHASE] = "phase",
  [DISCONT] = "discont",
  [RATE] = "rate",
  [CHANNELS] = "channels",
  [BANDS] = "bands",
  [FFT_SIZE] = "fft-size",
  [FRAME_SIZE] = "frame-size",
  [HOP_SIZE] = "hop-size",
  [AUTO_GAIN] = "auto-gain",
  [FREQUENCIES] = "frequencies",
};

/* To look up a field's name and type for each message, as gst_structure_set() does, costs more than
 * a meter's analysis. So the names are interned once, and values are written in place, as GLib's
 * marshallers write them. */
static GQuark quarks[NAME_COUNT];

#define SET_FIELD(structure, name, type, member, value) \
  gst_structure_id_take_value (structure, quarks[name], \
      &(GValue){ type, { { .member = (value) } } })
#define SET_TIME(structure, name, value) SET_FIELD (structure, name, G_TYPE_UINT64, v_uint64, value)
#define SET_INT(structure, name, value) \
  SET_FIELD (structure, name, G_TYPE_INT, v_int, (int) (value))
#define SET_DOUBLE(structure, name, value) \
  SET_FIELD (structure, name, G_TYPE_DOUBLE, v_double, value)

static void
intern_names (void)
{
  static gsize interned;

  if (!g_once_init_enter (&interned))
    return;
  for (int i = 0; i < NAME_COUNT; i++) {
    g_autofree char *harmonic = g_strdup_printf ("harmonic-%d", i - R2_FUNDAMENTAL + 1);

    quarks[i] = g_quark_from_string (i < R2_MEASURE_COUNT ? r2_measures[i].name
            : names[i]                                    ? names[i]
                                                          : harmonic);
  }
  g_once_init_leave (&interned, 1);
}

/* Containers are sized up front and their values moved in, since copying a GValue costs more than
 * the analysis behind it. */
static void
fill_floats (GValue *container, gboolean as_array, const float *values, guint count)
{
  void (*append) (GValue *, GValue *) =
      as_array ? gst_value_array_append_and_take_value : gst_value_list_append_and_take_value;

  (as_array ? gst_value_array_init : gst_value_list_init) (container, count);
  for (guint i = 0; i < count; i++)
    append (container, &(GValue){ G_TYPE_FLOAT, { { .v_float = values[i] } } });
}

static void
add_values (GstStructure *structure, int name, const GstRadix2MessageFields *fields,
    const float *values)
{
  GValue field = G_VALUE_INIT;

  if (fields->format == GST_RADIX2_MESSAGE_BYTES) {
    g_value_init (&field, G_TYPE_BYTES);
    g_value_take_boxed (&field,
        g_bytes_new (values, sizeof (float) * fields->channels * fields->bands));
  } else if (fields->multi_channel) {
    gst_value_array_init (&field, fields->channels);
    for (size_t channel = 0; channel < fields->channels; channel++) {
      GValue row = G_VALUE_INIT;

      fill_floats (&row, TRUE, values + channel * fields->bands, fields->bands);
      gst_value_array_append_and_take_value (&field, &row);
    }
  } else {
    fill_floats (&field, FALSE, values, fields->bands);
  }
  gst_structure_id_take_value (structure, quarks[name], &field);
}

GstStructure *
gst_radix2_message_structure (const GstRadix2MessageFields *fields)
{
  intern_names ();

  GstStructure *structure = gst_structure_new_id_empty (quarks[STRUCTURE]);
  gboolean has_end = fields->duration < GST_CLOCK_TIME_NONE - fields->stream_time;

  SET_TIME (structure, ENDTIME,
      has_end ? fields->stream_time + fields->duration : GST_CLOCK_TIME_NONE);
  SET_TIME (structure, TIMESTAMP, fields->timestamp);
  SET_TIME (structure, STREAM_TIME, fields->stream_time);
  SET_TIME (structure, RUNNING_TIME, fields->running_time);
  SET_TIME (structure, DURATION, fields->duration);
  if (fields->magnitude)
    add_values (structure, MAGNITUDE, fields, fields->magnitude);
  if (fields->phase)
    add_values (structure, PHASE, fields, fields->phase);
  return structure;
}

static void
add_measure (GstStructure *structure, int index, R2Values *values,
    const GstRadix2MessageFields *fields)
{
  GValue array = G_VALUE_INIT;

  if (!fields->multi_channel) {
    SET_DOUBLE (structure, index, values[0][index]);
    return;
  }
  gst_value_array_init (&array, fields->channels);
  for (size_t channel = 0; channel < fields->channels; channel++)
    gst_value_array_append_and_take_value (&array,
        &(GValue){ G_TYPE_DOUBLE, { { .v_double = values[channel][index] } } });
  gst_structure_id_take_value (structure, quarks[index], &array);
}

void
gst_radix2_message_add_analysis (GstStructure *structure, const GstRadix2MessageFields *fields,
    const R2Config *config, const R2Result *result)
{
  const R2Settings *s = &config->settings;
  gboolean has_harmonics =
      r2_measures_have (s->measures, R2_THD) || r2_measures_have (s->measures, R2_THD_N);

  SET_FIELD (structure, DISCONT, G_TYPE_BOOLEAN, v_int, fields->discont);
  SET_INT (structure, RATE, config->rate);
  SET_INT (structure, CHANNELS, fields->channels);
  SET_INT (structure, BANDS, fields->bands);
  SET_INT (structure, FFT_SIZE, s->fft_samples);
  SET_INT (structure, FRAME_SIZE, s->frame_samples);
  SET_INT (structure, HOP_SIZE, s->hop_samples);
  if (s->auto_gain_db > 0)
    SET_DOUBLE (structure, AUTO_GAIN, result->auto_gain_db);
  if (result->want_peak) {
    SET_DOUBLE (structure, R2_PEAK_FREQUENCY, result->peak_hz);
    SET_DOUBLE (structure, R2_PEAK_MAGNITUDE, result->peak_magnitude);
  }
  for (int index = R2_IMMEDIATE_PITCH; s->immediate_pitch && index <= R2_IMMEDIATE_CONFIDENCE;
       index++)
    SET_DOUBLE (structure, index, result->values[0][index]);
  R2_FOR_EACH_COLUMN (measure, s->measures)
    add_measure (structure, measure->id, result->values, fields);
  for (int order = 1; has_harmonics && order <= R2_LAST_HARMONIC; order++)
    add_measure (structure, R2_FUNDAMENTAL + order - 1, result->values, fields);
  if (fields->frequencies)
    SET_FIELD (structure, FREQUENCIES, G_TYPE_BYTES, v_pointer, g_bytes_ref (fields->frequencies));
}

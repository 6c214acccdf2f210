/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "message.h"

/* Containers are sized up front and their values moved in, since copying a GValue costs more than
 * the analysis behind it. */
static void
fill_floats (GValue *container, gboolean as_array, const float *values, guint count)
{
  void (*append) (GValue *, GValue *) =
      as_array ? gst_value_array_append_and_take_value : gst_value_list_append_and_take_value;
  GValue blank = G_VALUE_INIT;

  (as_array ? gst_value_array_init : gst_value_list_init) (container, count);
  g_value_init (&blank, G_TYPE_FLOAT);
  for (guint i = 0; i < count; i++) {
    GValue value = blank;

    /* As GLib's marshallers do; g_value_set_float() would add a tenth to the cost. */
    value.data[0].v_float = values[i];
    append (container, &value);
  }
}

static void
add_values (GstStructure *structure, const char *name, const GstRadix2MessageFields *fields,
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
  gst_structure_take_value (structure, name, &field);
}

GstStructure *
gst_radix2_message_structure (const GstRadix2MessageFields *fields)
{
  GstClockTime end = GST_CLOCK_TIME_NONE;

  if (fields->duration < GST_CLOCK_TIME_NONE - fields->stream_time)
    end = fields->stream_time + fields->duration;

  /* clang-format off */
  GstStructure *structure = gst_structure_new ("spectrum",
      "endtime", G_TYPE_UINT64, end,
      "timestamp", G_TYPE_UINT64, fields->timestamp,
      "stream-time", G_TYPE_UINT64, fields->stream_time,
      "running-time", G_TYPE_UINT64, fields->running_time,
      "duration", G_TYPE_UINT64, fields->duration, NULL);
  /* clang-format on */

  if (fields->magnitude)
    add_values (structure, "magnitude", fields, fields->magnitude);
  if (fields->phase)
    add_values (structure, "phase", fields, fields->phase);
  return structure;
}

static void
add_measure (GstStructure *structure, const char *name, R2Values *values, int index,
    const GstRadix2MessageFields *fields)
{
  GValue field = G_VALUE_INIT;

  if (fields->multi_channel)
    gst_value_array_init (&field, fields->channels);
  else
    g_value_set_double (g_value_init (&field, G_TYPE_DOUBLE), values[0][index]);
  for (size_t channel = 0; fields->multi_channel && channel < fields->channels; channel++) {
    GValue value = G_VALUE_INIT;

    g_value_set_double (g_value_init (&value, G_TYPE_DOUBLE), values[channel][index]);
    gst_value_array_append_and_take_value (&field, &value);
  }
  gst_structure_take_value (structure, name, &field);
}

void
gst_radix2_message_add_measures (GstStructure *structure, const GstRadix2MessageFields *fields,
    R2MeasureSet measures, const R2Result *result)
{
  gboolean has_harmonics =
      r2_measures_have (measures, R2_THD) || r2_measures_have (measures, R2_THD_N);

  R2_FOR_EACH_COLUMN (measure, measures)
    add_measure (structure, measure->name, result->values, measure->id, fields);
  for (int order = 1; has_harmonics && order <= R2_LAST_HARMONIC; order++) {
    g_autofree char *name = g_strdup_printf ("harmonic-%d", order);

    add_measure (structure, order == 1 ? "fundamental" : name, result->values,
        R2_FUNDAMENTAL + order - 1, fields);
  }
}

/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

static Rig *make_rig (const char *description, va_list arguments) G_GNUC_PRINTF (1, 0);

static Rig *
make_rig (const char *description, va_list arguments)
{
  g_autofree char *launch = g_strdup_vprintf (description, arguments);
  g_autoptr (GError) error = NULL;
  Rig *rig = g_new0 (Rig, 1);

  rig->element = gst_object_ref_sink (gst_parse_launch (launch, &error));
  fail_if (error, "%s: %s", launch, error ? error->message : "");
  rig->bus = gst_bus_new ();
  gst_element_set_bus (rig->element, rig->bus);
  rig->harness = gst_harness_new_with_element (rig->element, "sink", "src");
  gst_harness_use_testclock (rig->harness);
  g_object_set_data_full (G_OBJECT (rig->bus), "read",
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_message_unref),
      (GDestroyNotify) g_ptr_array_unref);
  return rig;
}

Rig *
rig_new_bare (const char *description, ...)
{
  va_list arguments;

  va_start (arguments, description);
  Rig *rig = make_rig (description, arguments);
  va_end (arguments);
  return rig;
}

Rig *
rig_new (int rate, int channels, const char *description, ...)
{
  va_list arguments;

  va_start (arguments, description);
  Rig *rig = make_rig (description, arguments);
  va_end (arguments);
  fail_unless (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, rate,
                   channels),
      "caps refused");
  return rig;
}

void
rig_free (Rig *rig)
{
  gst_harness_teardown (rig->harness);
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_element_set_bus (rig->element, NULL);
  gst_object_unref (rig->bus);
  gst_object_unref (rig->element);
  g_free (rig);
}

gboolean
rig_set_caps (Rig *rig, GstCaps *caps)
{
  gboolean first = !gst_pad_has_current_caps (rig->harness->srcpad);
  g_autoptr (GstCaps) owned = caps;

  gst_harness_push_event (rig->harness, gst_event_new_caps (owned));
  if (first)
    rig_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, 0, 0);

  g_autoptr (GstPad) pad = gst_element_get_static_pad (rig->element, "sink");
  g_autoptr (GstCaps) taken = gst_pad_get_current_caps (pad);

  return taken && gst_caps_is_equal (taken, owned);
}

gboolean
rig_set_format (Rig *rig, GstAudioFormat format, GstAudioLayout layout, int rate, int channels)
{
  if (rig->pushed)
    rig_jump (rig,
        rig->origin + gst_util_uint64_scale_int (rig->pushed, GST_SECOND, rig->info.rate));
  gst_audio_info_set_format (&rig->info, format, rate, channels, NULL);
  rig->info.layout = layout;
  return rig_set_caps (rig, gst_audio_info_to_caps (&rig->info));
}

void
rig_set (Rig *rig, const char *property, const char *value)
{
  gst_util_set_object_arg (G_OBJECT (rig->element), property, value);
}

void
rig_jump (Rig *rig, GstClockTime time)
{
  rig->origin = time;
  rig->pushed = 0;
}

void
rig_segment (Rig *rig, double rate, GstClockTime start, GstClockTime stop, GstClockTime time,
    GstClockTime base)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.rate = rate;
  segment.start = segment.position = start;
  segment.stop = stop;
  segment.time = time;
  segment.base = base;
  gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
}

void
rig_flush (Rig *rig)
{
  gst_harness_push_event (rig->harness, gst_event_new_flush_start ());
  gst_harness_push_event (rig->harness, gst_event_new_flush_stop (TRUE));
  rig_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, 0, 0);
  rig_jump (rig, 0);
}

void
rig_eos (Rig *rig)
{
  fail_unless (gst_harness_push_event (rig->harness, gst_event_new_eos ()));
}

GstBuffer *
rig_buffer (Rig *rig, const void *data, size_t samples)
{
  gsize bytes = samples * rig->info.bpf;
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, bytes, NULL);
  GstClockTime start = gst_util_uint64_scale_int (rig->pushed, GST_SECOND, rig->info.rate);

  if (data)
    gst_buffer_fill (buffer, 0, data, bytes);
  else
    gst_buffer_memset (buffer, 0, 0, bytes);
  if (rig->info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED && samples > 0)
    gst_buffer_add_audio_meta (buffer, &rig->info, samples, NULL);
  rig->pushed += samples;
  GST_BUFFER_PTS (buffer) = rig->origin + start;
  GST_BUFFER_DURATION (buffer) =
      gst_util_uint64_scale_int (rig->pushed, GST_SECOND, rig->info.rate) - start;
  return buffer;
}

void
rig_push (Rig *rig, const void *data, size_t samples)
{
  assert_equals_int (gst_harness_push (rig->harness, rig_buffer (rig, data, samples)), GST_FLOW_OK);
}

const GstStructure *
rig_message (Rig *rig)
{
  GstMessage *message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT);

  if (!message)
    return NULL;
  fail_unless (gst_message_has_name (message, "spectrum"));
  g_ptr_array_add (g_object_get_data (G_OBJECT (rig->bus), "read"), message);
  return gst_message_get_structure (message);
}

guint
rig_count (Rig *rig, GstMessageType type)
{
  guint count = 0;

  for (GstMessage *message; (message = gst_bus_pop_filtered (rig->bus, type)); count++)
    gst_message_unref (message);
  return count;
}

void
rig_expect (Rig *rig, GstMessageType type, const char *words, const char *more_words)
{
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig->bus, type);
  g_autoptr (GError) error = NULL;

  fail_unless (message != NULL, "no complaint about %s", words);
  (type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning) (message,
      &error, NULL);
  fail_unless (strstr (error->message, words) && strstr (error->message, more_words),
      "'%s' lacks '%s' or '%s'", error->message, words, more_words);
}

GArray *
rig_drain (Rig *rig)
{
  GArray *values = g_array_new (FALSE, FALSE, sizeof (float));

  for (GstBuffer *buffer; (buffer = gst_harness_try_pull (rig->harness));
       gst_buffer_unref (buffer)) {
    guint before = values->len;

    g_array_set_size (values, before + gst_buffer_get_size (buffer) / sizeof (float));
    gst_buffer_extract (buffer, 0, &AT (values, before), gst_buffer_get_size (buffer));
  }
  return values;
}

double
rig_frequency (Rig *rig, guint band)
{
  g_auto (GValue) frequencies = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (rig->element), "frequencies", &frequencies);
  return g_value_get_double (gst_value_array_get_value (&frequencies, band));
}

GArray *
analyse (const char *properties, int channels, const float *audio, size_t samples)
{
  g_autoptr (Rig) rig = rig_new (RATE, channels, "radix2spectrum output=buffers %s", properties);

  rig_push (rig, audio, samples);
  rig_eos (rig);
  return rig_drain (rig);
}

guint64
field_time (const GstStructure *message, const char *name)
{
  guint64 time = 0;

  fail_unless (message && gst_structure_get_uint64 (message, name, &time), "no %s", name);
  return time;
}

double
field_double (const GstStructure *message, const char *name)
{
  double value = 0;

  fail_unless (message && gst_structure_get_double (message, name, &value), "no %s", name);
  return value;
}

int
field_int (const GstStructure *message, const char *name)
{
  int value = 0;

  fail_unless (message && gst_structure_get_int (message, name, &value), "no %s", name);
  return value;
}

static void
append_float (GArray *values, const GValue *value)
{
  g_array_append_vals (values, &(float){ g_value_get_float (value) }, 1);
}

GArray *
field_values (const GstStructure *message, const char *name)
{
  const GValue *field = gst_structure_get_value (message, name);
  GArray *values = g_array_new (FALSE, FALSE, sizeof (float));

  if (G_VALUE_HOLDS (field, G_TYPE_BYTES)) {
    GBytes *bytes = g_value_get_boxed (field);

    return g_array_append_vals (values, g_bytes_get_data (bytes, NULL),
        g_bytes_get_size (bytes) / sizeof (float));
  }
  for (guint i = 0; GST_VALUE_HOLDS_LIST (field) && i < gst_value_list_get_size (field); i++)
    append_float (values, gst_value_list_get_value (field, i));
  for (guint channel = 0;
       GST_VALUE_HOLDS_ARRAY (field) && channel < gst_value_array_get_size (field); channel++) {
    const GValue *row = gst_value_array_get_value (field, channel);

    for (guint i = 0; i < gst_value_array_get_size (row); i++)
      append_float (values, gst_value_array_get_value (row, i));
  }
  return values;
}

void
add_tone (float *audio, size_t samples, double hz, double amplitude, double phase)
{
  for (size_t i = 0; i < samples; i++)
    audio[i] += (float) (amplitude * cos (2 * G_PI * hz * (double) i / RATE + phase));
}

float *
tone (size_t samples, double hz, double amplitude)
{
  float *audio = g_new0 (float, samples);

  add_tone (audio, samples, hz, amplitude, 0);
  return audio;
}

float *
noise (size_t samples, guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  float *audio = g_new (float, samples);

  for (size_t i = 0; i < samples; i++)
    audio[i] = (float) g_rand_double_range (random, -0.5, 0.5);
  return audio;
}

Suite *
rig_suite (const char *name, TCase **tests)
{
  Suite *suite = suite_create (name);

  *tests = tcase_create (name);
  tcase_set_timeout (*tests, 120);
  suite_add_tcase (suite, *tests);
  return suite;
}

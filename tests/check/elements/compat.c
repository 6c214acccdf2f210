/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2compat, held against the stock spectrum element. */
#include "rig.h"

#define PICK(random, array) (array)[g_rand_int_range (random, 0, G_N_ELEMENTS (array))]

static void
assert_same_fields (const GstStructure *ours, const GstStructure *stock)
{
  assert_equals_int (gst_structure_n_fields (ours), gst_structure_n_fields (stock));
  for (int i = 0; i < gst_structure_n_fields (stock); i++) {
    const char *name = gst_structure_nth_field_name (stock, i);

    assert_equals_string (gst_structure_nth_field_name (ours, i), name);
    assert_equals_uint64 (gst_structure_get_field_type (ours, name),
        gst_structure_get_field_type (stock, name));
    if (gst_structure_get_field_type (stock, name) == G_TYPE_UINT64)
      assert_equals_uint64 (field_time (ours, name), field_time (stock, name));
  }
}

/* Returns how many values it compared. */
static guint
assert_same_values (const GstStructure *ours, const GstStructure *stock, guint bands, int threshold,
    const char *label)
{
  g_autoptr (GArray) got = field_values (ours, "magnitude");
  g_autoptr (GArray) expected = field_values (stock, "magnitude");
  g_autoptr (GArray) got_phase = field_values (ours, "phase");
  g_autoptr (GArray) phase = field_values (stock, "phase");
  double strongest = -INFINITY;
  guint compared = 0, strong = 0, astray = 0;

  assert_equals_int (got->len, expected->len);
  for (guint i = 0; i < expected->len; i++)
    strongest = fmax (strongest, AT (expected, i));
  for (guint i = 0; i < expected->len; i++) {
    if (AT (expected, i) < strongest - 80)
      continue;
    fail_unless (fabsf (AT (got, i) - AT (expected, i)) <= 0.01, "%s: value %u is %g, not %g",
        label, i, AT (got, i), AT (expected, i));
    compared++;
    /* The two outer bins are real, so they sit at the wrap whenever they are negative. */
    if (AT (expected, i) > fmax (strongest - 30, threshold + 3) && i % bands != 0 &&
        i % bands != bands - 1) {
      strong++;
      astray += fabsf (AT (got_phase, i) - AT (phase, i)) > 0.01;
    }
  }
  /* A frame's phase can be at the wrap by chance, which the mean over frames does not show. */
  fail_unless (astray <= (strong + 199) / 200, "%s: %u of %u phases differ", label, astray, strong);
  return compared;
}

static void *
make_audio (const GstAudioInfo *info, size_t samples, guint32 seed)
{
  size_t count = samples * info->channels;
  g_autofree float *values = noise (count, seed);
  g_autofree void *wide = g_malloc (count * sizeof (double));
  void *packed = g_malloc (count * sizeof (double));

  for (size_t i = 0; i < count; i++) {
    size_t instant = i / info->channels;
    double value = 0.1 * values[i] +
        0.7 * sin ((0.3 + 0.1 * (double) (i % info->channels)) * (double) instant);

    if (GST_AUDIO_INFO_IS_FLOAT (info))
      ((double *) wide)[i] = value;
    else
      ((gint32 *) wide)[i] = (gint32) (value * G_MAXINT32);
  }
  info->finfo->pack_func (info->finfo, 0, wide, packed, (int) count);
  return packed;
}

GST_START_TEST (it_says_what_the_stock_element_says)
{
  static const guint band_counts[] = { 2, 3, 20, 64, 128, 256, 513, 1600, 211, 4097 };
  static const GstAudioFormat formats[] = { GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S24,
    GST_AUDIO_FORMAT_S32, GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_F64 };
  static const int rates[] = { 8000, 22050, 44100, 48000, 96000 };
  static const int thresholds[] = { -30, -60, -90 };
  static const double frames_per_interval[] = { 0.11, 0.5, 1, 1.37, 4.7, 70.3 };

  for (guint32 seed = 25 * __i__; seed < 25U * (__i__ + 1); seed++) {
    g_autoptr (GRand) random = g_rand_new_with_seed (seed);
    guint bands = PICK (random, band_counts);
    GstAudioFormat format = PICK (random, formats);
    int rate = PICK (random, rates);
    int channels = g_rand_int_range (random, 1, 4);
    /* The stock element mixes S24 wrongly. */
    gboolean separate = g_rand_boolean (random) || format == GST_AUDIO_FORMAT_S24;
    double interval = fmin (PICK (random, frames_per_interval) * (2 * bands - 2), 18000.7);
    /* Where frames are averaged, the floor keeps each within 80 dB of its strongest bin. Further
     * down, both elements report their own rounding. */
    int threshold = interval < 2 * bands && seed % 2 ? -200 : PICK (random, thresholds);
    size_t samples = (size_t) (12 * interval) + 50;
    g_autofree char *properties =
        g_strdup_printf ("bands=%u threshold=%d multi-channel=%d message-phase=true interval=%.0f",
            bands, threshold, separate, ceil (interval * GST_SECOND / rate));
    g_autofree char *label = g_strdup_printf ("seed %u, %s", seed, properties);
    g_autoptr (Rig) ours = rig_new_bare ("radix2compat %s", properties);
    g_autoptr (Rig) stock = rig_new_bare ("spectrum %s", properties);
    Rig *rigs[] = { ours, stock };
    guint compared = 0;

    for (int i = 0; i < 2; i++) {
      rig_set_format (rigs[i], format, GST_AUDIO_LAYOUT_INTERLEAVED, rate, channels);
      rig_segment (rigs[i], seed % 5 ? 1 : 1.5, 0, GST_CLOCK_TIME_NONE, 7 * GST_SECOND,
          3 * GST_SECOND);
    }

    g_autofree guint8 *audio = make_audio (&ours->info, samples, seed);

    for (size_t done = 0, size; done < samples; done += size) {
      size = g_rand_int_range (random, 1, (int) interval + 3);
      size = MIN (size, samples - done);

      g_autoptr (GstBuffer) buffer = rig_buffer (ours, audio + done * ours->info.bpf, size);

      if (g_rand_int_range (random, 0, 12) == 0) {
        GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
        ours->origin += 123456789;
      }
      for (int i = 0; i < 2; i++)
        assert_equals_int (gst_harness_push (rigs[i]->harness, gst_buffer_ref (buffer)),
            GST_FLOW_OK);
    }
    for (int i = 0; i < 2; i++)
      rig_eos (rigs[i]);
    for (const GstStructure *expected; (expected = rig_message (stock));) {
      const GstStructure *got = rig_message (ours);

      fail_unless (got != NULL, "%s: too few messages", label);
      assert_same_fields (got, expected);
      compared += assert_same_values (got, expected, bands, threshold, label);
    }
    fail_if (rig_message (ours), "%s: too many messages", label);
    fail_unless (compared > 0, "%s: no messages", label);
  }
}
GST_END_TEST

GST_START_TEST (it_has_the_stock_properties)
{
  g_autoptr (Rig) ours = rig_new_bare ("radix2compat");
  g_autoptr (Rig) stock = rig_new_bare ("spectrum");
  guint count;
  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (stock->element), &count);

  fail_unless (count >= 7);
  for (guint i = 0; i < count; i++) {
    GParamSpec *own =
        g_object_class_find_property (G_OBJECT_GET_CLASS (ours->element), pspecs[i]->name);

    fail_unless (own && own->value_type == pspecs[i]->value_type, "%s", pspecs[i]->name);
    assert_equals_int (g_param_values_cmp (own, g_param_spec_get_default_value (own),
                           g_param_spec_get_default_value (pspecs[i])),
        0);
    if (G_IS_PARAM_SPEC_UINT (own))
      assert_equals_int (G_PARAM_SPEC_UINT (own)->maximum, G_PARAM_SPEC_UINT (pspecs[i])->maximum);
  }
}
GST_END_TEST

/* Half the sine's amplitude, times the window's mean. */
#define FULL_SCALE_DB (20 * log10 (0.53836 / 2))

GST_START_TEST (mixed_s24_has_no_false_offset)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2compat bands=129");
  guint8 audio[4800 * 6];

  for (size_t i = 0; i < sizeof audio / 3; i++)
    GST_WRITE_UINT24_LE (audio + 3 * i,
        (guint32) ((int[]){ 0, 0x7fffff, 0, -0x7fffff }[i / 2 % 4]));
  rig_set_format (rig, GST_AUDIO_FORMAT_S24LE, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 2);
  rig_push (rig, audio, 4800);

  g_autoptr (GArray) db = field_values (rig_message (rig), "magnitude");

  assert_near (AT (db, 0), -60, 0);
  assert_near (AT (db, 64), FULL_SCALE_DB, 1e-3);
}
GST_END_TEST

GST_START_TEST (many_bands_and_huge_samples_read_their_level)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2compat bands=32769 interval=2000000000");
  g_autofree float *audio = tone (96000, RATE / 4., __i__ ? 1e38 : 1);

  rig_push (rig, audio, 96000);

  g_autoptr (GArray) db = field_values (rig_message (rig), "magnitude");

  assert_near (AT (db, 16384), FULL_SCALE_DB + (__i__ ? 760 : 0), 1e-3);
}
GST_END_TEST

GST_START_TEST (a_nan_counts_as_0)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2compat bands=129");
  g_autofree float *audio = tone (4800, RATE / 4., 1);

  audio[1001] = NAN;
  rig_push (rig, audio, 4800);

  g_autoptr (GArray) db = field_values (rig_message (rig), "magnitude");

  assert_near (AT (db, 64), FULL_SCALE_DB, 1e-3);
  assert_near (AT (db, 10), -60, 0);
}
GST_END_TEST

GST_START_TEST (too_many_bands_are_an_error)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2compat bands=%d", __i__ ? 1000000000 : 2097154);

  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  rig_expect (rig, GST_MESSAGE_ERROR, "bands", "limit");
}
GST_END_TEST

static Suite *
compat_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("compat", &tests);

  tcase_add_loop_test (tests, it_says_what_the_stock_element_says, 0, 8);
  tcase_add_test (tests, it_has_the_stock_properties);
  tcase_add_test (tests, mixed_s24_has_no_false_offset);
  tcase_add_loop_test (tests, many_bands_and_huge_samples_read_their_level, 0, 2);
  tcase_add_test (tests, a_nan_counts_as_0);
  tcase_add_loop_test (tests, too_many_bands_are_an_error, 0, 2);
  return suite;
}

GST_CHECK_MAIN (compat)

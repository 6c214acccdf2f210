/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: bands, weighting and smoothing. */
#include "rig.h"

#define LONG "frame-size=32768 pad-tail=false " FOREVER " "

static guint
band_nearest (Rig *rig, guint bands, double hz)
{
  guint best = 0;

  for (guint band = 1; band < bands; band++)
    best =
        fabs (rig_frequency (rig, band) - hz) < fabs (rig_frequency (rig, best) - hz) ? band : best;
  return best;
}

static const char *const integrating[] = { "bands=20", "band-scale=log", "band-scale=octave",
  "band-scale=octave bands-per-octave=1 window=flat-top",
  "band-scale=log window=blackman fft-size=100000" };

GST_START_TEST (a_sine_inside_a_band_reads_its_level)
{
  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum output=buffers " LONG "%s", integrating[__i__]);
  g_autofree float *audio = tone (32768, 1001.3, 0.1);

  rig_push (rig, audio, 32768);
  rig_eos (rig);

  g_autoptr (GArray) db = rig_drain (rig);

  assert_near (AT (db, band_nearest (rig, db->len, 1001.3)), -20, 0.1);
}
GST_END_TEST

GST_START_TEST (bands_sum_to_the_power_of_the_signal)
{
  g_autofree char *properties = g_strconcat (LONG "units=power ", integrating[__i__], NULL);
  g_autofree float *audio = g_new0 (float, 32768);
  double expected = 0, sum = 0;

  for (int i = 1; i <= 30; i++) {
    add_tone (audio, 32768, 40 * pow (1.22, i), 0.01 * i, i);
    expected += pow (0.01 * i, 2);
  }

  g_autoptr (GArray) power = analyse (properties, 1, audio, 32768);

  for (guint band = 0; band < power->len; band++)
    sum += AT (power, band);
  assert_near (sum, expected, expected * 1e-3);
}
GST_END_TEST

/* A click is flat, so its density is known exactly in every band. */
GST_START_TEST (under_density_a_band_is_the_mean)
{
  int size = __i__ ? 2047 : 2048;
  g_autofree char *properties =
      g_strdup_printf ("frame-size=%d fft-size=%d window=rectangular normalization=density "
                       "band-scale=log bands=200 min-frequency=30 max-frequency=%d",
          size, size, __i__ ? 24000 : 20000);
  float click[2048] = { 1 };
  g_autoptr (GArray) db = analyse (properties, 1, click, size);

  assert_equals_int (db->len, 200);
  for (guint band = 0; band < db->len; band++)
    assert_near (AT (db, band), 10 * log10 (2. / RATE / size), 1e-3);
}
GST_END_TEST

GST_START_TEST (narrow_neighbours_do_not_repeat_one_bin)
{
  g_autofree float *audio = tone (2048, BIN (3), 1);
  g_autoptr (GArray) db =
      analyse ("band-scale=log bands=20 min-frequency=47 max-frequency=70 normalization=density", 1,
          audio, 2048);

  for (guint band = 1; band < 20; band++)
    fail_unless (AT (db, band) > AT (db, band - 1) + 0.05);
}
GST_END_TEST

static const struct {
  const char *properties;
  guint bands;
  double first_hz, last_hz;
} axes[] = {
  { "", 1025, 0, 24000 },
  { "min-frequency=1000 max-frequency=99999", 982, BIN (43), 24000 },
  { "bands=5 min-frequency=100 max-frequency=500", 5, 100, 500 },
  { "bands=1", 1, 12000, 12000 },
  { "band-scale=log bands=3", 3, 63.2455532, 6324.55532 },
  { "band-scale=octave", 31, 19.9526231, 19952.6231 },
  { "band-scale=octave bands-per-octave=1", 10, 31.6227766, 15848.9319 },
  { "band-scale=octave bands-per-octave=2 min-frequency=800 max-frequency=1200", 2, 841.395142,
      1188.50223 },
  { "band-scale=octave min-frequency=125 max-frequency=1250", 11, 125.892541, 1258.92541 },
  { "band-scale=mel bands=4 max-frequency=1000", 4, 200, 800 },
  { "band-scale=mel-htk bands=1 max-frequency=2100", 1, 700, 700 },
};

GST_START_TEST (frequencies_lists_the_centres)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum %s", axes[__i__].properties);
  g_auto (GValue) frequencies = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (rig->element), "frequencies", &frequencies);
  assert_equals_int (gst_value_array_get_size (&frequencies), axes[__i__].bands);
  assert_near (rig_frequency (rig, 0), axes[__i__].first_hz, 1e-4);
  assert_near (rig_frequency (rig, axes[__i__].bands - 1), axes[__i__].last_hz, 1e-4);
}
GST_END_TEST

static void
count_call (int *calls)
{
  ++*calls;
}

GST_START_TEST (frequencies_notifies_only_when_it_changes)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum");
  int calls = 0;

  g_signal_connect_swapped (rig->element, "notify::frequencies", G_CALLBACK (count_call), &calls);
  rig_set (rig, "window", "kaiser");
  rig_push (rig, NULL, 1);
  assert_equals_int (calls, 0);
  rig_set (rig, "bands", "10");
  rig_push (rig, NULL, 1);
  assert_equals_int (calls, 1);
  rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, 8000, 1);
  assert_equals_int (calls, 2);
}
GST_END_TEST

GST_START_TEST (empty_mel_filters_get_one_warning)
{
  g_autoptr (Rig) crowded = rig_new (RATE, 1, "radix2spectrum band-scale=mel frame-size=256");
  g_autoptr (Rig) roomy = rig_new (RATE, 1, "radix2spectrum band-scale=mel");

  rig_push (crowded, NULL, 20000);
  rig_push (roomy, NULL, 20000);
  rig_expect (crowded, GST_MESSAGE_WARNING, "mel", "empty");
  assert_equals_int (rig_count (crowded, GST_MESSAGE_WARNING) +
          rig_count (roomy, GST_MESSAGE_WARNING),
      0);
}
GST_END_TEST

GST_START_TEST (weighting_meets_the_table_of_iec_61672)
{
  /* Third-octaves from 1 kHz, and the A and C weightings there in dB. */
  static const double table[][3] = { { -17, -50.5, -6.2 }, { -15, -39.4, -3.0 },
    { -10, -19.1, -0.3 }, { -5, -6.6, 0 }, { 0, 0, 0 }, { 4, 1.3, -0.3 }, { 10, -2.5, -4.4 },
    { 13, -9.3, -11.2 } };
  const float click[] = { 1, 0 };

  for (int column = 1; column <= 2; column++) {
    g_autofree char *properties = g_strdup_printf (
        "frame-size=2 fft-size=960000 window=rectangular normalization=none weighting=%c",
        "?ac"[column]);
    g_autoptr (GArray) db = analyse (properties, 1, click, 2);

    for (size_t row = 0; row < G_N_ELEMENTS (table); row++)
      assert_near (AT (db, lround (20000 * pow (10, table[row][0] / 10))), table[row][column], 0.1);
  }
}
GST_END_TEST

GST_START_TEST (bands_and_the_peak_are_weighted)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum band-scale=octave weighting=a " LONG);
  g_autofree float *audio = tone (32768, 100, 1);

  add_tone (audio, 32768, 1000, 0.5, 0);
  rig_push (rig, audio, 32768);
  rig_eos (rig);

  const GstStructure *message = rig_message (rig);
  g_autoptr (GArray) db = field_values (message, "magnitude");

  assert_near (AT (db, 7), -19.1, 0.1);
  assert_near (field_double (message, "peak-frequency"), 1000, 0.1);
}
GST_END_TEST

GST_START_TEST (smoothing_has_the_same_speed_at_any_interval)
{
  int per_second = (int[]){ 10, 50, 1000 }[__i__];
  g_autofree char *properties = g_strdup_printf (
      "frame-size=48 hop-size=48 units=amplitude interval=%d attack=200000000 release=500000000",
      per_second < 1000 ? 1000000000 / per_second : 0);
  g_autofree float *audio = tone ((size_t) 3 * RATE, 0, 0.2);

  add_tone (audio + RATE, RATE, 0, 0.8, 0);

  g_autoptr (GArray) values = analyse (properties, 1, audio, (size_t) 3 * RATE);
  double top = 1 - 0.8 * exp (-5);

  assert_near (AT (values, 0), 0.2, 1e-6);
  assert_near (AT (values, (size_t) 33 * (per_second * 12 / 10 - 1)), 1 - 0.8 * exp (-1), 1e-5);
  assert_near (AT (values, (size_t) 33 * (per_second * 25 / 10 - 1)), 0.2 + (top - 0.2) * exp (-1),
      1e-5);
}
GST_END_TEST

GST_START_TEST (smoothing_starts_afresh_with_each_run)
{
  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum output=buffers interval=0 release=10000000000");
  g_autofree float *audio = tone (2048, 0, 1);

  rig_push (rig, audio, 2048);
  rig_flush (rig);
  rig_push (rig, NULL, 2048);

  g_autoptr (GArray) db = rig_drain (rig);

  assert_near (AT (db, 0), 0, 1e-3);
  assert_near (AT (db, 1025), -120, 0);
}
GST_END_TEST

GST_START_TEST (gain_and_tilt_shift_bins_bands_and_the_peak)
{
  static const char *const shapes[] = { "", "band-scale=octave", "units=amplitude" };
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum gain=94 tilt=-4.5 %s", shapes[__i__]);
  g_autofree float *audio = tone (8192, BIN (171), 0.5);
  double db = 20 * log10 (0.5) + 94 - 4.5 * log2 (BIN (171) / 1000);

  rig_push (rig, audio, 8192);

  const GstStructure *message = rig_message (rig);
  g_autoptr (GArray) values = field_values (message, "magnitude");

  assert_near (AT (values, __i__ == 1 ? 23 : 171) / (__i__ == 2 ? pow (10, db / 20) : db), 1, 1e-4);
  assert_near (field_double (message, "peak-magnitude") / (__i__ == 2 ? pow (10, db / 20) : db), 1,
      1e-4);
}
GST_END_TEST

GST_START_TEST (notes_are_the_keys_of_a_piano)
{
  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum band-scale=note frame-size=16384 output=buffers");
  g_autofree float *audio = tone (16384, 440, 0.5);

  rig_push (rig, audio, 16384);
  rig_eos (rig);

  g_autoptr (GArray) levels = rig_drain (rig);

  assert_equals_int (levels->len, 88);
  assert_near (rig_frequency (rig, 0), 27.5, 1e-9);
  assert_near (rig_frequency (rig, 87), 4186.009, 1e-3);
  assert_near (AT (levels, 48), -6.02, 0.01);
}
GST_END_TEST

static Suite *
bands_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("bands", &tests);

  tcase_add_loop_test (tests, a_sine_inside_a_band_reads_its_level, 0, G_N_ELEMENTS (integrating));
  tcase_add_loop_test (tests, bands_sum_to_the_power_of_the_signal, 0, G_N_ELEMENTS (integrating));
  tcase_add_loop_test (tests, under_density_a_band_is_the_mean, 0, 2);
  tcase_add_test (tests, narrow_neighbours_do_not_repeat_one_bin);
  tcase_add_loop_test (tests, frequencies_lists_the_centres, 0, G_N_ELEMENTS (axes));
  tcase_add_test (tests, frequencies_notifies_only_when_it_changes);
  tcase_add_test (tests, empty_mel_filters_get_one_warning);
  tcase_add_test (tests, weighting_meets_the_table_of_iec_61672);
  tcase_add_test (tests, bands_and_the_peak_are_weighted);
  tcase_add_loop_test (tests, smoothing_has_the_same_speed_at_any_interval, 0, 3);
  tcase_add_test (tests, smoothing_starts_afresh_with_each_run);
  tcase_add_loop_test (tests, gain_and_tilt_shift_bins_bands_and_the_peak, 0, 3);
  tcase_add_test (tests, notes_are_the_keys_of_a_piano);
  return suite;
}

GST_CHECK_MAIN (bands)

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: frame-size=0 in a stream. tests/check/python/test_multi.py judges its levels. */
#include "rig.h"

#define MULTI "frame-size=0 band-scale=log min-frequency=100 "

GST_START_TEST (results_tile_the_run_and_come_within_the_latency)
{
  static const char *const settings[] = { "interval=0",
    "interval=16666667 max-frame-duration=50000000", "interval=300000000 averaging=max" };
  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum output=buffers " MULTI "%s", settings[__i__]);
  GstClockTime latency = gst_harness_query_latency (rig->harness);
  GstClockTime end = 0, slowest = 0;

  for (int ms = 1; ms <= 2001; ms++) {
    if (ms <= 2000)
      rig_push (rig, NULL, RATE / 1000);
    else
      rig_eos (rig);
    for (GstBuffer *buffer; (buffer = gst_harness_try_pull (rig->harness));
         gst_buffer_unref (buffer)) {
      assert_equals_uint64 (GST_BUFFER_PTS (buffer), end);
      slowest = MAX (slowest, ms * GST_MSECOND - end);
      end += GST_BUFFER_DURATION (buffer);
    }
  }
  assert_equals_uint64 (end, 2 * GST_SECOND);
  assert_near ((double) slowest, (double) latency, GST_MSECOND);
  if (__i__ == 0)
    assert_equals_int (gst_harness_buffers_received (rig->harness), (2 * RATE + 511) / 512);
  if (__i__ == 1)
    fail_unless (latency < 16666667 + 50000000);
}
GST_END_TEST

static double
band_sum_db (const GstStructure *message, guint channel)
{
  g_autoptr (GArray) power = field_values (message, "magnitude");
  guint bands = field_int (message, "bands");
  double sum = 0;

  for (guint band = 0; band < bands; band++)
    sum += AT (power, channel * bands + band);
  return 10 * log10 (sum);
}

GST_START_TEST (each_channel_and_the_peak_read_right_from_first_to_last)
{
  static const char *const settings[] = { "multi-channel=true",
    "multi-channel=true precision=double averaging=max remove-dc=true", "channel-mix=power" };
  g_autoptr (Rig) rig =
      rig_new (RATE, 2, "radix2spectrum units=power " MULTI "%s", settings[__i__]);
  g_autofree float *left = tone (RATE, 5000, 0.5);
  g_autofree float *right = tone (RATE, 777, 0.05);
  g_autofree float *audio = g_new (float, 2 * (size_t) RATE);
  int results = 0;

  for (size_t i = 0; i < 2 * (size_t) RATE; i++)
    audio[i] = (i % 2 ? right : left)[i / 2];
  rig_push (rig, audio, RATE);
  rig_eos (rig);
  for (const GstStructure *message; (message = rig_message (rig)); results++) {
    assert_near (band_sum_db (message, 0), __i__ == 2 ? -8.99 : -6.02, __i__ == 1 ? 1 : 0.05);
    if (__i__ == 0)
      assert_near (band_sum_db (message, 1), -26.02, 0.05);
    assert_near (field_double (message, "peak-frequency"), 5000, __i__ == 1 ? 5 : 0.5);
    assert_near (10 * log10 (field_double (message, "peak-magnitude")), __i__ == 2 ? -9.03 : -6.02,
        __i__ == 1 ? 1 : 0.15);
  }
  assert_equals_int (results, 10);
}
GST_END_TEST

GST_START_TEST (a_change_of_levels_keeps_the_run)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum units=power " MULTI);
  g_autofree float *audio = tone (RATE, 2000, 1);

  rig_push (rig, audio, RATE);
  rig_count (rig, GST_MESSAGE_ELEMENT);
  g_object_set (rig->element, "gain", 10., "tilt", 3.0103, "remove-dc", TRUE, NULL);
  rig_push (rig, audio, RATE / 2);

  const GstStructure *message = rig_message (rig);

  fail_unless (field_time (message, "timestamp") < GST_SECOND);
  assert_near (band_sum_db (message, 0), 13.01, 0.05);
}
GST_END_TEST

GST_START_TEST (remove_dc_leaves_no_step_at_the_ends)
{
  g_autofree float *audio = tone (RATE, 1000, 0.05);

  add_tone (audio, RATE, 0, 0.5, 0);

  g_autoptr (GArray) levels = analyse ("preset=meter remove-dc=true", 1, audio, RATE);

  fail_unless (AT (levels, 0) < -85);
  assert_near (AT (levels, 17), -26.02, 0.02);
}
GST_END_TEST

GST_START_TEST (settings_that_cannot_work_are_named)
{
  static const char *const settings[] = { "band-scale=mel", "fft-size=4096", "window=blackman",
    "normalization=none", "message-phase=true", "max-frame-duration=1000", "frame-size=1" };
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum preset=meter frame-size=0 %s", settings[__i__]);
  g_autofree char *name = g_strndup (settings[__i__], strcspn (settings[__i__], "="));

  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  rig_expect (rig, GST_MESSAGE_ERROR, "frame-size", name);
}
GST_END_TEST

GST_START_TEST (octave_bands_that_would_read_wrong_are_left_out_or_warned_of_once)
{
  static const struct {
    const char *settings;
    int rate, bands;
    const char *warning;
  } cases[] = { { "preset=meter", 48000, 31, NULL }, { "preset=meter", 44100, 30, NULL },
    { "preset=meter bands-per-octave=1", 44100, 10, "Nyquist" },
    { "band-scale=octave", 44100, 31, "frame-size=0" },
    { "band-scale=octave frame-size=65536", 44100, 31, "Nyquist" },
    { "band-scale=octave min-frequency=400", 48000, 18, NULL },
    { "preset=meter max-frame-duration=100000000", 48000, 31, "max-frame-duration" } };
  g_autoptr (Rig) rig =
      rig_new (cases[__i__].rate, 1, "radix2spectrum output=buffers %s", cases[__i__].settings);

  rig_push (rig, NULL, 100);
  rig_push (rig, NULL, 100);
  rig_eos (rig);

  g_autoptr (GArray) levels = rig_drain (rig);

  assert_equals_int (levels->len, cases[__i__].bands);
  if (cases[__i__].warning)
    rig_expect (rig, GST_MESSAGE_WARNING, cases[__i__].warning, "");
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

GST_START_TEST (absurdly_loud_samples_are_clipped_with_a_warning)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum preset=meter");
  g_autofree float *audio = tone (100, 1000, 1e38);

  rig_push (rig, audio, 100);
  rig_expect (rig, GST_MESSAGE_WARNING, "clips", "frame-size=0");
}
GST_END_TEST

static Suite *
multi_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("multi", &tests);

  tcase_add_loop_test (tests, results_tile_the_run_and_come_within_the_latency, 0, 3);
  tcase_add_loop_test (tests, each_channel_and_the_peak_read_right_from_first_to_last, 0, 3);
  tcase_add_test (tests, a_change_of_levels_keeps_the_run);
  tcase_add_test (tests, remove_dc_leaves_no_step_at_the_ends);
  tcase_add_loop_test (tests, settings_that_cannot_work_are_named, 0, 7);
  tcase_add_loop_test (tests, octave_bands_that_would_read_wrong_are_left_out_or_warned_of_once, 0,
      7);
  tcase_add_test (tests, absurdly_loud_samples_are_clipped_with_a_warning);
  return suite;
}

GST_CHECK_MAIN (multi)

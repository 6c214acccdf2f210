/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: silence, correlation and clipping in every format and across breaks. Their values
 * on recordings are in python/test_monitor.py. */
#include "rig.h"

#define MONITOR "radix2spectrum preset=monitor "
#define TENTH (RATE / 10)

static const GstStructure *
last_message (Rig *rig)
{
  const GstStructure *last = NULL;

  rig_eos (rig);
  for (const GstStructure *message; (message = rig_message (rig));)
    last = message;
  fail_unless (last);
  return last;
}

/* Stereo: 100 samples of silence, 50 of a square wave at full scale whose channels are in opposite
 * phase, 50 at half scale, and 800 of silence. */
static guint8 *
burst_in (const GstAudioFormatInfo *format)
{
  gint32 integers[2000] = { 0 };
  double floats[2000] = { 0 };
  guint8 *packed = g_malloc (sizeof floats);

  for (int i = 200; i < 400; i++) {
    gboolean is_up = (i / 2 + i) % 2;

    floats[i] = (is_up ? 1 : -1) * (i < 300 ? 1 : 0.5);
    integers[i] = (is_up ? G_MAXINT32 : G_MININT32) / (i < 300 ? 1 : 2);
  }
  format->pack_func (format, GST_AUDIO_PACK_FLAG_NONE,
      GST_AUDIO_FORMAT_INFO_IS_FLOAT (format) ? (gpointer) floats : integers, packed, 2000);
  return packed;
}

GST_START_TEST (every_format_gives_the_same_figures)
{
  g_autoptr (Rig) rig = rig_new_bare (MONITOR FOREVER);
  g_autofree guint8 *audio = burst_in (gst_audio_format_get_info (__i__));

  fail_unless (rig_set_format (rig, __i__, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 2));
  rig_push (rig, audio, 1000);

  const GstStructure *message = last_message (rig);

  assert_near (field_double (message, "leading-silence") * RATE, 100, 1e-3);
  assert_near (field_double (message, "trailing-silence") * RATE, 800, 1e-3);
  assert_near (field_double (message, "correlation"), -1, 1e-3);
  assert_near (field_double (message, "clipped"), 100, 0);
}
GST_END_TEST

GST_START_TEST (only_the_ends_of_16_bits_are_clipped)
{
  static const gint16 audio[] = { 32767, 32766, -32766, -32767, -32768, 0 };
  g_autoptr (Rig) rig = rig_new_bare (MONITOR "gain=20");

  fail_unless (rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  rig_push (rig, audio, G_N_ELEMENTS (audio));
  assert_near (field_double (last_message (rig), "clipped"), 3, 0);
}
GST_END_TEST

/* The left has one full-scale sample, at 10 of 100; the right has one at -40 dB, at 70. */
GST_START_TEST (channels_count_as_they_do_for_the_sample_peak)
{
  static const struct {
    const char *properties;
    float expected[8];
  } cases[] = { { "", { 10, 29, 0, 1 } }, { "channel-mix=side gain=-90", { 10, 29, 0, 1 } },
    { "silence-threshold=-39", { 10, 89, 0, 1 } }, { "channel=1", { 70, 29, 1, 0 } },
    { "multi-channel=true", { 10, 89, 0, 1, 70, 29, 0, 0 } } };
  g_autofree char *properties = g_strconcat (
      "measures=0 extra-measures=clipped+correlation+trailing-silence+leading-silence ",
      cases[__i__].properties, NULL);
  float audio[200] = { [20] = 1, [141] = 0.01F };
  g_autoptr (GArray) values = analyse (properties, 2, audio, 100);

  assert_equals_int (values->len, __i__ == 4 ? 8 : 4);
  for (guint i = 0; i < values->len; i++)
    assert_near (AT (values, i) * (i % 4 < 2 ? RATE : 1), cases[__i__].expected[i], 1e-4);
}
GST_END_TEST

enum {
  JUMP,
  GAP_EVENTS,
  HOURS,
  NEW_BASE,
  NEW_INTERVAL,
  FLUSH,
  RESET,
  MUTED,
  BREAKS
};

/* A tenth of a second each of sound and silence, the break, and a tenth of silence. */
GST_START_TEST (a_gap_counts_as_silence_and_a_new_start_does_not)
{
  static const double expected[BREAKS] = { [JUMP] = 3,
    [GAP_EVENTS] = 3,
    [HOURS] = 7200,
    [NEW_BASE] = 5.2,
    [NEW_INTERVAL] = 0.2,
    [FLUSH] = 0.1,
    [RESET] = 0.1,
    [MUTED] = 0.1 };
  g_autoptr (Rig) rig = rig_new (RATE, 1, MONITOR);
  g_autofree float *sound = tone (TENTH, 0, 0.5);

  rig_push (rig, sound, TENTH);
  rig_push (rig, NULL, TENTH);
  for (int i = 2; __i__ == GAP_EVENTS && i < 30; i++)
    gst_harness_push_event (rig->harness, gst_event_new_gap (i * GST_SECOND / 10, GST_SECOND / 10));
  if (__i__ <= HOURS)
    rig_jump (rig, (GstClockTime) expected[__i__] * GST_SECOND);
  if (__i__ == NEW_BASE) {
    rig_segment (rig, 1, 60 * GST_SECOND, GST_CLOCK_TIME_NONE, 60 * GST_SECOND, 5200 * GST_MSECOND);
    rig_jump (rig, 60 * GST_SECOND);
  }
  if (__i__ == NEW_INTERVAL)
    rig_set (rig, "interval", "20000000");
  if (__i__ == FLUSH)
    rig_flush (rig);
  if (__i__ == RESET)
    g_signal_emit_by_name (rig->element, "reset");
  if (__i__ == MUTED) {
    rig_set (rig, "post-messages", "false");
    rig_push (rig, sound, TENTH);
    rig_set (rig, "post-messages", "true");
  }
  rig_push (rig, NULL, TENTH);

  const GstStructure *message = last_message (rig);

  assert_near (field_double (message, "trailing-silence"), expected[__i__], 1e-6);
  assert_near (field_double (message, "leading-silence") * GST_SECOND,
      field_time (message, "duration"), 1e3);
}
GST_END_TEST

GST_START_TEST (a_gap_before_the_first_audio_is_silence)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, MONITOR);

  gst_harness_push_event (rig->harness, gst_event_new_gap (0, 4 * GST_SECOND));
  rig_jump (rig, 4 * GST_SECOND);
  rig_push (rig, NULL, TENTH);
  assert_near (field_double (last_message (rig), "trailing-silence"), 4.1, 1e-6);
}
GST_END_TEST

GST_START_TEST (extra_measures_add_to_a_preset)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1,
      "radix2spectrum preset=visualiser sync-messages=false extra-measures=beat+trailing-silence");

  rig_push (rig, NULL, RATE);
  rig_eos (rig);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
  rig_flush (rig);
  rig_push (rig, NULL, RATE);

  const GstStructure *message = last_message (rig);

  assert_equals_int (field_int (message, "bands"), 216);
  assert_near (field_double (message, "beat"), 0, 0);
  assert_near (field_double (message, "trailing-silence"), 1, 1e-6);
}
GST_END_TEST

GST_START_TEST (an_unknown_name_is_a_setting_that_does_not_fit)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum extra-measures=rms+silence strict=%s",
      __i__ ? "true" : "false");

  assert_equals_int (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, RATE,
                         1),
      !__i__);
  rig_expect (rig, __i__ ? GST_MESSAGE_ERROR : GST_MESSAGE_WARNING, "extra-measures", "silence");
}
GST_END_TEST

GST_START_TEST (a_setting_that_defeats_its_purpose_is_warned_of)
{
  static const struct {
    const char *properties, *cure;
  } cases[] = { { "preset=meter bands=10", "bands-per-octave" },
    { "frame-size=0 band-scale=note bands=10", "band-scale=log" },
    { "preset=visualiser measures=beat", "extra-measures" },
    { "preset=visualiser band-scale=octave bands-per-octave=1", NULL },
    { "preset=meter bands=0", NULL }, { "preset=visualiser measures=spectrum+beat", NULL },
    { "preset=visualiser measures=0 extra-measures=beat", NULL } };
  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum sync-messages=false %s", cases[__i__].properties);

  rig_push (rig, NULL, RATE);
  if (cases[__i__].cure)
    rig_expect (rig, GST_MESSAGE_WARNING, cases[__i__].cure, "");
  rig_push (rig, NULL, RATE);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

static Suite *
monitor_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("monitor", &tests);

  tcase_add_loop_test (tests, every_format_gives_the_same_figures, GST_AUDIO_FORMAT_S8,
      GST_AUDIO_FORMAT_F64BE + 1);
  tcase_add_test (tests, only_the_ends_of_16_bits_are_clipped);
  tcase_add_loop_test (tests, channels_count_as_they_do_for_the_sample_peak, 0, 5);
  tcase_add_loop_test (tests, a_gap_counts_as_silence_and_a_new_start_does_not, 0, BREAKS);
  tcase_add_test (tests, a_gap_before_the_first_audio_is_silence);
  tcase_add_test (tests, extra_measures_add_to_a_preset);
  tcase_add_loop_test (tests, an_unknown_name_is_a_setting_that_does_not_fit, 0, 2);
  tcase_add_loop_test (tests, a_setting_that_defeats_its_purpose_is_warned_of, 0, 7);
  return suite;
}

GST_CHECK_MAIN (monitor)

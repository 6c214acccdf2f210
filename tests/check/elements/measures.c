/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: what holds for every measure. The Python tests check their values. */
#include "rig.h"

#include <glib/gstdio.h>

static const char *const framings[] = { "", "interval=0 hop-size=300", "interval=1000000", FOREVER,
  "frame-size=64 hop-size=5000 interval=30000000", "precision=double edges=kaldi interval=0",
  "multi-channel=true", "channel-mix=power weighting=c", "channel-mix=side", "preset=meter",
  "preset=visualiser sync-messages=false", "preset=tuner", "preset=welch pad-tail=true",
  "preset=whisper input-rate=0", "preset=kaldi input-rate=0 pad-tail=true", "preset=librosa-mel",
  "preset=pitch", "preset=sound-level", "preset=loudness", "preset=distortion",
  "preset=monitor strict=true", "preset=visualiser sync-messages=false low-latency=true",
  "preset=meter low-latency=true interval=0",
  "interval=0 frame-size=100 hop-size=70 multi-channel=true bands=9 weighting=a",
  "interval=0 frame-size=200 hop-size=90 message-pitch=true" };

/* Every measure, with or without those that need frames. */
static char *
all_measures (gboolean with_frames)
{
  static const char *const framed[] = { "spectrum", "level", "peak-frequency", "peak-magnitude",
    "centroid", "bandwidth", "rolloff", "flatness", NULL };
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make ("radix2spectrum", NULL));
  GParamSpec *pspec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), "measures");
  GString *names = g_string_new (NULL);

  for (const GFlagsValue *each = G_PARAM_SPEC_FLAGS (pspec)->flags_class->values; each->value;
       each++)
    if (with_frames || !g_strv_contains (framed, each->value_nick))
      g_string_append_printf (names, "%s+", each->value_nick);
  g_string_append (names, "leading-silence+trailing-silence+correlation+clipped");
  return g_string_free (names, FALSE);
}

/* Analyses stereo audio, in buffers of up to `longest` samples. */
static GArray *
analyse_in_pieces (const char *framing, const char *measures, const float *audio, size_t samples,
    size_t longest)
{
  g_autoptr (Rig) rig = rig_new (RATE, 2,
      "radix2spectrum output=buffers %s measures=0 extra-measures=%s", framing, measures);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (size_t done = 0, step; done < samples; done += step) {
    step = longest < samples ? (size_t) g_rand_int_range (random, 1, (int) longest) : samples;
    step = MIN (step, samples - done);
    rig_push (rig, audio + 2 * done, step);
  }
  rig_eos (rig);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ERROR), 0);

  GArray *values = rig_drain (rig);

  for (guint i = 0; i < values->len; i++)
    fail_unless (isfinite (AT (values, i)), "%s: value %u is %g", framing, i, AT (values, i));
  return values;
}

GST_START_TEST (results_are_finite_and_the_same_however_the_audio_is_cut)
{
  g_autofree char *measures = all_measures (__i__ % 2);
  g_autofree float *audio = noise (2 * (size_t) RATE, 1);

  for (int i = 0; i < 2 * RATE; i++)
    audio[i] = audio[i] / 99 + (i / 16000 % 2 ? sinf ((float) i / 70) / (float) (2 + i % 2) : 0);

  g_autoptr (GArray) whole = analyse_in_pieces (framings[__i__ / 2], measures, audio, RATE, RATE);
  g_autoptr (GArray) cut = analyse_in_pieces (framings[__i__ / 2], measures, audio, RATE, 700);

  fail_unless (whole->len > 0 && whole->len == cut->len);
  for (guint i = 0; i < whole->len; i++)
    fail_unless (AT (whole, i) == AT (cut, i), "%s: value %u differs", framings[__i__ / 2], i);
}
GST_END_TEST

GST_START_TEST (silence_an_offset_and_wild_samples_give_finite_results_at_any_length)
{
  static const float levels[] = { 0, 0.5F, 1e-30F, FLT_MAX, NAN };
  static const size_t lengths[] = { 1, 100, 6000 };
  g_autofree char *measures = all_measures (__i__ % 2);
  g_autofree float *audio = g_new (float, 12000);

  for (size_t i = 0; i < G_N_ELEMENTS (levels) * G_N_ELEMENTS (lengths); i++) {
    for (int k = 0; k < 12000; k++)
      audio[k] = levels[i / 3] * (i / 3 == 3 && k % 6 < 3 ? -1.F : 1);
    g_array_unref (analyse_in_pieces (framings[__i__ / 2], measures, audio, lengths[i % 3], RATE));
  }
}
GST_END_TEST

GST_START_TEST (measures_leave_the_bands_as_they_are)
{
  g_autofree char *measures = all_measures (TRUE);
  g_autofree char *framing = g_strconcat (framings[__i__], " multi-channel=false", NULL);
  g_autofree float *audio = noise (RATE, 2);
  g_autoptr (GArray) alone = analyse_in_pieces (framing, "spectrum", audio, RATE / 2, RATE);
  g_autoptr (GArray) rows = analyse_in_pieces (framing, measures, audio, RATE / 2, RATE);
  g_auto (GStrv) names = g_strsplit (measures, "+", -1);
  guint count = g_strv_length (names) - 1, results = (rows->len - alone->len) / count;
  guint bands = MAX (alone->len / MAX (results, 1), 1);

  fail_unless (results > 0 && rows->len == results * (bands + count));
  for (guint i = 0; i < alone->len; i++)
    fail_unless (AT (alone, i) == AT (rows, i / bands * (bands + count) + i % bands), "%s",
        framing);
}
GST_END_TEST

/* The greatest value of each measure, over the results of a stream that has a click among its last
 * samples. */
static void
measure_a_late_click (const char *properties, size_t samples, size_t before_end, double *greatest)
{
  static const char *const names[] = { "sample-peak", "true-peak", "lcpeak", "lafmax", "lufs-m" };
  g_autoptr (Rig) rig = rig_new (RATE, 1,
      "radix2spectrum %s+sample-peak+true-peak+lcpeak+lafmax+lufs-m sync-messages=false",
      properties);
  g_autofree float *audio = g_new0 (float, samples);

  audio[samples - before_end] = 0.5F;
  rig_push (rig, audio, samples);
  rig_eos (rig);
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++)
    greatest[i] = -INFINITY;
  for (const GstStructure *message; (message = rig_message (rig));)
    for (size_t i = 0; i < G_N_ELEMENTS (names); i++)
      greatest[i] = fmax (greatest[i], field_double (message, names[i]));
}

GST_START_TEST (a_click_after_the_last_frame_is_counted)
{
  static const char *const frames[] = { "", "pad-tail=false", "interval=0", "frame-size=32768",
    "frame-size=32768 pad-tail=false", "frame-size=64 hop-size=20000", "edges=kaldi hop-size=9000",
    "edges=reflect interval=0", "edges=predict interval=0",
    "interval=0 frame-size=256 pad-tail=false", "preset=visualiser" };
  /* The first two lengths end exactly with a frame, which at the defaults completes a result
   * too. */
  static const size_t lengths[] = { 49152, 39936, 48500, 58000 };
  g_autofree char *properties = g_strconcat (frames[__i__], " measures=spectrum", NULL);
  double got[5], expected[5];

  for (size_t i = 0; i < G_N_ELEMENTS (lengths); i++) {
    measure_a_late_click (properties, lengths[i], 500, got);
    measure_a_late_click ("measures=lra", lengths[i], 500, expected);
    assert_near (got[0], 20 * log10 (0.5), 1e-6);
    for (size_t k = 0; k < G_N_ELEMENTS (got); k++)
      assert_near (got[k], expected[k], 0.05);
  }
}
GST_END_TEST

GST_START_TEST (the_flag_in_the_sign_bit_is_like_any_other)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum " FOREVER);
  g_autofree float *audio = g_new (float, RATE);
  guint measures = 0;

  for (int i = 0; i < RATE; i++)
    audio[i] = (float) (0.5 * sin (i * 0.1) + 0.005 * sin (i * 0.3));
  g_object_set (rig->element, "measures", 1U << 31, NULL);
  g_object_get (rig->element, "measures", &measures, NULL);
  assert_equals_uint64 (measures, 1U << 31);
  rig_push (rig, audio, RATE);
  rig_eos (rig);
  assert_near (field_double (rig_message (rig), "thd-n"), -40, 0.01);
}
GST_END_TEST

GST_START_TEST (a_message_has_a_double_or_one_for_each_channel)
{
  g_autoptr (Rig) rig =
      rig_new (RATE, 2, "radix2spectrum measures=level message-pitch=true multi-channel=%d", __i__);

  rig_push (rig, NULL, RATE);

  const GstStructure *message = rig_message (rig);
  const GValue *level = gst_structure_get_value (message, "level");

  fail_if (gst_structure_has_field (message, "magnitude"));
  assert_equals_int (field_int (message, "bands"), 0);
  assert_near (field_double (message, "pitch"), 0, 0);
  assert_near (g_value_get_double (__i__ ? gst_value_array_get_value (level, 1) : level), -120, 0);
}
GST_END_TEST

GST_START_TEST (a_change_while_playing_loses_no_time_and_is_in_the_caps)
{
  static const char *const changes[] = { "onset+level", "pitch", "spectrum" };
  static const char *const columns[] = { "level,onset", "pitch", NULL };
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum output=both");
  GstClockTime time = 0;

  for (int i = 0; i < 3; i++) {
    rig_set (rig, "measures", changes[i]);
    rig_push (rig, NULL, RATE / 2);

    g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);

    assert_equals_string (gst_structure_get_string (gst_caps_get_structure (caps, 0), "measures"),
        columns[i]);
  }
  rig_eos (rig);
  for (const GstStructure *message; (message = rig_message (rig)); time += 100 * GST_MSECOND) {
    assert_equals_uint64 (field_time (message, "timestamp"), time);
    assert_equals_int (g_value_get_boolean (gst_structure_get_value (message, "discont")),
        time % (500 * GST_MSECOND) == 0);
  }
  assert_equals_uint64 (time, 1500 * GST_MSECOND);
}
GST_END_TEST

/* Half a second of a chord in faint noise, which dies away from its start if it `is_hit`. Returns
 * how many onsets have come since the last call. */
static int
play_chord (Rig *rig, int from, gboolean is_hit)
{
  g_autofree float *audio = noise (RATE / 2, from + 1);
  int onsets = 0;

  for (int i = 0; i < RATE / 2; i++)
    audio[i] = (audio[i] / 50 + (float) (sin ((from + i) * 0.03) + sin ((from + i) * 0.071)) / 4) *
        (is_hit ? expf ((float) -i / 1000) : 1);
  rig_push (rig, audio, RATE / 2);
  for (const GstStructure *message; (message = rig_message (rig));)
    onsets += field_double (message, "onset") > 0;
  return onsets;
}

/* After a seek, a new rate, a gapless join or a change of channel. */
GST_START_TEST (a_run_that_begins_amid_a_steady_sound_has_no_onset_but_a_hit_keeps_its_own)
{
  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum measures=spectrum+onset interval=10000000");
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  assert_equals_int (play_chord (rig, 0, FALSE), 1);
  for (int turn = 1; turn <= 20; turn++) {
    segment.time = __i__ == 2 ? 0 : turn * GST_SECOND;
    segment.rate = __i__ == 1 ? 1 + turn % 2 : 1;
    if (__i__ == 0) {
      gst_harness_push_event (rig->harness, gst_event_new_flush_start ());
      gst_harness_push_event (rig->harness, gst_event_new_flush_stop (TRUE));
    }
    if (__i__ == 2)
      gst_harness_push_event (rig->harness, gst_event_new_stream_start ("next"));
    if (__i__ == 3)
      rig_set (rig, "channel", turn % 2 ? "0" : "-1");
    else
      gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
    assert_equals_int (play_chord (rig, turn * RATE / 2, turn == 20), turn == 20);
  }
}
GST_END_TEST

GST_START_TEST (a_mistyped_calibration_while_playing_is_a_warning_that_keeps_the_response)
{
  g_autofree char *path = NULL, *kept = NULL;
  g_autofree float *audio = noise (RATE, 1);

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  fail_unless (g_file_set_contents (path, "20 6\n20000 6\n", -1, NULL));

  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum measures=level interval=1000000000 calibration=%s", path);

  g_unlink (path);
  rig_push (rig, audio, RATE);
  rig_push (rig, audio, RATE);

  double before = field_double (rig_message (rig), "level");

  rig_set (rig, "calibration", "/no/such/file");
  rig_expect (rig, GST_MESSAGE_WARNING, "/no/such/file", "stays");
  rig_push (rig, audio, RATE);
  rig_eos (rig);
  assert_near (field_double (rig_message (rig), "level"), before, 0.1);
  assert_near (field_double (rig_message (rig), "level"), before, 0.1);
  g_object_get (rig->element, "calibration", &kept, NULL);
  assert_equals_string (kept, path);
}
GST_END_TEST

GST_START_TEST (a_table_cannot_change_its_columns)
{
  GstHarness *harness =
      gst_harness_new_parse ("radix2spectrum name=analyser measures=level ! radix2enc");
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (GST_BIN (harness->element), "analyser");

  gst_harness_set_src_caps_str (harness,
      "audio/x-raw, format=U8, layout=interleaved, rate=8000, channels=1");
  for (int i = 0; i < 2; i++) {
    assert_equals_int (gst_harness_push (harness, gst_buffer_new_wrapped (g_malloc0 (8000), 8000)),
        i ? GST_FLOW_ERROR : GST_FLOW_OK);
    gst_util_set_object_arg (G_OBJECT (analyser), "measures", "centroid");
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

static Suite *
measures_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("measures", &tests);
  int count = G_N_ELEMENTS (framings);

  tcase_add_loop_test (tests, results_are_finite_and_the_same_however_the_audio_is_cut, 0,
      2 * count);
  tcase_add_loop_test (tests, silence_an_offset_and_wild_samples_give_finite_results_at_any_length,
      0, 2 * count);
  tcase_add_loop_test (tests, measures_leave_the_bands_as_they_are, 0, count);
  tcase_add_loop_test (tests, a_click_after_the_last_frame_is_counted, 0, 11);
  tcase_add_test (tests, the_flag_in_the_sign_bit_is_like_any_other);
  tcase_add_loop_test (tests, a_message_has_a_double_or_one_for_each_channel, 0, 2);
  tcase_add_test (tests, a_change_while_playing_loses_no_time_and_is_in_the_caps);
  tcase_add_loop_test (tests,
      a_run_that_begins_amid_a_steady_sound_has_no_onset_but_a_hit_keeps_its_own, 0, 4);
  tcase_add_test (tests, a_mistyped_calibration_while_playing_is_a_warning_that_keeps_the_response);
  tcase_add_test (tests, a_table_cannot_change_its_columns);
  return suite;
}

GST_CHECK_MAIN (measures)

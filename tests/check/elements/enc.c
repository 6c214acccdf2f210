/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2enc in a harness. tests/check/python/test_enc.py reads its files back. */
#include "rig.h"

#define CAPS(fields) \
  gst_caps_from_string (SPECTRUM_F32 \
      ", rate=8000, units=db, band-scale=linear, channels=1, bands=2, min-frequency=0, " \
      "max-frequency=4000, " fields)

static GstFlowReturn
push_values (Rig *rig, GstClockTime pts, const float *values, size_t count)
{
  GstBuffer *buffer = gst_buffer_new_memdup (values, count * sizeof (float));

  GST_BUFFER_PTS (buffer) = pts;
  return gst_harness_push (rig->harness, buffer);
}

static void
assert_output (Rig *rig, const char *expected)
{
  gsize size;
  g_autofree char *data = (char *) gst_harness_take_all_data (rig->harness, &size);
  g_autofree char *text = g_strndup (data, size);

  assert_equals_string (text, expected);
}

GST_START_TEST (csv_gives_stream_time_and_carries_on_after_a_flush_into_a_pipe)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2enc");

  rig_set_caps (rig, CAPS ("channels=2"));
  push_values (rig, GST_CLOCK_TIME_NONE, (float[]){ 1, 2, 3, 0.5F }, 4);
  rig_flush (rig);
  rig_segment (rig, 1, GST_SECOND, GST_CLOCK_TIME_NONE, 60 * GST_SECOND, 0);
  push_values (rig, GST_SECOND + 1, (float[]){ 5, 6, 7, 8 }, 4);
  assert_output (rig,
      "time,channel,0,4000\n,0,1,2\n,1,3,0.5\n60.000000001,0,5,6\n60.000000001,1,7,8\n");
}
GST_END_TEST

GST_START_TEST (json_lines_lists_frequencies_whenever_they_change)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2enc format=jsonl");

  rig_set_caps (rig, CAPS ("bands=2"));
  push_values (rig, 0, (float[]){ 1, 2 }, 2);
  push_values (rig, GST_CLOCK_TIME_NONE, (float[]){ 3, 4 }, 2);
  rig_set_caps (rig, CAPS ("bands=3"));
  push_values (rig, GST_SECOND, (float[]){ 5, 6, 7 }, 3);
  assert_output (rig,
      "{\"time\":0.000000000,\"duration\":null,\"units\":\"db\",\"frequencies\":[0,4000],"
      "\"magnitude\":[[1,2]]}\n"
      "{\"time\":null,\"duration\":null,\"units\":\"db\",\"magnitude\":[[3,4]]}\n"
      "{\"time\":1.000000000,\"duration\":null,\"units\":\"db\",\"frequencies\":[0,2000,4000],"
      "\"magnitude\":[[5,6,7]]}\n");
}
GST_END_TEST

GST_START_TEST (csv_warns_of_new_units_and_refuses_new_frequencies)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2enc");

  rig_set_caps (rig, CAPS ("units=db"));
  push_values (rig, 0, (float[]){ 1, 2 }, 2);
  rig_set_caps (rig, CAPS ("units=power"));
  assert_equals_int (push_values (rig, 0, (float[]){ 1, 2 }, 2), GST_FLOW_OK);
  rig_expect (rig, GST_MESSAGE_WARNING, "units", "after 1 results");
  rig_set_caps (rig, CAPS ("max-frequency=3000"));
  assert_equals_int (push_values (rig, 0, (float[]){ 1, 2 }, 2), GST_FLOW_ERROR);
  rig_expect (rig, GST_MESSAGE_ERROR, "frequencies changed", "jsonl");
}
GST_END_TEST

static const char *const changes_of_level[] = { "gain=3", "weighting=a", "calibration=(uint)7" };

GST_START_TEST (csv_warns_of_any_change_of_levels)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2enc");
  g_autoptr (GstCaps) before = CAPS ("units=db");
  g_autofree char *text = gst_caps_to_string (before);
  g_autofree char *after = g_strconcat (text, ", ", changes_of_level[__i__], NULL);

  rig_set_caps (rig, gst_caps_ref (before));
  push_values (rig, 0, (float[]){ 1, 2 }, 2);
  rig_set_caps (rig, gst_caps_from_string (after));
  push_values (rig, 0, (float[]){ 1, 2 }, 2);
  rig_expect (rig, GST_MESSAGE_WARNING, "weighting, calibration", "after 1 results");
}
GST_END_TEST

GST_START_TEST (the_clock_follows_its_origin_in_the_local_zone)
{
  g_setenv ("TZ", "XYZ-5:30", TRUE);

  g_autoptr (Rig) rig =
      rig_new_bare ("radix2enc format=%s clock-origin=86400000000000", __i__ ? "jsonl" : "csv");

  rig_set_caps (rig, CAPS ("bands=2"));
  rig_set (rig, "clock-origin", "86401250000000");
  push_values (rig, GST_SECOND, (float[]){ 1, 2 }, 2);
  assert_output (rig,
      __i__ ? "{\"time\":1.000000000,\"duration\":null,\"units\":\"db\",\"frequencies\":[0,4000],"
              "\"magnitude\":[[1,2]],\"clock\":\"1970-01-02T05:30:02.250+05:30\"}\n"
            : "time,channel,0,4000,clock\n1.000000000,0,1,2,1970-01-02T05:30:02.250+05:30\n");
}
GST_END_TEST

GST_START_TEST (npy_needs_a_seekable_sink)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2enc format=npy");

  rig_set_caps (rig, CAPS ("bands=2"));
  assert_equals_int (push_values (rig, 0, (float[]){ 1, 2 }, 2), GST_FLOW_ERROR);
  rig_expect (rig, GST_MESSAGE_ERROR, "npy", "seekable");
}
GST_END_TEST

#define COMPLEX "units=complex, format=" GST_AUDIO_NE (CF32)

GST_START_TEST (text_refuses_complex_bins_at_its_start_or_later)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2enc format=%s", __i__ % 2 ? "jsonl" : "csv");

  rig_set_caps (rig, CAPS ("bands=2"));
  if (__i__ / 2)
    push_values (rig, 0, (float[]){ 1, 2 }, 2);
  rig_set_caps (rig, CAPS (COMPLEX));
  assert_equals_int (push_values (rig, 0, (float[]){ 1, 2, 3, 4 }, 4), GST_FLOW_ERROR);
  rig_expect (rig, GST_MESSAGE_ERROR, "units=complex", "format=npy");
}
GST_END_TEST

GST_START_TEST (complex_caps_have_their_units_and_no_measures)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2enc format=npy");

  fail_if (rig_set_caps (rig,
      __i__ ? CAPS (COMPLEX ", units=db") : CAPS (COMPLEX ", measures=rms")));
  rig_expect (rig, GST_MESSAGE_ERROR, "caps", __i__ ? "units" : "measures");
}
GST_END_TEST

static const char *const consumers[] = {
  "radix2enc",
#ifdef HAVE_CAIRO
  "radix2scope",
#endif
};

GST_START_TEST (consumers_refuse_caps_that_lie)
{
  struct {
    GstCaps *caps;
    const char *blame;
  } lies[] = { { CAPS ("channels=2147483647, bands=2147483647"), "1 GiB" },
    { CAPS ("band-scale=log"), "min-frequency" },
    { CAPS ("band-scale=octave, min-frequency=20"), "bands" },
    { CAPS ("max-frequency=(double)inf"), "max-frequency" }, { CAPS ("units=furlongs"), "units" },
    { CAPS ("units=complex"), "units" }, { CAPS ("band-scale=3"), "band-scale" } };

  for (size_t i = 0; i < G_N_ELEMENTS (lies); i++) {
    g_autoptr (Rig) rig = rig_new_bare ("%s", consumers[__i__]);

    fail_if (rig_set_caps (rig, lies[i].caps));
    rig_expect (rig, GST_MESSAGE_ERROR, "aps", lies[i].blame);
  }
}
GST_END_TEST

GST_START_TEST (consumers_refuse_buffers_that_lie)
{
  g_autoptr (Rig) rig = rig_new_bare ("%s", consumers[__i__]);

  rig_set_caps (rig, CAPS ("bands=2"));
  assert_equals_int (push_values (rig, 0, (float[]){ 1, 2, 3 }, 3), GST_FLOW_ERROR);
  rig_expect (rig, GST_MESSAGE_ERROR, "12 bytes", "call for 8");
  assert_equals_int (push_values (rig, 0, (float[]){ 1 }, 1), GST_FLOW_ERROR);
  rig_expect (rig, GST_MESSAGE_ERROR, "4 bytes", "call for 8");
  assert_equals_int (push_values (rig, 0, (float[]){ 1, NAN }, 2), GST_FLOW_ERROR);
  rig_expect (rig, GST_MESSAGE_ERROR, "NaN", "buffer");
}
GST_END_TEST

static Suite *
enc_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("enc", &tests);

  tcase_add_test (tests, csv_gives_stream_time_and_carries_on_after_a_flush_into_a_pipe);
  tcase_add_test (tests, json_lines_lists_frequencies_whenever_they_change);
  tcase_add_test (tests, csv_warns_of_new_units_and_refuses_new_frequencies);
  tcase_add_loop_test (tests, csv_warns_of_any_change_of_levels, 0,
      G_N_ELEMENTS (changes_of_level));
  tcase_add_loop_test (tests, the_clock_follows_its_origin_in_the_local_zone, 0, 2);
  tcase_add_test (tests, npy_needs_a_seekable_sink);
  tcase_add_loop_test (tests, text_refuses_complex_bins_at_its_start_or_later, 0, 4);
  tcase_add_loop_test (tests, complex_caps_have_their_units_and_no_measures, 0, 2);
  tcase_add_loop_test (tests, consumers_refuse_caps_that_lie, 0, G_N_ELEMENTS (consumers));
  tcase_add_loop_test (tests, consumers_refuse_buffers_that_lie, 0, G_N_ELEMENTS (consumers));
  return suite;
}

GST_CHECK_MAIN (enc)

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* units=complex: its caps, what it refuses, and changes while playing. The values are in
 * tests/check/python/test_complex.py. */
#include "rig.h"

#define COMPLEX "radix2spectrum units=complex output=buffers "
#define SPECTRUM(format) "application/x-spectrum, format=" GST_AUDIO_NE (format)

GST_START_TEST (the_caps_count_bins_and_name_their_format)
{
  g_autoptr (Rig) rig = rig_new (RATE, 2, COMPLEX "frame-size=64 multi-channel=true");
  g_autoptr (GstCaps) expected = gst_caps_from_string (
      SPECTRUM (CF32) ", units=complex, channels=2, bands=33, framerate=1500/1");

  rig_push (rig, NULL, 64);

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_autoptr (GArray) floats = rig_drain (rig);

  fail_unless (gst_caps_is_subset (caps, expected));
  assert_equals_int (floats->len, 2 * 33 * 2);
}
GST_END_TEST

static const char *const conflicts[][2] = { { "interval=100000000", "interval" },
  { "frame-size=0", "frame-size" }, { "bands=32", "bands" }, { "band-scale=mel", "band-scale" },
  { "edges=predict", "edges" }, { "channel-mix=power", "channel-mix" },
  { "attack=50000000", "attack" }, { "release=50000000", "release" },
  { "auto-gain=20", "auto-gain" }, { "measures=spectrum+rms", "measures" },
  { "measures=level", "measures" }, { "extra-measures=clipped", "extra-measures" },
  { "output=messages", "message-phase" }, { "output=both", "message-phase" },
  { "output=auto", "message-phase" } };

GST_START_TEST (what_has_no_meaning_for_a_phase_is_refused_by_name)
{
  g_autoptr (Rig) rig = rig_new_bare (COMPLEX "%s", conflicts[__i__][0]);

  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 2));
  rig_expect (rig, GST_MESSAGE_ERROR, "units=complex", conflicts[__i__][1]);
}
GST_END_TEST

GST_START_TEST (a_consumer_of_plain_floats_does_not_link)
{
  static const char *const lines[] = {
    "radix2spectrum units=complex ! " SPECTRUM (F32),
    "radix2spectrum ! " SPECTRUM (CF32),
#ifdef HAVE_CAIRO
    "radix2spectrum units=complex ! radix2scope",
#endif
  };

  for (size_t i = 0; i < G_N_ELEMENTS (lines); i++) {
    g_autofree char *line = g_strconcat (lines[i], " ! fakesink", NULL);
    g_autoptr (GError) error = NULL;
    g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (line, &error));

    fail_unless (pipeline && g_error_matches (error, GST_PARSE_ERROR, GST_PARSE_ERROR_LINK));
  }
}
GST_END_TEST

GST_START_TEST (a_consumer_of_plain_floats_refuses_a_change_to_complex)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum output=buffers");

  gst_harness_set_sink_caps_str (rig->harness, SPECTRUM (F32));
  rig_push (rig, NULL, 100);
  rig_set (rig, "units", "complex");
  assert_equals_int (gst_harness_push (rig->harness, rig_buffer (rig, NULL, 4096)),
      GST_FLOW_NOT_NEGOTIATED);
  rig_expect (rig, GST_MESSAGE_ERROR, "units=complex", "CF32");
}
GST_END_TEST

GST_START_TEST (complex_bins_are_not_posted_when_downstream_turns_to_audio)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum units=complex strict=false");

  gst_harness_set_sink_caps_str (rig->harness, "application/x-spectrum");
  rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1);
  rig_push (rig, NULL, 2048);
  gst_harness_set_sink_caps_str (rig->harness, "audio/x-raw");
  rig_push (rig, NULL, 4096);
  fail_if (rig_message (rig));
  rig_push (rig, NULL, 4096);
  rig_expect (rig, GST_MESSAGE_WARNING, "units=complex", "message-phase");
  assert_equals_int (gst_harness_buffers_received (rig->harness), 3);
}
GST_END_TEST

/* Short frames take the batch's path to power, and long ones the average's. An impulse that is half
 * a frame late has the bins 1, -1, 1 and so on. */
GST_START_TEST (the_run_goes_on_through_a_change_of_units)
{
  guint size = __i__ ? 64 : 1024, bins = size / 2 + 1;
  g_autoptr (Rig) rig = rig_new (RATE, 1,
      COMPLEX "interval=0 frame-size=%u hop-size=%u normalization=none results-per-buffer=4", size,
      size);
  g_autofree float *audio = g_new0 (float, 4 * (size_t) size);
  static const char *const units[] = { "complex", "power", "complex" };

  for (guint frame = 0; frame < 3; frame++)
    audio[frame * size + size / 2] = (float) frame + 2;
  for (guint frame = 0, done = 0; frame < 3; frame++) {
    guint end = (frame + 1) * size + (frame < 2 ? size * 3 / 4 : 0);

    rig_set (rig, "units", units[frame]);
    rig_push (rig, audio + done, end - done);
    done = end;
  }
  rig_eos (rig);

  g_autoptr (GArray) floats = rig_drain (rig);

  assert_equals_int (floats->len, 5 * bins);
  for (size_t bin = 0; bin < bins; bin++) {
    assert_near (AT (floats, 2 * bin), bin % 2 ? -2 : 2, 1e-5);
    assert_near (AT (floats, 2 * (size_t) bins + bin), 9, 1e-5);
    assert_near (AT (floats, 3 * (size_t) bins + 2 * bin), bin % 2 ? -4 : 4, 1e-5);
    assert_near (AT (floats, 3 * (size_t) bins + 2 * bin + 1), 0, 1e-5);
  }
}
GST_END_TEST

static Suite *
complex_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("complex", &tests);

  tcase_add_test (tests, the_caps_count_bins_and_name_their_format);
  tcase_add_loop_test (tests, what_has_no_meaning_for_a_phase_is_refused_by_name, 0,
      G_N_ELEMENTS (conflicts));
  tcase_add_test (tests, a_consumer_of_plain_floats_does_not_link);
  tcase_add_test (tests, a_consumer_of_plain_floats_refuses_a_change_to_complex);
  tcase_add_test (tests, complex_bins_are_not_posted_when_downstream_turns_to_audio);
  tcase_add_loop_test (tests, the_run_goes_on_through_a_change_of_units, 0, 2);
  return suite;
}

GST_CHECK_MAIN (complex)

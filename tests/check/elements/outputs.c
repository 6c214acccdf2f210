/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: messages, caps, and properties that change while playing. */
#include "rig.h"

GST_START_TEST (passthrough_hands_on_the_very_same_buffer)
{
  g_autoptr (Rig) rig = rig_new (RATE, 2, "%s", __i__ ? "radix2compat" : "radix2spectrum");
  g_autofree float *audio = noise (20000, 1);

  audio[5] = NAN;

  g_autoptr (GstBuffer) in = rig_buffer (rig, audio, 10000);
  g_autoptr (GstBuffer) out = gst_harness_push_and_pull (rig->harness, gst_buffer_ref (in));

  fail_unless (in == out);
  fail_if (gst_buffer_memcmp (out, 0, audio, 20000 * sizeof (float)));
  fail_unless (rig_message (rig) != NULL);
}
GST_END_TEST

GST_START_TEST (a_message_has_the_stock_fields_and_ours)
{
  g_autoptr (Rig) rig = rig_new (RATE, 2, "radix2spectrum frame-size=1000");

  rig_push (rig, NULL, 6000);

  const GstStructure *message = rig_message (rig);

  assert_equals_uint64 (field_time (message, "duration"), 100 * GST_MSECOND);
  assert_equals_uint64 (field_time (message, "endtime"), 100 * GST_MSECOND);
  assert_equals_int (field_int (message, "rate"), RATE);
  assert_equals_int (field_int (message, "channels"), 1);
  assert_equals_int (field_int (message, "bands"), 513);
  assert_equals_int (field_int (message, "fft-size"), 1024);
  assert_near (field_double (message, "peak-magnitude"), -120, 0);
  fail_unless (gst_structure_has_field_typed (message, "magnitude", GST_TYPE_LIST));
  fail_if (gst_structure_has_field (message, "phase"));

  rig_set (rig, "message-magnitude", "false");
  rig_push (rig, NULL, 4800);
  fail_if (gst_structure_has_field (rig_message (rig), "magnitude"));
}
GST_END_TEST

GST_START_TEST (messages_hold_what_buffers_do)
{
  g_autoptr (Rig) rig = rig_new (RATE, 3,
      "radix2spectrum output=both multi-channel=true message-format=%s", __i__ ? "bytes" : "list");
  g_autofree float *audio = noise (18000, 1);

  rig_push (rig, audio, 6000);
  rig_push (rig, audio, 1000);

  const GstStructure *message = rig_message (rig);
  g_autoptr (GArray) posted = field_values (message, "magnitude");
  g_autoptr (GArray) pushed = rig_drain (rig);

  fail_unless (gst_structure_has_field_typed (message, "magnitude",
      __i__ ? G_TYPE_BYTES : GST_TYPE_ARRAY));
  assert_equals_int (posted->len, 3 * 1025);
  assert_equals_int (pushed->len, 3 * 1025);
  fail_if (memcmp (posted->data, pushed->data, posted->len * sizeof (float)));
}
GST_END_TEST

GST_START_TEST (muting_stops_messages_and_analysis_but_not_buffers)
{
  g_autoptr (Rig) muted = rig_new (RATE, 1, "radix2spectrum post-messages=false");
  g_autoptr (Rig) both = rig_new (RATE, 1, "radix2spectrum post-messages=false output=both");
  g_autofree float *audio = tone (10000, 0, NAN);

  rig_push (muted, audio, 10000);
  assert_equals_int (rig_count (muted, GST_MESSAGE_ELEMENT | GST_MESSAGE_WARNING), 0);
  rig_push (both, NULL, 10000);
  assert_equals_int (rig_count (both, GST_MESSAGE_ELEMENT), 0);
  assert_equals_int (gst_harness_buffers_received (both->harness), 1);
}
GST_END_TEST

GST_START_TEST (auto_sends_described_buffers_if_downstream_takes_no_audio)
{
  g_autoptr (Rig) rig =
      rig_new_bare ("radix2spectrum min-frequency=100 max-frequency=1000 units=power");

  gst_harness_set_sink_caps_str (rig->harness, "application/x-spectrum");
  rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 2);
  rig_push (rig, NULL, 10000);

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_autoptr (GstCaps) expected = gst_caps_from_string (SPECTRUM_F32
      ", channels=1, bands=38, rate=48000, frame-size=2048, fft-size=2048, hop-size=1024, "
      "framerate=10/1, units=power, normalization=full-scale, band-scale=linear, "
      "min-frequency=117.1875, max-frequency=984.375");
  g_autoptr (GstBuffer) buffer = gst_harness_pull (rig->harness);

  fail_unless (gst_caps_is_equal (caps, expected), "%" GST_PTR_FORMAT, caps);
  assert_equals_int (gst_buffer_get_size (buffer), 38 * sizeof (float));
  fail_unless (buffer->pool != NULL);
  fail_if (rig_message (rig));
}
GST_END_TEST

GST_START_TEST (the_default_hop_fits_a_short_interval)
{
  g_autoptr (Rig) rig = rig_new (44100, 1, "radix2spectrum output=buffers interval=10100000");
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);

  assert_equals_int (field_int (gst_caps_get_structure (caps, 0), "hop-size"), 445);
}
GST_END_TEST

static const char *const refusals[][3] = {
  { "frame-size=2048 fft-size=1024", "fft-size", "frame-size" },
  { "min-frequency=500 max-frequency=400", "min-frequency", "max-frequency" },
  { "min-frequency=30000", "min-frequency", "Nyquist" },
  { "min-frequency=1 max-frequency=2", "No bin", "fft-size" },
  { "band-scale=log min-frequency=0", "min-frequency", "log" },
  { "band-scale=octave min-frequency=1010 max-frequency=1020", "bands-per-octave",
      "min-frequency" },
  { "bands=2000000000", "bands", "1 GiB" },
  { "multi-channel=true frame-size=1048576 fft-size=4194304", "multi-channel", "1 GiB" },
};

GST_START_TEST (impossible_settings_are_named_in_one_error)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum %s", refusals[__i__][0]);

  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 64));
  fail_unless (gst_harness_push (rig->harness, rig_buffer (rig, NULL, 10)) <=
      GST_FLOW_NOT_NEGOTIATED);
  rig_expect (rig, GST_MESSAGE_ERROR, refusals[__i__][1], refusals[__i__][2]);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ERROR), 0);
}
GST_END_TEST

GST_START_TEST (a_bad_change_first_delivers_what_was_gathered)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum frame-size=2048 " FOREVER);

  rig_push (rig, NULL, RATE);
  rig_set (rig, "fft-size", "2");
  assert_equals_int (gst_harness_push (rig->harness, rig_buffer (rig, NULL, 10)), GST_FLOW_ERROR);
  assert_equals_uint64 (field_time (rig_message (rig), "duration"), GST_SECOND);
  rig_expect (rig, GST_MESSAGE_ERROR, "fft-size", "frame-size");
  rig_set (rig, "fft-size", "0");
  rig_push (rig, NULL, 10);
}
GST_END_TEST

GST_START_TEST (an_output_that_downstream_refuses_is_an_error)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum");

  gst_harness_set_sink_caps_str (rig->harness, "audio/x-raw");
  rig_set (rig, "output", "buffers");
  assert_equals_int (gst_harness_push (rig->harness, rig_buffer (rig, NULL, 10)),
      GST_FLOW_NOT_NEGOTIATED);
  rig_expect (rig, GST_MESSAGE_ERROR, "Downstream", "output");
}
GST_END_TEST

GST_START_TEST (an_empty_clip_has_no_frame_in_a_shape_that_was_refused)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum edges=zero bands=8");

  gst_harness_set_sink_caps_str (rig->harness, "application/x-spectrum, bands=8");
  fail_unless (rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  rig_set (rig, "bands", "1000");
  if (__i__)
    fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  assert_equals_int (gst_harness_push (rig->harness, rig_buffer (rig, NULL, 100)),
      GST_FLOW_NOT_NEGOTIATED);
  rig_count (rig, GST_MESSAGE_ANY);
  rig_eos (rig);
  assert_equals_int (gst_harness_buffers_received (rig->harness), 0);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ERROR), 0);
}
GST_END_TEST

GST_START_TEST (a_shape_that_downstream_refuses_is_explained)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum");

  gst_harness_set_sink_caps_str (rig->harness, "application/x-spectrum, bands=7");
  fail_if (rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, 1));
  rig_expect (rig, GST_MESSAGE_WARNING, "Downstream", "settings");
}
GST_END_TEST

GST_START_TEST (properties_set_together_take_effect_together)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum fft-size=2048 interval=0");

  /* As if a buffer came in the middle of g_object_set(). */
  g_object_freeze_notify (G_OBJECT (rig->element));
  rig_set (rig, "frame-size", "4096");
  rig_push (rig, NULL, 2048);
  rig_set (rig, "fft-size", "4096");
  g_object_thaw_notify (G_OBJECT (rig->element));
  rig_push (rig, NULL, 4096);
  assert_equals_int (field_int (rig_message (rig), "fft-size"), 2048);
  assert_equals_int (field_int (rig_message (rig), "fft-size"), 4096);
}
GST_END_TEST

typedef struct {
  GstElement *element;
  GAsyncQueue *arrivals, *permits;
} Writer;

static void (*dispatch) (GObject *object, guint count, GParamSpec **pspecs);
static GPrivate current_writer;

/* Stops a writer's thread between the end of its g_object_set() and the element's dispatch of it.
 */
static void
dispatch_when_permitted (GObject *object, guint count, GParamSpec **pspecs)
{
  Writer *writer = g_private_get (&current_writer);

  if (writer) {
    g_private_set (&current_writer, NULL);
    g_async_queue_push (writer->arrivals, writer);
    g_async_queue_pop (writer->permits);
  }
  dispatch (object, count, pspecs);
}

static gpointer
set_sizes (gpointer data)
{
  g_private_set (&current_writer, data);
  g_object_set (((Writer *) data)->element, "frame-size", 1024, "fft-size", 1024, NULL);
  return NULL;
}

GST_START_TEST (one_threads_properties_do_not_bring_half_of_anothers_into_force)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum fft-size=2048 interval=0");
  g_autoptr (GAsyncQueue) arrivals = g_async_queue_new (), permits = g_async_queue_new ();
  GObjectClass *klass = G_OBJECT_GET_CLASS (rig->element);
  Writer writer = { rig->element, arrivals, permits };

  dispatch = klass->dispatch_properties_changed;
  klass->dispatch_properties_changed = dispatch_when_permitted;

  GThread *thread = g_thread_new (NULL, set_sizes, &writer);

  g_async_queue_pop (arrivals);
  g_object_freeze_notify (G_OBJECT (rig->element));
  rig_set (rig, "frame-size", "4096");
  g_async_queue_push (permits, &writer);
  g_thread_join (thread);
  rig_push (rig, NULL, 0);
  rig_set (rig, "fft-size", "4096");
  g_object_thaw_notify (G_OBJECT (rig->element));
  klass->dispatch_properties_changed = dispatch;
  rig_push (rig, NULL, 4096);
  assert_equals_int (field_int (rig_message (rig), "fft-size"), 4096);
}
GST_END_TEST

static const struct {
  const char *name, *value;
  gboolean restarts;
} changes[] = {
  { "frame-size", "1024", TRUE },
  { "fft-size", "3000", TRUE },
  { "hop-size", "512", TRUE },
  { "interval", "900000000", TRUE },
  { "multi-channel", "true", TRUE },
  { "bands", "50", TRUE },
  { "band-scale", "mel", TRUE },
  { "min-frequency", "100", TRUE },
  { "max-frequency", "9000", TRUE },
  { "bands-per-octave", "6", FALSE },
  { "window", "flat-top", FALSE },
  { "kaiser-beta", "3", FALSE },
  { "averaging", "max", FALSE },
  { "pad-tail", "true", FALSE },
  { "normalization", "density", FALSE },
  { "units", "amplitude", FALSE },
  { "threshold", "-60", FALSE },
  { "precision", "double", FALSE },
  { "weighting", "c", FALSE },
  { "attack", "1000", FALSE },
  { "release", "1000", FALSE },
  { "message-magnitude", "true", FALSE },
  { "message-phase", "true", FALSE },
  { "message-format", "bytes", FALSE },
  { "output", "both", FALSE },
};

/* Fails a spectrum buffer that disagrees with the caps in force. */
static GstPadProbeReturn
check_size (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  const GstStructure *fields = gst_caps_get_structure (caps, 0);

  if (gst_structure_has_name (fields, "application/x-spectrum"))
    assert_equals_int (gst_buffer_get_size (info->data),
        sizeof (float) * field_int (fields, "channels") * field_int (fields, "bands"));
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (a_change_loses_no_audio_and_restarts_only_if_it_must)
{
  g_autofree float *audio = tone (8192, BIN (64), 0.5);

  for (int both = 0; both < 2; both++) {
    g_autoptr (Rig) rig =
        rig_new_bare ("radix2spectrum " FOREVER " output=%s", both ? "both" : "messages");
    float planes[2 * 8192];

    gst_pad_add_probe (rig->harness->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, check_size, NULL, NULL);
    memcpy (planes, audio, sizeof planes / 2);
    memcpy (planes + 8192, audio, sizeof planes / 2);
    rig_set_format (rig, GST_AUDIO_FORMAT_F32, GST_AUDIO_LAYOUT_NON_INTERLEAVED, RATE, 2);
    rig_push (rig, planes, 8192);
    rig_set (rig, changes[__i__].name, changes[__i__].value);
    rig_push (rig, planes, 8192);
    rig_eos (rig);

    const GstStructure *earlier = rig_message (rig);
    const GstStructure *later = rig_message (rig);

    assert_equals_int (later != NULL, changes[__i__].restarts);
    assert_near (field_time (earlier, "duration") + (later ? field_time (later, "duration") : 0),
        16384e9 / RATE, 2);
    assert_near (field_double (later ? later : earlier, "peak-frequency"), BIN (64), 1);
    if (!g_strv_contains ((const char *[]){ "units", "normalization", NULL }, changes[__i__].name))
      assert_near (field_double (later ? later : earlier, "peak-magnitude"), 20 * log10 (0.5), 0.1);
  }
}
GST_END_TEST

GST_START_TEST (the_output_switches_back_and_forth)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1, "radix2spectrum interval=0 hop-size=2048");

  gst_pad_add_probe (rig->harness->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, check_size, NULL, NULL);
  for (int i = 0; i < 8; i++) {
    gboolean audio = i % 2;

    rig_set (rig, "output", (const char *[]){ "buffers", "messages", "both", "auto" }[i % 4]);
    rig_push (rig, NULL, 2048);

    g_autoptr (GArray) out = rig_drain (rig);

    assert_equals_int (out->len, audio ? 2048 : 1025);
    assert_equals_int (rig_count (rig, GST_MESSAGE_ELEMENT), i % 4 != 0);
  }
}
GST_END_TEST

static GstPadProbeReturn
fail_with (GstPad *pad, GstPadProbeInfo *info, gpointer flow)
{
  gst_buffer_unref (info->data);
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = *(GstFlowReturn *) flow;
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (flow_errors_from_downstream_are_passed_on)
{
  static const char *const chains[] = {
    "radix2spectrum",
    "radix2compat",
    "radix2spectrum output=buffers",
    "radix2spectrum ! radix2enc",
#ifdef HAVE_CAIRO
    "radix2spectrum ! radix2scope",
#endif
  };

  for (size_t i = 0; i < G_N_ELEMENTS (chains); i++) {
    for (GstFlowReturn flow = GST_FLOW_NOT_LINKED; flow >= GST_FLOW_ERROR; flow--) {
      GstHarness *harness = gst_harness_new_parse (chains[i]);

      gst_harness_set_src_caps_str (harness,
          "audio/x-raw, format=S16LE, layout=interleaved, rate=48000, channels=1");
      gst_pad_add_probe (harness->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, fail_with, &flow, NULL);
      assert_equals_int (gst_harness_push (harness,
                             gst_buffer_new_wrapped (g_malloc0 (48000), 48000)),
          flow);
      gst_harness_teardown (harness);
    }
  }
}
GST_END_TEST

GST_START_TEST (channels_need_no_positions)
{
  g_autoptr (Rig) rig =
      rig_new_bare ("%s multi-channel=true", __i__ & 1 ? "radix2compat" : "radix2spectrum");
  g_autoptr (GstCaps) caps = gst_caps_from_string (
      "audio/x-raw, format=S16LE, layout=interleaved, rate=48000, channels=3");

  if (__i__ & 2)
    gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, (guint64) 3, NULL);
  gst_audio_info_set_format (&rig->info, GST_AUDIO_FORMAT_S16LE, RATE, 3, NULL);
  fail_unless (rig_set_caps (rig, gst_caps_ref (caps)));
  rig_push (rig, NULL, RATE);
  assert_equals_int (gst_value_array_get_size (gst_structure_get_value (rig_message (rig),
                         "magnitude")),
      3);

  g_autoptr (GstCaps) passed = gst_pad_get_current_caps (rig->harness->sinkpad);

  fail_unless (gst_caps_is_strictly_equal (passed, caps));
}
GST_END_TEST

GST_START_TEST (a_message_in_bytes_needs_nothing_else)
{
  g_autoptr (Rig) rig =
      rig_new (RATE, 1, "radix2spectrum message-format=bytes frame-size=1000 bands=3");

  rig_push (rig, NULL, 12000);
  rig_set (rig, "max-frequency", "100");
  rig_push (rig, NULL, 12000);

  const GstStructure *messages[4];

  for (int i = 0; i < 4; i++)
    messages[i] = rig_message (rig);

  g_autoptr (GArray) before = field_values (messages[0], "frequencies");
  g_autoptr (GArray) after = field_values (messages[3], "frequencies");

  assert_equals_int (field_int (messages[0], "frame-size"), 1000);
  assert_equals_int (field_int (messages[0], "hop-size"), 500);
  assert_equals_int (before->len, 3);
  assert_near (AT (before, 1), 12000, 0);
  assert_near (AT (after, 1), 50, 0);
  assert_equals_pointer (g_value_get_boxed (gst_structure_get_value (messages[0], "frequencies")),
      g_value_get_boxed (gst_structure_get_value (messages[1], "frequencies")));
}
GST_END_TEST

GST_START_TEST (whatever_downstream_does_to_a_buffer_the_next_is_fresh)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1,
      "radix2spectrum output=buffers interval=0 frame-size=8 hop-size=8 units=amplitude");
  g_autoptr (GstBuffer) copy = NULL;
  g_autofree float *ones = tone (8, 0, 1);
  float kept;

  for (int step = 0; step < 6; step++) {
    rig_push (rig, step == 2 ? ones : NULL, 8);

    g_autoptr (GstBuffer) buffer = gst_harness_pull (rig->harness);

    fail_unless (gst_buffer_is_writable (buffer) &&
        gst_buffer_get_size (buffer) == 5 * sizeof (float));
    fail_if (GST_BUFFER_IS_DISCONT (buffer) != (step == 0) ||
        gst_buffer_get_protection_meta (buffer));
    if (step == 0)
      gst_buffer_resize (buffer, 4, 8);
    else if (step == 1)
      gst_buffer_add_protection_meta (buffer, gst_structure_new_empty ("note"));
    else if (step == 2)
      copy = gst_buffer_copy (buffer);
    else if (step == 3)
      gst_buffer_remove_all_memory (buffer);
  }
  gst_buffer_extract (copy, 0, &kept, sizeof kept);
  assert_near (kept, 1, 1e-6);
}
GST_END_TEST

static Suite *
outputs_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("outputs", &tests);

  tcase_add_loop_test (tests, passthrough_hands_on_the_very_same_buffer, 0, 2);
  tcase_add_test (tests, a_message_has_the_stock_fields_and_ours);
  tcase_add_loop_test (tests, messages_hold_what_buffers_do, 0, 2);
  tcase_add_test (tests, muting_stops_messages_and_analysis_but_not_buffers);
  tcase_add_test (tests, auto_sends_described_buffers_if_downstream_takes_no_audio);
  tcase_add_test (tests, the_default_hop_fits_a_short_interval);
  tcase_add_loop_test (tests, impossible_settings_are_named_in_one_error, 0,
      G_N_ELEMENTS (refusals));
  tcase_add_test (tests, a_bad_change_first_delivers_what_was_gathered);
  tcase_add_test (tests, an_output_that_downstream_refuses_is_an_error);
  tcase_add_loop_test (tests, an_empty_clip_has_no_frame_in_a_shape_that_was_refused, 0, 2);
  tcase_add_test (tests, a_shape_that_downstream_refuses_is_explained);
  tcase_add_test (tests, one_threads_properties_do_not_bring_half_of_anothers_into_force);
  tcase_add_test (tests, properties_set_together_take_effect_together);
  tcase_add_loop_test (tests, a_change_loses_no_audio_and_restarts_only_if_it_must, 0,
      G_N_ELEMENTS (changes));
  tcase_add_test (tests, the_output_switches_back_and_forth);
  tcase_add_test (tests, flow_errors_from_downstream_are_passed_on);
  tcase_add_loop_test (tests, channels_need_no_positions, 0, 4);
  tcase_add_test (tests, a_message_in_bytes_needs_nothing_else);
  tcase_add_test (tests, whatever_downstream_does_to_a_buffer_the_next_is_fresh);
  return suite;
}

GST_CHECK_MAIN (outputs)

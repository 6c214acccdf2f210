/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum where applications put it. */
#include "pipeline.h"

#include <gst/base/gstbasesink.h>

/* Lateness depends on the machine, but earliness is always a fault. */
static GstBusSyncReply
refuse_early_messages (GstBus *bus, GstMessage *message, gpointer latency)
{
  if (gst_message_has_name (message, "spectrum")) {
    const GstStructure *fields = gst_message_get_structure (message);
    int speed = field_time (fields, "stream-time") >= 50 * GST_SECOND ? 2 : 1;
    GstClockTime due = field_time (fields, "running-time") +
        field_time (fields, "duration") / 2 / speed + *(GstClockTime *) latency;
    g_autoptr (GstObject) pipeline = gst_object_get_parent (message->src);

    if (speed == 2)
      assert_equals_int (GST_STATE (pipeline), GST_STATE_PLAYING);
    fail_unless (gst_element_get_current_running_time (GST_ELEMENT (message->src)) >= due);
  }
  return GST_BUS_PASS;
}

static GstPadProbeReturn
delay_first_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  if (GST_BUFFER_PTS (info->data) == 50 * GST_SECOND)
    g_usleep (200000);
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (after_a_seek_messages_wait_for_the_new_base_time)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "! radix2spectrum sync-messages=true ! queue ! fakesink name=sink sync=true");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GstClockTime latency = 0;

  gst_bus_set_sync_handler (bus, refuse_early_messages, &latency, NULL);
  gst_pad_add_probe (sink->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, delay_first_buffer, NULL,
      NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (int i = 0; i < 4; i++)
    assert_next (pipeline, 100 * GST_MSECOND * i, 440);
  gst_element_seek (pipeline, 2, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
      50 * GST_SECOND, GST_SEEK_TYPE_SET, 51 * GST_SECOND);
  fail_unless (play_out (pipeline) >= 10);
}
GST_END_TEST

GST_START_TEST (a_live_source_adds_its_latency)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "is-live=true num-buffers=5 ! radix2spectrum sync-messages=true ! queue ! "
                     "fakesink sync=true");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GstClockTime latency = 400 * GST_MSECOND;

  gst_pipeline_set_latency (GST_PIPELINE (pipeline), latency);
  gst_bus_set_sync_handler (bus, refuse_early_messages, &latency, NULL);
  assert_equals_int (play_out (pipeline), 5);
}
GST_END_TEST

GST_START_TEST (all_messages_precede_eos_even_if_the_sink_does_not_wait)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=4 ! radix2spectrum sync-messages=true ! fakesink sync=false");

  assert_equals_int (play_out (pipeline), 4);
}
GST_END_TEST

/* The sink resumes before the element does; this leaves time for a mistake in between. */
static GstBusSyncReply
resume_slowly (GstBus *bus, GstMessage *message, gpointer latency)
{
  if (message->type == GST_MESSAGE_STATE_CHANGED && GST_IS_BASE_SINK (message->src))
    g_usleep (20000);
  return refuse_early_messages (bus, message, latency);
}

/* The pause outlasts the time for which a state change may be stuck. */
GST_START_TEST (the_pipeline_pauses_and_resumes_while_eos_is_held)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=20 ! radix2spectrum sync-messages=true ! fakesink sync=false");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GstClockTime latency = 0;

  gst_bus_set_sync_handler (bus, resume_slowly, &latency, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  assert_next (pipeline, 0, 440);
  settle_in (pipeline, GST_STATE_PAUSED);
  g_usleep (1100000);
  assert_equals_int (play_out (pipeline), 19);
}
GST_END_TEST

GST_START_TEST (a_sink_that_needs_eos_to_preroll_gets_it)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=4 ! radix2spectrum sync-messages=true ! radix2spectrum " FOREVER
                     " ! radix2enc ! fakesink");

  assert_equals_int (play_out (pipeline), 4);
}
GST_END_TEST

/* The queue takes the whole clip and its EOS before the sink has played any of it. */
GST_START_TEST (messages_keep_their_times_after_eos_has_gone_on)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=3 ! radix2spectrum name=analyser sync-messages=true ! queue ! "
                     "fakesink sync=true");
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (GST_BIN (pipeline), "analyser");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GstClockTime latency = 0;

  gst_bus_set_sync_handler (bus, refuse_early_messages, &latency, NULL);
  settle_in (pipeline, GST_STATE_PAUSED);
  while (!GST_PAD_IS_EOS (analyser->srcpads->data))
    g_usleep (100);
  assert_equals_int (play_out (pipeline), 3);
}
GST_END_TEST

/* As GES leaves its effects. The messages' times are an hour away. */
GST_START_TEST (an_element_that_is_left_paused_posts_its_messages_and_lets_eos_go)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=%d timestamp-offset=3600000000000 ! identity sleep-time=1000 ! "
                     "radix2spectrum name=analyser sync-messages=true ! fakesink",
          __i__ ? 3 : -1);
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (GST_BIN (pipeline), "analyser");

  gst_element_set_locked_state (analyser, TRUE);
  gst_element_set_state (analyser, GST_STATE_PAUSED);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  assert_next (pipeline, 3600 * GST_SECOND, 440);
  gst_element_set_locked_state (analyser, FALSE);
  if (__i__)
    assert_equals_int (play_out (pipeline), 2);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (both_outputs_work_after_a_tee)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=20 ! tee name=t  t. ! queue ! radix2spectrum ! fakesink  "
                     "t. ! queue ! radix2spectrum output=both ! radix2enc ! fakesink  "
                     "t. ! queue ! radix2compat ! fakesink");

  assert_equals_int (play_out (pipeline), 60);
}
GST_END_TEST

typedef struct {
  GstElement *pipeline, *source, *sink, *analyser;
  int arrived;
} Patch;

/* Puts the analyser in before the 5th buffer of each ten, and takes it out before the 10th. */
static GstPadProbeReturn
insert_or_remove_analyser (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Patch *patch = data;
  guint64 index = GST_BUFFER_OFFSET (info->data) / 4410 % 10;

  if (index == 4) {
    patch->analyser = gst_element_factory_make ("radix2spectrum", NULL);
    gst_element_unlink (patch->source, patch->sink);
    gst_bin_add (GST_BIN (patch->pipeline), patch->analyser);
    fail_unless (gst_element_link_many (patch->source, patch->analyser, patch->sink, NULL));
    gst_element_set_state (patch->analyser, GST_STATE_PLAYING);
  } else if (index == 9) {
    gst_element_set_state (patch->analyser, GST_STATE_NULL);
    gst_bin_remove (GST_BIN (patch->pipeline), patch->analyser);
    fail_unless (gst_element_link (patch->source, patch->sink));
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
count_arrival (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  ((Patch *) data)->arrived++;
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (it_joins_and_leaves_a_running_pipeline)
{
  g_autoptr (GstElement) pipeline = launch (SOURCE
      "num-buffers=30 ! audio/x-raw,rate=44100 ! identity name=source ! fakesink name=sink");
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  Patch patch = { pipeline, source, sink, NULL, 0 };

  gst_pad_add_probe (source->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, insert_or_remove_analyser,
      &patch, NULL);
  gst_pad_add_probe (sink->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_arrival, &patch, NULL);
  assert_equals_int (play_out (pipeline), 3 * 4);
  assert_equals_int (patch.arrived, 30);
}
GST_END_TEST

/* An audio sink that throws its samples away, in real time. */

typedef GstAudioSink NullSink;
typedef GstAudioSinkClass NullSinkClass;

GType null_sink_get_type (void);
G_DEFINE_TYPE (NullSink, null_sink, GST_TYPE_AUDIO_SINK)

static gboolean
null_sink_prepare (GstAudioSink *sink, GstAudioRingBufferSpec *spec)
{
  return TRUE;
}

static int
null_sink_write (GstAudioSink *sink, gpointer data, guint length)
{
  g_usleep (GST_AUDIO_BASE_SINK (sink)->latency_time);
  return (int) length;
}

static gboolean
null_sink_unprepare (GstAudioSink *sink)
{
  return TRUE;
}

static void
null_sink_class_init (NullSinkClass *klass)
{
  static GstStaticPadTemplate pad = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
      GST_STATIC_CAPS ("audio/x-raw, layout=interleaved"));

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Null", "Sink", "Null",
      "Tests");
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &pad);
  klass->prepare = null_sink_prepare;
  klass->unprepare = null_sink_unprepare;
  klass->write = null_sink_write;
}

static void
null_sink_init (NullSink *sink)
{
}

GST_START_TEST (a_clip_shorter_than_the_audio_sinks_buffer_plays_out)
{
  gst_element_register (NULL, "nullsink", GST_RANK_NONE, null_sink_get_type ());

  g_autoptr (GstElement) pipeline = launch (SOURCE
      "num-buffers=2 ! radix2spectrum sync-messages=true ! nullsink buffer-time=1000000");

  assert_equals_int (play_out (pipeline), 2);
}
GST_END_TEST

GST_START_TEST (a_slow_first_result_does_not_stall_a_tee)
{
  static const char *const branches[] = {
    "interval=2000000000 ! radix2enc ! fakesink",
    "interval=2000000000 ! radix2enc format=jsonl ! appsink sync=false",
    ("output=buffers " FOREVER " ! queue ! fakesink"),
#ifdef HAVE_CAIRO
    "frame-size=131072 ! radix2scope ! video/x-raw,width=64,height=32 ! fakesink",
    "! radix2scope style=overview ! fakesink",
#endif
  };

  for (size_t i = 0; i < G_N_ELEMENTS (branches); i++) {
    g_autoptr (GstElement) pipeline = launch ("audiotestsrc num-buffers=400 ! tee name=t ! queue ! "
                                              "fakesink  t. ! queue ! radix2spectrum %s %s",
        branches[i], i == 1 ? "wait-on-eos=false" : "");

    settle_in (pipeline, GST_STATE_PAUSED);
    fail_unless (gst_element_seek_simple (pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
        GST_SECOND));
    settle_in (pipeline, GST_STATE_PAUSED);
    assert_equals_int (play_out (pipeline), 0);
  }
}
GST_END_TEST

GST_START_TEST (an_appsink_prerolls_on_the_first_result)
{
  g_autoptr (GstElement) pipeline = launch (
      "audiotestsrc ! radix2spectrum output=buffers interval=2000000000 ! %s appsink name=sink",
      __i__ ? "queue ! tee !" : "");
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstSample) sample = NULL;

  settle_in (pipeline, GST_STATE_PAUSED);
  g_signal_emit_by_name (sink, "pull-preroll", &sample);
  assert_equals_uint64 (GST_BUFFER_DURATION (gst_sample_get_buffer (sample)), 2 * GST_SECOND);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (a_live_summary_ends_though_its_sink_waits_on_the_clock)
{
  g_autoptr (GstElement) pipeline = launch (SOURCE
      "is-live=true num-buffers=2 ! radix2spectrum output=both " FOREVER " ! fakesink sync=true");

  assert_equals_int (play_out (pipeline), 1);
}
GST_END_TEST

GST_START_TEST (a_resampler_follows_input_rate_even_while_playing)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "! audio/x-raw,rate=44100 ! audioresample ! queue ! radix2spectrum "
                     "name=analyser input-rate=16000 ! fakesink");
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (GST_BIN (pipeline), "analyser");

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (int rate = 16000; rate == 16000;) {
    g_autoptr (GstMessage) message = next_spectrum (pipeline);

    rate = field_int (gst_message_get_structure (message), "rate");
    fail_unless (rate == 16000 || rate == 8000);
    g_object_set (analyser, "input-rate", 8000, NULL);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST (a_resampler_lets_go_when_a_preset_needs_no_rate)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=50 ! audio/x-raw,rate=44100 ! audioresample ! radix2spectrum "
                     "name=analyser preset=whisper ! fakesink");
  g_autoptr (GstElement) analyser = gst_bin_get_by_name (GST_BIN (pipeline), "analyser");
  int rate = 0;

  settle_in (pipeline, GST_STATE_PAUSED);
  gst_util_set_object_arg (G_OBJECT (analyser), "preset", "meter");
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (GstMessage *message; (message = next_spectrum (pipeline)); gst_message_unref (message))
    rate = field_int (gst_message_get_structure (message), "rate");
  assert_equals_int (rate, 44100);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST

static Suite *
playback_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("playback", &tests);

  tcase_add_test (tests, after_a_seek_messages_wait_for_the_new_base_time);
  tcase_add_test (tests, a_live_source_adds_its_latency);
  tcase_add_test (tests, all_messages_precede_eos_even_if_the_sink_does_not_wait);
  tcase_add_test (tests, the_pipeline_pauses_and_resumes_while_eos_is_held);
  tcase_add_test (tests, a_sink_that_needs_eos_to_preroll_gets_it);
  tcase_add_test (tests, messages_keep_their_times_after_eos_has_gone_on);
  tcase_add_loop_test (tests, an_element_that_is_left_paused_posts_its_messages_and_lets_eos_go, 0,
      2);
  tcase_add_test (tests, both_outputs_work_after_a_tee);
  tcase_add_test (tests, it_joins_and_leaves_a_running_pipeline);
  tcase_add_test (tests, a_clip_shorter_than_the_audio_sinks_buffer_plays_out);
  tcase_add_test (tests, a_slow_first_result_does_not_stall_a_tee);
  tcase_add_loop_test (tests, an_appsink_prerolls_on_the_first_result, 0, 2);
  tcase_add_test (tests, a_live_summary_ends_though_its_sink_waits_on_the_clock);
  tcase_add_test (tests, a_resampler_follows_input_rate_even_while_playing);
  tcase_add_test (tests, a_resampler_lets_go_when_a_preset_needs_no_rate);
  return suite;
}

GST_CHECK_MAIN (playback)

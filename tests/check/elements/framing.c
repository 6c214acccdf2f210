/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: frames, runs and time. */
#include "rig.h"

#define MS GST_MSECOND
/* At this rate a sample lasts a millisecond. */
#define SLOW 1000
#define SMALL "frame-size=8 hop-size=4 window=rectangular normalization=none units=amplitude"

static void
assert_next_result (Rig *rig, GstClockTime pts, GstClockTime duration, gboolean discont)
{
  g_autoptr (GstBuffer) buffer = gst_harness_try_pull (rig->harness);

  fail_unless (buffer != NULL, "no result at %" GST_TIME_FORMAT, GST_TIME_ARGS (pts));
  assert_equals_uint64 (GST_BUFFER_PTS (buffer), pts);
  assert_equals_uint64 (GST_BUFFER_DURATION (buffer), duration);
  assert_equals_int (GST_BUFFER_IS_DISCONT (buffer), discont);
}

static void
assert_no_result (Rig *rig)
{
  assert_equals_int (gst_harness_buffers_in_queue (rig->harness), 0);
}

/* Cuts anywhere, even inside a sample, and into several memories. */
static GArray *
analyse_in_pieces (const char *properties, GstAudioFormat format, int channels, const guint8 *data,
    gsize bytes, guint32 seed)
{
  g_autoptr (Rig) rig = rig_new_bare ("radix2spectrum output=buffers %s", properties);
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);

  rig_set_format (rig, format, GST_AUDIO_LAYOUT_INTERLEAVED, RATE, channels);
  for (gsize done = 0; done < bytes;) {
    GstBuffer *buffer = gst_buffer_new ();

    GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_int (done / rig->info.bpf, GST_SECOND, RATE);
    for (int memories = g_rand_int_range (random, 1, 4); memories > 0; memories--) {
      gsize size = seed
          ? (gsize) g_rand_int_range (random, 0, 1 << g_rand_int_range (random, 1, 14))
          : bytes;

      size = MIN (size, bytes - done);
      gst_buffer_append_memory (buffer,
          gst_memory_new_wrapped (GST_MEMORY_FLAG_READONLY, (void *) data, bytes, done, size, NULL,
              NULL));
      done += size;
    }
    assert_equals_int (gst_harness_push (rig->harness, buffer), GST_FLOW_OK);
  }
  rig_eos (rig);
  return rig_drain (rig);
}

GST_START_TEST (cutting_the_stream_changes_nothing)
{
  static const char *const settings[] = { "",
    "interval=0 frame-size=300 hop-size=77 multi-channel=true",
    "frame-size=256 hop-size=1000 edges=reflect interval=7000000 precision=double",
    "band-scale=mel bands=20 averaging=max release=50000000", "preset=visualiser",
    "preset=meter averaging=min interval=200000000", "bands=20 averaging=min channel-mix=power",
    "edges=predict frame-size=999 interval=0 null-dc=true", "edges=predict channel-mix=power",
    "frame-size=0 band-scale=note min-frequency=200 averaging=max multi-channel=true" };
  static const GstAudioFormat formats[] = { GST_AUDIO_FORMAT_S16, GST_AUDIO_FORMAT_S32,
    GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_S24BE, GST_AUDIO_FORMAT_U16BE };
  g_autofree float *audio = noise (60000, 3);

  for (guint32 seed = 1; seed <= 12; seed++) {
    int channels = (int) (seed + seed / 6) % 3 + 1;
    g_autoptr (GArray) whole = analyse_in_pieces (settings[seed % 10], formats[__i__], channels,
        (guint8 *) audio, 240000, 0);
    g_autoptr (GArray) cut = analyse_in_pieces (settings[seed % 10], formats[__i__], channels,
        (guint8 *) audio, 240000, seed);

    fail_unless (whole->len > 0);
    assert_equals_int (cut->len, whole->len);
    fail_if (memcmp (cut->data, whole->data, cut->len * sizeof (float)), "seed %u", seed);
  }
}
GST_END_TEST

GST_START_TEST (the_tail_is_one_padded_frame_if_it_holds_new_samples)
{
  /* Samples, hop, pad-tail; then results, and how many samples the last one holds. */
  static const int cases[][5] = { { 0, 4, 1, 0, 0 }, { 3, 4, 1, 1, 3 }, { 3, 4, 0, 0, 0 },
    { 8, 4, 1, 1, 8 }, { 9, 4, 1, 2, 5 }, { 12, 4, 1, 2, 8 }, { 15, 4, 0, 2, 8 },
    { 20, 20, 1, 1, 8 }, { 21, 20, 1, 2, 1 } };
  g_autofree float *ones = tone (32, 0, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *properties =
        g_strdup_printf (SMALL " interval=0 hop-size=%d pad-tail=%d", cases[i][1], cases[i][2]);
    g_autoptr (GArray) sums = analyse (properties, 1, ones, cases[i][0]);

    assert_equals_int (sums->len, 5 * cases[i][3]);
    if (sums->len)
      assert_near (AT (sums, sums->len - 5), cases[i][4], 1e-5);
  }
}
GST_END_TEST

GST_START_TEST (a_result_comes_as_soon_as_its_last_frame_is_complete)
{
  g_autoptr (Rig) rig = rig_new (SLOW, 1, "radix2spectrum output=buffers interval=10000000 " SMALL);

  /* Frames start at 0, 4 and 8 in the first interval, and at 12 and 16 in the second. */
  rig_jump (rig, GST_SECOND);
  rig_push (rig, NULL, 15);
  assert_no_result (rig);
  rig_push (rig, NULL, 1);
  assert_next_result (rig, GST_SECOND, 10 * MS, TRUE);
  rig_push (rig, NULL, 2);
  assert_no_result (rig);
  rig_eos (rig);
  assert_next_result (rig, GST_SECOND + 10 * MS, 8 * MS, FALSE);
  assert_no_result (rig);
}
GST_END_TEST

GST_START_TEST (an_interval_with_no_frame_gives_no_result)
{
  g_autoptr (Rig) rig =
      rig_new (SLOW, 1, "radix2spectrum output=buffers interval=10000000 frame-size=8 hop-size=25");

  rig_push (rig, NULL, 60);
  assert_next_result (rig, 0, 10 * MS, TRUE);
  assert_next_result (rig, 20 * MS, 10 * MS, FALSE);
  assert_next_result (rig, 50 * MS, 10 * MS, FALSE);
  assert_no_result (rig);
}
GST_END_TEST

GST_START_TEST (timestamps_do_not_drift)
{
  g_autoptr (Rig) rig = rig_new (44100, 1,
      "radix2spectrum output=buffers frame-size=64 hop-size=441 interval=%d", __i__ ? 16666667 : 0);

  for (int i = 0; i < 2000; i++)
    rig_push (rig, NULL, 1023);
  fail_unless (gst_harness_buffers_in_queue (rig->harness) > 2700);
  for (guint64 i = 0; gst_harness_buffers_in_queue (rig->harness) > 0; i++) {
    g_autoptr (GstBuffer) buffer = gst_harness_pull (rig->harness);

    assert_equals_uint64 (GST_BUFFER_PTS (buffer), i * (__i__ ? 16666667 : 10 * MS));
    assert_equals_uint64 (GST_BUFFER_OFFSET (buffer), i);
  }
}
GST_END_TEST

enum {
  BY_DISCONT,
  BY_JUMP,
  BY_GAP,
  BY_SEGMENT,
  BY_SEGMENT_DONE,
  BY_CAPS,
  BY_FLUSH,
  WAYS_TO_END
};

GST_START_TEST (a_break_ends_the_run)
{
  g_autoptr (Rig) rig = rig_new (SLOW, 1, "radix2spectrum output=buffers " FOREVER " " SMALL);
  GstClockTime second_start = __i__ == BY_JUMP ? 80 * MS : __i__ == BY_FLUSH ? 0 : 30 * MS;

  rig_push (rig, NULL, 30);
  if (__i__ == BY_GAP)
    gst_harness_push_event (rig->harness, gst_event_new_gap (30 * MS, 0));
  else if (__i__ == BY_SEGMENT)
    rig_segment (rig, 1, 30 * MS, GST_CLOCK_TIME_NONE, GST_SECOND, 30 * MS);
  else if (__i__ == BY_SEGMENT_DONE)
    gst_harness_push_event (rig->harness, gst_event_new_segment_done (GST_FORMAT_TIME, 30 * MS));
  else if (__i__ == BY_CAPS)
    rig_set_format (rig, GST_AUDIO_FORMAT_S16, GST_AUDIO_LAYOUT_INTERLEAVED, SLOW, 1);
  else if (__i__ == BY_FLUSH)
    rig_flush (rig);
  rig_jump (rig, second_start);

  GstBuffer *buffer = rig_buffer (rig, NULL, 20);

  if (__i__ == BY_DISCONT)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  gst_harness_push (rig->harness, buffer);
  rig_eos (rig);
  if (__i__ != BY_FLUSH)
    assert_next_result (rig, 0, 30 * MS, TRUE);
  assert_next_result (rig, second_start, 20 * MS, TRUE);
  assert_no_result (rig);
}
GST_END_TEST

GST_START_TEST (jitter_and_harmless_events_do_not)
{
  int rate = (int[]){ SLOW, 3, 768000 }[__i__];
  g_autoptr (Rig) rig = rig_new (rate, 1, "radix2spectrum output=buffers frame-size=8 " FOREVER);

  for (int i = 0; i < 10; i++) {
    GstBuffer *buffer = rig_buffer (rig, NULL, rate);

    GST_BUFFER_PTS (buffer) = i == 7
        ? GST_CLOCK_TIME_NONE
        : (GstClockTime) (i * GST_SECOND + MS * 30 * (i % 3 - (i ? 1 : 0)));
    gst_harness_push (rig->harness, buffer);
    if (i == 3)
      rig_segment (rig, 1, 4 * GST_SECOND, GST_CLOCK_TIME_NONE, 4 * GST_SECOND, 4 * GST_SECOND);
    if (i == 5)
      rig_set_caps (rig, gst_audio_info_to_caps (&rig->info));
  }
  rig_eos (rig);
  assert_next_result (rig, 0, 10 * GST_SECOND, TRUE);
  assert_no_result (rig);
}
GST_END_TEST

GST_START_TEST (a_gap_buffer_is_silence)
{
  g_autoptr (Rig) rig = rig_new (SLOW, 1, "radix2spectrum output=buffers interval=0 " SMALL);
  g_autofree float *ones = tone (8, 0, 1);

  rig_push (rig, ones, 3);

  GstBuffer *buffer = rig_buffer (rig, ones, 5);

  GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_GAP);
  gst_harness_push (rig->harness, buffer);

  g_autoptr (GArray) sums = rig_drain (rig);

  assert_near (AT (sums, 0), 3, 1e-5);
}
GST_END_TEST

GST_START_TEST (only_the_analysis_is_clipped_to_the_segment)
{
  g_autoptr (Rig) rig = rig_new (SLOW, 1, "radix2spectrum " SMALL);
  g_autofree float *ones = tone (20, 0, 1);

  rig_segment (rig, 1, 5 * MS, 11 * MS, 0, 0);
  rig_push (rig, ones, 20);
  rig_eos (rig);

  const GstStructure *message = rig_message (rig);
  g_autoptr (GArray) sums = field_values (message, "magnitude");
  g_autoptr (GArray) audio = rig_drain (rig);

  assert_equals_uint64 (field_time (message, "timestamp"), 5 * MS);
  assert_near (AT (sums, 0), 6, 1e-5);
  assert_equals_int (audio->len, 20);
}
GST_END_TEST

GST_START_TEST (times_follow_a_fast_segment)
{
  g_autoptr (Rig) rig = rig_new (SLOW, 1, "radix2spectrum frame-size=8");

  rig_segment (rig, 2, GST_SECOND, GST_CLOCK_TIME_NONE, 5 * GST_SECOND, 20 * GST_SECOND);
  rig_jump (rig, GST_SECOND);
  rig_push (rig, NULL, 300);
  rig_message (rig);

  const GstStructure *message = rig_message (rig);

  assert_equals_uint64 (field_time (message, "timestamp"), 1100 * MS);
  assert_equals_uint64 (field_time (message, "stream-time"), 5100 * MS);
  assert_equals_uint64 (field_time (message, "endtime"), 5200 * MS);
  assert_equals_uint64 (field_time (message, "running-time"), 20050 * MS);
}
GST_END_TEST

GST_START_TEST (reverse_playback_is_one_run_from_the_end_down)
{
  g_autoptr (Rig) rig =
      rig_new (SLOW, 1, "radix2spectrum frame-size=20 hop-size=20 units=amplitude");

  /* The audio is a staircase: 0 in the first 100 ms, then 1, and so on. */
  rig_segment (rig, -1, 0, 300 * MS, 0, 0);
  for (int start = 285; start >= 0; start -= 15) {
    float audio[15];

    for (int i = 0; i < 15; i++)
      audio[i] = floorf ((float) (start + i) / 100);
    rig_jump (rig, start * MS);

    GstBuffer *buffer = rig_buffer (rig, audio, 15);

    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
    gst_harness_push (rig->harness, buffer);
  }
  for (int step = 2; step >= 0; step--) {
    const GstStructure *message = rig_message (rig);
    g_autoptr (GArray) amplitude = field_values (message, "magnitude");

    assert_equals_uint64 (field_time (message, "stream-time"), 100 * MS * step);
    assert_equals_uint64 (field_time (message, "running-time"), 100 * MS * (3 - step));
    assert_near (AT (amplitude, 0), step, 1e-5);
  }
}
GST_END_TEST

GST_START_TEST (a_byte_stream_is_timed_from_0)
{
  g_autoptr (Rig) rig = rig_new (SLOW, 1, "radix2spectrum output=buffers frame-size=8");
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
  gst_harness_push (rig->harness, gst_buffer_new_wrapped (g_malloc0 (1000), 1000));
  assert_next_result (rig, 0, 100 * MS, TRUE);
  assert_next_result (rig, 100 * MS, 100 * MS, FALSE);

  g_autoptr (GstEvent) event =
      gst_pad_get_sticky_event (rig->harness->sinkpad, GST_EVENT_SEGMENT, 0);

  gst_event_copy_segment (event, &segment);
  assert_equals_int (segment.format, GST_FORMAT_TIME);
}
GST_END_TEST

GST_START_TEST (only_buffers_add_latency)
{
  g_autoptr (Rig) pushing = rig_new (SLOW, 1, "radix2spectrum output=buffers frame-size=64");
  g_autoptr (Rig) posting = rig_new (SLOW, 1, "radix2spectrum frame-size=64");

  assert_equals_uint64 (gst_harness_query_latency (posting->harness), 0);
  assert_equals_uint64 (gst_harness_query_latency (pushing->harness), 164 * MS);
  rig_count (pushing, GST_MESSAGE_LATENCY);
  rig_set (pushing, "interval", "0");
  rig_push (pushing, NULL, 1);
  assert_equals_int (rig_count (pushing, GST_MESSAGE_LATENCY), 1);
  assert_equals_uint64 (gst_harness_query_latency (pushing->harness), 64 * MS);
}
GST_END_TEST

GST_START_TEST (a_late_buffer_splits_the_run_with_a_warning_unless_it_is_allowed)
{
  static const char *const settings[] = { "", "alignment-threshold=50000000",
    "discont-wait=200000000", "alignment-threshold=18446744073709551614" };
  g_autoptr (Rig) rig =
      rig_new (SLOW, 1, "radix2spectrum output=buffers " FOREVER " %s", settings[__i__]);

  for (int i = 0; i < 20; i++) {
    GstBuffer *buffer = rig_buffer (rig, NULL, 100);

    GST_BUFFER_PTS (buffer) += i % 10 == 5 ? 45 * MS : 0;
    gst_harness_push (rig->harness, buffer);
  }
  rig_eos (rig);
  if (__i__ == 0)
    rig_expect (rig, GST_MESSAGE_WARNING, "alignment-threshold", "discont-wait");
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
  assert_equals_int (gst_harness_buffers_received (rig->harness), __i__ ? 1 : 5);
  assert_next_result (rig, 0, (__i__ ? 2000 : 500) * MS, TRUE);
}
GST_END_TEST

static GstPadProbeReturn
answer_as_a_ring_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_LATENCY)
    return GST_PAD_PROBE_OK;
  gst_query_set_latency (info->data, TRUE, 10 * MS, 200 * MS);
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (latency_adds_to_both_bounds_but_has_no_wait_for_a_summary)
{
  g_autoptr (Rig) rig =
      rig_new (SLOW, 1, "radix2spectrum output=buffers frame-size=64 %s", __i__ ? FOREVER : "");
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime least, most;

  gst_pad_add_probe (rig->harness->srcpad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM,
      answer_as_a_ring_buffer, NULL, NULL);
  fail_unless (gst_pad_peer_query (rig->harness->sinkpad, query));
  gst_query_parse_latency (query, NULL, &least, &most);
  assert_equals_uint64 (least, (__i__ ? 74 : 174) * MS);
  assert_equals_uint64 (most, least + 190 * MS);
}
GST_END_TEST

static Suite *
framing_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("framing", &tests);

  tcase_add_loop_test (tests, cutting_the_stream_changes_nothing, 0, 5);
  tcase_add_test (tests, the_tail_is_one_padded_frame_if_it_holds_new_samples);
  tcase_add_test (tests, a_result_comes_as_soon_as_its_last_frame_is_complete);
  tcase_add_test (tests, an_interval_with_no_frame_gives_no_result);
  tcase_add_loop_test (tests, timestamps_do_not_drift, 0, 2);
  tcase_add_loop_test (tests, a_break_ends_the_run, 0, WAYS_TO_END);
  tcase_add_loop_test (tests, jitter_and_harmless_events_do_not, 0, 3);
  tcase_add_test (tests, a_gap_buffer_is_silence);
  tcase_add_test (tests, only_the_analysis_is_clipped_to_the_segment);
  tcase_add_test (tests, times_follow_a_fast_segment);
  tcase_add_test (tests, reverse_playback_is_one_run_from_the_end_down);
  tcase_add_test (tests, a_byte_stream_is_timed_from_0);
  tcase_add_test (tests, only_buffers_add_latency);
  tcase_add_loop_test (tests, a_late_buffer_splits_the_run_with_a_warning_unless_it_is_allowed, 0,
      4);
  tcase_add_loop_test (tests, latency_adds_to_both_bounds_but_has_no_wait_for_a_summary, 0, 2);
  return suite;
}

GST_CHECK_MAIN (framing)

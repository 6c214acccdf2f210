/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2scope as a video source. tests/check/views.c checks what is drawn. */
#include "rig.h"

#include <gst/video/video.h>

#define MS GST_MSECOND
#define SPECTRUM \
  SPECTRUM_F32 \
  ", rate=8000, band-scale=linear, channels=1, bands=4, min-frequency=0, max-frequency=4000, "

static Rig *
scope_rig (const char *properties, const char *units)
{
  Rig *rig = rig_new_bare ("radix2scope %s", properties);
  g_autofree char *caps = g_strconcat (SPECTRUM "units=", units, NULL);

  gst_harness_set_sink_caps_str (rig->harness,
      "video/x-raw, width=320, height=180, framerate=25/1");
  fail_unless (rig_set_caps (rig, gst_caps_from_string (caps)));
  return rig;
}

static void
push_result (Rig *rig, GstClockTime pts, GstClockTime duration, float value)
{
  float values[] = { value, value, value, value };
  GstBuffer *buffer = gst_buffer_new_memdup (values, sizeof values);

  GST_BUFFER_PTS (buffer) = pts;
  GST_BUFFER_DURATION (buffer) = duration;
  assert_equals_int (gst_harness_push (rig->harness, buffer), GST_FLOW_OK);
}

/* Exactly these frames have come out. */
static void
assert_frames (Rig *rig, int count, gint64 first_pts, gint64 step)
{
  assert_equals_int (gst_harness_buffers_in_queue (rig->harness), count);
  for (int i = 0; i < count; i++) {
    g_autoptr (GstBuffer) frame = gst_harness_pull (rig->harness);

    assert_equals_uint64 (GST_BUFFER_PTS (frame), first_pts + i * step);
    assert_equals_uint64 (GST_BUFFER_DURATION (frame), ABS (step));
    assert_equals_int (gst_buffer_get_size (frame), 320 * 180 * 4);
  }
}

static const char *const moving[] = { "style=spectrogram", "style=bars" };

GST_START_TEST (frames_come_at_the_rate_asked_for)
{
  g_autoptr (Rig) rig = scope_rig (moving[__i__], "db");

  assert_equals_uint64 (gst_harness_query_latency (rig->harness), 40 * MS);
  push_result (rig, GST_SECOND, 100 * MS, -10);
  assert_frames (rig, 2, GST_SECOND, 40 * MS);
  for (int i = 0; i < 7; i++)
    push_result (rig, (1100 + 10 * i) * MS, 10 * MS, -10);
  assert_frames (rig, 2, 1080 * MS, 40 * MS);
  rig_eos (rig);
  assert_frames (rig, 1, 1160 * MS, 40 * MS);
}
GST_END_TEST

GST_START_TEST (a_still_is_one_picture_at_the_end)
{
  g_autoptr (Rig) rig = scope_rig (moving[__i__], "db");

  rig_set (rig, "still", "true");
  push_result (rig, 0, GST_SECOND, -10);
  assert_equals_int (gst_harness_buffers_in_queue (rig->harness), 0);
  rig_eos (rig);
  assert_frames (rig, 1, 0, 40 * MS);
}
GST_END_TEST

GST_START_TEST (frames_follow_seeks_rates_and_long_gaps)
{
  g_autoptr (Rig) rig = scope_rig (moving[__i__], "db");

  push_result (rig, 0, 30 * MS, -10);
  rig_flush (rig);
  rig_segment (rig, 2, 5 * GST_SECOND, GST_CLOCK_TIME_NONE, 0, 0);
  push_result (rig, 5 * GST_SECOND, 240 * MS, -10);
  assert_frames (rig, 3, 5 * GST_SECOND, 80 * MS);
  push_result (rig, 500 * GST_SECOND, 80 * MS, -10);
  assert_frames (rig, 1, 500 * GST_SECOND, 80 * MS);
  rig_flush (rig);
  rig_segment (rig, -1, 0, GST_SECOND, 0, 0);
  push_result (rig, 880 * MS, 120 * MS, -10);
  assert_frames (rig, 3, 960 * MS, -40 * MS);
}
GST_END_TEST

GST_START_TEST (late_frames_are_skipped_and_reported)
{
  g_autoptr (Rig) rig = scope_rig (moving[__i__], "db");

  gst_harness_push_upstream_event (rig->harness,
      gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 2, 100 * MS, 0));
  push_result (rig, 0, 400 * MS, -10);
  assert_frames (rig, 5, 200 * MS, 40 * MS);
  assert_equals_int (rig_count (rig, GST_MESSAGE_QOS), 5);
  rig_flush (rig);
  push_result (rig, 0, 40 * MS, -10);
  assert_frames (rig, 1, 0, 40 * MS);
}
GST_END_TEST

GST_START_TEST (downstream_can_change_the_size)
{
  g_autoptr (Rig) rig = scope_rig (__i__ ? "style=overview" : "", "db");

  push_result (rig, 0, 10 * MS, -10);
  gst_harness_set_sink_caps_str (rig->harness,
      "video/x-raw, width=641, height=359, framerate=25/1");
  push_result (rig, 10 * MS, 10 * MS, -10);
  rig_eos (rig);

  g_autoptr (GstBuffer) frame = gst_harness_pull (rig->harness);

  assert_equals_int (gst_buffer_get_size (frame), 641 * 359 * 4);
  assert_equals_int (gst_harness_buffers_received (rig->harness), 1);
  assert_equals_int (rig_count (rig, GST_MESSAGE_WARNING), 0);
}
GST_END_TEST

static GBytes *
overview_of (const char *units, float value)
{
  g_autoptr (Rig) rig = scope_rig ("style=overview", units);

  push_result (rig, 0, GST_SECOND, value);
  assert_equals_int (gst_harness_buffers_received (rig->harness), 0);
  rig_eos (rig);
  return gst_harness_take_all_data_as_bytes (rig->harness);
}

GST_START_TEST (all_units_are_drawn_in_db)
{
  g_autoptr (GBytes) db = overview_of ("db", -40);
  g_autoptr (GBytes) power = overview_of ("power", 1e-4F);
  g_autoptr (GBytes) amplitude = overview_of ("amplitude", 1e-2F);
  g_autoptr (GBytes) ln = overview_of ("ln", logf (1e-4F));
  g_autoptr (GBytes) louder = overview_of ("db", -39);

  fail_unless (g_bytes_equal (db, power));
  fail_unless (g_bytes_equal (db, amplitude));
  fail_unless (g_bytes_equal (db, ln));
  fail_if (g_bytes_equal (db, louder));
}
GST_END_TEST

GST_START_TEST (an_overview_puts_tracks_one_after_another)
{
  g_autoptr (Rig) tracks = scope_rig ("style=overview", "db");
  g_autoptr (Rig) joined = scope_rig ("style=overview", "db");

  for (int i = 0; i < 2; i++) {
    rig_segment (tracks, 1, 0, GST_CLOCK_TIME_NONE, 0, i * GST_SECOND);
    push_result (tracks, 0, GST_SECOND, -30.F * (float) i);
    push_result (joined, i * GST_SECOND, GST_SECOND, -30.F * (float) i);
  }
  rig_eos (tracks);
  rig_eos (joined);

  g_autoptr (GBytes) got = gst_harness_take_all_data_as_bytes (tracks->harness);
  g_autoptr (GBytes) expected = gst_harness_take_all_data_as_bytes (joined->harness);

  fail_unless (g_bytes_get_size (got) > 0 && g_bytes_equal (got, expected));
}
GST_END_TEST

GST_START_TEST (an_empty_range_or_too_many_panels_is_an_error)
{
  g_autoptr (Rig) range = rig_new_bare ("radix2scope min-db=0");
  g_autoptr (Rig) panels = rig_new_bare ("radix2scope");

  fail_if (rig_set_caps (range, gst_caps_from_string (SPECTRUM "units=db")));
  rig_expect (range, GST_MESSAGE_ERROR, "min-db", "max-db");
  fail_if (rig_set_caps (panels, gst_caps_from_string (SPECTRUM "units=db, channels=1000")));
  rig_expect (panels, GST_MESSAGE_ERROR, "height 720", "1000 channels");
}
GST_END_TEST

/* A tiny picture, which is all data, straight from audio. */
static GstHarness *
audio_to_video (const char *analysis, const char *look, const char *size)
{
  g_autofree char *launch = g_strdup_printf (
      "radix2spectrum %s ! radix2scope %s ! capsfilter caps=video/x-raw,framerate=100/1,%s",
      analysis, look, size);
  GstHarness *harness = gst_harness_new_parse (launch);

  gst_harness_set_src_caps_str (harness,
      "audio/x-raw, format=" GST_AUDIO_NE (F32) ", layout=interleaved, rate=48000, channels=1");
  return harness;
}

static void
play_audio (GstHarness *harness, const float *audio, size_t samples)
{
  assert_equals_int (gst_harness_push (harness,
                         gst_buffer_new_memdup (audio, samples * sizeof (float))),
      GST_FLOW_OK);
  gst_harness_push_event (harness, gst_event_new_eos ());
}

static guint
brightness (GstBuffer *frame, gsize first_pixel, gsize pixels)
{
  guint sum = 0;

  for (gsize i = first_pixel; i < first_pixel + pixels; i++) {
    guint32 pixel;

    gst_buffer_extract (frame, 4 * i, &pixel, 4);
    sum += pixel >> 8 & 0xff;
  }
  return sum;
}

GST_START_TEST (a_sound_is_drawn_at_its_own_time_and_the_video_lasts_as_long)
{
  static const char *const analyses[] = { "frame-size=16384 hop-size=240 interval=0 bands=1",
    "frame-size=16384 interval=10000000 bands=1",
    "frame-size=16384 hop-size=240 interval=0 bands=1 edges=zero",
    "frame-size=0 band-scale=log bands=1 interval=10000000" };
  static const char *const looks[] = { "style=bars min-db=-30",
    "style=spectrogram time-span=10000000 min-db=-30" };
  GstHarness *harness = audio_to_video (analyses[__i__ / 2], looks[__i__ % 2], "width=1,height=40");
  g_autofree float *audio = g_new0 (float, (size_t) 2 * RATE);
  double weight = 0, moment = 0;

  add_tone (audio + RATE - 2400, 4800, 1000, 0.5, 0);
  play_audio (harness, audio, (size_t) 2 * RATE);
  assert_equals_int (gst_harness_buffers_in_queue (harness), 200);

  g_autoptr (GstBuffer) dark = gst_harness_pull (harness);

  assert_equals_uint64 (GST_BUFFER_PTS (dark), 0);
  /* A cap lingers after the bar, so only the bottom row is judged. */
  for (int i = 1; i < 200; i++) {
    g_autoptr (GstBuffer) frame = gst_harness_pull (harness);
    gboolean lit =
        brightness (frame, 39, 1) != brightness (dark, 39, 1) && brightness (frame, 39, 1) < 0xe0;

    weight += lit;
    moment += lit * (i + 0.5) / 100;
  }
  assert_near (moment / weight, 1, 0.015);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (an_overview_is_filled_to_both_ends_however_short_the_clip)
{
  size_t samples = (size_t[]){ 3, 480, 2048, 10000 }[__i__];
  GstHarness *harness =
      audio_to_video ("interval=0 max-frequency=1", "style=overview", "width=20,height=1");
  g_autofree float *audio = tone (samples, 0, 1);

  play_audio (harness, audio, samples);

  g_autoptr (GstBuffer) picture = gst_harness_pull (harness);

  for (int x = 0; x < 20; x++)
    fail_unless (brightness (picture, x, 1) > 0xf0);
  gst_harness_teardown (harness);
}
GST_END_TEST

static GstPadProbeReturn
offer_padded_pool (GstPad *pad, GstPadProbeInfo *info, gpointer pool)
{
  if (GST_QUERY_TYPE (info->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;

  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  gst_buffer_pool_config_add_option (config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
  gst_buffer_pool_config_set_video_alignment (config,
      &(GstVideoAlignment){ .padding_top = 3, .padding_right = 13 });
  gst_buffer_pool_set_config (pool, config);
  gst_query_add_allocation_pool (info->data, pool, 0, 0, 0);
  gst_query_add_allocation_meta (info->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (it_draws_into_downstreams_pool_with_its_strides)
{
  const char *style = __i__ < 2 ? moving[__i__] : "style=overview";
  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  g_autoptr (Rig) plain = scope_rig (style, "db");
  g_autoptr (Rig) padded = scope_rig (style, "db");

  gst_pad_add_probe (padded->harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM,
      offer_padded_pool, pool, NULL);
  gst_harness_push_upstream_event (padded->harness, gst_event_new_reconfigure ());
  for (int i = 0; i < 2; i++) {
    push_result (i ? padded : plain, 0, 40 * MS, -10);
    rig_eos (i ? padded : plain);
  }

  g_autoptr (GstBuffer) expected = gst_harness_pull (plain->harness);
  g_autoptr (GstBuffer) got = gst_harness_pull (padded->harness);
  const GstVideoMeta *meta = gst_buffer_get_video_meta (got);
  guint32 row[320];

  fail_unless (got->pool == pool && meta->stride[0] == 4 * 333);
  for (gsize y = 0; y < 180; y++) {
    gst_buffer_extract (expected, y * sizeof row, row, sizeof row);
    fail_if (gst_buffer_memcmp (got, meta->offset[0] + y * meta->stride[0], row, sizeof row));
  }
}
GST_END_TEST

GST_START_TEST (after_a_gain_the_legend_says_plain_db)
{
  g_autoptr (GBytes) plain = overview_of ("db, normalization=none", -40);
  g_autoptr (GBytes) full_scale = overview_of ("db, normalization=full-scale", -40);
  g_autoptr (GBytes) gained = overview_of ("db, normalization=full-scale, gain=94", -40);

  fail_if (g_bytes_equal (plain, full_scale));
  fail_unless (g_bytes_equal (plain, gained));
}
GST_END_TEST

GST_START_TEST (without_axes_every_pixel_is_data)
{
  g_autoptr (Rig) rig = scope_rig (__i__ ? "style=overview axes=false palette=print"
                                         : "time-span=40000000 axes=false palette=grey",
      "db, channels=7, bands=1");
  GstBuffer *buffer = gst_buffer_new_memdup ((float[7]){ 0 }, 7 * sizeof (float));

  GST_BUFFER_DURATION (buffer) = 40 * MS;
  gst_harness_push (rig->harness, buffer);
  rig_eos (rig);

  g_autoptr (GstBuffer) frame = gst_harness_pull (rig->harness);

  assert_equals_int (brightness (frame, 0, (gsize) 320 * 180), __i__ ? 0 : 255 * 320 * 180);
}
GST_END_TEST

static guint
bands_at_size (GstHarness *harness, const char *caps)
{
  GstBuffer *silence = gst_buffer_new_wrapped (g_malloc0 (RATE), RATE);
  g_autoptr (GstQuery) drain = gst_query_new_drain ();
  guint bands;

  gst_harness_set_sink_caps_str (harness, caps);
  assert_equals_int (gst_harness_push (harness, silence), GST_FLOW_OK);
  gst_pad_peer_query (harness->srcpad, drain);
  gst_child_proxy_get (GST_CHILD_PROXY (harness->element), "analyser::bands", &bands, NULL);
  return bands;
}

GST_START_TEST (the_visualiser_sets_its_bands_unless_they_are_chosen)
{
  GstHarness *harness = gst_harness_new ("radix2vis");

  gst_harness_set_src_caps_str (harness,
      "audio/x-raw, format=S16LE, layout=interleaved, rate=48000, channels=1");
  assert_equals_int (bands_at_size (harness, "video/x-raw, width=360, height=200"), 30);
  assert_equals_int (bands_at_size (harness, "video/x-raw, width=480, height=200"), 40);

  g_autoptr (GObject) analyser =
      gst_child_proxy_get_child_by_name (GST_CHILD_PROXY (harness->element), "analyser");

  g_object_freeze_notify (analyser);
  gst_util_set_object_arg (G_OBJECT (harness->element), "style", "spectrogram");
  g_object_thaw_notify (analyser);
  assert_equals_int (bands_at_size (harness, "video/x-raw, width=480, height=180"), 90);
  assert_equals_int (bands_at_size (harness, "video/x-raw, width=480, height=200"), 100);
  gst_child_proxy_set (GST_CHILD_PROXY (harness->element), "analyser::bands", 100, NULL);
  assert_equals_int (bands_at_size (harness, "video/x-raw, width=480, height=90"), 100);
  fail_unless (gst_harness_buffers_received (harness) > 100);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (a_track_that_starts_running_time_again_is_neither_late_nor_overlaid)
{
  g_autoptr (Rig) second = scope_rig ("", "db");
  g_autoptr (Rig) alone = scope_rig ("", "db");

  push_result (second, 0, GST_SECOND, -10);
  g_bytes_unref (gst_harness_take_all_data_as_bytes (second->harness));
  rig_segment (second, 1, 0, GST_CLOCK_TIME_NONE, 0, 0);
  gst_harness_push_upstream_event (second->harness,
      gst_event_new_qos (GST_QOS_TYPE_OVERFLOW, 1, 0, 960 * MS));
  push_result (second, 0, 200 * MS, -50);
  push_result (alone, 0, 200 * MS, -50);

  g_autoptr (GBytes) got = gst_harness_take_all_data_as_bytes (second->harness);
  g_autoptr (GBytes) expected = gst_harness_take_all_data_as_bytes (alone->harness);

  fail_unless (g_bytes_get_size (got) > 0 && g_bytes_equal (got, expected));
}
GST_END_TEST

static Suite *
scope_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("scope", &tests);

  tcase_add_loop_test (tests, frames_come_at_the_rate_asked_for, 0, 2);
  tcase_add_loop_test (tests, a_still_is_one_picture_at_the_end, 0, 2);
  tcase_add_loop_test (tests, frames_follow_seeks_rates_and_long_gaps, 0, 2);
  tcase_add_loop_test (tests, late_frames_are_skipped_and_reported, 0, 2);
  tcase_add_loop_test (tests, downstream_can_change_the_size, 0, 2);
  tcase_add_test (tests, all_units_are_drawn_in_db);
  tcase_add_test (tests, an_overview_puts_tracks_one_after_another);
  tcase_add_test (tests, an_empty_range_or_too_many_panels_is_an_error);
  tcase_add_loop_test (tests, a_sound_is_drawn_at_its_own_time_and_the_video_lasts_as_long, 0, 8);
  tcase_add_loop_test (tests, an_overview_is_filled_to_both_ends_however_short_the_clip, 0, 4);
  tcase_add_loop_test (tests, it_draws_into_downstreams_pool_with_its_strides, 0, 3);
  tcase_add_test (tests, after_a_gain_the_legend_says_plain_db);
  tcase_add_loop_test (tests, without_axes_every_pixel_is_data, 0, 2);
  tcase_add_test (tests, the_visualiser_sets_its_bands_unless_they_are_chosen);
  tcase_add_test (tests, a_track_that_starts_running_time_again_is_neither_late_nor_overlaid);
  return suite;
}

GST_CHECK_MAIN (scope)

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: sync-messages, on a test clock. */
#include "rig.h"

#define MS GST_MSECOND

/* Holds messages for 0, 100 and 200 ms, whose middles are at 50, 150 and 250 ms. */
static Rig *
rig_with_backlog (void)
{
  Rig *rig = rig_new (1000, 1, "radix2spectrum sync-messages=true frame-size=10 hop-size=10");

  rig_push (rig, NULL, 300);
  assert_equals_int (gst_harness_buffers_received (rig->harness), 1);
  return rig;
}

/* Returns once the element waits for this clock time. The test times out if it never does. */
static void
await_wait (Rig *rig, GstClockTime time)
{
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (rig->harness);

  while (gst_test_clock_get_next_entry_time (clock) != time)
    g_usleep (100);
}

static GstClockTime
await_message (Rig *rig)
{
  g_autoptr (GstMessage) message =
      gst_bus_timed_pop_filtered (rig->bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ELEMENT);

  return field_time (gst_message_get_structure (message), "timestamp");
}

static void
assert_posted_at (Rig *rig, GstClockTime clock_time, GstClockTime timestamp)
{
  await_wait (rig, clock_time);
  fail_if (rig_message (rig));
  fail_unless (gst_harness_crank_single_clock_wait (rig->harness));
  assert_equals_uint64 (await_message (rig), timestamp);
}

static gboolean
has_had_eos (Rig *rig)
{
  g_autoptr (GstEvent) eos = gst_pad_get_sticky_event (rig->harness->sinkpad, GST_EVENT_EOS, 0);

  return eos != NULL;
}

GST_START_TEST (messages_wait_for_their_middle_and_the_latency)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  assert_posted_at (rig, 50 * MS, 0);
  await_wait (rig, 150 * MS);
  gst_harness_push_upstream_event (rig->harness, gst_event_new_latency (30 * MS));
  assert_posted_at (rig, 180 * MS, 100 * MS);
}
GST_END_TEST

/* Only the least time is checked, which a busy machine cannot shorten. */
GST_START_TEST (pulsesinks_clock_is_left_alone_as_the_sound_resumes)
{
  g_autoptr (Rig) rig = rig_with_backlog ();
  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (rig->harness);

  await_wait (rig, 50 * MS);
  gst_element_set_state (rig->element, GST_STATE_PAUSED);
  await_wait (rig, GST_CLOCK_TIME_NONE);
  gst_object_set_name (GST_OBJECT (clock), "GstPulseSinkClock");
  if (__i__) {
    gst_element_set_state (rig->element, GST_STATE_PLAYING);
    await_wait (rig, 50 * MS);
  }

  gint64 resumed_us = g_get_monotonic_time ();

  if (__i__) {
    rig_flush (rig);
    await_wait (rig, GST_CLOCK_TIME_NONE);
    rig_push (rig, NULL, 300);
  } else {
    gst_element_set_state (rig->element, GST_STATE_PLAYING);
  }
  assert_posted_at (rig, 50 * MS, 0);
  fail_unless (g_get_monotonic_time () - resumed_us >= 50 * G_TIME_SPAN_MILLISECOND);
}
GST_END_TEST

GST_START_TEST (a_pause_holds_them_back)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  await_wait (rig, 50 * MS);
  gst_element_set_state (rig->element, GST_STATE_PAUSED);
  gst_harness_set_time (rig->harness, GST_SECOND);
  await_wait (rig, GST_CLOCK_TIME_NONE);
  gst_element_set_base_time (rig->element, GST_SECOND);
  gst_element_set_state (rig->element, GST_STATE_PLAYING);
  assert_posted_at (rig, 1050 * MS, 0);
}
GST_END_TEST

GST_START_TEST (a_flush_drops_them_and_a_held_eos)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  rig_eos (rig);
  rig_flush (rig);
  rig_segment (rig, 2, 5 * GST_SECOND, GST_CLOCK_TIME_NONE, 0, 0);
  rig_jump (rig, 5 * GST_SECOND);
  rig_push (rig, NULL, 200);
  assert_posted_at (rig, 25 * MS, 5000 * MS);
  assert_posted_at (rig, 75 * MS, 5100 * MS);
  fail_if (has_had_eos (rig));
}
GST_END_TEST

GST_START_TEST (they_follow_an_instant_rate_change)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  assert_posted_at (rig, 50 * MS, 0);
  gst_harness_push_upstream_event (rig->harness,
      gst_event_new_instant_rate_sync_time (0.5, 100 * MS, 100 * MS));
  assert_posted_at (rig, 200 * MS, 100 * MS);
}
GST_END_TEST

GST_START_TEST (they_keep_time_across_a_gapless_change)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  gst_harness_push_event (rig->harness, gst_event_new_stream_start ("next"));
  rig_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, 0, 300 * MS);
  rig_jump (rig, 0);
  rig_push (rig, NULL, 100);
  for (int i = 0; i < 4; i++)
    assert_posted_at (rig, (50 + 100 * i) * MS, 100 * MS * (i % 3));
}
GST_END_TEST

GST_START_TEST (eos_follows_the_last)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  rig_eos (rig);
  assert_posted_at (rig, 50 * MS, 0);
  assert_posted_at (rig, 150 * MS, 100 * MS);
  await_wait (rig, 250 * MS);
  fail_if (has_had_eos (rig));
  assert_posted_at (rig, 250 * MS, 200 * MS);
  while (!has_had_eos (rig))
    g_usleep (100);
}
GST_END_TEST

GST_START_TEST (without_a_clock_they_do_not_wait)
{
  g_autoptr (Rig) rig = rig_new (1000, 1, "radix2spectrum sync-messages=true frame-size=10");

  gst_element_set_clock (rig->element, NULL);
  rig_jump (rig, 3600 * GST_SECOND);
  rig_push (rig, NULL, 150);
  assert_equals_uint64 (await_message (rig), 3600 * GST_SECOND);
}
GST_END_TEST

GST_START_TEST (switching_off_posts_the_backlog_in_order)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  rig_set (rig, "sync-messages", "false");
  rig_push (rig, NULL, 100);
  for (int i = 0; i < 4; i++)
    assert_equals_uint64 (field_time (rig_message (rig), "timestamp"), 100 * MS * i);
}
GST_END_TEST

GST_START_TEST (a_full_backlog_posts_its_oldest_early)
{
  g_autoptr (Rig) rig = rig_new (RATE, 1,
      "radix2spectrum sync-messages=true message-format=bytes interval=0 frame-size=2 "
      "fft-size=524288");

  /* A hundred messages of just over 1 MiB, of which 63 fit. */
  rig_push (rig, NULL, 101);
  assert_equals_uint64 (field_time (rig_message (rig), "timestamp"), 0);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ELEMENT), 100 - 63 - 1);
}
GST_END_TEST

GST_START_TEST (shutting_down_drops_them)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  rig_eos (rig);
  await_wait (rig, 50 * MS);
  assert_equals_int (gst_element_set_state (rig->element, GST_STATE_NULL),
      GST_STATE_CHANGE_SUCCESS);
  assert_equals_int (rig_count (rig, GST_MESSAGE_ELEMENT), 0);
  ASSERT_OBJECT_REFCOUNT (rig->element, "the rig's and the harness's", 2);
}
GST_END_TEST

static GstBusSyncReply
shut_down (GstBus *bus, GstMessage *message, gpointer data)
{
  if (message->type == GST_MESSAGE_ELEMENT)
    gst_element_set_state (GST_ELEMENT (message->src), GST_STATE_NULL);
  return GST_BUS_PASS;
}

GST_START_TEST (a_sync_handler_may_shut_the_element_down)
{
  g_autoptr (Rig) rig = rig_with_backlog ();

  gst_bus_set_sync_handler (rig->bus, shut_down, NULL, NULL);
  assert_posted_at (rig, 50 * MS, 0);
  assert_equals_int (GST_STATE (rig->element), GST_STATE_NULL);
  /* Nothing joins the posting thread, so let it give up its references. */
  while (GST_OBJECT_REFCOUNT_VALUE (rig->bus) > 2 || GST_OBJECT_REFCOUNT_VALUE (rig->element) > 2)
    g_usleep (100);
}
GST_END_TEST

static Suite *
sync_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("sync", &tests);

  tcase_add_test (tests, messages_wait_for_their_middle_and_the_latency);
  tcase_add_loop_test (tests, pulsesinks_clock_is_left_alone_as_the_sound_resumes, 0, 2);
  tcase_add_test (tests, a_pause_holds_them_back);
  tcase_add_test (tests, a_flush_drops_them_and_a_held_eos);
  tcase_add_test (tests, they_follow_an_instant_rate_change);
  tcase_add_test (tests, they_keep_time_across_a_gapless_change);
  tcase_add_test (tests, eos_follows_the_last);
  tcase_add_test (tests, without_a_clock_they_do_not_wait);
  tcase_add_test (tests, switching_off_posts_the_backlog_in_order);
  tcase_add_test (tests, a_full_backlog_posts_its_oldest_early);
  tcase_add_test (tests, shutting_down_drops_them);
  tcase_add_test (tests, a_sync_handler_may_shut_the_element_down);
  return suite;
}

GST_CHECK_MAIN (sync)

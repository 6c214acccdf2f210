/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 24 hours of audio, as fast as it will go. */
#include "rig.h"

#ifdef HAVE_MALLINFO2
#include <malloc.h>
#endif

#define HOURS 24
#define FAST_RATE 96000

typedef struct {
  guint64 results;
  double whole_stream_db;
} Tally;

static GstBusSyncReply
tally_message (GstBus *bus, GstMessage *message, gpointer data)
{
  const GstStructure *fields = gst_message_get_structure (message);
  g_autoptr (GstMessage) dropped = message;
  Tally *tally = data;
  guint64 timestamp, duration;

  if (!gst_message_has_name (dropped, "spectrum"))
    return GST_BUS_DROP;
  gst_structure_get (fields, "timestamp", G_TYPE_UINT64, &timestamp, "duration", G_TYPE_UINT64,
      &duration, NULL);
  if (duration == GST_SECOND * 3600 * HOURS)
    tally->whole_stream_db = field_double (fields, "peak-magnitude");
  else if (timestamp == tally->results * 333333333)
    tally->results++;
  return GST_BUS_DROP;
}

/* Negative where the C library does not tell. */
static double
heap_in_use (void)
{
#ifdef HAVE_MALLINFO2
  struct mallinfo2 info = mallinfo2 ();

  return (double) (info.uordblks + info.hblkhd);
#else
  return -1;
#endif
}

/* At a lower rate, multi-resolution gets through its day as quickly. */
static const struct {
  int rate;
  const char *launch;
} days[] = { { FAST_RATE,
                 "radix2spectrum " FOREVER
                 " hop-size=2048 ! radix2compat bands=513 post-messages=false ! radix2spectrum "
                 "interval=333333333 hop-size=2001 output=both message-format=bytes" },
  { FAST_RATE / 48,
      "radix2spectrum preset=meter " FOREVER
      " ! radix2spectrum preset=meter interval=333333333 output=both message-format=bytes" } };

GST_START_TEST (time_memory_and_the_mean_hold_for_a_day)
{
  int rate = days[__i__].rate;
#ifdef HAVE_CAIRO
  g_autofree char *launch = g_strconcat (days[__i__].launch, " ! radix2scope style=overview", NULL);
#else
  const char *launch = days[__i__].launch;
#endif
  GstHarness *harness = gst_harness_new_parse (launch);
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autofree float *audio = tone (rate, __i__ ? RATE / 8. : BIN (64), 0.3);
  Tally tally = { 0 };
  double after_an_hour = 0;

  gst_bus_set_sync_handler (bus, tally_message, &tally, NULL);
  gst_element_set_bus (harness->element, bus);
  gst_harness_set_drop_buffers (harness, TRUE);
  gst_harness_set_src_caps (harness,
      gst_caps_new_simple ("audio/x-raw", "format", G_TYPE_STRING, GST_AUDIO_NE (F32), "layout",
          G_TYPE_STRING, "interleaved", "rate", G_TYPE_INT, rate, "channels", G_TYPE_INT, 1, NULL));
  for (int second = 0; second < 3600 * HOURS; second++) {
    gsize bytes = rate * sizeof (float);
    GstBuffer *buffer =
        gst_buffer_new_wrapped_full (GST_MEMORY_FLAG_READONLY, audio, bytes, 0, bytes, NULL, NULL);

    GST_BUFFER_PTS (buffer) = second * GST_SECOND;
    fail_unless (gst_harness_push (harness, buffer) == GST_FLOW_OK);
    after_an_hour = second == 3600 ? heap_in_use () : after_an_hour;
  }
  if (after_an_hour < 0)
    g_print ("memory # SKIP needs mallinfo2\n");
  else
    assert_near (heap_in_use (), after_an_hour, 65536);
  gst_harness_push_event (harness, gst_event_new_eos ());
  assert_equals_uint64 (tally.results, (guint64) 3 * 3600 * HOURS);
  assert_near (tally.whole_stream_db, 20 * log10 (0.3), 0.001);
  gst_element_set_bus (harness->element, NULL);
  gst_harness_teardown (harness);
}
GST_END_TEST

static Suite *
endurance_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("endurance", &tests);

  tcase_add_loop_test (tests, time_memory_and_the_mean_hold_for_a_day, 0, 2);
  return suite;
}

GST_CHECK_MAIN (endurance)

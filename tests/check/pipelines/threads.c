/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements under several threads at once. CI also runs this under ThreadSanitizer. */
#include "pipeline.h"

typedef struct {
  GstElement *pipeline;
  int stop;
  int changes;
} Changer;

static void
change_a_property (Changer *changer)
{
  static const char *const settings[][3] = { { "a", "frame-size", "256" }, { "b", "bands", "20" },
    { "c", "band-scale", "log" }, { "a", "sync-messages", "true" }, { "c", "units", "power" },
    { "d", "min-db", "-90" }, { "a", "frame-size", "1000" }, { "b", "bands", "65" },
    { "c", "band-scale", "mel" }, { "a", "precision", "double" }, { "a", "sync-messages", "false" },
    { "c", "units", "db" }, { "a", "precision", "single" }, { "d", "min-db", "-100" },
    { "d", "title", "One" }, { "a", "measures", "spectrum+onset" }, { "d", "title", "Two" },
    { "a", "measures", "spectrum" } };
  const char *const *setting =
      settings[g_atomic_int_add (&changer->changes, 1) % G_N_ELEMENTS (settings)];
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (changer->pipeline), setting[0]);
  guint count;

  if (!g_object_class_find_property (G_OBJECT_GET_CLASS (element), setting[1]))
    return;
  gst_util_set_object_arg (G_OBJECT (element), setting[1], setting[2]);
  if (g_signal_lookup ("reset", G_OBJECT_TYPE (element)))
    g_signal_emit_by_name (element, "reset");

  g_autofree GParamSpec **pspecs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &count);
  g_autoptr (GstQuery) latency = gst_query_new_latency ();

  for (guint i = 0; i < count; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (element), pspecs[i]->name, &value);
  }
  gst_element_query (element, latency);
  gst_caps_unref (gst_pad_query_caps (element->sinkpads->data, NULL));
}

static gpointer
keep_changing (gpointer data)
{
  Changer *changer = data;

  for (; !g_atomic_int_get (&changer->stop); g_usleep (500))
    change_a_property (changer);
  return NULL;
}

static GstBusSyncReply
change_on_message (GstBus *bus, GstMessage *message, gpointer changer)
{
  if (gst_message_has_name (message, "spectrum"))
    change_a_property (changer);
  return GST_BUS_PASS;
}

static GstPadProbeReturn
count_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  g_atomic_int_inc ((int *) count);
  return GST_PAD_PROBE_OK;
}

#ifdef HAVE_CAIRO
#define CONSUMER "radix2scope name=d ! video/x-raw,width=160,height=90"
#else
#define CONSUMER "radix2enc name=d format=jsonl"
#endif

GST_START_TEST (properties_change_from_threads_and_the_sync_handler)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=100 ! radix2spectrum name=a ! radix2compat name=b ! "
                     "radix2spectrum name=c output=both ! " CONSUMER " ! fakesink");
  g_autoptr (GstElement) last = gst_bin_get_by_name (GST_BIN (pipeline), "c");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  Changer changer = { pipeline, FALSE, 0 };
  GThread *threads[] = { g_thread_new (NULL, keep_changing, &changer),
    g_thread_new (NULL, keep_changing, &changer) };
  int arrived = 0;

  gst_pad_add_probe (last->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_buffer, &arrived, NULL);
  gst_bus_set_sync_handler (bus, change_on_message, &changer, NULL);
  gst_pipeline_use_clock (GST_PIPELINE (pipeline), NULL);
  fail_unless (play_out (pipeline) >= 200);
  g_atomic_int_set (&changer.stop, TRUE);
  for (int i = 0; i < 2; i++)
    g_thread_join (threads[i]);
  assert_equals_int (g_atomic_int_get (&arrived), 100);
}
GST_END_TEST

static gpointer
analyse_a_tone (gpointer data)
{
  int hz = *(int *) data;
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "num-buffers=3 freq=%d ! radix2compat post-messages=false ! "
                     "radix2spectrum output=both frame-size=%d ! %s ! fakesink",
          hz, hz, hz % 250 ? "radix2enc" : CONSUMER);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) message = next_spectrum (pipeline);

  assert_near (field_double (gst_message_get_structure (message), "peak-frequency"), hz, 1);
  assert_equals_int (play_out (pipeline), 2);
  return NULL;
}

GST_START_TEST (a_hundred_instances_start_at_once)
{
  GThread *threads[100];
  int hz[100];

  for (int i = 0; i < 100; i++) {
    hz[i] = 1000 + 25 * i;
    threads[i] = g_thread_new (NULL, analyse_a_tone, &hz[i]);
  }
  for (int i = 0; i < 100; i++)
    g_thread_join (threads[i]);
}
GST_END_TEST

GST_START_TEST (shutdown_works_while_blocked_downstream)
{
  static const char *const chains[] = { "radix2spectrum sync-messages=true interval=0",
    "radix2spectrum output=buffers", "radix2compat", "radix2spectrum ! radix2enc",
    ("radix2spectrum ! " CONSUMER) };
  g_autoptr (GstElement) pipeline =
      launch ("audiotestsrc samplesperbuffer=44100 ! %s ! fakesink", chains[__i__]);

  /* A sink that has prerolled blocks its streaming thread. */
  for (int i = 0; i < 5; i++) {
    settle_in (pipeline, GST_STATE_PAUSED);
    assert_equals_int (gst_element_set_state (pipeline, GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
  }
}
GST_END_TEST

/* Seek n goes to n hours, so a message's time tells which seek it follows. */
#define SEEKS 60
#define HOUR ((GstClockTime) 3600 * GST_SECOND)

typedef struct {
  /* Atomic: the last seek that has returned. */
  int seek;
  GMutex lock;
  GstClockTime last_end;
  /* By seek: its messages, and those of them that came after the next seek had returned. */
  int posted[SEEKS + 1], stale[SEEKS + 1];
} Sequence;

static GstBusSyncReply
check_sequence (GstBus *bus, GstMessage *message, gpointer data)
{
  Sequence *sequence = data;

  if (!gst_message_has_name (message, "spectrum"))
    return GST_BUS_PASS;

  const GstStructure *fields = gst_message_get_structure (message);
  GstClockTime time = field_time (fields, "stream-time");
  int seek = (int) (time / HOUR);
  gboolean discont = FALSE;

  gst_structure_get_boolean (fields, "discont", &discont);
  g_mutex_lock (&sequence->lock);
  assert_equals_int (discont, sequence->posted[seek]++ == 0);
  fail_unless (time >= sequence->last_end);
  assert_equals_uint64 (time, discont ? seek * HOUR : sequence->last_end);
  sequence->last_end = field_time (fields, "endtime");
  /* A flush drops all that is held, but one message may be on its way. */
  sequence->stale[seek] += seek < g_atomic_int_get (&sequence->seek);
  fail_unless (sequence->stale[seek] <= 1, "messages of seek %d outlived a flush", seek);
  g_mutex_unlock (&sequence->lock);
  return GST_BUS_PASS;
}

GST_START_TEST (held_messages_keep_their_order_through_seeks_and_pauses)
{
  g_autoptr (GstElement) pipeline =
      launch (SOURCE "! radix2spectrum sync-messages=true interval=0 ! queue ! fakesink sync=true");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  Sequence sequence = { 0 };

  g_mutex_init (&sequence.lock);
  gst_bus_set_sync_handler (bus, check_sequence, &sequence, NULL);
  for (int seek = 1; seek <= SEEKS; seek++) {
    settle_in (pipeline,
        seek < SEEKS && g_rand_boolean (random) ? GST_STATE_PLAYING : GST_STATE_PAUSED);
    fail_unless (gst_element_seek (pipeline, 4, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
        GST_SEEK_TYPE_SET, seek * HOUR, GST_SEEK_TYPE_SET, seek * HOUR + 100 * GST_MSECOND));
    g_atomic_int_set (&sequence.seek, seek);
    g_usleep (g_rand_int_range (random, 0, 30000));
  }
  /* The bus holds the EOS of earlier seeks. */
  settle_in (pipeline, GST_STATE_PAUSED);
  gst_bus_set_flushing (bus, TRUE);
  gst_bus_set_flushing (bus, FALSE);
  play_out (pipeline);
  /* 4410 samples hold three whole frames and a tail. */
  g_mutex_lock (&sequence.lock);
  assert_equals_int (sequence.posted[SEEKS], 4);
  g_mutex_unlock (&sequence.lock);
  g_mutex_clear (&sequence.lock);
}
GST_END_TEST

static Suite *
threads_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("threads", &tests);

  tcase_add_test (tests, properties_change_from_threads_and_the_sync_handler);
  tcase_add_test (tests, a_hundred_instances_start_at_once);
  tcase_add_loop_test (tests, shutdown_works_while_blocked_downstream, 0, 5);
  tcase_add_test (tests, held_messages_keep_their_order_through_seeks_and_pauses);
  return suite;
}

GST_CHECK_MAIN (threads)

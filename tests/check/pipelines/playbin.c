/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum as the audio-filter of playbin and playbin3. */
#include "pipeline.h"

#include <glib/gstdio.h>

static char *directory;
static char *uris[2];

/* Two files of one second, at 1 and 2 kHz. */
static void
make_tracks (void)
{
  directory = g_dir_make_tmp (NULL, NULL);
  for (int i = 0; i < 2; i++) {
    g_autofree char *path = g_strdup_printf ("%s/%d.wav", directory, i);
    g_autoptr (GstElement) pipeline =
        launch (SOURCE "num-buffers=10 freq=%d000 ! wavenc ! filesink location=%s", i + 1, path);

    play_out (pipeline);
    uris[i] = gst_filename_to_uri (path, NULL);
  }
}

static void
remove_tracks (void)
{
  for (int i = 0; i < 2; i++) {
    g_autofree char *path = g_filename_from_uri (uris[i], NULL, NULL);

    g_remove (path);
    g_free (uris[i]);
  }
  g_rmdir (directory);
  g_free (directory);
}

static GstElement *
player (int variant)
{
  make_tracks ();
  /* No soft-volume among the flags: with any audio-filter, playbin 1.22 leaks that element. */
  return launch ("%s flags=audio uri=%s audio-filter=\"radix2spectrum sync-messages=%d\" "
                 "audio-sink=\"fakesink sync=true\"",
      variant & 1 ? "playbin3" : "playbin", uris[0], variant / 2);
}

GST_START_TEST (playbin_seeks)
{
  g_autoptr (GstElement) playbin = player (__i__);

  settle_in (playbin, GST_STATE_PAUSED);
  fail_unless (gst_element_seek_simple (playbin, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, 650 * GST_MSECOND));
  gst_element_set_state (playbin, GST_STATE_PLAYING);

  /* Any messages from before the seek come first. */
  for (GstClockTime time = 0; time != 650 * GST_MSECOND;) {
    g_autoptr (GstMessage) message = next_spectrum (playbin);

    time = field_time (gst_message_get_structure (message), "stream-time");
    fail_unless (time == 650 * GST_MSECOND || (__i__ < 2 && time % (100 * GST_MSECOND) == 0));
  }
  for (int i = 1; i < 4; i++)
    assert_next (playbin, (650 + 100 * i) * GST_MSECOND, 1000);
  assert_equals_int (play_out (playbin), 0);
  remove_tracks ();
}
GST_END_TEST

static void
queue_next_track (GstElement *playbin, int *queued)
{
  if (g_atomic_int_add (queued, 1) > 0)
    return;
  /* playbin 1.22 can leave a part playing if it changes track while it changes state. */
  gst_element_get_state (playbin, NULL, NULL, GST_SECOND);
  g_object_set (playbin, "uri", uris[1], NULL);
}

GST_START_TEST (playbin_changes_track_without_a_gap)
{
  g_autoptr (GstElement) playbin = player (__i__);
  int queued = 0;

  g_signal_connect (playbin, "about-to-finish", G_CALLBACK (queue_next_track), &queued);
  gst_element_set_state (playbin, GST_STATE_PLAYING);
  for (int i = 0; i < 20; i++)
    assert_next (playbin, 100 * GST_MSECOND * (i % 10), i < 10 ? 1000 : 2000);
  assert_equals_int (play_out (playbin), 0);
  remove_tracks ();
}
GST_END_TEST

static Suite *
playbin_suite (void)
{
  TCase *tests;
  Suite *suite = rig_suite ("playbin", &tests);

  tcase_add_loop_test (tests, playbin_seeks, 0, 4);
  tcase_add_loop_test (tests, playbin_changes_track_without_a_gap, 0, 4);
  return suite;
}

GST_CHECK_MAIN (playbin)

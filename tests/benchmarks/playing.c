/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "playing.h"
#include "timing.h"

#include <gst/gst.h>
#include <math.h>
#include <stdio.h>

#define ROUNDS 9

static GstBusSyncReply
drop_spectra (GstBus *bus, GstMessage *message, gpointer lateness)
{
  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ELEMENT)
    return GST_BUS_PASS;
  if (lateness) {
    guint64 start, duration;

    gst_structure_get (gst_message_get_structure (message), "running-time", G_TYPE_UINT64, &start,
        "duration", G_TYPE_UINT64, &duration, NULL);

    GstClockTimeDiff late = GST_CLOCK_DIFF (start + duration / 2,
        gst_element_get_current_running_time (GST_ELEMENT (message->src)));

    g_array_append_vals (lateness, &(double){ fabs ((double) late / GST_MSECOND) }, 1);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

double
play (const char *description, GArray *lateness)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);

  if (error)
    g_error ("%s: %s", description, error->message);

  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  double start = cpu_seconds ();

  gst_bus_set_sync_handler (bus, drop_spectra, lateness, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  double seconds = cpu_seconds () - start;

  if (end->type == GST_MESSAGE_ERROR)
    g_error ("%s failed", description);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return seconds;
}

void
write_noise (int rate, int channels)
{
  g_autofree char *description = g_strdup_printf (
      "audiotestsrc wave=pink-noise samplesperbuffer=%d num-buffers=%d ! "
      "audio/x-raw,format=S16LE,rate=%d,channels=%d ! wavenc ! filesink location=audio.wav",
      rate, SECONDS, rate, channels);

  play (description, NULL);
}

double
play_file (const char *element)
{
  g_autofree char *description = g_strconcat (READ, element, " ! fakesink", NULL);

  return play (description, NULL);
}

void
beyond_identity (const char *ours, const char *peer, double *ours_seconds, double *peer_seconds)
{
  double identity = INFINITY, own = INFINITY, other = INFINITY;

  for (int round = 0; round < ROUNDS; round++) {
    identity = fmin (identity, play_file ("identity"));
    own = fmin (own, play_file (ours));
    if (peer && round % (ROUNDS / SLOW_ROUNDS) == 0)
      other = fmin (other, play_file (peer));
  }
  *ours_seconds = own - identity;
  *peer_seconds = other - identity;
  printf ("%s: %.1f ms beyond identity's %.1f ms", ours, 1000 * *ours_seconds, 1000 * identity);
  if (peer)
    printf ("; %s: %.0f ms", peer, 1000 * *peer_seconds);
  printf ("\n");
}

double
times_cheaper (const char *ours, const char *peer)
{
  double own, other;

  beyond_identity (ours, peer, &own, &other);
  return other / own;
}

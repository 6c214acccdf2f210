/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Running whole pipelines in tests. */
#pragma once

#include "rig.h"

G_GNUC_PRINTF (1, 2)
static inline GstElement *
launch (const char *format, ...)
{
  g_autoptr (GError) error = NULL;
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *description = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  GstElement *pipeline = gst_parse_launch (description, &error);

  fail_if (error, "%s", error ? error->message : "");
  return gst_object_ref_sink (pipeline);
}

/* The next spectrum message, or NULL at the end of the stream. An error fails the test. */
static inline GstMessage *
next_spectrum (GstElement *pipeline)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);

    fail_if (message->type == GST_MESSAGE_ERROR, "%s",
        gst_structure_to_string (gst_message_get_structure (message)));
    if (message->type == GST_MESSAGE_LATENCY)
      gst_bin_recalculate_latency (GST_BIN (pipeline));
    if (message->type == GST_MESSAGE_EOS)
      return NULL;
    if (gst_message_has_name (message, "spectrum"))
      return g_steal_pointer (&message);
  }
}

static inline void
assert_next (GstElement *pipeline, GstClockTime stream_time, double hz)
{
  g_autoptr (GstMessage) message = next_spectrum (pipeline);

  fail_unless (message != NULL);
  assert_equals_uint64 (field_time (gst_message_get_structure (message), "stream-time"),
      stream_time);
  assert_near (field_double (gst_message_get_structure (message), "peak-frequency"), hz, 1);
}

/* Plays to the end, stops, and returns how many spectrum messages there were. */
static inline guint
play_out (GstElement *pipeline)
{
  guint count = 0;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (GstMessage *message; (message = next_spectrum (pipeline)); count++)
    gst_message_unref (message);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return count;
}

static inline void
settle_in (GstElement *pipeline, GstState state)
{
  gst_element_set_state (pipeline, state);
  fail_if (gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE) ==
      GST_STATE_CHANGE_FAILURE);
}

/* Each buffer of this source lasts 100 ms. */
#define SOURCE "audiotestsrc samplesperbuffer=4410 "

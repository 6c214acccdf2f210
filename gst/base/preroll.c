/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "preroll.h"
#include "consumer.h"

#include <gst/base/gstbasesink.h>

/* Whether the stream reaches, as it is, a sink that hands its preroll buffer to the application; or
 * if `or_synced` is set, one that waits on the clock. */
static gboolean
feeds_sink_that_needs_a_buffer (GstPad *srcpad, gpointer or_synced)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (srcpad);
  g_autoptr (GstObject) owner = peer ? gst_pad_get_parent (peer) : NULL;

  if (!owner || G_TYPE_CHECK_INSTANCE_TYPE (owner, GST_TYPE_RADIX2_CONSUMER))
    return FALSE;
  if (!GST_IS_BASE_SINK (owner))
    return gst_pad_forward (peer, feeds_sink_that_needs_a_buffer, or_synced);
  return g_signal_lookup ("pull-preroll", G_OBJECT_TYPE (owner)) != 0 ||
      (or_synced && gst_base_sink_get_sync (GST_BASE_SINK (owner)));
}

gboolean
gst_radix2_sinks_can_await_a_still (GstPad *srcpad)
{
  return !feeds_sink_that_needs_a_buffer (srcpad, GINT_TO_POINTER (TRUE));
}

static gboolean
is_live (GstPad *sinkpad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (sinkpad, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

/* A live pipeline plays without prerolling, and there a sink would wait out the latency on the gap
 * while audio is lost. */
void
gst_radix2_let_sinks_preroll (GstPad *sinkpad, GstPad *srcpad, GstClockTime timestamp)
{
  if (!is_live (sinkpad) && !feeds_sink_that_needs_a_buffer (srcpad, NULL))
    gst_pad_push_event (srcpad, gst_event_new_gap (timestamp, 0));
}

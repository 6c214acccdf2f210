#include "preroll.h"
#include "consumer.h"

/* Whether results reach, as they are, a sink that hands its preroll buffer to the application. */
static gboolean
feeds_appsink (GstPad *srcpad, gpointer unused)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (srcpad);
  g_autoptr (GstObject) owner = peer ? gst_pad_get_parent (peer) : NULL;

  if (!owner || G_TYPE_CHECK_INSTANCE_TYPE (owner, GST_TYPE_RADIX2_CONSUMER))
    return FALSE;
  return g_signal_lookup ("pull-preroll", G_OBJECT_TYPE (owner)) != 0 ||
      gst_pad_forward (peer, feeds_appsink, NULL);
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
  if (!is_live (sinkpad) && !feeds_appsink (srcpad, NULL))
    gst_pad_push_event (srcpad, gst_event_new_gap (timestamp, 0));
}

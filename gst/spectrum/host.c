/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "host.h"

#include <gst/base/gstbasesink.h>

GstElement *
gst_radix2_pipeline_of (GstElement *element)
{
  GstObject *top = gst_object_ref (element);

  for (GstObject *parent; (parent = gst_object_get_parent (top)); top = parent)
    gst_object_unref (top);
  return GST_ELEMENT (top);
}

/* Not gst_element_get_state(): a bus handler may run under locks that it takes. */
GstState
gst_radix2_pipeline_state (GstElement *element)
{
  g_autoptr (GstElement) pipeline = gst_radix2_pipeline_of (element);

  GST_OBJECT_LOCK (pipeline);
  GstState state = GST_STATE_PENDING (pipeline) == GST_STATE_VOID_PENDING ? GST_STATE (pipeline)
                                                                          : GST_STATE_VOID_PENDING;
  GST_OBJECT_UNLOCK (pipeline);
  return state;
}

typedef struct {
  /* The source pads so far, since a feedback loop leads back to them. */
  GHashTable *visited;
  gboolean is_straight;
} SinkSearch;

/* A mixer or concat that has one input now can be given more. */
static gboolean
is_one_to_one (GstElement *element, GstPad *sinkpad)
{
  g_autoptr (GstPadTemplate) template = gst_pad_get_pad_template (sinkpad);

  GST_OBJECT_LOCK (element);
  gboolean has_two_pads = element->numsinkpads == 1 && element->numsrcpads == 1;
  GST_OBJECT_UNLOCK (element);
  return has_two_pads && !(template && template->presence == GST_PAD_REQUEST);
}

/* A pad that is linked to no element ends a line as a sink does. */
static gboolean
feeds_synced_sink (GstPad *srcpad, gpointer data)
{
  SinkSearch *search = data;
  g_autoptr (GstPad) peer = gst_pad_get_peer (srcpad);
  g_autoptr (GstObject) owner = peer ? gst_pad_get_parent (peer) : NULL;

  if (!owner || !g_hash_table_add (search->visited, srcpad))
    return FALSE;
  if (GST_IS_BASE_SINK (owner))
    return gst_base_sink_get_sync (GST_BASE_SINK (owner));
  if (GST_IS_ELEMENT (owner) && !GST_IS_GHOST_PAD (peer))
    search->is_straight &= is_one_to_one (GST_ELEMENT (owner), peer);
  return gst_pad_forward (peer, feeds_synced_sink, search);
}

GstRadix2Downstream
gst_radix2_downstream_of (GstPad *srcpad)
{
  g_autoptr (GHashTable) visited = g_hash_table_new (NULL, NULL);
  SinkSearch search = { visited, TRUE };

  if (feeds_synced_sink (srcpad, &search))
    return GST_RADIX2_TO_SYNCED_SINK;
  return search.is_straight ? GST_RADIX2_STRAIGHT_TO_SINK : GST_RADIX2_TO_ANYTHING_ELSE;
}

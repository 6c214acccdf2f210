/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "feed.h"
#include "prefetch.h"

#include "cli/error.h"
#include "enc/sink.h"

#define POLL_TIME (100 * GST_MSECOND)

/* The pads at the two ends */

static gboolean
handle_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  const Feed *feed = GST_PAD_ELEMENT_PRIVATE (pad);

  if (GST_QUERY_TYPE (query) == GST_QUERY_LATENCY)
    gst_query_set_latency (query, FALSE, 0, GST_CLOCK_TIME_NONE);
  else if (GST_QUERY_TYPE (query) == GST_QUERY_SEEKING && GST_PAD_IS_SINK (pad))
    gst_query_set_seeking (query, GST_FORMAT_BYTES, feed->output && feed->output->is_draft, 0, -1);
  else if (GST_QUERY_TYPE (query) == GST_QUERY_CUSTOM &&
      gst_structure_has_name (gst_query_get_structure (query), GST_RADIX2_DRAFT_QUERY))
    return feed->output && feed->output->is_draft;
  else
    return gst_pad_query_default (pad, parent, query);
  return TRUE;
}

static GstFlowReturn
take_buffer (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  const Feed *feed = GST_PAD_ELEMENT_PRIVATE (pad);
  g_autoptr (GstBuffer) owned = buffer;
  g_autoptr (GError) error = NULL;
  GstMapInfo map;

  if (!feed->output || !gst_buffer_map (owned, &map, GST_MAP_READ))
    return feed->output ? GST_FLOW_ERROR : GST_FLOW_OK;
  if (map.size > 0 && !output_write (feed->output, map.data, map.size, &error))
    gst_element_post_message (feed->pipeline,
        gst_message_new_error (GST_OBJECT (feed->pipeline), error, NULL));
  gst_buffer_unmap (owned, &map);
  return error ? GST_FLOW_ERROR : GST_FLOW_OK;
}

static gboolean
take_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  const Feed *feed = GST_PAD_ELEMENT_PRIVATE (pad);
  const GstSegment *segment;

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    gst_element_post_message (feed->pipeline, gst_message_new_eos (GST_OBJECT (feed->pipeline)));
  if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT && feed->output && feed->output->is_draft) {
    gst_event_parse_segment (event, &segment);
    if (segment->format == GST_FORMAT_BYTES)
      feed->output->position = segment->start;
  }
  gst_event_unref (event);
  return TRUE;
}

/* NULL if the branch has no use for such a pad. */
static GstPad *
attach_pad (const Feed *feed, const Branch *branch, GstPadDirection direction)
{
  gboolean is_src = direction == GST_PAD_SRC;
  g_autoptr (GstPad) peer =
      gst_bin_find_unlinked_pad (GST_BIN (branch->bin), is_src ? GST_PAD_SINK : GST_PAD_SRC);

  if (!peer)
    return NULL;

  GstPad *pad = gst_object_ref_sink (gst_pad_new ("feed", direction));

  gst_pad_set_element_private (pad, (gpointer) feed);
  gst_pad_set_query_function (pad, handle_query);
  if (!is_src) {
    gst_pad_set_chain_function (pad, take_buffer);
    gst_pad_set_event_function (pad, take_event);
  }
  gst_pad_set_active (pad, TRUE);
  gst_pad_link_full (is_src ? pad : peer, is_src ? peer : pad, GST_PAD_LINK_CHECK_NOTHING);
  return pad;
}

/* Messages */

static gboolean
fail_to_flow (const Feed *feed, GstFlowReturn flow, GError **error)
{
  const GstAudioInfo *info = &feed->input->decoder->info;

  return FAIL (error,
      "its audio (%d channels at %d Hz) and the settings do not suit this output (%s)",
      info->channels, info->rate, gst_flow_get_name (flow));
}

static void
take_error (const Feed *feed, GstMessage *message, GError **error)
{
  g_autoptr (GstElement) screen = gst_bin_get_by_name (GST_BIN (feed->pipeline), "screen");
  g_autoptr (GstElement) speaker = gst_bin_get_by_name (GST_BIN (feed->pipeline), "speaker");
  g_autoptr (GError) cause = NULL;
  const GstStructure *details;
  int flow;

  gst_message_parse_error (message, &cause, NULL);
  gst_message_parse_error_details (message, &details);

  gboolean closed = screen && gst_object_has_as_ancestor (message->src, GST_OBJECT (screen)) &&
      g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);

  if (closed || *error)
    return;
  if (speaker && gst_object_has_as_ancestor (message->src, GST_OBJECT (speaker)))
    g_prefix_error (&cause, "the sound output has failed: ");
  if (details && gst_structure_get_int (details, "flow-return", &flow))
    fail_to_flow (feed, flow, error);
  else
    *error = g_steal_pointer (&cause);
}

/* Returns whether the pipeline goes on. */
static gboolean
follow_bus (Feed *feed, GstClockTime timeout, GError **error)
{
  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (GST_ELEMENT_BUS (feed->pipeline), timeout);
    GstMessageType type = message ? message->type : GST_MESSAGE_UNKNOWN;

    if (type == GST_MESSAGE_ERROR)
      take_error (feed, message, error);
    else if (type == GST_MESSAGE_LATENCY)
      gst_bin_recalculate_latency (GST_BIN (feed->pipeline));
    else if (type == GST_MESSAGE_WARNING || type == GST_MESSAGE_ELEMENT)
      feed->listener (message, feed->data);
    if (!message || type == GST_MESSAGE_ERROR || (type == GST_MESSAGE_EOS && --feed->running == 0))
      return !message;
  }
}

/* Running */

/* Takes `buffer`. */
static GstFlowReturn
push_to_branches (Feed *feed, GstBuffer *buffer)
{
  GstFlowReturn flow = GST_FLOW_OK;

  for (guint i = 0; flow == GST_FLOW_OK && i < feed->count; i++)
    flow = gst_pad_push (feed->branches[i].head, gst_buffer_ref (buffer));
  gst_buffer_unref (buffer);
  return flow;
}

/* Returns whether the pipeline goes on. */
static gboolean
push_all (Feed *feed, GError **error)
{
  double expected = (double) input_expected (feed->input), done = 0;
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&feed->input->decoder->info);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = segment.position = segment.time = feed->input->request.start;
  for (guint i = 0; i < feed->count; i++) {
    gst_pad_push_event (feed->branches[i].head, gst_event_new_stream_start ("feed"));
    gst_pad_push_event (feed->branches[i].head, gst_event_new_caps (caps));
    gst_pad_push_event (feed->branches[i].head, gst_event_new_segment (&segment));
  }

  g_autoptr (Prefetch) prefetch =
      feed->has_spare_core && !input_is_live (feed->input) ? prefetch_new (feed->input) : NULL;

  while (follow_bus (feed, 0, error)) {
    GstBuffer *buffer =
        prefetch ? prefetch_read (prefetch, error) : input_read (feed->input, error);

    for (char *text; (text = g_async_queue_try_pop (feed->input->request.warnings)); g_free (text))
      GST_ELEMENT_WARNING (feed->pipeline, RESOURCE, READ, ("%s", text), (NULL));
    if (!buffer)
      return *error == NULL && follow_bus (feed, 0, error);
    if (feed->encoder)
      g_object_set (feed->encoder, "clock-origin", feed->input->decoder->clock_origin, NULL);
    done += (double) GST_BUFFER_DURATION (buffer);

    GstFlowReturn flow = push_to_branches (feed, buffer);

    if (flow == GST_FLOW_FLUSHING && g_atomic_int_get (feed->input->request.interrupted))
      return FALSE;
    if (flow != GST_FLOW_OK)
      return follow_bus (feed, 10 * POLL_TIME, error) && fail_to_flow (feed, flow, error);
    g_atomic_int_set (feed->progress, (int) MIN (1000 * done / expected, 1000));
  }
  return FALSE;
}

static void
start (Feed *feed)
{
  for (Branch *branch = feed->branches; branch < feed->branches + feed->count; branch++) {
    branch->head = attach_pad (feed, branch, GST_PAD_SRC);
    branch->tail = attach_pad (feed, branch, GST_PAD_SINK);
  }
  feed->running = feed->count;
  gst_element_set_state (feed->pipeline, GST_STATE_PLAYING);
}

gboolean
feed_push (Feed *feed, Input *input, GError **error)
{
  if (!feed->input)
    start (feed);
  feed->input = input;
  feed->is_over = feed->is_over || !push_all (feed, error);
  return *error == NULL;
}

/* An interruption ends playing at once, but a file must be finished. */
gboolean
feed_finish (Feed *feed, GError **error)
{
  for (guint i = 0; !feed->is_over && i < feed->count; i++)
    gst_pad_push_event (feed->branches[i].head, gst_event_new_eos ());
  while (!feed->is_over &&
      (feed->branches->tail || !g_atomic_int_get (feed->input->request.interrupted)))
    feed->is_over = !follow_bus (feed, POLL_TIME, error);
  return *error == NULL;
}

void
feed_clear (Feed *feed)
{
  gst_element_set_state (feed->pipeline, GST_STATE_NULL);
  for (guint i = 0; i < feed->count; i++) {
    gst_clear_object (&feed->branches[i].head);
    gst_clear_object (&feed->branches[i].tail);
  }
}

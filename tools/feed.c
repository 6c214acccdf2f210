#include "feed.h"
#include "error.h"

typedef struct {
  GstElement *pipeline;
  FeedListener listener;
  gpointer data;
  /* The stream is over, or nobody watches any more. */
  gboolean over;
} Feed;

static gboolean
answer (GstPad *pad, GstObject *parent, GstQuery *query)
{
  if (GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return gst_pad_query_default (pad, parent, query);
  gst_query_set_latency (query, FALSE, 0, GST_CLOCK_TIME_NONE);
  return TRUE;
}

static void
take_error (Feed *self, GstMessage *message, GError **error)
{
  g_autoptr (GstElement) screen = gst_bin_get_by_name (GST_BIN (self->pipeline), "screen");
  g_autoptr (GError) cause = NULL;

  gst_message_parse_error (message, &cause, NULL);

  gboolean closed = screen && gst_object_has_as_ancestor (message->src, GST_OBJECT (screen)) &&
      g_error_matches (cause, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);

  if (!closed && !*error)
    g_propagate_error (error, g_steal_pointer (&cause));
}

/* Returns whether the pipeline goes on. */
static gboolean
listen (Feed *self, GstClockTime timeout, GError **error)
{
  while (!self->over) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop (GST_ELEMENT_BUS (self->pipeline), timeout);

    if (!message)
      break;
    self->over = message->type == GST_MESSAGE_ERROR || message->type == GST_MESSAGE_EOS;
    if (message->type == GST_MESSAGE_ERROR)
      take_error (self, message, error);
    else if (message->type == GST_MESSAGE_LATENCY)
      gst_bin_recalculate_latency (GST_BIN (self->pipeline));
    else if (message->type == GST_MESSAGE_WARNING || message->type == GST_MESSAGE_ELEMENT)
      self->listener (message, self->data);
  }
  return !self->over;
}

static void
announce (GstPad *pad, const Input *input)
{
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&input->decoder->info);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = segment.position = segment.time = input->request.start;
  gst_pad_set_active (pad, TRUE);
  gst_pad_push_event (pad, gst_event_new_stream_start ("feed"));
  gst_pad_push_event (pad, gst_event_new_caps (caps));
  gst_pad_push_event (pad, gst_event_new_segment (&segment));
}

gboolean
feed (GstElement *pipeline, Input *input, FeedListener listener, gpointer data, int *progress,
    GError **error)
{
  g_autoptr (GstElement) head = gst_bin_get_by_name (GST_BIN (pipeline), "head");
  g_autoptr (GstElement) screen = gst_bin_get_by_name (GST_BIN (pipeline), "screen");
  g_autoptr (GstPad) peer = gst_element_get_static_pad (head, "sink");
  g_autoptr (GstPad) pad = gst_object_ref_sink (gst_pad_new ("feed", GST_PAD_SRC));
  Feed self = { pipeline, listener, data, FALSE };
  double expected = (double) input_expected (input);
  GstFlowReturn flow = GST_FLOW_OK;
  GstBuffer *buffer;

  gst_pad_set_query_function (pad, answer);
  gst_pad_link_full (pad, peer, GST_PAD_LINK_CHECK_NOTHING);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  announce (pad, input);
  while (listen (&self, 0, error) && flow == GST_FLOW_OK && (buffer = input_read (input, error))) {
    flow = gst_pad_push (pad, buffer);
    g_atomic_int_set (progress,
        (int) MIN (1000 * (double) input_delivered (input) / expected, 1000));
  }
  if (flow != GST_FLOW_OK && listen (&self, GST_SECOND, error))
    (void) FAIL (error, "its audio (%d channels at %d Hz) does not suit this output: %s",
        input->decoder->info.channels, input->decoder->info.rate, gst_flow_get_name (flow));
  if (!self.over && !*error)
    gst_pad_push_event (pad, gst_event_new_eos ());
  /* An interruption ends playing at once, but a file must be finished. */
  while (!*error && !(screen && g_atomic_int_get (input->request.interrupted)) &&
      listen (&self, 100 * GST_MSECOND, error))
    continue;
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_pad_unlink (pad, peer);
  return *error == NULL;
}

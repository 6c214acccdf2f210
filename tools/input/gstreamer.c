/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder on a GStreamer pipeline: a plain uridecodebin, for whatever FFmpeg does not take, or
 * a sound input. */
#include "decoder.h"
#include "timeout.h"

#include <gio/gio.h>
#include <gst/app/gstappsink.h>
#include <poll.h>
#include <string.h>

#define POLL_TIME (20 * GST_MSECOND)
#define STOP_TIME_US (2 * G_TIME_SPAN_SECOND)
#define SINK "appsink name=sink sync=false max-buffers=1000"
#define DECODING "uridecodebin name=source audioconvert name=head ! audioresample ! " SINK

/* decodebin's answers to autoplug-select, which no header has. */
enum {
  SELECT_TRY,
  SELECT_EXPOSE,
  SELECT_SKIP
};

typedef struct {
  Decoder decoder;
  /* Copied from the source and the request, which a pipeline that cannot be stopped outlives. The
   * descriptor is -1 for a URI or a sound input. */
  int descriptor, track;
  Timeout timeout;
  /* As in SoundInput. */
  int silent_seconds;
  GstElement *pipeline, *sink;
  /* Where a decoded track is linked; NULL for a sound input. */
  GstPad *head;
  /* Atomic: the audio tracks so far, and whether that is all. */
  int tracks, has_all_tracks;
  /* The first buffer's time, which is our 0. */
  GstClockTime origin;
  /* Atomic: the format of audio for which decodebin found no decoder, or NULL. */
  char *unsupported;
} Gstreamer;

/* FFmpeg has not recognised a file that comes here, or lacks its decoder. So FFmpeg's demuxers are
 * not tried again, AC-3 has failed its checksums, and bare MP3 or AAC may be raw PCM. */
static int
select_factory (GstElement *bin, GstPad *pad, GstCaps *caps, GstElementFactory *factory,
    Gstreamer *self)
{
  const char *kind = gst_element_factory_get_metadata (factory, GST_ELEMENT_METADATA_KLASS);
  const char *name =
      self->descriptor >= 0 && strstr (DECODERS, "FFmpeg") ? GST_OBJECT_NAME (factory) : "";

  self->decoder.is_guess |= g_regex_match_simple ("^(mpegaudio|aac)parse", name, 0, 0) &&
      !gst_structure_has_field (gst_caps_get_structure (caps, 0), "codec_data");
  if ((self->descriptor >= 0 && (strstr (kind, "Adaptive") || strstr (kind, "Network"))) ||
      g_regex_match_simple ("^(avdemux_|avdec_e?ac3|a52dec)", name, 0, 0))
    return SELECT_SKIP;
  return strstr (kind, "Decoder") && (strstr (kind, "Video") || strstr (kind, "Image"))
      ? SELECT_EXPOSE
      : SELECT_TRY;
}

static gboolean
has_no_positions (const GstStructure *fields)
{
  int channels = 0;
  guint64 mask = 0;

  gst_structure_get_int (fields, "channels", &channels);
  gst_structure_get (fields, "channel-mask", GST_TYPE_BITMASK, &mask, NULL);
  return channels > 2 && mask == 0;
}

/* Each part of a chained file comes on new pads, once the last part's are gone, and is converted to
 * the first one's format. The converters fail on channels that have no positions. */
static void
link_track (GstElement *bin, GstPad *pad, Gstreamer *self)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (pad);
  g_autoptr (GstCaps) caps = current ? gst_caps_ref (current) : gst_pad_query_caps (pad, NULL);
  const GstStructure *fields = gst_caps_get_structure (caps, 0);

  if (!gst_structure_has_name (fields, "audio/x-raw"))
    return;

  int track = g_atomic_int_add (&self->tracks, 1) + 1;

  if (track == self->track && has_no_positions (fields)) {
    g_autoptr (GstPad) end = gst_element_get_static_pad (self->sink, "sink");
    g_autoptr (GstPad) converted = gst_pad_get_peer (end);

    gst_pad_unlink (converted, end);
    gst_pad_link (pad, end);
  } else if (track >= self->track) {
    gst_pad_link (pad, self->head);
  }
}

static void
remember_unsupported (GstElement *bin, GstPad *pad, GstCaps *caps, Gstreamer *self)
{
  const GstStructure *fields = gst_caps_get_structure (caps, 0);
  char *format = g_strjoin (", ", gst_structure_get_name (fields),
      gst_structure_get_string (fields, "stream-format"), NULL);

  if (!g_str_has_prefix (format, "audio/") ||
      !g_atomic_pointer_compare_and_exchange (&self->unsupported, NULL, format))
    g_free (format);
}

/* decodebin starts a demuxer's thread before it links the demuxer's pads or heeds its errors. So
 * that thread first waits for the upstream element's, which holds this lock until all is done. */
static void
await_decodebin (GstBus *bus, GstMessage *status)
{
  GstStreamStatusType type;

  gst_message_parse_stream_status (status, &type, NULL);
  if (type != GST_STREAM_STATUS_TYPE_ENTER || !GST_PAD_IS_SINK (status->src))
    return;

  g_autoptr (GstPad) peer = gst_pad_get_peer (GST_PAD (status->src));
  g_autoptr (GstElement) upstream = peer ? gst_pad_get_parent_element (peer) : NULL;

  if (upstream && upstream->sinkpads) {
    GST_PAD_STREAM_LOCK (upstream->sinkpads->data);
    GST_PAD_STREAM_UNLOCK (upstream->sinkpads->data);
  }
}

static gboolean
check_bus (Gstreamer *self, GError **error)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (self->pipeline), GST_MESSAGE_ERROR);
  g_autoptr (GError) cause = NULL;
  gboolean has_all_tracks = g_atomic_int_get (&self->has_all_tracks);
  int tracks = g_atomic_int_get (&self->tracks);
  const char *unsupported = g_atomic_pointer_get (&self->unsupported);

  if (unsupported && tracks == 0 && (message || has_all_tracks))
    return FAIL_AS (error, ERROR_UNSUPPORTED, "there is no decoder for its format (%s)",
        unsupported);
  if (has_all_tracks && tracks < self->track)
    return FAIL_TRACK (error, self->track, tracks);
  if (!message)
    return TRUE;
  gst_message_parse_error (message, &cause, NULL);
  if (cause->domain != GST_STREAM_ERROR || !self->head)
    return FAIL (error, "%s", cause->message);
  /* GStreamer 1.22's source does not say whether the connection or the certificate failed. */
  if (self->decoder.info.rate == 0 &&
      g_object_class_find_property (G_OBJECT_GET_CLASS (message->src), "tls-database"))
    return FAIL (error,
        "it cannot be read: there is no connection, or its certificate is not trusted");
  self->decoder.damaged = self->decoder.info.rate > 0;
  return !self->decoder.damaged && FAIL_UNKNOWN (error);
}

static GstBuffer *
gstreamer_read (Decoder *decoder, GError **error)
{
  Gstreamer *self = (Gstreamer *) decoder;
  GstAppSink *sink = GST_APP_SINK (self->sink);
  g_autoptr (GstSample) sample = NULL;
  struct pollfd bytes = { self->descriptor, POLLIN, 0 };
  gint64 duration;

  timeout_restart (&self->timeout);
  while (!(sample = gst_app_sink_try_pull_sample (sink, POLL_TIME))) {
    if (bytes.fd >= 0 && poll (&bytes, 1, 0) == 0)
      timeout_restart (&self->timeout);
    if (!check_bus (self, error) || gst_app_sink_is_eos (sink) ||
        g_atomic_int_get (self->timeout.interrupted) ||
        (timeout_has_expired (&self->timeout) && (self->timeout.seconds || !FAIL_STALLED (error))))
      return NULL;
  }
  if (decoder->info.rate == 0) {
    g_autoptr (GstCaps) caps = gst_caps_copy (gst_sample_get_caps (sample));

    if (has_no_positions (gst_caps_get_structure (caps, 0)))
      gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, (guint64) 0, NULL);
    gst_audio_info_from_caps (&decoder->info, caps);
    decoder->coding = (Coding){ .rate = decoder->info.rate, .channels = decoder->info.channels };
    g_snprintf (decoder->description, sizeof decoder->description, "%d Hz", decoder->info.rate);
    self->timeout.seconds = self->silent_seconds;
    self->origin = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
    gst_app_sink_set_caps (sink, gst_sample_get_caps (sample));
    if (gst_element_query_duration (self->pipeline, GST_FORMAT_TIME, &duration) && duration > 0)
      decoder->duration = duration;
  }

  GstBuffer *buffer = gst_buffer_copy (gst_sample_get_buffer (sample));

  if (GST_BUFFER_PTS_IS_VALID (buffer))
    GST_BUFFER_PTS (buffer) -= MIN (self->origin, GST_BUFFER_PTS (buffer));
  return buffer;
}

static void
stop (GstElement *pipeline, gpointer stopped)
{
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_async_queue_push (stopped, pipeline);
}

/* A stuck element never lets its pipeline stop. That pipeline is left behind, and keeps `self`. */
static void
gstreamer_free (Decoder *decoder)
{
  Gstreamer *self = (Gstreamer *) decoder;
  g_autoptr (GAsyncQueue) stopped = g_async_queue_new ();

  gst_element_call_async (self->pipeline, stop, g_async_queue_ref (stopped),
      (GDestroyNotify) g_async_queue_unref);
  if (!g_async_queue_timeout_pop (stopped, STOP_TIME_US))
    return;
  g_free (self->unsupported);
  gst_clear_object (&self->head);
  gst_object_unref (self->sink);
  gst_object_unref (self->pipeline);
  g_free (self);
}

static Gstreamer *
gstreamer_new (const char *description, const Request *request, GError **error)
{
  GstElement *part = gst_parse_launch_full (description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);

  if (!part)
    return NULL;

  Gstreamer *self = g_new (Gstreamer, 1);

  *self = (Gstreamer){ .decoder = { .read = gstreamer_read,
                           .free = gstreamer_free,
                           .duration = GST_CLOCK_TIME_NONE,
                           .may_pause = TRUE },
    .descriptor = -1,
    .track = request->track,
    .timeout = { .interrupted = request->interrupted },
    .pipeline = gst_object_ref_sink (part),
    .sink = gst_bin_get_by_name (GST_BIN (part), "sink") };
  return self;
}

static gpointer
start (gpointer pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  return NULL;
}

/* A source opens its device as it starts, and may wait there on a server. */
Decoder *
gstreamer_decoder_for_device (const SoundInput *input, const Request *request, GError **error)
{
  Gstreamer *self = gstreamer_new ("pipeline. ( " SINK " caps=audio/x-raw )", request, error);

  if (!self)
    return NULL;
  if (input->caps)
    gst_app_sink_set_caps (GST_APP_SINK (self->sink), input->caps);
  self->silent_seconds = input->silent_seconds;
  gst_bin_add (GST_BIN (self->pipeline), input->source);
  gst_element_link (input->source, self->sink);
  return timeout_await (start, self->pipeline, request->interrupted, error) ? &self->decoder : NULL;
}

Decoder *
gstreamer_decoder_new (const Source *source, const Request *request, GError **error)
{
  Gstreamer *self = gstreamer_new (DECODING, request, error);

  if (!self)
    return NULL;

  const char *certificates = g_getenv ("SSL_CERT_FILE");
  g_autoptr (GstElement) bin = gst_bin_get_by_name (GST_BIN (self->pipeline), "source");
  g_autoptr (GstElement) head = gst_bin_get_by_name (GST_BIN (self->pipeline), "head");
  g_autofree char *uri = source->uri ? g_strdup (source->uri)
      : source->bytes > 0 && !g_str_equal (source->path, "-")
      ? gst_filename_to_uri (source->path, NULL)
      : g_strdup_printf ("fd://%d", source->descriptor);

  /* SSL_CERT_FILE means what it does to FFmpeg's decoder. */
  if (source->uri && certificates && *certificates) {
    g_autofree char *path = g_canonicalize_filename (certificates, NULL);
    g_autoptr (GTlsDatabase) database = g_tls_file_database_new (path, NULL);

    g_tls_backend_set_default_database (g_tls_backend_get_default (), database);
  }
  self->descriptor = source->descriptor;
  self->head = gst_element_get_static_pad (head, "sink");
  g_object_set (bin, "uri", uri, NULL);
  gst_bus_enable_sync_message_emission (self->pipeline->bus);
  g_signal_connect (self->pipeline->bus, "sync-message::stream-status",
      G_CALLBACK (await_decodebin), NULL);
  g_signal_connect (bin, "autoplug-select", G_CALLBACK (select_factory), self);
  g_signal_connect (bin, "pad-added", G_CALLBACK (link_track), self);
  g_signal_connect (bin, "unknown-type", G_CALLBACK (remember_unsupported), self);
  g_signal_connect_swapped (bin, "no-more-pads", G_CALLBACK (g_atomic_int_inc),
      &self->has_all_tracks);
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  return &self->decoder;
}

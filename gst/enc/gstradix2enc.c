/**
 * SECTION:element-radix2enc
 * @title: radix2enc
 *
 * Writes the spectra from radix2spectrum as CSV, JSON Lines or a NumPy array.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 audiotestsrc num-buffers=100 ! radix2spectrum ! radix2enc ! filesink
 * location=a.csv
 * ]|
 */
#include "formats.h"

#include "base/consumer.h"
#include "base/elements.h"
#include "base/enums.h"
#include "base/properties.h"
#include "base/runend.h"
#include "base/segment.h"

#define GST_CAT_DEFAULT gst_radix2_debug

/* A count in the header is brought up to date this often, in case EOS never comes. */
#define RECOUNT_PERIOD_US (250 * G_TIME_SPAN_MILLISECOND)

G_DECLARE_FINAL_TYPE (GstRadix2Enc, gst_radix2_enc, GST, RADIX2_ENC, GstRadix2Consumer)

typedef struct {
  int format;
} Properties;

typedef struct {
  /* NULL until the file is begun. */
  const GstRadix2Format *format;
  GstRadix2SpectrumInfo info;
  gboolean seekable;
  guint64 bytes, results;
  gint64 recount_at_us;
} File;

struct _GstRadix2Enc {
  GstRadix2Consumer parent;

  /* Under the object lock. */
  Properties properties;

  /* The streaming thread's. */
  File file;
  gboolean needs_segment;
};

G_DEFINE_TYPE (GstRadix2Enc, gst_radix2_enc, GST_TYPE_RADIX2_CONSUMER)
GST_ELEMENT_REGISTER_DEFINE (radix2enc, "radix2enc", GST_RANK_NONE, gst_radix2_enc_get_type ())

GST_RADIX2_DEFINE_ENUM (gst_radix2_enc_format_get_type, "GstRadix2EncFormat",
    { 0, "CSV: a header of frequencies, then a row per result and channel", "csv" },
    { 1, "JSON Lines: an object per result", "jsonl" },
    { 2, "NumPy array of float32, shaped (results, channels, bands); needs a seekable sink",
        "npy" })

static const GstRadix2Format *const formats[] = { &gst_radix2_format_csv, &gst_radix2_format_jsonl,
  &gst_radix2_format_npy };

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
    GST_PAD_ALWAYS, GST_STATIC_CAPS ("text/csv; application/x-ndjson; application/x-npy"));

static void
gst_radix2_enc_set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gst_radix2_property_set (object, &GST_RADIX2_ENC (object)->properties, id, value);
}

static void
gst_radix2_enc_get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  gst_radix2_property_get (object, &GST_RADIX2_ENC (object)->properties, id, value);
}

static void
seek_to (GstRadix2Enc *self, guint64 position)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  segment.start = segment.position = segment.time = position;
  gst_pad_push_event (self->parent.srcpad, gst_event_new_segment (&segment));
  self->needs_segment = FALSE;
}

/* Takes `text`. */
static GstFlowReturn
push_at (GstRadix2Enc *self, GString *text, guint64 position)
{
  gsize bytes = text->len;
  GstBuffer *buffer = gst_buffer_new_wrapped (g_string_free (text, FALSE), bytes);

  GST_BUFFER_OFFSET (buffer) = position;
  GST_BUFFER_OFFSET_END (buffer) = position + bytes;
  self->file.bytes = MAX (self->file.bytes, position + bytes);
  return gst_pad_push (self->parent.srcpad, buffer);
}

static GstFlowReturn
push_header (GstRadix2Enc *self)
{
  GString *text = g_string_new (NULL);

  self->file.format->header (text, &self->file.info, self->file.results);
  return push_at (self, text, 0);
}

/* Makes a seekable file whole as it stands. Seeking has filesink write out what it holds. */
static GstFlowReturn
settle (GstRadix2Enc *self)
{
  seek_to (self, 0);

  GstFlowReturn flow = self->file.format->counts_results ? push_header (self) : GST_FLOW_OK;

  seek_to (self, self->file.bytes);
  return flow;
}

static GstFlowReturn
recount (GstRadix2Enc *self)
{
  self->file.recount_at_us = g_get_monotonic_time () + RECOUNT_PERIOD_US;
  return self->file.format->counts_results ? settle (self) : GST_FLOW_OK;
}

static gboolean
sink_is_seekable (GstRadix2Enc *self)
{
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_BYTES);
  gboolean seekable = FALSE;

  if (gst_pad_peer_query (self->parent.srcpad, query))
    gst_query_parse_seeking (query, NULL, &seekable, NULL, NULL);
  return seekable;
}

static const GstRadix2Format *
announce_format (GstRadix2Enc *self)
{
  GST_OBJECT_LOCK (self);
  const GstRadix2Format *format =
      self->file.format ? self->file.format : formats[self->properties.format];
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstCaps) caps = gst_caps_new_empty_simple (format->media_type);
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (self->parent.srcpad);

  if (!current || !gst_caps_is_equal (caps, current))
    gst_pad_push_event (self->parent.srcpad, gst_event_new_caps (caps));
  return format;
}

static GstFlowReturn
begin_file (GstRadix2Enc *self)
{
  File file = {
    .format = announce_format (self), .info = self->parent.info, .seekable = sink_is_seekable (self)
  };

  if (file.format->counts_results && !file.seekable) {
    GST_ELEMENT_ERROR (self, RESOURCE, SEEK,
        ("format=npy needs a seekable sink, such as filesink on a regular file; csv and jsonl can "
         "be streamed"),
        (NULL));
    return GST_FLOW_ERROR;
  }
  self->file = file;
  seek_to (self, 0);
  return file.format->header ? push_header (self) : GST_FLOW_OK;
}

static GstFlowReturn
refuse_new_shape (GstRadix2Enc *self)
{
  const GstRadix2SpectrumInfo *before = &self->file.info;
  const GstRadix2SpectrumInfo *after = &self->parent.info;

  GST_ELEMENT_ERROR (self, STREAM, FORMAT,
      ("The spectrum's shape or frequencies changed (%u x %u values, then %u x %u), which only "
       "format=jsonl can record; the %" G_GUINT64_FORMAT " results so far are kept",
          before->channels, before->scale.bands, after->channels, after->scale.bands,
          self->file.results),
      (NULL));
  return GST_FLOW_ERROR;
}

static GstFlowReturn
gst_radix2_enc_consume (GstRadix2Consumer *consumer, const float *values, const GstBuffer *buffer)
{
  GstRadix2Enc *self = (GstRadix2Enc *) consumer;
  File *file = &self->file;
  GstFlowReturn flow = file->format ? GST_FLOW_OK : begin_file (self);

  if (flow != GST_FLOW_OK)
    return flow;

  gboolean reshaped = !gst_radix2_info_same_shape (&file->info, &consumer->info);
  GstRadix2Record record = { &consumer->info, values,
    gst_radix2_stream_time (&consumer->segment, GST_BUFFER_PTS (buffer)),
    GST_BUFFER_DURATION (buffer), reshaped || file->results == 0 };

  if (file->format->header && reshaped)
    return refuse_new_shape (self);
  if (file->format->header &&
      (file->info.units != consumer->info.units ||
          file->info.normalization != consumer->info.normalization))
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("The units or normalization changed after %" G_GUINT64_FORMAT
         " results, and the file cannot record it",
            file->results),
        (NULL));
  file->info = consumer->info;
  if (self->needs_segment)
    seek_to (self, file->bytes);

  GString *text = g_string_new (NULL);

  file->format->record (text, &record);
  flow = push_at (self, text, file->bytes);
  file->results++;
  if (flow == GST_FLOW_OK && g_get_monotonic_time () >= file->recount_at_us)
    flow = recount (self);
  return flow;
}

static gboolean
gst_radix2_enc_sink_event (GstRadix2Consumer *consumer, GstEvent *event)
{
  GstRadix2Enc *self = GST_RADIX2_ENC (consumer);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      announce_format (self);
      G_GNUC_FALLTHROUGH;
    case GST_EVENT_GAP:
      gst_event_unref (event);
      return TRUE;
    case GST_EVENT_SEGMENT:
      if (self->needs_segment && gst_pad_has_current_caps (consumer->srcpad))
        seek_to (self, self->file.bytes);
      gst_event_unref (event);
      return TRUE;
    case GST_EVENT_CUSTOM_DOWNSTREAM:
      if (!gst_event_has_name (event, GST_RADIX2_RUN_END))
        break;
      gst_event_unref (event);
      return TRUE;
    case GST_EVENT_FLUSH_STOP:
      /* filesink empties its file on a flush; what went down a pipe stays sent. */
      if (self->file.seekable)
        self->file = (File){ 0 };
      self->needs_segment = TRUE;
      break;
    case GST_EVENT_EOS:
      gst_radix2_consumer_check_last_flow (consumer,
          self->file.format ? recount (self) : begin_file (self));
      break;
    default:
      break;
  }
  return gst_pad_event_default (consumer->sinkpad, GST_OBJECT (self), event);
}

/* An error makes the application stop the pipeline, and filesink may then drop what it holds.
 * All of this element's errors come from the streaming thread. */
static gboolean
gst_radix2_enc_post_message (GstElement *element, GstMessage *message)
{
  GstRadix2Enc *self = GST_RADIX2_ENC (element);

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && self->file.seekable)
    settle (self);
  return GST_ELEMENT_CLASS (gst_radix2_enc_parent_class)->post_message (element, message);
}

static void
gst_radix2_enc_stop (GstRadix2Consumer *consumer)
{
  GST_RADIX2_ENC (consumer)->file = (File){ 0 };
  GST_RADIX2_ENC (consumer)->needs_segment = TRUE;
}

static void
gst_radix2_enc_class_init (GstRadix2EncClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = gst_radix2_enc_set_property;
  object_class->get_property = gst_radix2_enc_get_property;
  gst_radix2_property_install (object_class, offsetof (Properties, format),
      g_param_spec_enum ("format", "Format", "File format; a file keeps the one it began with",
          gst_radix2_enc_format_get_type (), 0,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY));

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Spectrum encoder",
      "Codec/Encoder/Metadata", "Writes spectra as CSV, JSON Lines or NumPy arrays",
      GST_RADIX2_AUTHOR);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
  GST_ELEMENT_CLASS (klass)->post_message = GST_DEBUG_FUNCPTR (gst_radix2_enc_post_message);

  klass->parent_class.consume = gst_radix2_enc_consume;
  klass->parent_class.sink_event = gst_radix2_enc_sink_event;
  klass->parent_class.stop = gst_radix2_enc_stop;
}

static void
gst_radix2_enc_init (GstRadix2Enc *self)
{
  gst_radix2_properties_init (gst_radix2_enc_get_type (), &self->properties);
  self->needs_segment = TRUE;
}

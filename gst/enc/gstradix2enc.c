/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-radix2enc
 * @title: radix2enc
 *
 * Writes the `application/x-spectrum` buffers from radix2spectrum as a file. The source caps follow
 * #GstRadix2Enc:format:
 *
 * * `text/csv`: the columns `time` and `channel`, then one for each band and each measure.
 * * `application/x-ndjson`: an object per result, with `time`, `duration`, `units`, `magnitude` and
 *   each measure. The first object of each shape also has `frequencies`.
 * * `application/x-npy`: an array shaped (results, channels, bands + measures). Only this format
 *   takes `units=complex`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 audiotestsrc num-buffers=100 ! radix2spectrum ! radix2enc ! \
 *     filesink location=a.csv
 * ]|
 *
 * Since: 0.1
 */
#include "formats.h"
#include "sink.h"

#include "base/consumer.h"
#include "base/elements.h"
#include "base/enums.h"
#include "base/properties.h"
#include "base/runend.h"
#include "base/segment.h"

#define GST_CAT_DEFAULT gst_radix2_debug

/* EOS may never come, so a count in the header follows every result. Only in a long, fast stream
 * would that cost too much, and there it follows this often. */
#define ALWAYS_COUNTED 256
#define RECOUNT_PERIOD_US (2 * G_TIME_SPAN_MILLISECOND)

G_DECLARE_FINAL_TYPE (GstRadix2Enc, gst_radix2_enc, GST, RADIX2_ENC, GstRadix2Consumer)

typedef struct {
  int format;
  guint64 clock_origin;
} Properties;

typedef struct {
  /* NULL until the file is begun. */
  const GstRadix2Format *format;
  GstRadix2SpectrumInfo info;
  gboolean seekable, is_draft;
  /* 0 if the file began without a clock origin, and otherwise the latest origin. */
  guint64 clock_origin;
  guint64 bytes, header_bytes;
  /* How many results the file has, and how many its header says. */
  guint64 results, counted;
  gint64 recount_at_us;
  /* The next record must not rely on an earlier one for its frequencies. */
  gboolean undescribed;
} File;

struct _GstRadix2Enc {
  GstRadix2Consumer parent;

  /* Under the object lock. */
  Properties properties;

  /* Atomic: the sink has been able to take something. */
  int has_played;

  /* The streaming thread's. */
  File file;
  /* The text so far of a buffer's results, or NULL; and how many they are. */
  GString *text;
  guint text_results;
  gboolean needs_segment, has_checked_name;
  GstClockTime segment_start;
};

G_DEFINE_TYPE (GstRadix2Enc, gst_radix2_enc, GST_TYPE_RADIX2_CONSUMER)
GST_ELEMENT_REGISTER_DEFINE (radix2enc, "radix2enc", GST_RANK_NONE, gst_radix2_enc_get_type ())

GST_RADIX2_DEFINE_ENUM (gst_radix2_enc_format_get_type, "GstRadix2EncFormat",
    { 0, "CSV: a header of frequencies, then a row per result and channel", "csv" },
    { 1, "JSON Lines: an object per result", "jsonl" },
    { 2,
        "NumPy array of float32 or complex64, shaped (results, channels, bands + measures); needs "
        "a seekable sink",
        "npy" })

static const GstRadix2Format *const formats[] = { &gst_radix2_format_csv, &gst_radix2_format_jsonl,
  &gst_radix2_format_npy };

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK,
    GST_PAD_ALWAYS, GST_STATIC_CAPS (GST_RADIX2_SPECTRUM_CAPS (GST_RADIX2_ALL_FORMATS)));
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
  self->segment_start = position;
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

  self->file.format->header (text, &self->file.info, self->file.results,
      self->file.clock_origin != 0);
  self->file.header_bytes = text->len;

  GstFlowReturn flow = push_at (self, text, 0);

  self->file.counted = flow == GST_FLOW_OK ? self->file.results : self->file.counted;
  return flow;
}

/* Makes a seekable file whole as it stands. Seeking has filesink write out what it holds. */
static GstFlowReturn
commit_file (GstRadix2Enc *self)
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
  return self->file.format->counts_results ? commit_file (self) : GST_FLOW_OK;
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
refuse_sink (GstRadix2Enc *self, const char *fault)
{
  self->file = (File){ 0 };
  GST_ELEMENT_ERROR (self, RESOURCE, SEEK,
      ("format=npy must rewrite its header, but %s. Use filesink on a regular file, without "
       "append; csv and jsonl can go anywhere",
          fault),
      (NULL));
  return GST_FLOW_ERROR;
}

/* Rewrites the header, to see that it lands where it should. */
static GstFlowReturn
begin_counted_file (GstRadix2Enc *self)
{
  GstPad *srcpad = self->parent.srcpad;

  if (!self->file.seekable)
    return refuse_sink (self, "the sink is not seekable");
  if (gst_radix2_sink_file_size (srcpad) > 0)
    return refuse_sink (self, "the sink's file already holds data, so it seems to append");

  GstFlowReturn flow = push_header (self);

  /* The second round has filesink write out the first. */
  for (int round = 0; round < 2 && flow == GST_FLOW_OK; round++)
    flow = commit_file (self);
  if (flow == GST_FLOW_OK && gst_radix2_sink_file_size (srcpad) > (gint64) self->file.bytes)
    return refuse_sink (self, "the sink can only append");
  return flow;
}

static guint64
read_clock_origin (GstRadix2Enc *self, guint64 otherwise)
{
  GST_OBJECT_LOCK (self);
  guint64 origin = self->properties.clock_origin;
  GST_OBJECT_UNLOCK (self);

  return origin ? origin : otherwise;
}

/* Each format's nick is its files' extension. */
static void
check_file_name (GstRadix2Enc *self)
{
  g_autofree char *uri = gst_radix2_sink_uri (self->parent.srcpad);
  const char *dot = uri ? strrchr (uri, '.') : NULL;
  g_autofree char *extension = dot ? g_ascii_strdown (dot + 1, -1) : NULL;
  int named = gst_radix2_enum_value (gst_radix2_enc_format_get_type (),
      g_strcmp0 (extension, "json") == 0 ? "jsonl" : extension);

  if (named >= 0 && formats[named] != self->file.format)
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("The file is named .%s, but is written as %s: set format=%s", extension,
            self->file.format->media_type,
            gst_radix2_enum_nick (gst_radix2_enc_format_get_type (), named)),
        (NULL));
}

static gboolean
check_units (GstRadix2Enc *self, const GstRadix2Format *format)
{
  if (self->parent.info.units != R2_UNITS_COMPLEX || format->takes_complex)
    return TRUE;
  GST_ELEMENT_ERROR (self, STREAM, FORMAT,
      ("CSV and JSON Lines cannot hold units=complex: set format=npy, which writes complex64"),
      (NULL));
  return FALSE;
}

static GstFlowReturn
begin_file (GstRadix2Enc *self)
{
  const GstRadix2Format *format = announce_format (self);

  if (!check_units (self, format))
    return GST_FLOW_ERROR;
  self->file = (File){ .format = format,
    .info = self->parent.info,
    .seekable = gst_radix2_sink_claims_to_seek (self->parent.srcpad),
    .is_draft = gst_radix2_sink_is_draft (self->parent.srcpad),
    .clock_origin = read_clock_origin (self, 0),
    .undescribed = TRUE };
  if (!self->has_checked_name)
    check_file_name (self);
  self->has_checked_name = TRUE;
  seek_to (self, 0);
  if (self->file.format->counts_results)
    return begin_counted_file (self);
  return self->file.format->header ? push_header (self) : GST_FLOW_OK;
}

static GstFlowReturn
refuse_new_shape (GstRadix2Enc *self)
{
  const GstRadix2SpectrumInfo *before = &self->file.info;
  const GstRadix2SpectrumInfo *after = &self->parent.info;

  if (before->units == R2_UNITS_COMPLEX || after->units == R2_UNITS_COMPLEX) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A file of units=complex cannot record a change of units, shape or frequencies; the "
         "%" G_GUINT64_FORMAT " results so far are kept",
            self->file.results),
        (NULL));
    return GST_FLOW_ERROR;
  }
  GST_ELEMENT_ERROR (self, STREAM, FORMAT,
      ("The spectrum's shape, measures or frequencies changed (%u x %u values, then %u x %u), "
       "which only format=jsonl can record; the %" G_GUINT64_FORMAT " results so far are kept",
          before->channels, before->columns, after->channels, after->columns, self->file.results),
      (NULL));
  return GST_FLOW_ERROR;
}

/* Before a buffer's first result. */
static GstFlowReturn
begin_text (GstRadix2Enc *self)
{
  const GstRadix2SpectrumInfo *info = &self->parent.info;
  File *file = &self->file;
  GstFlowReturn flow = file->format ? GST_FLOW_OK : begin_file (self);

  if (flow != GST_FLOW_OK)
    return flow;
  if (!check_units (self, file->format))
    return GST_FLOW_ERROR;
  if (file->clock_origin)
    file->clock_origin = read_clock_origin (self, file->clock_origin);

  gboolean reshaped = !gst_radix2_info_same_shape (&file->info, info);

  if (file->format->header && reshaped)
    return refuse_new_shape (self);
  if (file->format->header && !gst_radix2_info_same_levels (&file->info, info))
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("The units, normalization, weighting, calibration, gain or tilt changed after "
         "%" G_GUINT64_FORMAT " results, and the file cannot record it",
            file->results),
        (NULL));
  file->info = *info;
  file->undescribed |= reshaped;
  if (self->needs_segment)
    seek_to (self, file->bytes);
  self->text = g_string_sized_new (self->parent.values->len * sizeof (float));
  self->text_results = 0;
  return GST_FLOW_OK;
}

static GstFlowReturn
push_text (GstRadix2Enc *self)
{
  File *file = &self->file;
  GstFlowReturn flow = push_at (self, g_steal_pointer (&self->text), file->bytes);

  file->results += flow == GST_FLOW_OK ? self->text_results : 0;
  if (flow == GST_FLOW_OK && file->format->counts_results && !file->is_draft &&
      (file->results <= (guint64) ALWAYS_COUNTED * self->text_results ||
          g_get_monotonic_time () >= file->recount_at_us))
    flow = recount (self);
  return flow;
}

static GstFlowReturn
gst_radix2_enc_consume (GstRadix2Consumer *consumer, const GstRadix2Result *result)
{
  GstRadix2Enc *self = (GstRadix2Enc *) consumer;
  File *file = &self->file;
  GstFlowReturn flow = self->text ? GST_FLOW_OK : begin_text (self);

  if (flow != GST_FLOW_OK)
    return flow;
  file->format->record (self->text,
      &(GstRadix2Record){ &consumer->info, result->values,
          gst_radix2_stream_time (&consumer->segment, result->times.pts), result->times.duration,
          file->undescribed, file->clock_origin });
  file->undescribed = FALSE;
  self->text_results++;
  return result->is_last ? push_text (self) : GST_FLOW_OK;
}

/* The file starts again if the sink has none of it. Otherwise it goes on from what the sink kept,
 * since going back would leave old rows behind new ones. */
static void
recover_from_flush (GstRadix2Enc *self)
{
  File *file = &self->file;
  gint64 kept = gst_radix2_sink_position (self->parent.srcpad);

  self->needs_segment = TRUE;
  if (!file->format || kept == 0 || (kept < 0 && !g_atomic_int_get (&self->has_played))) {
    *file = (File){ 0 };
    return;
  }
  GST_ELEMENT_WARNING (self, RESOURCE, SEEK,
      ("A seek flushed the stream, but the sink does not start again as filesink does. New results "
       "follow what it has kept%s",
          kept < 0 ? ", which may lack the header" : ""),
      (NULL));
  file->undescribed = TRUE;
  file->bytes = kept > 0 ? MAX ((guint64) kept, file->header_bytes) : file->bytes;
  if (file->format->counts_results && file->info.channels > 0)
    file->results = (file->bytes - file->header_bytes) /
        (sizeof (float) * gst_radix2_info_result_floats (&file->info));
}

/* Downstream's segment is in bytes, so a gap gets through it only at its start. */
static void
let_sink_preroll (GstRadix2Enc *self)
{
  if (!gst_pad_has_current_caps (self->parent.srcpad))
    return;
  if (self->needs_segment)
    seek_to (self, self->file.bytes);
  gst_pad_push_event (self->parent.srcpad, gst_event_new_gap (self->segment_start, 0));
}

static gboolean
gst_radix2_enc_sink_event (GstRadix2Consumer *consumer, GstEvent *event)
{
  GstRadix2Enc *self = GST_RADIX2_ENC (consumer);
  g_autoptr (GstEvent) owned = event;
  gboolean sent = TRUE;

  switch (GST_EVENT_TYPE (owned)) {
    case GST_EVENT_CAPS:
      announce_format (self);
      break;
    case GST_EVENT_GAP:
      let_sink_preroll (self);
      break;
    case GST_EVENT_SEGMENT:
      if (self->needs_segment && gst_pad_has_current_caps (consumer->srcpad))
        seek_to (self, self->file.bytes);
      break;
    case GST_EVENT_FLUSH_STOP:
      sent = gst_pad_push_event (consumer->srcpad, g_steal_pointer (&owned));
      recover_from_flush (self);
      break;
    case GST_EVENT_EOS:
      gst_radix2_consumer_check_last_flow (consumer,
          self->file.format ? recount (self) : begin_file (self));
      G_GNUC_FALLTHROUGH;
    default:
      if (!gst_event_has_name (owned, GST_RADIX2_RUN_END))
        sent =
            gst_pad_event_default (consumer->sinkpad, GST_OBJECT (self), g_steal_pointer (&owned));
      break;
  }
  return sent;
}

/* An error makes the application stop the pipeline, and filesink may then drop what it holds.
 * All of this element's errors come from the streaming thread. */
static gboolean
gst_radix2_enc_post_message (GstElement *element, GstMessage *message)
{
  GstRadix2Enc *self = GST_RADIX2_ENC (element);

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR && self->file.seekable)
    commit_file (self);
  return GST_ELEMENT_CLASS (gst_radix2_enc_parent_class)->post_message (element, message);
}

static GstStateChangeReturn
gst_radix2_enc_change_state (GstElement *element, GstStateChange transition)
{
  if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
    g_atomic_int_set (&GST_RADIX2_ENC (element)->has_played, TRUE);
  return GST_ELEMENT_CLASS (gst_radix2_enc_parent_class)->change_state (element, transition);
}

static void
gst_radix2_enc_stop (GstRadix2Consumer *consumer)
{
  GstRadix2Enc *self = GST_RADIX2_ENC (consumer);
  const File *file = &self->file;

  if (file->format && file->format->counts_results && !file->is_draft &&
      file->counted < file->results)
    GST_ELEMENT_WARNING (self, RESOURCE, WRITE,
        ("The pipeline stopped before the stream's end, so the NPY header counts only "
         "%" G_GUINT64_FORMAT " of %" G_GUINT64_FORMAT " results",
            file->counted, file->results),
        (NULL));
  self->file = (File){ 0 };
  self->needs_segment = TRUE;
  self->has_checked_name = FALSE;
  g_atomic_int_set (&self->has_played, FALSE);
}

static void
gst_radix2_enc_class_init (GstRadix2EncClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = gst_radix2_enc_set_property;
  object_class->get_property = gst_radix2_enc_get_property;
  gst_radix2_property_install (object_class, offsetof (Properties, format),
      g_param_spec_enum ("format", "Format",
          "File format, whatever the file's name; set it before the first result",
          gst_radix2_enc_format_get_type (), 0,
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY));
  /**
   * GstRadix2Enc:clock-origin:
   *
   * Set the property again while playing to follow a sound card's drift.
   *
   * Since: 0.4
   */
  GST_RADIX2_INSTALL (klass, Properties, clock_origin, uint64, "clock-origin", "Clock origin",
      "Unix time in nanoseconds of stream time 0. If it is set before the first result, CSV and "
      "JSON Lines give each result's date and time of day as 'clock' (0 = no 'clock')",
      0, G_MAXINT64, 0);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Spectrum encoder",
      "Codec/Encoder/Metadata",
      "Follows radix2spectrum, and writes its spectra as CSV, JSON Lines or NumPy arrays",
      GST_RADIX2_AUTHOR);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &sink_template);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
  GST_ELEMENT_CLASS (klass)->change_state = GST_DEBUG_FUNCPTR (gst_radix2_enc_change_state);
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

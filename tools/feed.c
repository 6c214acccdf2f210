#include "feed.h"

/* Up to here, decoding is about as quick as seeking, and surer. */
#define FARTHEST_DECODED (20 * GST_SECOND)
/* Decoders need some audio to settle after a seek. */
#define RUN_UP GST_SECOND
/* Timestamps that jump ahead by more than this mean a gap in the recording. */
#define LEAST_GAP (100 * GST_MSECOND)
/* For a guess at the duration, when there is none. */
#define USUAL_BYTES_PER_SECOND 16000
#define USUAL_DURATION (30 * GST_SECOND)

struct _Feed {
  GstElement parent;
  GstPad *sinkpad, *srcpad;
  const Source *source;
  GstClockTime start, end;
  FeedBegins begins;
  gpointer data;

  /* The streaming thread's. */
  GstAudioInfo info;
  GstCaps *new_caps;
  GstSegment segment;
  gboolean begun;
  /* Samples are counted from `origin`, which is in the decoder's time: `delay` ahead of ours. */
  GstClockTime origin, delay;
  guint64 samples;

  /* Under the object lock. */
  GCond seek_began;
  gboolean awaits_seek, had_audio;
  GstClockTime delivered;
};

G_DEFINE_TYPE (Feed, feed, GST_TYPE_ELEMENT)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS ("audio/x-raw"));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS ("audio/x-raw"));

/* Seeking */

static void
stop_awaiting (Feed *self)
{
  GST_OBJECT_LOCK (self);
  self->awaits_seek = FALSE;
  g_cond_broadcast (&self->seek_began);
  GST_OBJECT_UNLOCK (self);
}

/* If it fails, the audio up to the start is decoded and dropped. */
void
feed_seek (Feed *self)
{
  gst_pad_push_event (self->sinkpad,
      gst_event_new_seek (1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
          GST_SEEK_TYPE_SET, (gint64) (self->start - RUN_UP), GST_SEEK_TYPE_NONE, -1));
  stop_awaiting (self);
}

/* A streaming thread must not seek, so at the first buffer it waits for the owner to. */
static void
await_seek (Feed *self)
{
  GST_OBJECT_LOCK (self);
  gboolean seeks = self->awaits_seek =
      !self->had_audio && self->start > FARTHEST_DECODED && !self->source->has_false_times;
  self->had_audio = TRUE;
  GST_OBJECT_UNLOCK (self);

  if (!seeks)
    return;
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_application (GST_OBJECT (self), gst_structure_new_empty (FEED_WANTS_SEEK)));
  GST_OBJECT_LOCK (self);
  while (self->awaits_seek && !GST_PAD_IS_FLUSHING (self->sinkpad))
    g_cond_wait_until (&self->seek_began, GST_OBJECT_GET_LOCK (self),
        g_get_monotonic_time () + G_TIME_SPAN_SECOND / 10);
  GST_OBJECT_UNLOCK (self);
}

/* Streaming */

static GstClockTime
to_time (const Feed *self, guint64 samples)
{
  return gst_util_uint64_scale_int (samples, GST_SECOND, self->info.rate);
}

/* Times the buffer by its samples. Only a jump ahead is taken from its own timestamp. */
static void
restamp (Feed *self, GstBuffer *buffer)
{
  GstClockTime own = self->segment.format == GST_FORMAT_TIME
      ? gst_segment_to_stream_time (&self->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer))
      : GST_CLOCK_TIME_NONE;
  gboolean trusted = GST_CLOCK_TIME_IS_VALID (own) && !self->source->has_false_times;
  const GstAudioMeta *meta = gst_buffer_get_audio_meta (buffer);

  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  if (!GST_CLOCK_TIME_IS_VALID (self->origin) ||
      (trusted && own > self->origin + to_time (self, self->samples) + LEAST_GAP)) {
    self->origin = trusted ? own : 0;
    self->samples = 0;
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  }
  GST_BUFFER_PTS (buffer) = self->origin + to_time (self, self->samples);
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  self->samples += meta ? meta->samples : gst_buffer_get_size (buffer) / self->info.bpf;
  GST_BUFFER_DURATION (buffer) =
      self->origin + to_time (self, self->samples) - GST_BUFFER_PTS (buffer);
}

static GstClockTime
likely_duration (Feed *self)
{
  GstClockTime expected = feed_expected (self);

  if (GST_CLOCK_TIME_IS_VALID (expected))
    return expected;
  return MIN (self->end - self->start,
      self->source->bytes
          ? gst_util_uint64_scale (self->source->bytes, GST_SECOND, USUAL_BYTES_PER_SECOND)
          : USUAL_DURATION);
}

/* The part that is asked for, in the decoder's time. */
static GstSegment
wanted_part (const Feed *self)
{
  GstClockTime end = self->source->mp3.samples
      ? MIN (self->end, to_time (self, self->source->mp3.samples))
      : self->end;
  GstSegment part;

  gst_segment_init (&part, GST_FORMAT_TIME);
  part.start = part.position = self->start + self->delay;
  part.stop = GST_CLOCK_TIME_IS_VALID (end) ? MAX (end, self->start) + self->delay : end;
  part.time = self->start;
  return part;
}

static void
announce (Feed *self, const GstSegment *part)
{
  if (!self->begun) {
    self->begins (&self->info, likely_duration (self), self->data);
    gst_pad_push_event (self->srcpad, gst_event_new_stream_start ("feed"));
  }
  if (self->new_caps)
    gst_pad_push_event (self->srcpad, gst_event_new_caps (self->new_caps));
  gst_clear_caps (&self->new_caps);
  if (!self->begun)
    gst_pad_push_event (self->srcpad, gst_event_new_segment (part));
  self->begun = TRUE;
}

/* gst_audio_buffer_clip() rounds down, which would keep a sample too many at each end. */
static GstBuffer *
clip (const Feed *self, GstBuffer *buffer, const GstSegment *part)
{
  GstClockTime pts = GST_BUFFER_PTS (buffer);
  guint64 count =
      gst_util_uint64_scale_int_round (GST_BUFFER_DURATION (buffer), self->info.rate, GST_SECOND);
  guint64 first = MIN (count,
      gst_util_uint64_scale_int_round (MAX (part->start, pts) - pts, self->info.rate, GST_SECOND));
  guint64 end = MIN (count,
      gst_util_uint64_scale_int_round (MAX (part->stop, pts) - pts, self->info.rate, GST_SECOND));

  if (first >= end) {
    gst_buffer_unref (buffer);
    return NULL;
  }
  if (end - first < count) {
    buffer = gst_buffer_make_writable (gst_audio_buffer_truncate (buffer, self->info.bpf, first,
        end - first));
    GST_BUFFER_PTS (buffer) = first ? part->start : pts;
    GST_BUFFER_DURATION (buffer) = to_time (self, end - first);
  }
  return buffer;
}

static GstFlowReturn
feed_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  Feed *self = TOOL_FEED (parent);

  await_seek (self);
  if (self->info.rate == 0 || GST_PAD_IS_FLUSHING (pad)) {
    gst_buffer_unref (buffer);
    return self->info.rate ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }

  GstSegment part = wanted_part (self);
  GstFlowReturn flow = GST_FLOW_OK;

  restamp (self, buffer = gst_buffer_make_writable (buffer));

  gboolean is_last = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer) >= part.stop;

  buffer = clip (self, buffer, &part);
  if (buffer) {
    GST_OBJECT_LOCK (self);
    self->delivered += GST_BUFFER_DURATION (buffer);
    GST_OBJECT_UNLOCK (self);
    announce (self, &part);
    flow = gst_pad_push (self->srcpad, buffer);
  }
  if (is_last && flow == GST_FLOW_OK)
    feed_stop (self);
  return is_last && flow == GST_FLOW_OK ? GST_FLOW_EOS : flow;
}

static gboolean
take_caps (Feed *self, GstEvent *event)
{
  GstCaps *caps;
  int channels = 0;
  guint64 mask = 0;

  gst_event_parse_caps (event, &caps);
  gst_clear_caps (&self->new_caps);
  self->new_caps = gst_caps_copy (caps);
  /* Converters cannot mix channels that have no positions. */
  gst_structure_get (gst_caps_get_structure (caps, 0), "channel-mask", GST_TYPE_BITMASK, &mask,
      NULL);
  gst_structure_get_int (gst_caps_get_structure (caps, 0), "channels", &channels);
  if (channels > 2 && mask == 0)
    gst_caps_set_simple (self->new_caps, "channel-mask", GST_TYPE_BITMASK,
        gst_audio_channel_get_fallback_mask (channels), NULL);
  if (GST_CLOCK_TIME_IS_VALID (self->origin))
    self->origin += to_time (self, self->samples);
  self->samples = 0;
  if (!gst_audio_info_from_caps (&self->info, self->new_caps))
    return FALSE;
  self->delay = self->begun ? self->delay : to_time (self, self->source->mp3.delay_samples);
  return TRUE;
}

/* Only the end goes on. If nothing has, the owner hears of it at once. */
static gboolean
feed_sink_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  Feed *self = TOOL_FEED (parent);
  g_autoptr (GstEvent) owned = event;

  switch (GST_EVENT_TYPE (owned)) {
    case GST_EVENT_CAPS:
      return take_caps (self, owned);
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (owned, &self->segment);
      break;
    case GST_EVENT_FLUSH_START:
      stop_awaiting (self);
      break;
    case GST_EVENT_FLUSH_STOP:
      self->origin = self->begun ? self->origin : GST_CLOCK_TIME_NONE;
      break;
    case GST_EVENT_EOS:
      if (self->begun)
        return gst_pad_push_event (self->srcpad, gst_event_new_eos ());
      gst_element_post_message (GST_ELEMENT (self),
          gst_message_new_application (GST_OBJECT (self), gst_structure_new_empty (FEED_IS_EMPTY)));
      break;
    default:
      break;
  }
  return TRUE;
}

/* The interface */

void
feed_stop (Feed *self)
{
  gst_pad_send_event (self->sinkpad, gst_event_new_eos ());
}

GstClockTime
feed_delivered (Feed *self)
{
  GST_OBJECT_LOCK (self);
  GstClockTime delivered = self->delivered;
  GST_OBJECT_UNLOCK (self);
  return delivered;
}

GstClockTime
feed_expected (Feed *self)
{
  gint64 duration = -1;

  if (!gst_pad_peer_query_duration (self->sinkpad, GST_FORMAT_TIME, &duration) || duration <= 0)
    return GST_CLOCK_TIME_NONE;
  return CLAMP ((GstClockTime) duration, self->start, self->end) - self->start;
}

GstElement *
feed_new (const Source *source, GstClockTime start, GstClockTime end, FeedBegins begins,
    gpointer data)
{
  Feed *self = g_object_new (feed_get_type (), NULL);

  self->source = source;
  self->start = start;
  self->end = end;
  self->begins = begins;
  self->data = data;
  return GST_ELEMENT (self);
}

static void
feed_finalize (GObject *object)
{
  gst_clear_caps (&TOOL_FEED (object)->new_caps);
  g_cond_clear (&TOOL_FEED (object)->seek_began);
  G_OBJECT_CLASS (feed_parent_class)->finalize (object);
}

static void
feed_class_init (FeedClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = feed_finalize;
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &sink_template);
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src_template);
}

static void
feed_init (Feed *self)
{
  self->origin = GST_CLOCK_TIME_NONE;
  g_cond_init (&self->seek_began);
  gst_segment_init (&self->segment, GST_FORMAT_TIME);
  self->sinkpad = gst_pad_new_from_static_template (&sink_template, "sink");
  self->srcpad = gst_pad_new_from_static_template (&src_template, "src");
  gst_pad_set_chain_function (self->sinkpad, feed_chain);
  gst_pad_set_event_function (self->sinkpad, feed_sink_event);
  gst_element_add_pad (GST_ELEMENT (self), self->sinkpad);
  gst_element_add_pad (GST_ELEMENT (self), self->srcpad);
}

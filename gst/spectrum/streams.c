/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* radix2spectrum: where one stream gives way to the next, which starts the programme again.
 *
 * The id decides, since a stream-start is sent again whenever a pad is relinked. But a playlist
 * that repeats a track repeats its id too; it shows by the stream time going back.
 *
 * Some elements, such as encoders and audiobuffersplit, give up a stream's last samples only after
 * the next stream-start. So audio that follows a new id is the old stream's if a segment comes soon
 * after it, and otherwise the new one's. Its analysis waits until that is known. */
#include "gstradix2spectrum.h"

#include "base/segment.h"

/* The most of a stream that can follow the next one's stream-start: some packets. */
#define LONGEST_TAIL (100 * GST_MSECOND)
/* Time that goes back by less than this is jitter. */
#define LEAST_STEP_BACK (40 * GST_MSECOND)

void
gst_radix2_spectrum_clear_stream (GstRadix2Spectrum *self)
{
  g_clear_pointer (&self->stream.id, g_free);
  g_clear_pointer (&self->stream.undecided, gst_buffer_list_unref);
  self->stream.pending = GST_RADIX2_NO_STREAM_START;
}

/* Marks a buffer that came just after a reset. */
#define FOLLOWS_RESET GST_BUFFER_FLAG_MARKER

static gboolean
steal_reset (GstRadix2Spectrum *self)
{
  return g_atomic_int_compare_and_exchange (&self->reset_pending, TRUE, FALSE);
}

static GstFlowReturn
read_undecided (GstRadix2Spectrum *self)
{
  g_autoptr (GstBufferList) buffers = g_steal_pointer (&self->stream.undecided);
  GstFlowReturn flow = GST_FLOW_OK;
  gboolean resets_later = buffers && steal_reset (self);

  for (guint i = 0; buffers && flow == GST_FLOW_OK && i < gst_buffer_list_length (buffers); i++) {
    if (GST_BUFFER_FLAG_IS_SET (gst_buffer_list_get (buffers, i), FOLLOWS_RESET))
      g_atomic_int_set (&self->reset_pending, TRUE);
    flow = gst_radix2_filter_read (&self->parent, gst_buffer_list_get (buffers, i));
  }
  if (resets_later)
    g_atomic_int_set (&self->reset_pending, TRUE);
  return flow;
}

static GstFlowReturn
begin_stream (GstRadix2Spectrum *self)
{
  GstFlowReturn ended = gst_radix2_spectrum_end_run (self, R2_START_JOINED, "a new stream");

  gst_radix2_spectrum_forget (self, "a new stream", FALSE);
  self->parent.reported_notices = 0;
  self->stream.pending = GST_RADIX2_NO_STREAM_START;

  GstFlowReturn read = read_undecided (self);

  return ended == GST_FLOW_OK ? read : ended;
}

static void
remember_stream_start (GstRadix2Spectrum *self, GstEvent *event)
{
  GstRadix2Stream *stream = &self->stream;
  const char *id;

  gst_event_parse_stream_start (event, &id);
  if (g_strcmp0 (id, stream->id) != 0) {
    stream->pending = GST_RADIX2_NEW_ID;
  } else if (stream->pending == GST_RADIX2_NO_STREAM_START) {
    stream->pending = GST_RADIX2_REPEATED_ID;
    stream->reached = gst_radix2_stream_time (&self->parent.segment,
        gst_radix2_timeline_position (&self->timeline));
  }
  g_free (stream->id);
  stream->id = g_strdup (id);
}

/* Should a push fail here, so will the next, which can report it. */
void
gst_radix2_spectrum_follow_stream (GstRadix2Spectrum *self, GstEvent *event)
{
  GstEventType type = GST_EVENT_TYPE (event);
  gboolean breaks_audio = type == GST_EVENT_STREAM_START || type == GST_EVENT_GAP ||
      type == GST_EVENT_SEGMENT_DONE || type == GST_EVENT_EOS;

  if (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT)
    read_undecided (self);
  if ((type == GST_EVENT_SEGMENT && self->stream.pending == GST_RADIX2_NEW_ID) ||
      (breaks_audio && self->stream.undecided))
    begin_stream (self);
  /* Should the track be repeating, its last results must go downstream ahead of this segment. */
  if (type == GST_EVENT_SEGMENT && self->stream.pending == GST_RADIX2_REPEATED_ID)
    gst_radix2_spectrum_end_run (self, R2_START_JOINED, "a stream-start and a segment");
  if (type == GST_EVENT_STREAM_START)
    remember_stream_start (self, event);
  if (type == GST_EVENT_FLUSH_STOP) {
    g_clear_pointer (&self->stream.undecided, gst_buffer_list_unref);
    self->stream.reached = GST_CLOCK_TIME_NONE;
  }
  /* After EOS, any id is new. */
  if (type == GST_EVENT_EOS)
    gst_radix2_spectrum_clear_stream (self);
}

static gboolean
may_be_a_tail (GstRadix2Spectrum *self, GstBuffer *buffer)
{
  GstBufferList *before = self->stream.undecided;
  gsize bytes =
      gst_buffer_get_size (buffer) + (before ? gst_buffer_list_calculate_size (before) : 0);

  return self->state == GST_RADIX2_RUNNING && !GST_BUFFER_IS_DISCONT (buffer) &&
      bytes / GST_AUDIO_FILTER_BPF (self) <=
      gst_util_uint64_scale (LONGEST_TAIL, self->rate, GST_SECOND);
}

/* Keeps a copy of the buffer, since upstream's pool may need the buffer back. */
static void
keep_undecided (GstRadix2Spectrum *self, GstBuffer *buffer)
{
  GstBuffer *copy = gst_buffer_copy_deep (buffer);

  GST_BUFFER_FLAGS (copy) =
      (GST_BUFFER_FLAGS (copy) & ~FOLLOWS_RESET) | (steal_reset (self) ? FOLLOWS_RESET : 0);
  if (!self->stream.undecided)
    self->stream.undecided = gst_buffer_list_new ();
  gst_buffer_list_add (self->stream.undecided, copy);
}

/* Whether audio after a repeated id is the track once more. Without timestamps, any break says so.
 * A repeat that has not shown soon after the stream-start is no longer looked for. */
static gboolean
is_repeat (GstRadix2Spectrum *self, GstBuffer *buffer)
{
  GstClockTime time = gst_radix2_stream_time (&self->parent.segment, GST_BUFFER_PTS (buffer));
  GstClockTime reached = self->stream.reached;
  gboolean can_go_back = GST_CLOCK_TIME_IS_VALID (reached) && self->parent.segment.rate > 0;

  if (!can_go_back || time >= reached + LONGEST_TAIL)
    self->stream.pending = GST_RADIX2_NO_STREAM_START;
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return can_go_back && (GST_BUFFER_IS_DISCONT (buffer) || self->state == GST_RADIX2_IDLE);
  return can_go_back && time + LEAST_STEP_BACK < reached;
}

static GstFlowReturn
gst_radix2_spectrum_take_buffer (GstRadix2Filter *filter, GstBuffer *buffer)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) filter;
  GstRadix2StreamStart pending = self->stream.pending;
  GstFlowReturn flow = GST_FLOW_OK;

  if (pending == GST_RADIX2_NEW_ID && may_be_a_tail (self, buffer)) {
    keep_undecided (self, buffer);
    return GST_FLOW_OK;
  }
  if (pending == GST_RADIX2_NEW_ID ||
      (pending == GST_RADIX2_REPEATED_ID && is_repeat (self, buffer)))
    flow = begin_stream (self);
  return flow == GST_FLOW_OK ? gst_radix2_filter_read (filter, buffer) : flow;
}

void
gst_radix2_spectrum_class_init_streams (GstRadix2SpectrumClass *klass)
{
  klass->parent_class.take_buffer = gst_radix2_spectrum_take_buffer;
}

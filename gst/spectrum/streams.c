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

static GstFlowReturn
read_undecided (GstRadix2Spectrum *self)
{
  g_autoptr (GstBufferList) buffers = g_steal_pointer (&self->stream.undecided);
  GstFlowReturn flow = GST_FLOW_OK;

  for (guint i = 0; buffers && flow == GST_FLOW_OK && i < gst_buffer_list_length (buffers); i++)
    flow = gst_radix2_filter_read (&self->parent, gst_buffer_list_get (buffers, i));
  return flow;
}

static GstFlowReturn
begin_stream (GstRadix2Spectrum *self)
{
  GstFlowReturn ended = gst_radix2_spectrum_end_run (self, R2_START_JOINED, "a new stream");

  gst_radix2_spectrum_forget (self, "a new stream", FALSE);
  self->stream.pending = GST_RADIX2_NO_STREAM_START;

  GstFlowReturn read = read_undecided (self);

  return ended == GST_FLOW_OK ? read : ended;
}

static void
note_stream_start (GstRadix2Spectrum *self, GstEvent *event)
{
  GstRadix2Stream *stream = &self->stream;
  const char *id;

  gst_event_parse_stream_start (event, &id);
  if (g_strcmp0 (id, stream->id) != 0)
    stream->pending = GST_RADIX2_NEW_ID;
  else if (stream->pending == GST_RADIX2_NO_STREAM_START)
    stream->pending = GST_RADIX2_REPEATED_ID;
  stream->reached = gst_radix2_stream_time (&self->parent.segment,
      gst_radix2_timeline_position (&self->timeline));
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
  if (type == GST_EVENT_STREAM_START)
    note_stream_start (self, event);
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

static GstFlowReturn
take_after_new_id (GstRadix2Spectrum *self, GstBuffer *buffer)
{
  gboolean waits = may_be_a_tail (self, buffer);

  if (!self->stream.undecided)
    self->stream.undecided = gst_buffer_list_new ();
  /* A copy, since upstream's pool may need the buffer back. */
  gst_buffer_list_add (self->stream.undecided,
      waits ? gst_buffer_copy_deep (buffer) : gst_buffer_ref (buffer));
  return waits ? GST_FLOW_OK : begin_stream (self);
}

/* Where the audio has no timestamps, only its flag can tell that it begins again. */
static GstFlowReturn
take_after_repeated_id (GstRadix2Spectrum *self, GstBuffer *buffer)
{
  GstClockTime time = gst_radix2_stream_time (&self->parent.segment, GST_BUFFER_PTS (buffer));
  GstClockTime reached = self->stream.reached;
  gboolean can_go_back = GST_CLOCK_TIME_IS_VALID (reached) && self->parent.segment.rate > 0;
  GstFlowReturn flow = GST_FLOW_OK;

  if (can_go_back &&
      (GST_CLOCK_TIME_IS_VALID (time) ? time + LEAST_STEP_BACK < reached
                                      : GST_BUFFER_IS_DISCONT (buffer)))
    flow = begin_stream (self);
  else if (!can_go_back || time >= reached + LONGEST_TAIL)
    self->stream.pending = GST_RADIX2_NO_STREAM_START;
  return flow == GST_FLOW_OK ? gst_radix2_filter_read (&self->parent, buffer) : flow;
}

static GstFlowReturn
gst_radix2_spectrum_take_buffer (GstRadix2Filter *filter, GstBuffer *buffer)
{
  GstRadix2Spectrum *self = (GstRadix2Spectrum *) filter;

  if (self->stream.pending == GST_RADIX2_NEW_ID)
    return take_after_new_id (self, buffer);
  if (self->stream.pending == GST_RADIX2_REPEATED_ID)
    return take_after_repeated_id (self, buffer);
  return gst_radix2_filter_read (filter, buffer);
}

void
gst_radix2_spectrum_class_init_streams (GstRadix2SpectrumClass *klass)
{
  klass->parent_class.take_buffer = gst_radix2_spectrum_take_buffer;
}

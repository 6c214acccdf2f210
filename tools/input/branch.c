#include "branch.h"

#include <math.h>

void
branch_begin_stream (Branch *self, const GstAudioInfo *info, GstClockTime start)
{
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (info);
  GstSegment segment;

  self->info = info;
  self->start = start;
  self->samples = 0;
  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = segment.position = segment.time = start;
  gst_pad_push_event (self->head, gst_event_new_stream_start ("feed"));
  gst_pad_push_event (self->head, gst_event_new_caps (caps));
  gst_pad_push_event (self->head, gst_event_new_segment (&segment));
}

static GstFlowReturn
push_without_gap (Branch *self, GstBuffer *buffer)
{
  const GstAudioMeta *meta = gst_buffer_get_audio_meta (buffer);
  guint64 before = self->samples;

  self->samples += meta ? meta->samples : gst_buffer_get_size (buffer) / self->info->bpf;
  buffer = gst_buffer_make_writable (buffer);
  GST_BUFFER_PTS (buffer) =
      self->start + gst_util_uint64_scale_int (before, GST_SECOND, self->info->rate);
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  return gst_pad_push (self->head, buffer);
}

static void
push_margin (Branch *self)
{
  gsize samples = lround (self->margin_seconds * self->info->rate),
        bytes = samples * self->info->bpf;

  if (samples == 0)
    return;

  void *silence = g_malloc (bytes);
  GstBuffer *buffer = gst_buffer_new_wrapped (silence, bytes);

  gst_audio_format_info_fill_silence (self->info->finfo, silence, bytes);
  if (self->info->layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED)
    gst_buffer_add_audio_meta (buffer, self->info, samples, NULL);
  push_without_gap (self, buffer);
}

GstFlowReturn
branch_push (Branch *self, GstBuffer *buffer)
{
  if (!self->closes_gaps)
    return gst_pad_push (self->head, buffer);
  if (GST_BUFFER_IS_DISCONT (buffer))
    push_margin (self);
  return push_without_gap (self, buffer);
}

void
branch_end (Branch *self)
{
  push_margin (self);
  gst_pad_push_event (self->head, gst_event_new_eos ());
}

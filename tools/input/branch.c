#include "branch.h"

#include <math.h>

static void
push_margin (Branch *self, GstClockTime time)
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
  GST_BUFFER_PTS (buffer) = time;
  gst_pad_push (self->head, buffer);
}

void
branch_begin_stream (Branch *self, const GstAudioInfo *info, GstClockTime start)
{
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (info);
  GstSegment segment;

  self->info = info;
  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = segment.position = segment.time = start;
  gst_pad_push_event (self->head, gst_event_new_stream_start ("feed"));
  gst_pad_push_event (self->head, gst_event_new_caps (caps));
  gst_pad_push_event (self->head, gst_event_new_segment (&segment));
  push_margin (self, start);
}

void
branch_end (Branch *self)
{
  push_margin (self, GST_CLOCK_TIME_NONE);
  gst_pad_push_event (self->head, gst_event_new_eos ());
}

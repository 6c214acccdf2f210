#include "branch.h"

void
branch_begin_stream (Branch *self, const GstAudioInfo *info, GstClockTime start)
{
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (info);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = segment.position = segment.time = start;
  gst_pad_push_event (self->head, gst_event_new_stream_start ("feed"));
  gst_pad_push_event (self->head, gst_event_new_caps (caps));
  gst_pad_push_event (self->head, gst_event_new_segment (&segment));
}

void
branch_end (Branch *self)
{
  gst_pad_push_event (self->head, gst_event_new_eos ());
}

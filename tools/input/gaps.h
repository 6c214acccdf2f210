/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where an input has lost audio, tells the user, and keeps the later audio at its time. */
#pragma once

#include "input.h"

static inline guint64
to_samples (const Input *input, GstClockTime time)
{
  return GST_CLOCK_TIME_IS_VALID (time)
      ? gst_util_uint64_scale_int_round (time, input->decoder->info.rate, GST_SECOND)
      : G_MAXUINT64;
}

static inline GstClockTime
to_time (const Input *input, guint64 samples)
{
  return gst_util_uint64_scale_int (samples, GST_SECOND, input->decoder->info.rate);
}

static inline guint64
samples_in (const Input *input, GstBuffer *buffer)
{
  const GstAudioMeta *meta = gst_buffer_get_audio_meta (buffer);

  return meta ? meta->samples : gst_buffer_get_size (buffer) / input->decoder->info.bpf;
}

/* For each buffer from the decoder. A gap before it moves `position` on, or sets `silence`. */
void gaps_follow_times (Input *input, GstBuffer *buffer);
/* The next part of `silence`. */
GstBuffer *gaps_make_silence (Input *input);
/* At the end: tells of any damage that has left no gap. */
void gaps_warn_of_damage (Input *input);

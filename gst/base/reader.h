/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads audio buffers of any raw format and layout as an R2Source, without copying them. */
#pragma once

#include "analysis/kernels/samples.h"

#include <gst/audio/audio.h>

#define GST_RADIX2_MAX_CHANNELS 65536

typedef struct GstRadix2Reader GstRadix2Reader;

/* The part of a buffer that lies inside its segment. */
typedef struct {
  R2Source *source;
  size_t samples;
  /* The timestamp of the earliest sample; may be GST_CLOCK_TIME_NONE. */
  GstClockTime pts;
  gboolean discont;
} GstRadix2Audio;

GstRadix2Reader *gst_radix2_reader_new (const GstAudioInfo *info);
void gst_radix2_reader_free (GstRadix2Reader *reader);

/* A sample that is cut off at a buffer's end is completed from the next one. FALSE if the buffer
 * cannot be mapped, or its GstAudioMeta disagrees with its size or the caps. */
gboolean gst_radix2_reader_open (GstRadix2Reader *reader, GstBuffer *buffer,
    const GstSegment *segment, GstRadix2Audio *audio);
void gst_radix2_reader_close (GstRadix2Reader *reader);

/* Makes the open buffer's source run from its last sample to its first. */
void gst_radix2_reader_reverse (GstRadix2Reader *reader);
/* Forgets a sample that was cut off. */
void gst_radix2_reader_flush (GstRadix2Reader *reader);

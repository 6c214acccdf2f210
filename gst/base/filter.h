/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of radix2spectrum and radix2compat: an audio filter that only looks. It hands each
 * buffer's samples to the subclass, and in passthrough sends the very same buffer on. */
#pragma once

#include "reader.h"

#include <gst/audio/gstaudiofilter.h>

#define GST_RADIX2_AUDIO_CAPS \
  GST_AUDIO_CAPS_MAKE (GST_AUDIO_FORMATS_ALL) \
  ", layout = (string) { interleaved, non-interleaved }"

#define GST_TYPE_RADIX2_FILTER (gst_radix2_filter_get_type ())

typedef struct {
  GstAudioFilter parent;

  /* The fields below belong to the streaming thread. */
  GstRadix2Reader *reader;
  /* Upstream's segment, or if that is not in time, one that starts at 0. */
  GstSegment segment;
  GstCaps *caps;
  /* R2Notice bits. The subclass clears them where a new stream begins. */
  guint reported_notices;
} GstRadix2Filter;

typedef struct {
  GstAudioFilterClass parent_class;

  /* Other caps have come, and are not yet negotiated with downstream. */
  void (*new_format) (GstRadix2Filter *filter, const GstAudioInfo *info);
  /* Takes up changed properties, ahead of negotiation and of each buffer. FALSE after an error. */
  gboolean (*update) (GstRadix2Filter *filter);
  /* By default, gst_radix2_filter_read(). */
  GstFlowReturn (*take_buffer) (GstRadix2Filter *filter, GstBuffer *buffer);
  GstFlowReturn (*analyse) (GstRadix2Filter *filter, const GstRadix2Audio *audio);
} GstRadix2FilterClass;

GType gst_radix2_filter_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstRadix2Filter, gst_object_unref)

/* Hands a buffer's samples to `analyse`. */
GstFlowReturn gst_radix2_filter_read (GstRadix2Filter *filter, GstBuffer *buffer);
/* Warns of each R2Notice bit, once per stream. */
void gst_radix2_filter_report (GstRadix2Filter *filter, guint notices);
/* Posts an R2_ERROR as an element error. */
void gst_radix2_filter_fail (GstRadix2Filter *filter, const GError *error);

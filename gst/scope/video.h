/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The video side of radix2scope: caps, buffers, the frame clock and QoS. */
#pragma once

#include "draw/view.h"

#include <gst/video/video.h>

#if G_BYTE_ORDER == G_LITTLE_ENDIAN
#define GST_RADIX2_OPAQUE_FORMAT "BGRx"
#define GST_RADIX2_ALPHA_FORMAT "BGRA"
#else
#define GST_RADIX2_OPAQUE_FORMAT "xRGB"
#define GST_RADIX2_ALPHA_FORMAT "ARGB"
#endif

#define GST_RADIX2_VIDEO_CAPS \
  "video/x-raw, format = (string) { " GST_RADIX2_OPAQUE_FORMAT ", " GST_RADIX2_ALPHA_FORMAT " }, " \
  "width = (int) [ 1, 8192 ], height = (int) [ 1, 8192 ], framerate = (fraction) [ 0/1, 1000/1 ]"

typedef struct {
  GstElement *element;
  GstPad *srcpad;

  /* The streaming thread's. */
  GstVideoInfo info;
  /* The owner sets both flags before negotiating: only a format with alpha will do; and the picture
   * is meant to lie within another, so it prefers to be small. */
  gboolean needs_alpha, is_inset;
  GstBufferPool *pool;
  /* Frames follow each other from `origin`, in running time, or GST_CLOCK_TIME_NONE if stopped. */
  GstClockTime origin;
  guint64 frames;
  guint64 drawn, dropped;

  /* Under the element's object lock. */
  GstClockTime latency;
  /* From the last QoS event: its frame's running time, and the time before which frames are
   * late. */
  GstClockTime qos_time, late_before;
  double proportion;
} GstRadix2Video;

void gst_radix2_video_init (GstRadix2Video *video, GstElement *element, GstPad *srcpad);
void gst_radix2_video_clear (GstRadix2Video *video);

/* Takes the size and rate that downstream asks for. `fps` is the rate to prefer; 0 for a still.
 * `lag` is how much earlier than their timestamps results are drawn. */
gboolean gst_radix2_video_negotiate (GstRadix2Video *video, int fps, GstClockTime lag);

/* Starts the frame clock at a running time, or stops it with GST_CLOCK_TIME_NONE. */
void gst_radix2_video_start_at (GstRadix2Video *video, GstClockTime running_time);
/* The running time at which the frame under way starts (`ahead` 0) or ends (1). */
GstClockTime gst_radix2_video_frame_time (const GstRadix2Video *video, guint ahead);

/* Ends the frame under way, and sends it unless it would be late. */
GstFlowReturn gst_radix2_video_send_frame (GstRadix2Video *video, R2View *view,
    const GstSegment *segment);
GstFlowReturn gst_radix2_video_send_still (GstRadix2Video *video, R2View *view, GstClockTime pts);

/* Any thread may pass a QoS event, or NULL to forget the last. */
void gst_radix2_video_update_qos (GstRadix2Video *video, GstEvent *event);

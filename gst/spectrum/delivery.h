/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Hands radix2spectrum's results to the world: as buffers, as messages, or both. */
#pragma once

#include "properties.h"
#include "scheduler.h"
#include "timeline.h"

#include "analysis/analyser.h"

typedef struct {
  GstElement *element;
  GstPad *srcpad;
  GstRadix2Scheduler *scheduler;
  /* The element's own, current while it streams. */
  const GstRadix2SpectrumProperties *properties;
  const R2Config *config;
  const GstSegment *segment;

  /* NULL while audio passes through; and the size of a result in its caps. */
  GstBufferPool *pool;
  gsize result_bytes;
  /* The buffer that is being filled, or NULL; its bytes so far; and unless it is for one result,
   * their times. */
  GstBuffer *buffer;
  GstMapInfo map;
  gsize filled;
  GArray *times;
  /* Where the run ends, once that is known. */
  GstClockTime run_end;
  /* Holds a result that has no buffer to live in. */
  GArray *values;
  /* The centres of `scale`, which all messages share. */
  GBytes *frequencies;
  R2Scale scale;
  /* How many results have been sent in buffers. */
  guint64 offset;
  /* The next buffer follows on from no other; and the run has had a result. */
  gboolean discont, is_amid_run;
  /* Where the last buffer ended, and the last result, in the order of playing. */
  GstClockTime position, filled_to;
} GstRadix2Delivery;

/* Buffers with these caps from now on, or none if `caps` is NULL. */
gboolean gst_radix2_delivery_set_caps (GstRadix2Delivery *delivery, GstCaps *caps);
void gst_radix2_delivery_clear (GstRadix2Delivery *delivery);

/* Whether results would go anywhere. */
gboolean gst_radix2_delivery_is_wanted (const GstRadix2Delivery *delivery);
/* Where results go, in words for the log. */
const char *gst_radix2_delivery_describe (const GstRadix2Delivery *delivery);
/* R2Notice bits for what is asked of messages while only buffers are sent. */
guint gst_radix2_delivery_notices (const GstRadix2Delivery *delivery);
/* The longest that a buffer can come after its own timestamp. */
GstClockTime gst_radix2_delivery_delay (const GstRadix2Delivery *delivery);
/* The memory that delivering takes, for each value in a result. */
size_t gst_radix2_delivery_bytes_per_value (const GstRadix2SpectrumProperties *properties);

/* Takes the result that `analyser` has ready, unless it is not of the pool's size. */
GstFlowReturn gst_radix2_delivery_send (GstRadix2Delivery *delivery, R2Analyser *analyser,
    const GstRadix2Timeline *timeline);
/* Sends the buffer that is being filled, if there is one. */
GstFlowReturn gst_radix2_delivery_flush (GstRadix2Delivery *delivery);
/* Forgets that buffer, and the run. */
void gst_radix2_delivery_drop_run (GstRadix2Delivery *delivery);

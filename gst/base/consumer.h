/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of radix2enc and radix2scope: an element with a sink pad for application/x-spectrum,
 * which checks the caps and each buffer against them, and a source pad for something else. */
#pragma once

#include "caps.h"
#include "times.h"

#define GST_TYPE_RADIX2_CONSUMER (gst_radix2_consumer_get_type ())

typedef struct {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* The streaming thread's. `info` has no channels until caps come. */
  GstRadix2SpectrumInfo info;
  GstSegment segment;
  GArray *values;
} GstRadix2Consumer;

/* One of a buffer's results. */
typedef struct {
  /* Channels x columns finite values. */
  const float *values;
  GstRadix2Times times;
  /* The result is its run's first; it is its buffer's last; and its times include `run_end`. */
  gboolean discont, is_last, tells_run_end;
} GstRadix2Result;

/* A subclass adds the "src" pad template. To take complex bins, it replaces the "sink" one too. */
typedef struct {
  GstElementClass parent_class;

  GstFlowReturn (*consume) (GstRadix2Consumer *consumer, const GstRadix2Result *result);
  /* Called once `info` and `segment` reflect the event. */
  gboolean (*sink_event) (GstRadix2Consumer *consumer, GstEvent *event);
  /* Forgets the stream. */
  void (*stop) (GstRadix2Consumer *consumer);
} GstRadix2ConsumerClass;

GType gst_radix2_consumer_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstRadix2Consumer, gst_object_unref)

/* Posts an error for a failure to push the last data, which no one upstream will see. */
void gst_radix2_consumer_check_last_flow (GstRadix2Consumer *consumer, GstFlowReturn flow);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the element needs to know of the pipeline around it. */
#pragma once

#include <gst/gst.h>

/* A reference to the outermost bin, or to the element if it is in none. */
GstElement *gst_radix2_pipeline_of (GstElement *element);
/* The state of the element's outermost bin; GST_STATE_VOID_PENDING while it is changing. */
GstState gst_radix2_pipeline_state (GstElement *element);

/* What lies downstream, as far as that decides who may be waiting for EOS. */
typedef enum {
  /* Among others, a sink that syncs to the clock. */
  GST_RADIX2_TO_SYNCED_SINK,
  /* A single sink that does not sync, with no fork or join on the way. */
  GST_RADIX2_STRAIGHT_TO_SINK,
  GST_RADIX2_TO_ANYTHING_ELSE
} GstRadix2Downstream;

GstRadix2Downstream gst_radix2_downstream_of (GstPad *srcpad);

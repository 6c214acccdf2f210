/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What lies downstream of a pad, as far as that decides who may be waiting for its EOS. */
#pragma once

#include <gst/gst.h>

typedef enum {
  /* Among others, a sink that syncs to the clock. */
  GST_RADIX2_TO_SYNCED_SINK,
  /* One sink that does not, with no fork or join on the way. */
  GST_RADIX2_STRAIGHT_TO_SINK,
  GST_RADIX2_TO_ANYTHING_ELSE
} GstRadix2Downstream;

GstRadix2Downstream gst_radix2_downstream_of (GstPad *srcpad);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The times of each result in a buffer that holds several. Rounding makes them uneven, so the
 * buffer's own cannot give them to the nanosecond. */
#pragma once

#include <gst/gst.h>

typedef struct {
  GstClockTime pts, duration;
  /* Where the result's run ends, if that was known when the result was made; or
   * GST_CLOCK_TIME_NONE. */
  GstClockTime run_end;
} GstRadix2Times;

/* Takes `times`, an array of GstRadix2Times. */
void gst_radix2_times_attach (GstBuffer *buffer, GArray *times);
/* NULL unless the buffer has the times of `count` results. */
const GstRadix2Times *gst_radix2_times_get (GstBuffer *buffer, guint count);

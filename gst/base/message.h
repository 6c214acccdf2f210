/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The `spectrum` element message. */
#pragma once

#include "analysis/settings/config.h"
#include "analysis/settings/result.h"

#include <gst/gst.h>

typedef enum {
  GST_RADIX2_MESSAGE_LIST,
  GST_RADIX2_MESSAGE_BYTES
} GstRadix2MessageFormat;

typedef struct {
  GstClockTime timestamp, stream_time, running_time, duration;
  GstRadix2MessageFormat format;
  /* Lists are nested per channel, even if there is only one. */
  gboolean multi_channel;
  guint channels, bands;
  /* Either may be NULL, which leaves its field out. */
  const float *magnitude, *phase;
  /* For radix2spectrum alone. NULL leaves `frequencies` out. */
  gboolean discont;
  GBytes *frequencies;
} GstRadix2MessageFields;

/* The fields that the stock element's message has. */
GstStructure *gst_radix2_message_structure (const GstRadix2MessageFields *fields);

/* Adds radix2spectrum's own fields. A measure or harmonic is a double, or with `multi_channel` an
 * array of one for each channel. */
void gst_radix2_message_add_analysis (GstStructure *structure, const GstRadix2MessageFields *fields,
    const R2Config *config, const R2Result *result);

static inline size_t
gst_radix2_message_bytes_per_value (GstRadix2MessageFormat format)
{
  return format == GST_RADIX2_MESSAGE_BYTES ? sizeof (float) : sizeof (GValue);
}

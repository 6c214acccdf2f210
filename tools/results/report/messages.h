/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asking an analyser for messages, and reading them. */
#pragma once

#include "results/plan.h"

#define ONLY_MESSAGES \
  "output=messages strict=true post-messages=true sync-messages=false message-pitch=false"

#define MEAN_POWER \
  ONLY_MESSAGES " " FOREVER \
                " message-magnitude=true message-format=bytes units=power attack=0 release=0"

/* A channel's value in a measure's field. */
static inline double
message_value (const GstStructure *fields, const char *name, guint channel)
{
  const GValue *field = gst_structure_get_value (fields, name);

  return g_value_get_double (GST_VALUE_HOLDS_ARRAY (field)
          ? gst_value_array_get_value (field, channel)
          : field);
}

/* A field of bytes, which lasts as long as the fields do. */
static inline const float *
message_floats (const GstStructure *fields, const char *name)
{
  return g_bytes_get_data (g_value_get_boxed (gst_structure_get_value (fields, name)), NULL);
}

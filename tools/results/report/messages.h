/* What the parts of the report share. */
#pragma once

#include <gst/gst.h>

#define ONLY_MESSAGES \
  "output=messages strict=true post-messages=true sync-messages=false message-pitch=false"

/* A channel's value in a measure's field of a message. */
static inline double
report_value (const GValue *field, guint channel)
{
  return g_value_get_double (GST_VALUE_HOLDS_ARRAY (field)
          ? gst_value_array_get_value (field, channel)
          : field);
}

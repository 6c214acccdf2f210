/* A 32-bit field of a file. GStreamer's own readers make unaligned loads, which UBSan refuses. */
#pragma once

#include <glib.h>
#include <string.h>

static inline guint32
word_at (const guint8 *unaligned, gboolean big_endian)
{
  guint32 value;

  memcpy (&value, unaligned, sizeof value);
  return big_endian ? GUINT32_FROM_BE (value) : GUINT32_FROM_LE (value);
}

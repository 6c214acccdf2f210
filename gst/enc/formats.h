/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The file formats that radix2enc writes. Numbers have a dot for decimals in every locale, and
 * the fewest digits that give back the same float. */
#pragma once

#include "base/caps.h"

typedef struct {
  const GstRadix2SpectrumInfo *info;
  const float *values;
  /* Either time may be GST_CLOCK_TIME_NONE. */
  GstClockTime time, duration;
  /* The first result of its shape. */
  gboolean first;
  /* The Unix time of stream time 0, in ns; 0 if the file has no `clock`. */
  guint64 clock_origin;
} GstRadix2Record;

typedef struct {
  const char *media_type;
  /* NULL if the format has no header, and then the shape may change. */
  void (*header) (GString *out, const GstRadix2SpectrumInfo *info, guint64 results,
      gboolean has_clock);
  /* The header holds the number of results, and keeps its length as that grows. */
  gboolean counts_results;
  gboolean takes_complex;
  void (*record) (GString *out, const GstRadix2Record *record);
} GstRadix2Format;

extern const GstRadix2Format gst_radix2_format_csv, gst_radix2_format_jsonl, gst_radix2_format_npy;

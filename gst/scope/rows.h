/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The latest result as the views take it, and the panels that its channels are drawn in. */
#pragma once

#include "draw/view.h"

#include "base/caps.h"

typedef struct {
  /* For each channel, its bands and then its cells. */
  GArray *levels;
  guint channels, first_panel;
} GstRadix2Rows;

/* Bands that `look` has no place for are left out, and those that the result lacks are blank. */
void gst_radix2_rows_fill (GstRadix2Rows *rows, const GstRadix2SpectrumInfo *info,
    const float *values, const R2Look *look);
/* Channels that `view` has no panel for are left out. */
void gst_radix2_rows_add (const GstRadix2Rows *rows, R2View *view, gint64 from_ns, gint64 to_ns);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a picture shows, and at what size. */
#pragma once

#include "palette.h"

/* Measures of one kind share a strip. */
typedef enum {
  R2_STRIP_HZ,
  R2_STRIP_DB,
  R2_STRIP_NOTE,
  R2_STRIP_TEMPO,
  R2_STRIP_LU,
  R2_STRIP_SECONDS,
  R2_STRIP_SAMPLES,
  /* From here on, a strip's range is not fitted to its values. */
  R2_STRIP_SHARE,
  R2_STRIP_CORRELATION,
  R2_STRIPS
} R2Strip;

typedef struct {
  double from, to;
} R2Range;

typedef struct {
  int width, height;
  guint channels;
  /* The scale may have no bands. */
  R2Scale scale;
  R2Normalization normalization;
  int min_db, max_db;
  /* How much time a scrolling view shows. */
  guint64 span_ns;
  R2Palette palette;
  /* No axes, labels or legend: every pixel is data. */
  gboolean bare;
  /* A curve has linear bands on a logarithmic axis. */
  gboolean log_axis;
  /* The measures that are traced, and each strip's axis. */
  R2MeasureSet measures;
  R2Range ranges[R2_STRIPS];
  /* NULL, or GRefStrings: the title; and the channels' names, a line each. */
  char *title, *names;
  R2Weighting weighting;
  /* The background is clear. */
  gboolean transparent;
} R2Look;

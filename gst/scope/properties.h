/* The properties of radix2scope, which radix2vis has too. */
#pragma once

#include "draw/palette.h"

#include <gst/gst.h>

typedef enum {
  GST_RADIX2_STYLE_SPECTROGRAM,
  GST_RADIX2_STYLE_BARS,
  GST_RADIX2_STYLE_OVERVIEW
} GstRadix2Style;

typedef struct {
  GstRadix2Style style;
  R2Palette palette;
  gboolean axes;
  int min_db, max_db;
  guint64 span_ns;
} GstRadix2ScopeProperties;

/* With the two defaults in which the elements differ. */
void gst_radix2_scope_install_properties (GObjectClass *klass, GstRadix2Style style, int min_db);

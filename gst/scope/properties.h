/* The properties of radix2scope, which radix2vis has too. */
#pragma once

#include "draw/palette.h"

#include <gst/gst.h>

typedef enum {
  GST_RADIX2_STYLE_SPECTROGRAM,
  GST_RADIX2_STYLE_BARS,
  GST_RADIX2_STYLE_OVERVIEW,
  GST_RADIX2_STYLE_LINE
} GstRadix2Style;

typedef struct {
  GstRadix2Style style;
  R2Palette palette;
  gboolean axes, log_axis;
  int min_db, max_db;
  guint64 span_ns;
  /* NULL, or a GRefString. */
  char *title;
} GstRadix2ScopeProperties;

#define GST_RADIX2_SCOPE_PROP_TITLE GST_RADIX2_PROPERTY_ID (GstRadix2ScopeProperties, title)

/* With the two defaults in which the elements differ. */
void gst_radix2_scope_install_properties (GObjectClass *klass, GstRadix2Style style, int min_db);

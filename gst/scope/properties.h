/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The properties of radix2scope, which radix2vis has too. */
#pragma once

#include "draw/palette.h"

#include "base/properties.h"

typedef enum {
  GST_RADIX2_STYLE_SPECTROGRAM,
  GST_RADIX2_STYLE_BARS,
  GST_RADIX2_STYLE_OVERVIEW,
  GST_RADIX2_STYLE_LINE,
  GST_RADIX2_STYLE_METER
} GstRadix2Style;

typedef struct {
  GstRadix2Style style;
  R2Palette palette;
  gboolean axes, log_axis, transparent;
  int min_db, max_db;
  guint64 span_ns;
  /* Only the scope has `still` and `panel`. */
  gboolean still;
  guint panel;
  /* NULL, or GRefStrings. Only the scope has `panel_names`. */
  char *title, *panel_names;
} GstRadix2ScopeProperties;

/* `style` and `min_db` are the two defaults in which the elements differ. */
void gst_radix2_scope_install_properties (GObjectClass *klass, GstRadix2Style style, int min_db);
/* The properties for one picture of several streams, which radix2vis does not have. */
void gst_radix2_scope_install_still_properties (GObjectClass *klass);

/* The field of a property that is a string. */
static inline char **
gst_radix2_scope_text (GstRadix2ScopeProperties *properties, guint id)
{
  return id == GST_RADIX2_PROPERTY_ID (GstRadix2ScopeProperties, title) ? &properties->title
                                                                        : &properties->panel_names;
}

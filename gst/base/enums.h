/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The analysis's enumerations, as GObject knows them. */
#pragma once

#include <gst/gst.h>

/* Marks a type as one that the plugin's documentation lists, and returns it. */
static inline GType
gst_radix2_plugin_api (GType type)
{
  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

/* Defines `function`, which registers the enum `name` with the GEnumValues that follow. */
#define GST_RADIX2_DEFINE_ENUM(function, name, ...) \
  GType function (void); \
  GType function (void) \
  { \
    static const GEnumValue values[] = { __VA_ARGS__, { 0, NULL, NULL } }; \
    static GType type; \
    if (g_once_init_enter (&type)) \
      g_once_init_leave (&type, gst_radix2_plugin_api (g_enum_register_static (name, values))); \
    return type; \
  }

GType gst_radix2_measures_get_type (void);
GType gst_radix2_window_get_type (void);
GType gst_radix2_edges_get_type (void);
GType gst_radix2_averaging_get_type (void);
GType gst_radix2_channel_mix_get_type (void);
GType gst_radix2_normalization_get_type (void);
GType gst_radix2_units_get_type (void);
GType gst_radix2_precision_get_type (void);
GType gst_radix2_band_scale_get_type (void);
GType gst_radix2_weighting_get_type (void);

const char *gst_radix2_enum_nick (GType type, int value);
/* -1 for a nick that is NULL or unknown. */
int gst_radix2_enum_value (GType type, const char *nick);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties that are plain fields of a settings structure. A property's id is its field's offset
 * plus one, so its GParamSpec is the only place that lists it and its default. */
#pragma once

#include <gst/gst.h>

/* `type` is boolean, enum, flags, int, uint, uint64, double or string, and must be that of `field`.
 * A string is interned, so that it can be copied as a number is. The rest are the arguments of
 * g_param_spec_<type>(), less the flags. */
#define GST_RADIX2_INSTALL(klass, Settings, field, type, ...) \
  gst_radix2_property_install (G_OBJECT_CLASS (klass), offsetof (Settings, field), \
      g_param_spec_##type (__VA_ARGS__, \
          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING))

#define GST_RADIX2_PROPERTY_ID(Settings, field) (offsetof (Settings, field) + 1)

void gst_radix2_property_install (GObjectClass *klass, size_t field_offset, GParamSpec *pspec);
void gst_radix2_properties_init (GType owner, void *settings);

/* Copies the properties whose ids are not flagged in `kept`. Returns the GParamSpecs that changed.
 */
GSList *gst_radix2_properties_copy (GType owner, void *to, const void *from, const guint8 *kept);
/* NAME=VALUE for each property that does not have its default. */
char *gst_radix2_properties_describe (GType owner, const void *settings);
/* For a caller that holds the lock. */
void gst_radix2_property_store (void *settings, guint id, const GValue *value);

/* Setting and getting take the object's lock. */
void gst_radix2_property_set (GObject *object, void *settings, guint id, const GValue *value);
void gst_radix2_property_get (GObject *object, const void *settings, guint id, GValue *value);

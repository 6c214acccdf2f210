/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An element's properties as plain data: the fields of a GstStructure. */
#pragma once

#include <gst/gst.h>

/* NULL unless the element has the property as its own, and writable. */
GParamSpec *properties_find (const char *factory, const char *name);
void properties_apply (const GstStructure *properties, GstElement *element);
/* As g_object_get() on an element with those properties, so that defaults and presets count. */
void properties_get (const GstStructure *properties, const char *factory, const char *first,
    ...) G_GNUC_NULL_TERMINATED;
/* Shows a radix2spectrum the caps of mono audio, and stops it again. It then knows its
 * `frequencies`, or has said why its settings do not fit. */
gboolean properties_try (GstElement *analyser, int rate, GError **error);
/* The nick of an enum that is among the properties. */
const char *properties_nick (const GstStructure *properties, const char *name,
    const char *otherwise);
gboolean properties_say (const GstStructure *properties, const char *name, const char *nick);

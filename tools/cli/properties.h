/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An element's properties as plain data: the fields of a GstStructure. A field may hold its value
 * as text, the way that a launch line would. */
#pragma once

#include <gst/gst.h>

/* NULL unless that element has it as its own, and it can be set. */
GParamSpec *properties_find (const char *factory, const char *name);
void properties_apply (const GstStructure *properties, GstElement *element);
/* As g_object_get() on an element with those properties, so that defaults and presets count. */
void properties_get (const GstStructure *properties, const char *factory, const char *first,
    ...) G_GNUC_NULL_TERMINATED;
/* The nick of an enum that is among them. */
const char *properties_nick (const GstStructure *properties, const char *name,
    const char *otherwise);
gboolean properties_say (const GstStructure *properties, const char *name, const char *nick);

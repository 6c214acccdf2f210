/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The machine's sound devices. */
#pragma once

#include <gst/gst.h>

/* With no device, autoaudiosrc and its like quietly stand in for one. Leaves the element ready. */
gboolean has_device (GstElement *automatic);

/* Prints a line for each sound input. */
gboolean devices_list (GError **error);
/* A source for the input that has `name` as its name or ID, or else within it; NULL is the default.
 * `caps` become its own format, or NULL if that is left to the source. `label` is for people. */
GstElement *devices_open (const char *name, GstCaps **caps, char **label, GError **error);

/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Values as people type them. */
#pragma once

#include "analysis/settings/measures.h"

#include <gst/gst.h>

/* 100ms, 1.5s, 2min, 1h, 1:30 or 1:02:03.5. A bare number counts in `bare_unit`. FALSE if the text
 * is no time. */
gboolean parse_time (const char *text, GstClockTime bare_unit, GstClockTime *time);

/* Initialises `value`, and reads into it a value for that property. */
gboolean parse_value (GParamSpec *pspec, const char *text, GValue *value, GError **error);
/* Reads one or more names of measures, as the value of that property. */
gboolean parse_measures (const char *property, const char *text, R2MeasureSet *measures,
    GError **error);
